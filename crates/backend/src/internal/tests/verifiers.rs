//! The verifiers of the dataflow and of a circuit's structure, on designs that are wrong. Those of the derivation and
//! of a circuit's timing have their tests beside them.

use gos_frontend::internal::is_bug;
use gos_frontend::op::Op;

use super::build;
use crate::internal::circuit::{self, CellId, Circuit};
use crate::internal::dataflow::{Design, Graph, Kind, NodeId, rebuild};
use crate::internal::pass::{Dumps, Pass};
use crate::internal::{Compiled, Options, optimise};

fn sample() -> Compiled {
    let text = "state s: u8 = 0  memory m: [u8; 16] = 0  share f(a: u8, b: u8): u8 = a * b
                def main(x: u8, at: u4) = s := !s + f(x, x); m[at] := x; f(!s, !m[~at])";
    build(text, &Options::default(), &mut Dumps::default())
}

fn find(graph: &Graph, wanted: fn(&Kind) -> bool) -> NodeId {
    graph.nodes.position(|node| wanted(&node.kind)).unwrap()
}

/// The graph, with a node's kind and operands in a new last node.
fn moved_last(graph: &Graph, id: NodeId) -> Graph {
    let mut moved = without(graph, id);
    let node = &graph[id];
    let operand = find(&moved, |kind| matches!(kind, Kind::Input(0)));
    moved.push(node.kind.clone(), &[operand], node.width, node.origin.clone());
    moved
}

fn without(graph: &Graph, gone: NodeId) -> Graph {
    rebuild(graph, |builder, id, _| (id == gone).then(|| builder.zero(graph[id].width)))
}

#[track_caller]
fn design_is_refused(fault: &str, spoil: impl FnOnce(&mut Design)) {
    let mut design = sample().design;
    spoil(&mut design);
    let error = design.finish_pass(Pass::TREES, &mut Dumps::default()).unwrap_err();
    assert!(
        is_bug(&error) && error.message.contains("`trees`") && error.message.contains(fault),
        "{error:?}"
    );
}

#[test]
fn a_receive_must_follow_its_sends() {
    let send = |design: &Design| find(&design.top, |kind| matches!(kind, Kind::Send(..)));
    design_is_refused("is sent", |design| design.top = moved_last(&design.top, send(design)));
    design_is_refused("is sent", |design| design.top = without(&design.top, send(design)));
    design_is_refused("lacks a send", |design| {
        design.top = without(&design.top, find(&design.top, |kind| matches!(kind, Kind::Send(_, 2))))
    });
}

#[test]
fn a_graph_must_be_well_formed() {
    let sum = |design: &Design| find(&design.top, |kind| *kind == Kind::Op(Op::Add));
    let store = |design: &Design| find(&design.top, |kind| matches!(kind, Kind::Store(_)));
    design_is_refused("cannot make 9 bits", |design| {
        let sum = sum(design);
        design.top.nodes[sum].width = 9;
    });
    design_is_refused("reads a later node", |design| {
        let sum = sum(design);
        design.top.nodes[sum].operands[0] = sum;
    });
    design_is_refused("is missing", |design| design.top = without(&design.top, store(design)));
    design_is_refused("is there twice", |design| {
        _ = design.top.nodes.push(design.top[store(design)].clone())
    });
    design_is_refused("matches no port", |design| design.states.raw[0].width = 7);
    design_is_refused("in `f`", |design| {
        let unit = design.graphs_mut().nth(1).unwrap();
        *unit = without(unit, find(unit, |kind| matches!(kind, Kind::Output(_))));
    });
}

#[test]
fn the_optimiser_reports_a_broken_design_as_a_bug() {
    let mut design = sample().design;
    design.states.raw[0].width = 7;
    assert!(is_bug(&optimise::run(&mut design, &Options::default(), &mut Dumps::default()).unwrap_err()));
}

#[test]
fn a_circuit_must_be_well_formed() {
    let refused = |fault: &str, spoil: fn(&mut Circuit, CellId)| {
        let mut circuit = sample().circuit;
        let sum = circuit.graph.node_indices().find(|&id| circuit[id].kind == circuit::Kind::Op(Op::Add));
        spoil(&mut circuit, sum.unwrap());
        let said = circuit.verify().unwrap_err();
        assert!(said.contains(fault), "{said}");
    };
    refused("with no driver or with several", |circuit, sum| _ = circuit.graph.add_edge(sum, sum, 0));
    refused("cannot make", |circuit, sum| circuit.graph[sum].width = 9);
    refused("combinational loop", |circuit, sum| {
        let edge = circuit.graph.find_edge(circuit.inputs(sum)[0], sum).unwrap();
        let pin = circuit.graph.remove_edge(edge).unwrap();
        circuit.graph.add_edge(sum, sum, pin);
    });
    refused("cannot make", |circuit, _| {
        for cell in circuit.graph.node_weights_mut() {
            if let circuit::Kind::Ram(ram) = &mut cell.kind {
                ram.is_writable = false;
            }
        }
    });
}

#[test]
fn building_a_broken_circuit_reports_a_bug() {
    let Compiled { mut design, schedule, .. } = sample();
    design.memories.raw[0].width = 7;
    let error = circuit::build(&design, &schedule, &Options::default(), &mut Dumps::default()).unwrap_err();
    assert!(is_bug(&error) && error.message.contains("after the pass `circuit`"), "{error:?}");
}

/// A read takes some lanes of a word from the write before it.
const LANES: &str = "memory m: [[u8; 2]; 16] = 0
                     def main(from: u4, to: u4, lane: u1) = let word = !m[from] in m[to][lane] := word[0] + 1; word";

#[test]
fn lanes_must_fit_their_write_port() {
    for lanes in [None, Some(vec![8, 7]), Some(vec![8, 4, 4])] {
        let mut design = build(LANES, &Options::default(), &mut Dumps::default()).design;
        let (memory, _) = design.lanes.pop_first().unwrap();
        design.lanes.extend(lanes.map(|lanes| (memory, lanes)));
        assert!(design.verify().unwrap_err().contains("do not fit its write port"));
    }
}

#[test]
fn a_ram_must_get_its_lanes_and_keep_the_others_readable() {
    let Compiled { design, mut schedule, circuit, .. } =
        build(LANES, &Options::default(), &mut Dumps::default());
    let ram =
        circuit.graph.node_indices().find(|&id| matches!(circuit[id].kind, circuit::Kind::Ram(_))).unwrap();
    let mut all_lanes = circuit.clone();
    let (lanes, mut constant) = (circuit.inputs(ram)[4], circuit[ram].clone());
    (constant.kind, constant.width) = (circuit::Kind::Const(3u8.into()), 2);
    let constant = all_lanes.graph.add_node(constant);
    all_lanes.graph.remove_edge(all_lanes.graph.find_edge(lanes, ram).unwrap());
    all_lanes.graph.add_edge(constant, ram, 4);
    assert!(all_lanes.verify_timing(&design, &schedule).unwrap_err().contains("a write to `m`"));

    let right = schedule.clone();
    schedule.collisions.raw[0] = false;
    let unguarded = circuit::build(&design, &schedule, &Options::default(), &mut Dumps::default()).unwrap();
    assert_eq!(circuit.verify_timing(&design, &right), Ok(()));
    assert!(unguarded.verify_timing(&design, &schedule).unwrap_err().contains("is read while it is written"));
}
