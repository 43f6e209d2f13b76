//! Makes a row of registers of an integer that shifts, as in `s := (!s << 8) | x`.

use gos_frontend::op::Op;
use rustc_hash::FxHashMap;

use super::{disconnect, site_of};
use crate::internal::circuit::{CellId, Circuit, Inputs, Kind, Place};

/// For each new register, the integer and the lowest bit that it has of it.
pub type Pieces = FxHashMap<CellId, (CellId, u32)>;

/// A register whose next value is most of its own bits, moved by `step`, and some others.
struct Shift {
    register: CellId,
    /// The slice of the bits that stay in it.
    moved: CellId,
    incoming: Inputs,
    step: u32,
    is_upward: bool,
}

/// The circuit in which what read some bits of such an integer reads its pieces; `None` if none has `fewest` of them.
pub fn run(old: &Circuit, fewest: u32) -> Option<(Circuit, Pieces)> {
    let is_long = |shift: &Shift| old[shift.register].width / shift.step >= fewest;
    let shifts: Vec<Shift> =
        old.graph.node_indices().filter_map(|id| shift(old, id)).filter(is_long).collect();
    let (mut new, mut pieces) = ((!shifts.is_empty()).then(|| old.clone())?, Pieces::default());
    shifts.iter().for_each(|shift| unpack(&mut new, shift, &mut pieces));
    Some((new, pieces))
}

fn shift(circuit: &Circuit, register: CellId) -> Option<Shift> {
    let cell = &circuit[register];
    let is_state = matches!(cell.kind, Kind::Register { depth: 1, .. } | Kind::Variable { .. });
    let inputs = (is_state && cell.place == Place::State).then(|| circuit.inputs(register))?;
    let [data, _] = inputs[..] else { return None };
    let mut incoming = (circuit[data].kind == Kind::Op(Op::Concat)).then(|| circuit.inputs(data))?;
    let is_own = |part: CellId, low| {
        circuit[part].kind == Kind::Op(Op::Slice { low }) && circuit.inputs(part)[0] == register
    };
    let is_upward = is_own(incoming[incoming.len() - 1], 0);
    let moved = incoming.remove(if is_upward { incoming.len() - 1 } else { 0 });
    let step = cell.width - circuit[moved].width;
    let mut readers = circuit.graph.neighbors(register);
    let is_read_in_parts = readers.all(|reader| matches!(circuit[reader].kind, Kind::Op(Op::Slice { .. })));
    (step > 0 && (is_upward || is_own(moved, step)) && cell.width.is_multiple_of(step) && is_read_in_parts)
        .then_some(Shift { register, moved, incoming, step, is_upward })
}

fn unpack(circuit: &mut Circuit, shift: &Shift, pieces: &mut Pieces) {
    let &Shift { register, step, .. } = shift;
    let (site, whole, enable) =
        (site_of(circuit, register), circuit[register].clone(), circuit.inputs(register)[1]);
    let join = |circuit: &mut Circuit, parts: &[CellId], width| match *parts {
        [only] => only,
        _ => circuit.add(Kind::Op(Op::Concat), parts, width, &site.suffixed("part")),
    };
    let (count, mut row) = (whole.width / step, Vec::new());
    let mut data = join(circuit, &shift.incoming, step);
    for nth in 0..count {
        let (low, mut kind) =
            (step * if shift.is_upward { nth } else { count - 1 - nth }, whole.kind.clone());
        if let Kind::Register { reset: Some(reset), .. } | Kind::Variable { reset: Some(reset) } = &mut kind {
            *reset = Op::Slice { low }.apply(&[(reset, whole.width)], step);
        }
        data = circuit.add(kind, &[data, enable], step, &site.suffixed(&low.to_string()));
        pieces.insert(data, (register, low));
        row.push(data);
    }
    if !shift.is_upward {
        row.reverse();
    }
    for tap in Vec::from_iter(circuit.graph.neighbors(register).filter(|&reader| reader != shift.moved)) {
        let Kind::Op(Op::Slice { low }) = circuit[tap].kind else { continue };
        let (first, end) = (low / step, (low + circuit[tap].width).div_ceil(step));
        let source = join(circuit, &row[first as usize..end as usize], (end - first) * step);
        let is_all = circuit[source].width == circuit[tap].width;
        disconnect(circuit, tap);
        circuit.graph[tap].kind = if is_all { Kind::Alias } else { Kind::Op(Op::Slice { low: low % step }) };
        circuit.connect(tap, &[source]);
    }
}
