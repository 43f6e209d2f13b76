//! Cuts operations that are slower than a cycle into pieces that the scheduler can put registers between.

mod carry;
mod choose;
mod divide;
pub(crate) mod dsps;
mod multiply;
mod rom;
#[cfg(test)]
mod tests;
pub(crate) mod tiles;

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use gos_frontend::op::{Op, number};
use gos_frontend::{Diagnostic, Limits, Span};

pub(crate) use self::multiply::sparse_digits;
pub(crate) use self::rom::is_rom_sized;
use crate::internal::dataflow::{Builder, Design, Graph, Kind, NodeId, rebuild};
use crate::internal::delay::DelayModel;
use crate::internal::options::Options;
use crate::internal::pass::{Dumps, Pass};

/// However fast the clock, an adder of this many bits is left whole: smaller ones are hardly faster.
const NARROWEST_ADDER: u32 = 8;

/// An operation takes the rest of the back end about as much memory as this many steps of elaboration.
const STEPS_PER_OPERATION: u64 = 100;

/// Turns large tables into ROMs, divisions into subtractions, products into ones that fit a DSP block,
/// and whatever else is too slow for a cycle into faster pieces. It refuses a design that then has too many.
pub fn run(
    design: &mut Design,
    options: &Options,
    limits: &Limits,
    dumps: &mut Dumps,
) -> Result<(), Diagnostic> {
    let mut room = most_operations(limits);
    let model = DelayModel::of(options.target);
    let budget = model.budget(options.clock_mhz).max(model.adder(NARROWEST_ADDER));
    if options.runs(Pass::ROM) {
        rom::extract(design, &model, budget, options);
        design.finish_pass(Pass::ROM, dumps)?;
    }
    for graph in design.graphs_mut() {
        split_graph(graph, &model, budget, room).map_err(|span| too_large(span, limits))?;
        room -= graph.nodes.len();
    }
    if let Some(most) = options.max_dsps {
        dsps::bound(design, most, &model, budget, room).map_err(|span| too_large(span, limits))?;
    }
    design.finish_pass(Pass::SPLIT, dumps)
}

/// Cuts the slow operations of one graph. The error is the place at which it gets more than `room` nodes.
fn split_graph(graph: &mut Graph, model: &DelayModel, budget: u32, room: usize) -> Result<(), Span> {
    let old = &*graph;
    let is_whole = |id: NodeId| {
        old[id].op().is_none_or(|op| fits(model, budget, old, op, &old[id].operands, old[id].width))
    };
    let mut full_at = None;
    if !old.nodes.indices().all(is_whole) {
        *graph = rebuild(old, |builder, id, operands| {
            let node = Splitter { builder, model, budget, room }.op(old[id].op()?, operands, old[id].width);
            full_at = full_at.or((builder.graph().nodes.len() > room).then_some(old[id].origin.span));
            Some(node)
        });
    }
    full_at.or(graph.nodes.get(room).map(|node| node.origin.span)).map_or(Ok(()), Err)
}

/// Whether an operation may stay whole.
fn fits(model: &DelayModel, budget: u32, graph: &Graph, op: Op, operands: &[NodeId], width: u32) -> bool {
    model.is_primitive(graph, op, operands) && model.operation(graph, op, operands, width) <= budget
}

fn most_operations(limits: &Limits) -> usize {
    usize::try_from(limits.steps / STEPS_PER_OPERATION).unwrap_or(usize::MAX)
}

fn too_large(span: Span, limits: &Limits) -> Diagnostic {
    Diagnostic::error(format!("the design is past the limit of {} operations", most_operations(limits)))
        .label(span, "reached here, with wide operations cut into pieces")
        .note(format!("each operation in hardware counts as {STEPS_PER_OPERATION} steps"))
        .help("make the design smaller, or raise the limit with `--max-steps`")
}

/// Builds operations out of pieces that each fit the budget.
struct Splitter<'a> {
    builder: &'a mut Builder,
    model: &'a DelayModel,
    budget: u32,
    /// With more nodes than this the design is refused, so cutting stops.
    room: usize,
}

