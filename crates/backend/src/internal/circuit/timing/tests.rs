//! Circuits that depart from their schedules.

use dashu_int::UBig;
use gos_frontend::op::Op;

use crate::internal::circuit::{self, CellId, Circuit, Kind};
use crate::internal::dataflow;
use crate::internal::options::{Control, Options};
use crate::internal::pass::Dumps;
use crate::internal::schedule::Schedule;
use crate::internal::{Compiled, tests};

const FILTER: &str = "state past: [u16; 3] = 0
    share mul(a: u16, b: u16): u16 = a * b
    def main(x: u16): u16 =
      let window = [x] ++ !past in
      past := window[0..3];
      for i in 0..4 with sum = x do mul(window[i], sum)";

const TABLE: &str = "memory m: [u16; 16] = 0
    def main(at: u4, x: u16, c: bool) = let old = !m[at] + !m[~at] in (if c then m[at] := old * x); old";

const OUTSIDE: &str = "extern slow(a: u8, b: [(1/20, 2/20)] exp u8): u8 latency 20 interval 20
    share once(a: u8, b: u8): u8 = slow(a, b)
    def main(x: u8, y: u8) = once(once(x, y), x)";

fn build(text: &str, control: Control) -> Compiled {
    tests::build(text, &Options { control, clock_mhz: 160.0, ..Options::default() }, &mut Dumps::default())
}

fn rewire(circuit: &mut Circuit, cell: CellId, pin: u32, driver: CellId) {
    let edges = circuit.graph.edges_directed(cell, petgraph::Direction::Incoming);
    let edge =
        edges.into_iter().find(|edge| *edge.weight() == pin).map(|edge| petgraph::visit::EdgeRef::id(&edge));
    circuit.graph.remove_edge(edge.unwrap());
    circuit.graph.add_edge(driver, cell, pin);
}

#[track_caller]
fn refused(text: &str, fault: &str, spoil: impl Fn(&mut Circuit)) {
    let Compiled { design, schedule, mut circuit, .. } = build(text, Control::Handshake);
    spoil(&mut circuit);
    assert_eq!(circuit.verify(), Ok(()), "the structure alone shows the fault");
    let said = circuit.verify_timing(&design, &schedule).unwrap_err();
    assert!(said.contains(fault), "{said}");
}

fn each_kind(change: impl Fn(&mut Kind)) -> impl Fn(&mut Circuit) {
    move |circuit| circuit.graph.node_weights_mut().for_each(|cell| change(&mut cell.kind))
}

#[test]
fn every_register_matters() {
    for (text, control) in [FILTER, TABLE, OUTSIDE]
        .into_iter()
        .flat_map(|text| [(text, Control::Handshake), (text, Control::Static)])
    {
        let Compiled { design, schedule, circuit, .. } = build(text, control);
        let mut tried = 0;
        for id in circuit.graph.node_indices() {
            let mut longer = circuit.clone();
            if let Kind::Register { depth, .. } = &mut longer.graph[id].kind {
                // A value may be held for a whole II, so a shorter delay can be harmless.
                *depth += schedule.ii;
                tried += 1;
                assert!(longer.verify_timing(&design, &schedule).is_err(), "w{} of\n{circuit}", id.index());
            }
        }
        assert!(tried >= 5, "{circuit}");
    }
}

#[test]
fn a_wrong_operation_or_choice_is_found() {
    let to_difference = each_kind(|kind| {
        if *kind == Kind::Op(Op::Add) {
            *kind = Kind::Op(Op::Sub)
        }
    });
    refused(TABLE, "does not have its scheduled value", to_difference);
    refused(FILTER, "the port `out`", |circuit| {
        let mux = circuit.graph.node_indices().find(|&id| circuit[id].kind == Kind::Mux4).unwrap();
        let inputs = circuit.inputs(mux);
        rewire(circuit, mux, 0, inputs[1]);
        rewire(circuit, mux, 1, inputs[0]);
    });
}

#[test]
fn a_wrong_place_in_a_shift_register_is_found() {
    let text = "state ring: [u32; 6] = 0
                def main(a: u32): u32 = let v = !ring[5] * a in ring := [v] ++ !ring[0..5]; v";
    let index = |circuit: &Circuit| {
        circuit.graph.node_indices().find(|&id| circuit[id].kind == Kind::Op(Op::Index)).unwrap()
    };
    refused(text, "scheduled value", |circuit| {
        let index = index(circuit);
        rewire(circuit, index, 2, circuit.inputs(index)[1]);
    });
    refused(text, "scheduled value", |circuit| {
        let fewer = circuit.inputs(circuit.inputs(index(circuit))[0])[0];
        let enters = circuit.inputs(circuit.inputs(fewer)[0])[1];
        rewire(circuit, fewer, 1, enters);
    });
}

