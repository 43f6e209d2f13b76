//! Bounded affine type inference, after Ghica and Smith.

pub mod checker;
pub mod clocked;
pub mod constraints;
pub mod derivation;
pub mod semiring;
pub mod smt;
pub mod store;
pub mod term;
