//! An outside user of gos 0.1.0. It is frozen: when it fails, change the compiler and not this.
//!
//! It leaves free what may improve: the names of wires, comments, messages, latencies, and an II that gets smaller.

// Newer lints and deprecations are no reason to edit it.
#![allow(clippy::all, deprecated)]

mod backend;
mod frontend;
mod inference;
mod library;
mod signatures;

use gos::{Design, Loader, Options, UBig};

/// Two calls of one multiplier.
const SQUARES: &str = "share mul(a: u8, b: u8): u8 = a * b
def main(x: u8, y: u8): u8 = mul(x, x) + mul(y, y)
";

/// A recurrence through a state.
const TOTAL: &str = "state total: u8 = 5
def main(x: u8): u8 = total := !total + x; !total
";

fn load(source: &str) -> Design {
    Loader::default().text("design.pia", source).unwrap()
}

fn row(values: &[u32]) -> Vec<UBig> {
    values.iter().map(|&value| UBig::from(value)).collect()
}

fn named(module: &str) -> Options {
    Options { module: module.into(), ..Options::default() }
}