#[test]
fn a_line_of_partial_sums_that_misses_a_step_or_a_clear_is_found() {
    let text = "state past: [u16; 7] = 0
                def main(x: u16): u16 =
                  let window = [x] ++ !past in
                  past := window[0..7];
                  reduce(fun(a, b) => a + b, [for i in 0..8 => window[i] * (1234 + 998 * i)])";
    let Compiled { design, schedule, circuit, .. } =
        tests::build(text, &Options { ii: Some(4), ..Options::default() }, &mut Dumps::default());
    let is_named = |&id: &CellId| circuit[id].origin.name.as_deref() == Some("past sum1");
    let end = circuit.states.iter().flatten().copied().find(is_named).unwrap();
    let [cleared, steps] = circuit.inputs(end)[..] else { panic!("{circuit}") };
    for (cell, pin, driver) in [(end, 0, circuit.inputs(cleared)[2]), (steps, 1, circuit.inputs(steps)[0])] {
        let mut spoilt = circuit.clone();
        rewire(&mut spoilt, cell, pin, driver);
        assert!(spoilt.verify_timing(&design, &schedule).is_err());
    }
}

#[test]
fn a_wrong_ram_is_found() {
    let ram = |circuit: &Circuit| {
        circuit.graph.node_indices().find(|&id| matches!(circuit[id].kind, Kind::Ram(_))).unwrap()
    };
    refused(TABLE, "a write to `m`", |circuit| rewire(circuit, ram(circuit), 2, ram(circuit)));
    refused(TABLE, "written outside its schedule", |circuit| {
        let enable = circuit.inputs(ram(circuit))[3];
        rewire(circuit, ram(circuit), 3, circuit.inputs(enable)[0]);
    });
    refused(TABLE, "under the wrong condition", |circuit| {
        let enable = circuit.inputs(ram(circuit))[3];
        rewire(circuit, enable, 1, circuit.inputs(enable)[2]);
    });
    let at_once = "memory m: [u8; 16] = 0  def main(a: u4, b: u4, x: u8) = let old = !m[a] in m[b] := x; old";
    let no_collisions = each_kind(|kind| {
        if let Kind::Ram(ram) = kind {
            ram.reads_during_write = false
        }
    });
    refused(at_once, "read while it is written", no_collisions);
}

#[test]
fn wrong_control_is_found() {
    refused(
        OUTSIDE,
        "clients apart",
        each_kind(|kind| {
            if let Kind::Router(router) = kind {
                router.depth = 0
            }
        }),
    );
    refused(FILTER, "not reset as declared", |circuit| {
        circuit.graph[circuit.states.raw[0].unwrap()].kind =
            Kind::Register { depth: 1, reset: Some(UBig::ONE) }
    });
    refused(OUTSIDE, "started outside its schedule", |circuit| {
        let module =
            circuit.graph.node_indices().find(|&id| matches!(circuit[id].kind, Kind::Extern(_))).unwrap();
        let go = circuit.inputs(module)[2];
        rewire(circuit, module, 2, circuit.inputs(go)[0]);
    });
}

/// What the verifier says of the circuit of a schedule after `change`, against the schedule as it was checked.
fn built_from(text: &str, change: impl Fn(&dataflow::Design, &mut Schedule)) -> Result<(), String> {
    let Compiled { design, schedule, .. } = build(text, Control::Handshake);
    let mut changed = schedule.clone();
    change(&design, &mut changed);
    let circuit = circuit::build(&design, &changed, &Options::default(), &mut Dumps::default()).unwrap();
    circuit.verify_timing(&design, &schedule)
}

fn move_stores(cycles: i32) -> impl Fn(&dataflow::Design, &mut Schedule) {
    move |design, schedule| {
        let stores = design.top.nodes.iter().zip(&mut schedule.top);
        for (_, time) in stores.filter(|(node, _)| matches!(node.kind, dataflow::Kind::Store(_))) {
            time.cycle = time.cycle.saturating_add_signed(cycles);
        }
    }
}

#[test]
fn only_a_shift_may_be_stored_in_another_cycle() {
    let Compiled { design, schedule, circuit, .. } = build(FILTER, Control::Handshake);
    let mut tracer = super::Tracer::new(&circuit, &design, &schedule);
    let is_early = |(node, time): (&dataflow::Node, &crate::internal::schedule::Time)| {
        matches!(node.kind, dataflow::Kind::Store(state)
            if tracer.stores_of(circuit.states[state].unwrap()).unwrap().0[0] < time.cycle)
    };
    assert!(design.top.nodes.iter().zip(&schedule.top).any(is_early), "{}", schedule.text(&design));

    assert!(built_from(FILTER, move_stores(4 * schedule.ii as i32)).is_err());
    let late_sum = "state s: u16 = 0  def main(x: u16) = s := !s + x * x * x; !s";
    for cycles in [-1, 1] {
        assert!(built_from(late_sum, move_stores(cycles)).unwrap_err().contains("is stored in cycle"));
    }
}

