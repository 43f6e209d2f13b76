//! A design as graphs of operations: the core term with `new` turned into values and `if` into selects.

use std::marker::PhantomData;
use std::sync::Arc;

use dashu_int::UBig;
use gos_frontend::core::{Extern, Input, Memory, MemoryId};
use gos_frontend::{Span, ValueType};
use index_vec::IndexVec;

use crate::internal::dataflow as current;
pub use crate::internal::dataflow::{
    Builder, CallId, Graph, Kind, Node, NodeId, Operands, Origin, StateId, UnitId, address_width, rebuild,
};

/// A whole design, without timing.
#[derive(Clone, Debug)]
pub struct Design {
    /// Where the top definition is named.
    pub span: Span,
    /// The parameters. [`Kind::Input`] `n` of the top graph is all the bits of the `n`th.
    pub inputs: Vec<Input>,
    /// The type of the result; `None` for a command.
    pub result: Option<ValueType>,
    /// One run. [`Kind::Output`] `n` is the `n`th integer of the result.
    pub top: Graph,
    /// The circuits that are called.
    pub units: IndexVec<UnitId, Unit>,
    /// The calls of one run.
    pub calls: IndexVec<CallId, Call>,
    /// The registers that last from run to run. Each has one [`Kind::Load`] and one [`Kind::Store`].
    pub states: IndexVec<StateId, State>,
    /// The block RAMs. One with no write port is a ROM, and may have several read ports.
    pub memories: IndexVec<MemoryId, Memory>,
}

/// One integer of `state`.
#[derive(Clone, Debug)]
pub struct State {
    /// Its name in the source.
    pub name: Arc<str>,
    /// Where it is declared.
    pub span: Span,
    /// Bits.
    pub width: u32,
    /// The value after reset.
    pub reset: UBig,
}

/// A pipelined circuit whose every port keeps a fixed distance from the start of a call.
#[derive(Clone, Debug)]
pub struct Unit {
    /// Its name in the source.
    pub name: Arc<str>,
    /// Where it is declared.
    pub span: Span,
    /// What is inside.
    pub kind: UnitKind,
    /// How many may be built.
    pub copies: u32,
    /// The width of each input.
    pub inputs: Vec<u32>,
    /// The width of each output.
    pub outputs: Vec<u32>,
}

/// What is inside a [`Unit`].
#[derive(Clone, Debug)]
pub enum UnitKind {
    /// Operations between one [`Kind::Input`] for each input and one [`Kind::Output`] for each output.
    Logic(Graph),
    /// A Verilog module. It has an input for each value parameter and for each stage of a by-name one,
    /// in order, and one output.
    Extern(Arc<Extern>),
    /// Takes an address, and gives the word a cycle later. A write in the same cycle is not yet seen.
    /// The word is undefined where the address is out of range.
    ReadPort(MemoryId),
    /// Takes an address, a word and an enable, in one cycle. The enable is clear where the address is out
    /// of range.
    WritePort(MemoryId),
}

/// One use of a [`Unit`]. Its [`Kind::Send`]s and [`Kind::Receive`]s are in the top graph. It may leave
/// out an input on which none of the outputs that it receives depends.
#[derive(Clone, Debug)]
pub struct Call {
    /// What it calls.
    pub unit: UnitId,
    /// The source of it.
    pub span: Span,
}

impl UnitKind {
    /// The operations inside; `None` for an extern or a port of a memory.
    pub fn graph(&self) -> Option<&Graph> {
        if let UnitKind::Logic(graph) = self { Some(graph) } else { None }
    }

    /// For a port of a memory, `read` or `write`.
    pub fn port_name(&self) -> Option<&'static str> {
        match self {
            UnitKind::ReadPort(_) => Some("read"),
            UnitKind::WritePort(_) => Some("write"),
            UnitKind::Logic(_) | UnitKind::Extern(_) => None,
        }
    }
}

impl Design {
    /// The first broken rule, if any. One is always a bug in the compiler.
    pub fn verify(&self) -> Result<(), String> {
        current::Design::from(self).verify()
    }

    /// The top graph, then the graph of each logic unit.
    pub fn graphs_mut(&mut self) -> impl Iterator<Item = &mut Graph> {
        let inside = self.units.iter_mut().filter_map(|unit| match &mut unit.kind {
            UnitKind::Logic(graph) => Some(graph),
            _ => None,
        });
        std::iter::once(&mut self.top).chain(inside)
    }
}

/// A design with its store.
///
/// Memory accesses happen in the order of the top graph. An extern gives the sum of its inputs, and a read
/// out of range all ones, so that a pass that changes the one or relies on the other is caught.
pub struct Evaluator<'a> {
    design: current::Design,
    store: current::Evaluator,
    borrow: PhantomData<&'a Design>,
}

impl<'a> Evaluator<'a> {
    /// The design at power-up.
    pub fn new(design: &'a Design) -> Self {
        let design = design.into();
        Evaluator { store: current::Evaluator::new(&design), design, borrow: PhantomData }
    }

    /// One run: from the bits of each parameter to the bits of each integer of the result.
    pub fn run(&mut self, inputs: &[UBig]) -> Vec<UBig> {
        self.store.run(&self.design, inputs)
    }
}

impl From<&Design> for current::Design {
    fn from(old: &Design) -> Self {
        let Design { span, inputs, result, top, units, calls, states, memories } = old.clone();
        let unit = |Unit { name, span, kind, copies, inputs, outputs }| {
            let kind = match kind {
                UnitKind::Logic(graph) => current::UnitKind::Logic(graph),
                UnitKind::Extern(module) => current::UnitKind::Extern(module),
                UnitKind::ReadPort(memory) => current::UnitKind::ReadPort(memory),
                UnitKind::WritePort(memory) => current::UnitKind::WritePort(memory),
            };
            current::Unit { name, span, kind, copies, inputs, outputs, guard: None, is_accumulator: false }
        };
        let state = |State { name, span, width, reset }| current::State { name, span, width, reset };
        current::Design {
            span,
            inputs,
            settings: 0..0,
            result,
            top,
            units: units.into_iter().map(unit).collect(),
            calls: calls.into_iter().map(|Call { unit, span }| current::Call::new(unit, span)).collect(),
            states: states.into_iter().map(state).collect(),
            memories,
            lanes: Default::default(),
            controller: None,
        }
    }
}

impl From<current::Design> for Design {
    fn from(
        current::Design { span, inputs, result, top, units, calls, states, memories, .. }: current::Design,
    ) -> Self {
        let unit = |current::Unit { name, span, kind, copies, inputs, outputs, .. }| {
            let kind = match kind {
                current::UnitKind::Logic(graph) => UnitKind::Logic(graph),
                current::UnitKind::Extern(module) => UnitKind::Extern(module),
                current::UnitKind::ReadPort(memory) => UnitKind::ReadPort(memory),
                current::UnitKind::WritePort(memory) => UnitKind::WritePort(memory),
                current::UnitKind::Assertion(_) => unreachable!("no released option keeps assertions"),
            };
            Unit { name, span, kind, copies, inputs, outputs }
        };
        let state = |current::State { name, span, width, reset }| State { name, span, width, reset };
        Design {
            span,
            inputs,
            result,
            top,
            units: units.into_iter().map(unit).collect(),
            calls: calls.into_iter().map(|current::Call { unit, span, .. }| Call { unit, span }).collect(),
            states: states.into_iter().map(state).collect(),
            memories,
        }
    }
}
