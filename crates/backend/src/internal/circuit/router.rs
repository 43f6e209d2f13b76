//! Contraction in hardware: the δ router through which clients take turns on one copy of a unit.

use std::collections::BTreeMap;

use super::netlist::Netlist;
use super::{CellId, Inputs, Kind, Router, Site};
use crate::internal::schedule::UnitTiming;

/// The cycles after a question in which a unit has a port, in order.
pub fn later_ports(timing: &UnitTiming) -> Vec<u32> {
    let mut ports: Vec<u32> =
        timing.inputs.iter().chain(&timing.outputs).copied().filter(|&cycle| cycle > 0).collect();
    ports.sort_unstable();
    ports.dedup();
    ports
}

/// Builds the router of a copy, and gives its grants. A question steers the ports of its own cycle, so a copy
/// with no later port needs no tags, and neither does one with a single client. `guarded` has the questions of a
/// kernel's clients; any other asks in every run.
pub fn route(
    net: &mut Netlist,
    starts: &[u32],
    guarded: Option<&Inputs>,
    timing: &UnitTiming,
    site: &Site,
) -> BTreeMap<u32, Vec<CellId>> {
    let ports = later_ports(timing);
    let (&[_, _, ..], Some(&last)) = (starts, ports.last()) else { return BTreeMap::new() };
    let clients = starts.len() as u32;
    // A tag leaves the queue a cycle before its last port, so that every pulse comes from a register.
    let depth = if guarded.is_some() { last - 1 } else { most_within(starts, last - 1, net.circuit.ii) };
    let questions =
        guarded.cloned().unwrap_or_else(|| starts.iter().map(|&start| net.pulse(start)).collect());
    let kind = Kind::Router(Box::new(Router { clients, ports: ports.clone(), depth }));
    let router = net.circuit.add(kind, &questions, clients * ports.len() as u32, &site.suffixed("turns"));
    let mut grant = |bit, cycle| {
        net.circuit.add(Kind::Grant { bit, cycle }, &[router], 1, &site.suffixed(&format!("turn_c{cycle}")))
    };
    let port = |(port, at): (u32, u32)| {
        (port, starts.iter().zip(at * clients..).map(|(start, bit)| grant(bit, start + port)).collect())
    };
    ports.into_iter().zip(0..).map(port).collect()
}

/// The most calls that start in any `window` cycles, when runs start as often as they can.
pub fn most_within(starts: &[u32], window: u32, ii: u32) -> u32 {
    let mut phases: Vec<u32> = starts.iter().flat_map(|start| [start % ii, start % ii + ii]).collect();
    phases.sort_unstable();
    let from = |first: usize| phases[first..].partition_point(|&phase| phase < phases[first] + window % ii);
    window / ii * starts.len() as u32 + (0..starts.len()).map(from).max().unwrap_or(0) as u32
}

#[cfg(test)]
mod tests {
    use super::most_within;

    #[test]
    fn a_queue_is_as_deep_as_the_fullest_window() {
        let starts = [0, 9, 15];
        let depths: Vec<u32> = (0..12).map(|window| most_within(&starts, window, 8)).collect();
        assert_eq!(depths, [0, 1, 2, 3, 3, 3, 3, 3, 3, 4, 5, 6]);
    }
}
