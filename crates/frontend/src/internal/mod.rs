//! What the other crates of `gos` share with this one. It is no part of the released API.

mod bug;
mod core_text;

pub use bug::{bug, is_bug};
pub use core_text::{core_text, op_name};
