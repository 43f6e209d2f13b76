//! Gives a shift register one state for each value that it holds, no wider than that value.

use dashu_int::UBig;
use gos_frontend::op::{Op, ones};
use rustc_hash::FxHashMap;

use super::facts::{Knowledge, common_bits};
use super::simplify;
use crate::internal::dataflow::{Design, Graph, Kind, NodeId, State, StateId, rebuild};

/// An integer that shifts by fewer bits is a word of logic, such as a CRC, and not a row of samples.
const NARROWEST_SAMPLE: u32 = 8;

pub fn run(design: &mut Design) -> bool {
    if design.controller.is_some() || design.states.is_empty() {
        return false;
    }
    let is_changed = unpack(design) | narrow(design);
    if is_changed {
        // Products of the taps can now be narrower.
        design.top = simplify::run(&design.top);
    }
    is_changed
}

/// Cuts each integer that is stored as itself moved by one sample.
fn unpack(design: &mut Design) -> bool {
    let (graph, mut pieces) = (&design.top, FxHashMap::<StateId, Vec<StateId>>::default());
    for node in &graph.nodes {
        let Kind::Store(state) = node.kind else { continue };
        let Some(width) = sample_width(graph, state, node.operands[0]) else { continue };
        let whole = design.states[state].clone();
        let piece = |at: u32| State {
            name: format!("{}[{at}]", whole.name).into(),
            width,
            reset: (&whole.reset >> (at * width) as usize) & ones(width),
            ..whole.clone()
        };
        design.states[state] = piece(0);
        let others = (1..whole.width / width).map(|at| design.states.push(piece(at)));
        pieces.insert(state, [state].into_iter().chain(others).collect());
    }
    if pieces.is_empty() {
        return false;
    }
    design.top = rebuild(graph, |builder, id, operands| {
        let (Kind::Load(state) | Kind::Store(state)) = graph[id].kind else { return None };
        let (pieces, width) = (pieces.get(&state)?, design.states[state].width);
        let nodes = Vec::from_iter((0..).zip(pieces).map(|(at, &piece)| match *operands {
            [value, enable] => {
                let value = builder.slice(value, at * width, width);
                builder.node(Kind::Store(piece), &[value, enable], width)
            }
            _ => {
                let load = builder.node(Kind::Load(piece), &[], width);
                builder.name(load, Some(&design.states[piece].name));
                load
            }
        }));
        Some(if operands.is_empty() { builder.concat(&nodes) } else { nodes[0] })
    });
    true
}

/// By how many bits `value` has moved `state` up or down, if the state holds three or more samples of that width.
fn sample_width(graph: &Graph, state: StateId, value: NodeId) -> Option<u32> {
    let (whole, parts) = (graph[value].width, &graph[value].operands);
    let kept = |part: NodeId| match graph[part].op()? {
        Op::Slice { low } if graph[graph[part].operands[0]].kind == Kind::Load(state) => {
            Some((low, whole - graph[part].width))
        }
        _ => None,
    };
    let up = || kept(*parts.last()?).filter(|&(low, _)| low == 0);
    let down = || kept(*parts.first()?).filter(|&(low, moved)| low == moved);
    let (_, width) = up().or_else(down).filter(|_| graph[value].op() == Some(Op::Concat))?;
    (width >= NARROWEST_SAMPLE && whole % width == 0 && whole / width > 2).then_some(width)
}

/// Leaves out the high bits that only repeat the sign or zero of every value that a shift register can hold.
fn narrow(design: &mut Design) -> bool {
    let (registers, mut knowledge, mut signs) =
        (design.shift_registers(), Knowledge::default(), FxHashMap::default());
    for register in registers {
        let (bits, signed) = common_bits(&knowledge.of(&design.top, &[register.input]));
        let width = design.top[register.input].width;
        let fits =
            |reset: &UBig| Op::Extend { signed }.apply(&[(&(reset & ones(bits)), bits)], width) == *reset;
        if bits < width && register.taps.iter().all(|tap| fits(&design.states[tap.state].reset)) {
            for tap in register.taps {
                let state = &mut design.states[tap.state];
                (state.width, state.reset) = (bits, &state.reset & ones(bits));
                signs.insert(tap.state, signed);
            }
        }
    }
    if signs.is_empty() {
        return false;
    }
    let graph = &design.top;
    design.top = rebuild(graph, |builder, id, operands| {
        let (Kind::Load(state) | Kind::Store(state)) = graph[id].kind else { return None };
        let (signed, bits) = (*signs.get(&state)?, design.states[state].width);
        if let &[value, enable] = operands {
            let value = builder.slice(value, 0, bits);
            return Some(builder.node(Kind::Store(state), &[value, enable], bits));
        }
        let load = builder.node(Kind::Load(state), &[], bits);
        builder.name(load, Some(&design.states[state].name));
        Some(builder.resize(load, graph[id].width, signed))
    });
    true
}
