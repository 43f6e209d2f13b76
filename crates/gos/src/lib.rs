//! A hardware compiler from Pipelined Idealized Algol (PIA) to Verilog, with inferred schedules.

mod error;
pub mod output;
pub mod tool;
pub mod vectors;

pub use dashu_int::UBig;
pub use gos_backend::{self as backend, Control, Interface, Options, Target};
pub use gos_frontend::{self as frontend, Diagnostic, Limits, Sources};
pub use gos_inference as inference;

pub use error::Error;
