//! Replaces arithmetic that depends on only a few bits by a table of its results.

use std::rc::Rc;

use dashu_int::UBig;
use gos_frontend::op::Op;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::area::{self, LUT_INPUTS};
use crate::internal::dataflow::{Graph, Kind, Node, NodeId, rebuild};

/// Each further bit doubles a table.
const MOST_INPUTS: usize = 6;
/// A table is also faster than the logic, so it may be this much larger.
const ALLOWED_GROWTH: f64 = 1.25;

/// One bit of a node.
type Bit = (NodeId, u32);

/// A value as a function of a few bits.
#[derive(Clone)]
struct Cone {
    /// In order.
    inputs: SmallVec<[Bit; MOST_INPUTS]>,
    /// The value for each setting of the inputs, of which the first is the lowest bit.
    values: Rc<[u64]>,
    /// The lookup tables that it takes at best, with shared logic divided among its readers.
    area: f64,
    has_arithmetic: bool,
    is_table: bool,
}

pub fn run(graph: &Graph) -> Option<Graph> {
    let uses = graph.use_counts();
    let mut cones: IndexVec<NodeId, Option<Cone>> = IndexVec::with_capacity(graph.nodes.len());
    for (id, node) in graph.nodes.iter_enumerated() {
        let cone = match node.kind {
            _ if node.width > u64::BITS || node.kind.is_sink() => None,
            Kind::Const(ref bits) => u64::try_from(bits).ok().map(|bits| Cone::wires([], [bits])),
            Kind::Op(op) => Cone::of_operation(graph, node, op, &cones, &uses),
            _ => None,
        };
        cones.push(cone.or_else(|| Cone::of_leaf(id, node)));
    }
    cones.iter().flatten().any(|cone| cone.is_table).then(|| {
        let absorbed = |(node, cone): (&Node, &Option<Cone>)| {
            let cone = cone.as_ref().filter(|cone| !cone.is_table && cone.area > 0.0)?;
            Some((cone.inputs.clone(), node.origin.name.clone()?))
        };
        let absorbed: FxHashMap<_, _> = graph.nodes.iter().zip(&cones).rev().filter_map(absorbed).collect();
        rebuild(graph, |builder, id, _| {
            let (cone, width) = (cones[id].as_ref().filter(|cone| cone.is_table)?, graph[id].width);
            let bits: Vec<NodeId> =
                cone.inputs.iter().map(|&(of, at)| builder.slice(builder.moved(of), at, 1)).collect();
            let mut operands = vec![builder.concat(&bits)];
            // A named value that is now inside the table lives on in the bits that it was made from.
            let mut bits = bits.into_iter();
            for run in cone.inputs.chunk_by(|low, high| (low.0, low.1 + 1) == *high) {
                let part = builder.concat(&Vec::from_iter(bits.by_ref().take(run.len())));
                builder.hint(part, absorbed.get(run).cloned(), "inputs");
            }
            operands.extend(cone.values.iter().map(|&value| builder.constant(value.into(), width)));
            Some(builder.op(Op::Index, &operands, width))
        })
    })
}

impl Cone {
    fn wires(inputs: impl IntoIterator<Item = Bit>, values: impl IntoIterator<Item = u64>) -> Self {
        let (inputs, values) = (inputs.into_iter().collect(), values.into_iter().collect());
        Cone { inputs, values, area: 0.0, has_arithmetic: false, is_table: false }
    }

    /// A narrow value as a function of its own bits.
    fn of_leaf(id: NodeId, node: &Node) -> Option<Self> {
        let (source, low) = match node.op() {
            Some(Op::Slice { low }) => (node.operands[0], low),
            _ => (id, 0),
        };
        let is_narrow = node.width as usize <= MOST_INPUTS;
        is_narrow.then(|| Cone::wires((low..low + node.width).map(|at| (source, at)), 0..1 << node.width))
    }

    fn of_operation(
        graph: &Graph,
        node: &Node,
        op: Op,
        cones: &IndexVec<NodeId, Option<Cone>>,
        uses: &IndexVec<NodeId, u32>,
    ) -> Option<Self> {
        let operands: SmallVec<[&Cone; 4]> =
            node.operands.iter().map(|&id| cones[id].as_ref()).collect::<Option<_>>()?;
        let mut inputs: Vec<Bit> = operands.iter().flat_map(|cone| &cone.inputs).copied().collect();
        inputs.sort_unstable();
        inputs.dedup();
        if inputs.is_empty() || inputs.len() > MOST_INPUTS {
            return None;
        }
        let columns: Vec<Vec<UBig>> = operands.iter().map(|cone| cone.over(&inputs)).collect();
        let value = |row: usize| {
            let bits =
                columns.iter().zip(&node.operands).map(|(column, &id)| (&column[row], graph[id].width));
            u64::try_from(op.apply(&bits.collect::<SmallVec<[_; 4]>>(), node.width))
                .expect("the node is narrow")
        };
        let values: Rc<[u64]> = (0..1 << inputs.len()).map(value).collect();

        let before: f64 =
            operands.iter().zip(&node.operands).map(|(cone, &id)| cone.area / f64::from(uses[id])).sum();
        let as_logic = before + area::of(graph, node) as f64;
        let varying = values.iter().fold(0, |varying, value| varying | (value ^ values[0])).count_ones();
        let as_table = f64::from(varying << inputs.len().saturating_sub(LUT_INPUTS));
        let is_costly = matches!(op, Op::Mul { .. } | Op::Div { .. } | Op::Rem { .. });
        let follows_arithmetic = operands.iter().any(|cone| cone.has_arithmetic);
        // Synthesis does as well on plain logic and on a single adder, and those read better as they are.
        let is_table = (is_costly || follows_arithmetic)
            && area::of(graph, node) > 0
            && as_table <= as_logic * ALLOWED_GROWTH;
        Some(Cone {
            inputs: inputs.into(),
            values,
            area: if is_table { as_table } else { as_logic },
            has_arithmetic: is_costly || follows_arithmetic || matches!(op, Op::Add | Op::Sub),
            is_table,
        })
    }

    /// The value for each setting of more inputs than its own.
    fn over(&self, inputs: &[Bit]) -> Vec<UBig> {
        let places: SmallVec<[usize; MOST_INPUTS]> =
            self.inputs.iter().map(|own| inputs.partition_point(|input| input < own)).collect();
        let own_row = |row: usize| places.iter().rev().fold(0, |own, place| own << 1 | (row >> place & 1));
        (0..1 << inputs.len()).map(|row| self.values[own_row(row)].into()).collect()
    }
}
