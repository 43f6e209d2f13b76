//! Checks that each long line delays as the registers did that it stands for.

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use gos_frontend::op::Op;

use super::unpack::Pieces;
use crate::internal::circuit::{CellId, Circuit, Kind};

/// The enable and the reset value of one register.
type Stage = (Option<CellId>, Option<UBig>);

/// `new` has the cells of `old`, of which some now read a line, and then further cells.
pub fn verify(old: &Circuit, new: &Circuit) -> Result<(), String> {
    for id in changed(old, new) {
        let agrees = through_line(new, id, old.graph.node_count()).is_some_and(|(stages, source)| {
            through_registers(old, id, stages.len()) == Some((stages, source))
        });
        if !agrees {
            return Err(format!("cell {} is not what its registers were", id.index()));
        }
    }
    Ok(())
}

fn changed<'a>(old: &'a Circuit, new: &'a Circuit) -> impl Iterator<Item = CellId> + 'a {
    old.graph.node_indices().filter(|&id| new[id].kind != old[id].kind || new.inputs(id) != old.inputs(id))
}

/// Each bit of a piece is reset and loaded as that of its integer is, and each changed cell has the bits that it had.
pub fn verify_pieces(old: &Circuit, new: &Circuit, pieces: &Pieces) -> Result<(), String> {
    let same_bit = |was: (CellId, u32), is: (CellId, u32)| {
        let (cell, bit) = driver(new, is);
        driver(old, was) == pieces.get(&cell).map_or((cell, bit), |&(whole, low)| (whole, low + bit))
    };
    let follows = |(&piece, &(whole, low)): (&CellId, &(CellId, u32))| {
        let mut stages = Vec::new();
        let (was, is) = (push_stages(old, whole, &mut stages)?, push_stages(new, piece, &mut stages)?);
        let [(enable, reset), (own_enable, own_reset)] = &stages[..] else { return None };
        let reset_bit = |reset: &Option<UBig>, at: u32| reset.as_ref().map(|bits| bits.bit(at as usize));
        let agrees = |at| {
            same_bit((was, low + at), (is, at)) && reset_bit(reset, low + at) == reset_bit(own_reset, at)
        };
        (enable == own_enable && (0..new[piece].width).all(agrees)).then_some(())
    };
    let stays = |id: CellId| (0..old[id].width).all(|at| same_bit((id, at), (id, at)));
    let is_right = pieces.iter().all(|piece| follows(piece).is_some()) && changed(old, new).all(stays);
    if is_right { Ok(()) } else { Err("the pieces of an integer are not what that was".into()) }
}

/// The bit that another is wired to.
fn driver(circuit: &Circuit, (mut id, mut bit): (CellId, u32)) -> (CellId, u32) {
    loop {
        match circuit[id].kind {
            Kind::Op(Op::Slice { low }) => bit += low,
            Kind::Op(Op::Concat) | Kind::Alias => {}
            _ => return (id, bit),
        }
        for part in circuit.inputs(id) {
            id = part;
            let Some(above) = bit.checked_sub(circuit[part].width) else { break };
            bit = above;
        }
    }
}

/// The stages that lead to a wire, last first, from the nearest of the `old` first cells; and that cell.
fn through_line(circuit: &Circuit, id: CellId, old: usize) -> Option<(Vec<Stage>, CellId)> {
    let (low, width) = match circuit[id].kind {
        Kind::Alias => (0, circuit[id].width),
        Kind::Op(Op::Slice { low }) => (low, circuit[id].width),
        _ => return None,
    };
    let cell = *circuit.inputs(id).first()?;
    let (Kind::LongLine(line), inputs) = (&circuit[cell].kind, circuit.inputs(cell)) else { return None };
    let reset = |stage: usize| {
        let all = line.resets.get(stage).or(line.resets.first())?;
        Some(Op::Slice { low }.apply(&[(all, circuit[cell].width)], width))
    };
    let mut stages: Vec<Stage> =
        (0..line.depth as usize).rev().map(|at| (inputs.get(1).copied(), reset(at))).collect();
    let parts = match circuit[inputs[0]].kind {
        Kind::Op(Op::Concat) if inputs[0].index() >= old => circuit.inputs(inputs[0]),
        _ => inputs[..1].into(),
    };
    let mut start = 0;
    let mut source = *parts.iter().find(|&&part| {
        start += circuit[part].width;
        (start, circuit[part].width) == (low + width, width)
    })?;
    if source.index() >= old {
        source = push_stages(circuit, source, &mut stages)?;
    }
    Some((stages, source))
}

/// The same, through whole cells that have `count` stages or just more.
fn through_registers(circuit: &Circuit, mut id: CellId, count: usize) -> Option<(Vec<Stage>, CellId)> {
    let mut stages = Vec::new();
    while stages.len() < count {
        id = push_stages(circuit, id, &mut stages)?;
    }
    Some((stages, id))
}

/// Adds the stages of a register, and gives what feeds it.
fn push_stages(circuit: &Circuit, id: CellId, stages: &mut Vec<Stage>) -> Option<CellId> {
    let inputs = circuit.inputs(id);
    let (depth, reset) = match &circuit[id].kind {
        Kind::Register { depth, reset } => (*depth, reset),
        Kind::Variable { reset } if inputs.len() == 2 => (1, reset),
        _ => return None,
    };
    stages.extend(std::iter::repeat_n((inputs.get(1).copied(), reset.clone()), depth as usize));
    Some(inputs[0])
}
