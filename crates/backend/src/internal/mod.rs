//! The back end itself. The other crates of `gos` use it, but none of it is part of the public API.

pub mod circuit;
mod compile;
pub mod dataflow;
pub mod delay;
mod exclusive;
pub mod lower;
pub mod network;
pub mod optimise;
pub mod options;
pub mod part;
pub mod pass;
mod plan;
pub mod report;
mod roll;
pub mod schedule;
pub mod split;
mod storage;
#[cfg(test)]
pub(crate) mod tests;
pub mod verilog;

pub use compile::{Compiled, compile};
pub use options::Options;
pub use plan::plan;
pub use roll::Source;
