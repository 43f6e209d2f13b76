//! The back end of `gos`: core term → dataflow → schedule → circuit → Verilog.

pub mod circuit;
mod compile;
pub mod dataflow;
pub mod delay;
pub mod lower;
pub mod optimise;
pub mod options;
mod plan;
pub mod report;
pub mod schedule;
pub mod split;
pub mod verilog;

pub use compile::{Compiled, compile};
pub use options::{Control, Interface, Options, Target};
pub use plan::plan;
