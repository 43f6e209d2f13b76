//! What the other crates of `gos` share with this one. It is no part of the released API.

mod bug;
mod core_text;
mod loops;

pub use bug::{bug, is_bug};
pub use core_text::{core_text, op_name};
pub use loops::{Loop, SharedFor, has_loops, is_loop_constant};
pub(crate) use loops::{encode_shared_for, encode_while};

pub use crate::elaborate::rolling::{Cut, Cuts, PlainLoop, Roller};
pub use crate::interpret::loops::DEFAULT_MAX_ITERATIONS;
pub use crate::syntax::loop_terms::{LoopTerm, SharedForTerm};
