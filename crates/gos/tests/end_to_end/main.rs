//! End-to-end tests. They are one binary, since linking is slow.

mod command_line;
mod docs;
mod fmt;
mod limits;
mod lsp;
mod outputs;
mod programs;
mod sim;
mod support;
