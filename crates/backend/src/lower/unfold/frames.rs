//! What the names of the core term stand for while it is unfolded.

use gos_frontend::core::{Lambda, NameId, ValueId, VariableId};
use index_vec::define_index_type;
use rustc_hash::FxHashMap;

use crate::dataflow::{CallId, NodeId};
use crate::lower::store::CellId;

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
    /// The results of its arguments that have run without touching the store, by their address.
    pub evaluated: FxHashMap<usize, Vec<NodeId>>,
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
    Cell(CellId),
    Closure(Closure<'a>),
    Shared(Closure<'a>, u32),
}

#[derive(Clone, Copy)]
pub struct Closure<'a> {
    pub lambda: &'a Lambda,
    pub frame: FrameId,
}