impl Splitter<'_> {
    /// An operation, whole if it fits. Every cut builds its pieces through here, so they are cut in turn.
    fn op(&mut self, op: Op, operands: &[NodeId], width: u32) -> NodeId {
        let graph = self.builder.graph();
        let stays =
            graph.nodes.len() > self.room || fits(self.model, self.budget, graph, op, operands, width);
        let pieces = if stays { None } else { self.cut(op, operands, width) };
        pieces.unwrap_or_else(|| self.builder.op(op, operands, width))
    }

    /// `None` where no pieces would be faster.
    fn cut(&mut self, op: Op, operands: &[NodeId], width: u32) -> Option<NodeId> {
        match (op, operands) {
            (Op::Add | Op::Sub, _) => self.add(op, operands),
            (Op::Less { signed }, &[left, right]) => self.less(left, right, signed),
            (Op::Mul { signed }, &[left, right]) => self.multiply(left, right, signed, width),
            (Op::Div { signed }, &[left, right]) => Some(self.divide(left, right, signed).quotient),
            (Op::Rem { signed }, &[left, right]) => Some(self.divide(left, right, signed).remainder),
            (Op::Shl | Op::Shr { .. }, &[value, amount]) => self.shift(op, value, amount),
            (Op::Index, [index, candidates @ ..]) => self.index(*index, candidates),
            (Op::Eq, _) => self.by_halves(op, operands, Op::And),
            (Op::Parity, _) => self.by_halves(op, operands, Op::Xor),
            (Op::And | Op::Or | Op::Xor, _) if operands.len() > 4 => {
                let (first, second) = operands.split_at(operands.len() / 2);
                let halves = [first, second].map(|half| self.op(op, half, width));
                Some(self.builder.op(op, &halves, width))
            }
            _ => None,
        }
    }

    /// A one-bit summary of wide operands, from the summaries of their low and high halves.
    fn by_halves(&mut self, op: Op, operands: &[NodeId], combine: Op) -> Option<NodeId> {
        let width = self.width(operands[0]);
        (width > 4).then(|| {
            let (low, high): (Vec<_>, Vec<_>) =
                operands.iter().map(|&operand| self.split_at(operand, width / 2)).unzip();
            let halves = [low, high].map(|half| self.op(op, &half, 1));
            self.builder.op(combine, &halves, 1)
        })
    }

    fn width(&self, value: NodeId) -> u32 {
        self.builder.width(value)
    }

    fn binary(&mut self, op: Op, left: NodeId, right: NodeId) -> NodeId {
        self.op(op, &[left, right], self.width(left))
    }

    /// The bits of a value from `low` up.
    fn above(&mut self, value: NodeId, low: u32) -> NodeId {
        self.builder.slice(value, low, self.width(value) - low)
    }

    /// The bits of a value below `at`, and the rest.
    fn split_at(&mut self, value: NodeId, at: u32) -> (NodeId, NodeId) {
        (self.builder.slice(value, 0, at), self.above(value, at))
    }

    fn equals_zero(&mut self, value: NodeId) -> NodeId {
        let zero = self.builder.zero(self.width(value));
        self.op(Op::Eq, &[value, zero], 1)
    }

    /// A value without the top bits that extending it would put back.
    fn significant(&mut self, value: NodeId, signed: bool) -> NodeId {
        let graph = self.builder.graph();
        let width = match graph[value].kind {
            Kind::Const(ref bits) => {
                let number = number((bits, graph[value].width), signed);
                let magnitude = if number < IBig::ZERO { !number } else { number };
                (magnitude.bit_len() as u32 + u32::from(signed)).max(1)
            }
            Kind::Op(Op::Extend { signed: extended }) if signed || !extended => {
                graph[graph[value].operands[0]].width + u32::from(signed && !extended)
            }
            _ => return value,
        };
        self.builder.slice(value, 0, width)
    }
}
