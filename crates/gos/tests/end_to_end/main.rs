//! End-to-end tests. They are one binary, since linking is slow.

mod coherence;
mod command_line;
mod docs;
mod dumps;
mod examples;
mod fmt;
mod fuzz;
mod hardware;
mod library;
mod limits;
mod loops;
mod lsp;
mod outputs;
mod programs;
mod prove;
mod sim;
mod support;
mod views;
