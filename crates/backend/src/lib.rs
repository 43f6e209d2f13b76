//! The back end of `gos`: core term → dataflow → schedule → circuit → Verilog.
//!
//! These items stay as they were first released. New programs should use `gos::Compiler`, which has every option.

mod compat;
#[doc(hidden)]
pub mod internal;

pub use compat::options::{Control, Interface, Options, Target};
pub use compat::{
    Compiled, circuit, compile, dataflow, delay, lower, optimise, options, plan, report, schedule, split,
    verilog,
};
