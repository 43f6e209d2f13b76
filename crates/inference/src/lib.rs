//! Bounded affine type inference, after Ghica and Smith.

pub mod constraints;
pub mod derivation;
pub mod semiring;
pub mod term;
