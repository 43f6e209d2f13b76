//! A hardware compiler from Pipelined Idealized Algol (PIA) to Verilog, with inferred schedules.
//!
//! A [`Compiler`] reads a program into a [`Design`], which can be interpreted or type-checked, and makes a [`Build`]
//! of it. The `gos` command is a thin layer over this library.
//!
//! ```
//! use gos::{Compiler, UBig, vectors::Runs};
//!
//! let compiler = Compiler::new().module("dot").clock_mhz(50.0);
//! let design = compiler.read_text(
//!     "dot.pia",
//!     "share mul(a: u16, b: u16): u16 = a * b
//!      def main(x: u16, y: u16): u16 = mul(x, x) + mul(y, y)",
//! )?;
//!
//! // Two uses take turns on one multiplier.
//! let build = compiler.build(&design)?;
//! assert_eq!(build.ii(), 2);
//! assert!(build.verilog().contains("module dot"));
//!
//! let runs = Runs::from(vec![vec![UBig::from(3u8), UBig::from(4u8)]]);
//! assert_eq!(design.run(&runs)?, [[UBig::from(25u8)]]);
//! # Ok::<(), gos::Error>(())
//! ```
//!
//! [`sim`] compares the Verilog with those results in a simulator, and [`prove`] with a model checker.
//! [`show`] draws a build, and [`explore`] compares many. A design with processes is a [`network`].
//!
//! [`Loader`], [`Options`] and [`Compiled`] keep working as they were first released, and gain nothing new.

mod build;
mod compat;
mod compiler;
mod design;
mod error;
pub mod explore;
mod interpret;
pub mod lsp;
pub mod network;
pub mod output;
mod part;
pub mod prove;
pub mod show;
pub mod sim;
mod testing;
pub mod tool;
pub mod vectors;

pub use dashu_int::UBig;
pub use gos_backend::{self as backend, Compiled, Control, Interface, Options, Target};
pub use gos_frontend::{self as frontend, Diagnostic, Limits, Mode, Sources};
pub use gos_inference::{self as inference, Checked, Resource};

pub use build::{Build, Dump};
pub use compat::Loader;
pub use compiler::Compiler;
pub use design::Design;
pub use error::Error;
pub use part::PartCall;
pub use testing::Tests;
