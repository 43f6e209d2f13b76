//! Moves long rows of registers into RAM, or into the shift-register cells of Xilinx.
//!
//! # Notation
//!
//! A *row* is registers with one enable, each of which only feeds the next: a stretch of a `state` between two taps, or a
//! value that waits in a pipeline. Each register is a *stage*. A *long line* is one cell that does what a row does, in
//! every cycle, so the schedule and all that was checked against it still hold.
//!
//! # Example
//!
//! ```text
//! w1 = register (reset 0) sum, enable e          w1 = register (reset 0) sum, enable e
//! w2 = register (reset 0) w1, enable e      →    w200 = line[199] in block RAM (reset 0) w1, enable e
//! …
//! w200 = register (reset 0) w199, enable e
//! ```
//!
//! The first and the last stage stay flip-flops, since the schedule has no time for a RAM's ports. A reset cannot clear
//! a RAM. It starts the counter of addresses again, and until that has gone round, the line gives the reset values.
//!
//! # Phases
//!
//! 1. `rows` finds the rows, after `unpack` has made one of each integer that shifts.
//! 2. Rows of about one length with one enable go side by side, to share a counter and fill a block.
//! 3. `medium` chooses what holds them, if anything is smaller than flip-flops.
//! 4. `verify` compares each line with the registers that it stands for, stage by stage.

mod medium;
mod rows;
#[cfg(test)]
mod tests;
mod unpack;
mod verify;

use dashu_int::UBig;
use gos_frontend::op::Op;
use petgraph::Direction;
use rustc_hash::FxHashSet;

pub use self::medium::{LongLine, Medium};
use self::rows::Row;
use super::{CellId, Circuit, Inputs, Kind, Site, sweep};
use crate::internal::options::Options;
use crate::internal::pass::{Dumps, Pass};

/// A row leaves up to this many more stages in flip-flops, to be as long as another.
const MOST_STAGES_LEFT: u32 = 2;

/// The pass. Its error is a broken rule.
pub fn store_long_lines(circuit: &mut Circuit, options: &Options, dumps: &mut Dumps) -> Result<(), String> {
    if !options.speeds_up_memories || !options.runs(Pass::LONG_LINES) {
        return Ok(());
    }
    let mut unpacked = None;
    if let Some((mut new, pieces)) = unpack::run(circuit, medium::fewest_stages(options)) {
        verify::verify_pieces(circuit, &new, &pieces)?;
        sweep::run(&mut new);
        unpacked = Some(new);
    }
    let old = unpacked.as_ref().unwrap_or(circuit);
    if let Some(mut new) = with_long_lines(old, options) {
        verify::verify(old, &new)?;
        sweep::run(&mut new);
        *circuit = new;
        dumps.record(Pass::LONG_LINES, || circuit.to_string());
        circuit.verify()?;
    }
    Ok(())
}

/// Each cell keeps its number, so the registers that are replaced are still there. `None` if there are none.
fn with_long_lines(old: &Circuit, options: &Options) -> Option<Circuit> {
    let mut rows = rows::find(old, medium::fewest_stages(options));
    let family = |row: &Row| (row.enable, row.resets.len().min(2));
    rows.sort_by_key(|row| (family(row), row.stages));
    let (mut new, mut rest) = (None, &rows[..]);
    while let Some(shortest) = rest.first() {
        let fits =
            |row: &Row| family(row) == family(shortest) && row.stages <= shortest.stages + MOST_STAGES_LEFT;
        let together = rest.split_off(..rest.partition_point(fits)).expect("that many are left");
        let width = together.iter().map(|row| old[row.last()].width).sum();
        let resets = side_by_side(old, together, shortest.resets.len());
        if let Some(line) = medium::choose(shortest.stages, width, resets, options) {
            replace(new.get_or_insert_with(|| old.clone()), together, line, width);
        }
    }
    new
}

/// The last `count` reset values of some rows, with those of the first in the lowest bits.
fn side_by_side(circuit: &Circuit, rows: &[Row], count: usize) -> Vec<UBig> {
    let stage = |at: usize| {
        rows.iter().rev().fold(UBig::ZERO, |above, row| {
            above << circuit[row.last()].width as usize | &row.resets[row.resets.len() - count + at]
        })
    };
    (0..count).map(stage).collect()
}

fn replace(circuit: &mut Circuit, rows: &[Row], line: LongLine, width: u32) {
    let site = site_of(circuit, rows[0].last());
    let site = site.named(format!("{}_line", site.origin.name.as_deref().unwrap_or("delay")));
    let parts: Inputs = rows.iter().map(|row| before_the_last(circuit, row, line.depth)).collect();
    let data = match parts[..] {
        [only] => only,
        _ => circuit.add(Kind::Op(Op::Concat), &parts, width, &site.suffixed("in")),
    };
    let inputs = Inputs::from_iter([data].into_iter().chain(rows[0].enable));
    let (all, mut low) = (circuit.add(Kind::LongLine(Box::new(line)), &inputs, width, &site), 0);
    for last in rows.iter().map(Row::last) {
        disconnect(circuit, last);
        circuit.graph[last].kind = if rows.len() == 1 { Kind::Alias } else { Kind::Op(Op::Slice { low }) };
        circuit.connect(last, &[all]);
        low += circuit[last].width;
    }
    let replaced: FxHashSet<CellId> = rows.iter().map(Row::last).collect();
    circuit.states.iter_mut().for_each(|register| _ = register.take_if(|id| replaced.contains(id)));
}

fn disconnect(circuit: &mut Circuit, id: CellId) {
    while let Some(edge) = circuit.graph.first_edge(id, Direction::Incoming) {
        circuit.graph.remove_edge(edge);
    }
}

fn site_of(circuit: &Circuit, id: CellId) -> Site {
    Site { place: circuit[id].place, origin: circuit[id].origin.clone() }
}

/// The wire that feeds the last `stages` of a row. If that lies inside a cell, it is a new one with fewer stages.
fn before_the_last(circuit: &mut Circuit, row: &Row, mut stages: u32) -> CellId {
    for &id in row.cells.iter().rev() {
        let (depth, inputs) = (rows::depth(&circuit[id].kind), circuit.inputs(id));
        match depth.checked_sub(stages) {
            None => stages -= depth,
            Some(0) => return inputs[0],
            Some(depth) => {
                let (width, site) = (circuit[id].width, site_of(circuit, id));
                return circuit.add(Kind::Register { depth, reset: None }, &inputs, width, &site);
            }
        }
    }
    unreachable!("a line is no longer than its rows")
}
