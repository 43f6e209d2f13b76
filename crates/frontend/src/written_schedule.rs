//! A schedule in the source, which passes unchanged from the syntax tree to the core term.

use dashu_ratio::RBig;

use crate::source::Span;

/// A schedule as the source wrote it.
#[derive(Clone, Debug, PartialEq)]
pub struct WrittenSchedule {
    /// The (scale, phase) of each stage.
    pub stages: Vec<(RBig, RBig)>,
    /// Where it is written.
    pub span: Span,
}
