//! Bounded affine type inference, after Ghica and Smith.
