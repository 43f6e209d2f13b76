//! What the other crates of `gos` share with this one. It is no part of the released API.

mod bug;
mod constants;
mod core_text;
mod loops;

pub use bug::{bug, is_bug};
pub use constants::{Assertion, Transfer, is_float_operator};
pub use core_text::{core_text, op_name};
pub use loops::{Loop, SharedFor, has_loops, is_loop_constant};
pub(crate) use loops::{encode_shared_for, encode_while};

pub use crate::analysis::analyse_with;
pub use crate::cells::{Cell, SEPARATORS, rows};
pub use crate::data::{Component, DataType, EnumType, Format};
pub use crate::elaborate::rolling::{Cut, Cuts, PlainLoop, Roller};
pub use crate::elaborate::{Goal, elaborate_top};
pub use crate::interpret::loops::DEFAULT_MAX_ITERATIONS;
pub use crate::interpret::network::{Ending, NetworkMachine, Outside, Wait};
pub use crate::load::Reading;
pub use crate::names::Intrinsic;
pub use crate::network::{End, Network, Process, Setting, Stream, elaborate_network, is_network};
pub use crate::surface::{PartParameter, PartPorts, Surface};
pub use crate::syntax::forms::{
    Case, CaseKind, DeclarationId, Form, Forms, Label, PortKind, TypeDeclaration, TypeDefinition, TypeForm,
};
pub use crate::syntax::lexer::is_name;
pub use crate::syntax::loop_terms::{LoopTerm, SharedForTerm};
pub use crate::testing::{elaborate_test, run_test, tests};
pub use crate::text::pieces::Pieces;