#[test]
fn a_shift_that_is_stored_before_its_value_is_there_is_found() {
    // The first state is stored late in a run, so the second cannot take it over at the start.
    let text = "state a: u16 = 0  state b: u16 = 0
                def main(x: u16) = let old = !b in b := !a; a := x * x * x * x; old";
    let too_early = |design: &dataflow::Design, schedule: &mut Schedule| {
        for (node, time) in design.top.nodes.iter().zip(&mut schedule.top) {
            if matches!(node.kind, dataflow::Kind::Store(state) if &*design.states[state].name == "b") {
                time.cycle = 0;
            }
        }
    };
    assert!(built_from(text, too_early).unwrap_err().contains("does not have its scheduled value"));
}

#[test]
fn an_operation_in_another_cycle_is_found() {
    let later_sum = |design: &dataflow::Design, schedule: &mut Schedule| {
        let sum = design.top.nodes.position(|node| node.op() == Some(Op::Add)).unwrap();
        schedule.top[sum].cycle += 1;
    };
    let said = built_from("def main(x: u16, y: u16) = (x + y, x * y * y * y)", later_sum);
    assert!(said.unwrap_err().contains("the port `out_0`"));
}

const NEST: &str = "memory m: [u16; 16] = 0  state total: u16 = 7
    share mul(a: u16, b: u16): u16 = a * b * a
    def main(x: u16, n: u4) =
      (share for i in 0..n do share for j in 0..4 do m[i] := mul(!m[j as u4], x) + 1);
      (while !total > x do total := mul(!total, 3) >> 2);
      (!total, mul(x, x))";

const LOOPED_OUTSIDE: &str = "extern slow(a: u8, b: [(1/20, 2/20)] exp u8): u8 latency 20 interval 20
    share once(a: u8, b: u8): u8 = slow(a, b)
    def main(x: u8, y: u8) = once(share for i in 0..9 with p = x do once(p, y), x)";

/// A kernel as its verifier sees it, and the cells that a port depends on.
fn kernel(text: &str, control: Control) -> (dataflow::Design, Schedule, Circuit, Vec<CellId>) {
    let Compiled { design, schedule, .. } = build(text, control);
    let mut circuit = circuit::top::build(&design, &schedule, &Options { control, ..Options::default() });
    circuit::control::build_chain(&mut circuit);
    assert_eq!(circuit.verify_kernel(&design, &schedule), Ok(()));
    let graph = petgraph::visit::Reversed(&circuit.graph);
    let mut search = petgraph::visit::Dfs::empty(graph);
    search
        .stack
        .extend(circuit.graph.node_indices().filter(|&id| matches!(circuit[id].kind, Kind::Output(_))));
    let live = std::iter::from_fn(|| search.next(graph)).collect();
    (design, schedule, circuit, live)
}

#[test]
fn every_register_and_every_gate_of_a_kernel_matters() {
    for (text, control) in [NEST, LOOPED_OUTSIDE]
        .into_iter()
        .flat_map(|text| [(text, Control::Handshake), (text, Control::Static)])
    {
        let (design, schedule, circuit, live) = kernel(text, control);
        let mut tried = 0;
        for id in live {
            let mut spoiled = circuit.clone();
            match &mut spoiled.graph[id].kind {
                Kind::Register { depth, .. } => *depth += 1,
                Kind::Variable { reset } => *reset = reset.is_none().then_some(UBig::ONE),
                Kind::Op(op @ Op::And) => *op = Op::Or,
                Kind::Op(op @ Op::Or) => *op = Op::And,
                Kind::Op(Op::Select) => rewire(&mut spoiled, id, 1, circuit.inputs(id)[2]),
                Kind::Router(router) if router.depth > 0 => router.depth -= 1,
                _ => continue,
            }
            tried += 1;
            assert!(spoiled.verify_kernel(&design, &schedule).is_err(), "w{} of\n{circuit}", id.index());
        }
        assert!(tried >= 20, "{circuit}");
    }
}

#[test]
fn a_kernel_that_is_built_for_other_intervals_is_found() {
    let (design, schedule, circuit, _) = kernel(NEST, Control::Handshake);
    for id in schedule.controller.as_ref().unwrap().intervals.indices() {
        let mut slower = schedule.clone();
        slower.controller.as_mut().unwrap().intervals[id] += 1;
        assert!(circuit.verify_kernel(&design, &slower).is_err(), "{id:?}");
    }
}
