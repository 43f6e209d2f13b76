//! The back end of `gos`: core term → dataflow → schedule → circuit → Verilog.

pub mod dataflow;
pub mod delay;
pub mod lower;
pub mod optimise;
pub mod options;
pub mod schedule;

pub use options::{Control, Interface, Options, Target};
