//! A select that gives a register its reset value is written as part of the reset. Behind an enable, Yosys would
//! otherwise spend a lookup table on each bit.

use gos_frontend::op::Op;

use crate::internal::circuit::{CellId, Circuit, Kind};

/// For a narrower register, the gate on its reset costs as much as it saves.
const NARROWEST: u32 = 4;

#[derive(Clone, Copy)]
pub struct Clear {
    pub guard: CellId,
    /// Whether it clears where the guard is set.
    pub if_set: bool,
    /// What the register takes otherwise.
    pub data: CellId,
}

impl Clear {
    /// That of a register with a reset and an enable, whose input nothing else reads.
    pub fn of(circuit: &Circuit, register: CellId) -> Option<Clear> {
        let Kind::Register { depth: 1, reset: Some(reset) } = &circuit[register].kind else { return None };
        let [select, _] = circuit.inputs(register)[..] else { return None };
        let is_own = circuit.graph.neighbors(select).nth(1).is_none() && circuit[select].width >= NARROWEST;
        if circuit[select].kind != Kind::Op(Op::Select) || !is_own {
            return None;
        }
        let [guard, set, clear] = circuit.inputs(select)[..] else { return None };
        let resets = |arm: CellId| matches!(&circuit[arm].kind, Kind::Const(bits) if bits == reset);
        let if_set = resets(set);
        (if_set || resets(clear)).then_some(Clear { guard, if_set, data: if if_set { clear } else { set } })
    }
}

/// Whether a cell is the select of a [`Clear`].
pub fn is_clear(circuit: &Circuit, id: CellId) -> bool {
    circuit[id].kind == Kind::Op(Op::Select)
        && circuit
            .graph
            .neighbors(id)
            .next()
            .is_some_and(|reader| Clear::of(circuit, reader).is_some() && circuit.inputs(reader)[0] == id)
}
