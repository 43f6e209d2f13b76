//! What the names of the core term stand for while it is unfolded.

use gos_frontend::core::{Lambda, NameId, ValueId, VariableId};
use index_vec::define_index_type;
use rustc_hash::FxHashMap;

use crate::internal::dataflow::controller::RegionId;
use crate::internal::dataflow::{CallId, NodeId, StateId};
use crate::internal::lower::positions::BlockId;

define_index_type! {
    pub struct FrameId = u32;
}

/// One run of a λ.
#[derive(Default)]
pub struct Frame<'a> {
    pub parent: Option<FrameId>,
    /// The shared call that it is a part of.
    pub call: Option<CallId>,
    pub bound: FxHashMap<Key, Binding<'a>>,
    /// The results of its arguments that have run without touching the store, in each region.
    pub evaluated: FxHashMap<(BlockId, RegionId), Vec<NodeId>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key {
    Value(ValueId),
    Name(NameId),
    Variable(VariableId),
}

#[derive(Clone, Copy)]
pub enum Binding<'a> {
    Value(NodeId),
    Variable(StateId),
    Closure(Closure<'a>),
    Shared(Closure<'a>, u32),
}

#[derive(Clone, Copy)]
pub struct Closure<'a> {
    pub lambda: &'a Lambda,
    pub body: BlockId,
    pub frame: FrameId,
    /// Whether running it may meet a loop.
    pub may_loop: bool,
}
