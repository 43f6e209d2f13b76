//! The back end of `gos`: core term → dataflow → schedule → circuit → Verilog.

pub mod dataflow;
pub mod delay;
pub mod lower;
pub mod optimise;
pub mod options;
mod plan;
pub mod schedule;
pub mod split;

pub use options::{Control, Interface, Options, Target};
pub use plan::plan;
