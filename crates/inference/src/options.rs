//! What `gos check` is asked to infer.

use gos_frontend::Limits;

/// The semiring that bounds come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Resource {
    /// When each use happens.
    #[default]
    Schedule,
    /// How many uses there are.
    Count,
    /// Whether there are none, one or many.
    Usage,
}

/// What [`check`](crate::check()) infers.
#[derive(Clone, Copy, Debug)]
pub struct CheckOptions {
    /// The semiring.
    pub resource: Resource,
    /// Whether schedules must be first in, first out.
    pub pipeline: bool,
    /// How much work it may take.
    pub limits: Limits,
}

impl Default for CheckOptions {
    fn default() -> Self {
        CheckOptions { resource: Resource::Schedule, pipeline: true, limits: Limits::default() }
    }
}
