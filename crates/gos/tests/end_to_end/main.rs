//! End-to-end tests. They are one binary, since linking is slow.

mod assertions;
mod coherence;
mod command_line;
mod constants;
mod data;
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
mod network_examples;
mod outputs;
mod parts;
mod programs;
mod prove;
mod samples;
mod sim;
mod support;
mod views;
