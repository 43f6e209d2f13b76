//! Floats and untyped reals, against implementations that share nothing with `gos`.

mod decimals;
mod host;
mod operands;
mod operations;
mod reals;
mod turns;
