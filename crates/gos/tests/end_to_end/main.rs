//! End-to-end tests. They are one binary, since linking is slow.

mod coherence;
mod command_line;
mod docs;
mod dsp;
mod dumps;
mod examples;
mod floats;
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
mod samples;
mod sim;
mod support;
mod views;
