//! The passes that turn abstract pulses and phases into registers.

use std::collections::BTreeMap;

use dashu_int::UBig;
use gos_frontend::op::Op;

use super::{CellId, Circuit, Kind, Site};
use crate::internal::dataflow::address_width;

/// A ring needs a flip-flop for each phase and no logic. It beats a counter up to this many for each one that is read.
const RING_CYCLES_PER_TAP: usize = 8;

/// Steers all data by the phase and takes every pulse from one chain. Nothing reads the routers afterwards.
pub fn make_static(circuit: &mut Circuit) {
    for cell in circuit.graph.node_weights_mut() {
        match cell.kind {
            Kind::Strobe(cycle) => cell.kind = Kind::Phase(cycle % circuit.ii),
            Kind::Grant { cycle, .. } => cell.kind = Kind::Pulse(cycle),
            _ => {}
        }
    }
    // Removing one edge costs as much as its source's fan-out, so all are laid again.
    let edges = circuit.graph.raw_edges().iter().map(|edge| (edge.source(), edge.target(), edge.weight));
    let edges: Vec<_> =
        edges.filter(|edge| !matches!(circuit[edge.1].kind, Kind::Phase(_) | Kind::Pulse(_))).collect();
    circuit.graph.clear_edges();
    for (source, target, pin) in edges {
        circuit.graph.add_edge(source, target, pin);
    }
}

/// Builds the chain that carries each run's pulse. Where a router answers, the run goes on from that answer.
pub fn build_chain(circuit: &mut Circuit) {
    let mut answers = BTreeMap::new();
    for id in circuit.graph.node_indices() {
        match circuit[id].kind {
            // In a kernel, a router answers only the transitions that asked.
            Kind::Grant { cycle, .. } if circuit.kernel.is_none() => _ = answers.entry(cycle).or_insert(id),
            Kind::Strobe(_) => circuit.graph[id].kind = Kind::Alias,
            _ => {}
        }
    }
    let pulses = by_cycle(circuit, |kind| if let &Kind::Pulse(cycle) = kind { Some(cycle) } else { None });
    let start = circuit.kernel.as_ref().map(|kernel| kernel.start);
    let mut previous = (0, start.unwrap_or_else(|| accept(circuit)));
    for (cycle, readers) in pulses {
        if let Some((&answered, &answer)) = answers.range(previous.0..=cycle).next_back() {
            previous = (answered, answer);
        }
        previous = (cycle, delay(circuit, previous.1, cycle - previous.0, &format!("run_c{cycle}")));
        resolve(circuit, &readers, previous.1);
    }
}

/// High when a run is accepted.
fn accept(circuit: &mut Circuit) -> CellId {
    let is_ready = |&id: &CellId| matches!(&circuit[id].kind, Kind::Output(port) if &**port == "in_ready");
    let ready = circuit.graph.node_indices().find(is_ready).expect("every circuit has in_ready");
    let valid = circuit.add(Kind::Input("in_valid".into()), &[], 1, &Site::control("in_valid"));
    circuit.add(Kind::Op(Op::And), &[valid, circuit.inputs(ready)[0]], 1, &Site::control("run_c0"))
}

/// Builds the free-running phase, which is 0 in the cycle after a reset.
pub fn build_phase(circuit: &mut Circuit) {
    let phases = by_cycle(circuit, |kind| if let &Kind::Phase(phase) = kind { Some(phase) } else { None });
    if phases.is_empty() {
        return;
    }
    if circuit.ii as usize <= RING_CYCLES_PER_TAP * phases.len() {
        ring(circuit, phases);
    } else {
        counter(circuit, phases);
    }
}

fn ring(circuit: &mut Circuit, phases: BTreeMap<u32, Vec<CellId>>) {
    let first = circuit.add(register(1, true), &[], 1, &Site::control("phase_0"));
    let mut previous = (0, first);
    for (phase, readers) in phases {
        previous = (phase, delay(circuit, previous.1, phase - previous.0, &format!("phase_{phase}")));
        resolve(circuit, &readers, previous.1);
    }
    let last = circuit.ii - 1;
    let last = delay(circuit, previous.1, last - previous.0, &format!("phase_{last}"));
    circuit.connect(first, &[last]);
}

fn counter(circuit: &mut Circuit, phases: BTreeMap<u32, Vec<CellId>>) {
    let (ii, width, site) = (circuit.ii, address_width(circuit.ii), Site::control("phase"));
    let count = circuit.add(register(1, false), &[], width, &site);
    let constant =
        |circuit: &mut Circuit, value: u32| circuit.add(Kind::Const(value.into()), &[], width, &site);
    let mut before = |phase: u32| {
        let value = constant(circuit, (phase + ii - 1) % ii);
        circuit.add(Kind::Op(Op::Eq), &[count, value], 1, &site.suffixed(&format!("{phase}_next")))
    };
    let wraps = before(0);
    let decoded: Vec<CellId> =
        phases.keys().map(|&phase| if phase == 0 { wraps } else { before(phase) }).collect();
    let (zero, one) = (constant(circuit, 0), constant(circuit, 1));
    let step = circuit.add(Kind::Op(Op::Add), &[count, one], width, &site.suffixed("step"));
    let next = circuit.add(Kind::Op(Op::Select), &[wraps, zero, step], width, &site.suffixed("next"));
    circuit.connect(count, &[next]);
    for ((phase, readers), decoded) in phases.into_iter().zip(decoded) {
        let held = circuit.add(register(1, phase == 0), &[decoded], 1, &site.suffixed(&phase.to_string()));
        resolve(circuit, &readers, held);
    }
}

fn by_cycle(circuit: &Circuit, cycle_of: impl Fn(&Kind) -> Option<u32>) -> BTreeMap<u32, Vec<CellId>> {
    let mut cells: BTreeMap<u32, Vec<CellId>> = BTreeMap::new();
    for id in circuit.graph.node_indices() {
        if let Some(cycle) = cycle_of(&circuit[id].kind) {
            cells.entry(cycle).or_default().push(id);
        }
    }
    cells
}

fn register(depth: u32, reset: bool) -> Kind {
    Kind::Register { depth, reset: Some(UBig::from(reset)) }
}

fn delay(circuit: &mut Circuit, pulse: CellId, cycles: u32, name: &str) -> CellId {
    if cycles == 0 { pulse } else { circuit.add(register(cycles, false), &[pulse], 1, &Site::control(name)) }
}

/// Makes abstract cells stand for a real wire.
fn resolve(circuit: &mut Circuit, cells: &[CellId], wire: CellId) {
    for &cell in cells {
        circuit.graph[cell].kind = Kind::Alias;
        circuit.connect(cell, &[wire]);
    }
}
