//! Bounded affine type inference, after Ghica and Smith.
//!
//! [`check`] takes a program to a [`term::Term`], generates its [`constraints`], solves them for sizes and then
//! for stages, and has the [`checker`] confirm the [`derivation`]. [`clocked`] solves the same constraints for
//! hardware, and [`infer`] solves them in a [`semiring::Semiring`] of your own.

mod check;
pub mod checker;
mod compat;
pub mod constraints;
pub mod derivation;
#[doc(hidden)]
pub mod internal;
mod least;
mod loops;
mod options;
mod ports;
pub mod semiring;
mod sizes;
mod smt;
mod stages;
mod store;
pub mod term;
mod translate;
mod unfold;

pub use check::{Checked, Identifier, check, check_polynomial, infer};
pub use compat::clocked;
pub use options::{CheckOptions, Resource};
pub use stages::Method;
pub use translate::translate;
