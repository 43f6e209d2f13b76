//! `gos_backend`: each step of a build, and forms edited by hand in between.

use gos::sim::{Simulation, Subject};
use gos::vectors::Runs;
use gos::{Limits, Sources, UBig};
use gos_backend::circuit::{self, Cell, CellId, Circuit, Place};
use gos_backend::dataflow::{self, Builder, Evaluator, Kind, UnitKind, rebuild};
use gos_backend::delay::DelayModel;
use gos_backend::report::{Report, Shared};
use gos_backend::schedule::{self, Limit, Schedule};
use gos_backend::{
    Compiled, Control, Interface, Options, Target, compile, lower, optimise, plan, split, verilog,
};
use gos_frontend::op::Op;

use crate::{SQUARES, TOTAL, load, named, row};

/// Reads one word and writes another in every run.
const RAM: &str = "memory m: [u8; 256] = 0
def main(from: u8, to: u8, x: u8): u8 = let old = !m[from] in m[to] := x; old
";

const HISTOGRAM: &str = "memory m: [u8; 256] = 0
def main(i: u8): u8 = let n = !m[i] + 1 in m[i] := n; n
";

const ROM: &str = "memory m: [u8; 256] = [for i in 0..256 => (i * i) as u8]
def main(i: u8): u8 = !m[i]
";

/// The steps of a build that follow `lower`.
fn finish(mut design: dataflow::Design, sources: &Sources, options: &Options) -> Compiled {
    let limits = Limits::default();
    optimise::run(&mut design, options);
    split::run(&mut design, options, &limits).unwrap();
    design.verify().unwrap();
    let schedule = schedule::infer(&design, options, &limits).unwrap();
    verilog::check_names(&design, options).unwrap();
    let circuit = circuit::build(&design, &schedule, options);
    circuit.verify().unwrap();
    let report = Report::new(&design, &schedule, &circuit, sources, options);
    let verilog = verilog::emit(&circuit, &report, options);
    Compiled { design, schedule, circuit, verilog, report, warnings: Vec::new() }
}

#[test]
fn the_steps_give_the_verilog_that_compile_gives() {
    let other = Options {
        module: "other".into(),
        ii: None,
        clock_mhz: 60.0,
        target: Target::Ice40,
        control: Control::Static,
        interface: Interface::Axis,
        monitors: true,
    };
    for source in [SQUARES, TOTAL, RAM, HISTOGRAM, ROM] {
        for options in [&Options::default(), &other] {
            let design = load(source);
            let whole = compile(&design.program, &design.sources, options, &design.limits).unwrap();
            let stepwise =
                finish(lower::lower(&design.program, &design.limits).unwrap(), &design.sources, options);
            assert_eq!(stepwise.verilog, whole.verilog, "{source}");
            let (_, schedule) = plan(&design.program, options, &design.limits).unwrap();
            assert_eq!((schedule.ii, schedule.latency), (whole.report.ii, whole.report.latency));
        }
    }
}

#[test]
fn the_forms_of_a_build_agree() {
    let Compiled { design, schedule, circuit, verilog, report, warnings } =
        load(SQUARES).build(&named("squares")).unwrap();
    assert!(warnings.is_empty() && verilog.contains("module squares"));

    let dataflow::Design { span: _, inputs, result, top, units, calls, states, memories } = design;
    assert_eq!((inputs.len(), result.unwrap().width()), (2, 8));
    assert_eq!((units.len(), calls.len(), states.len(), memories.len()), (1, 2, 0, 0));
    assert!(&*units[0].name == "mul" && matches!(units[0].kind, UnitKind::Logic(_)));

    let Schedule {
        ii,
        latency,
        budget_ps,
        top: times,
        units: timings,
        calls: placements,
        limit,
        ii_is_least,
    } = schedule;
    assert!(ii <= 2 && ii_is_least && budget_ps < 10_000);
    assert_eq!((times.len(), timings.len()), (top.nodes.len(), 1));
    assert_ne!(placements[0].cycle % ii, placements[1].cycle % ii);
    match limit {
        Limit::Unit(unit) => assert_eq!(unit, calls[0].unit),
        Limit::Nothing | Limit::Loop { states: _, nodes: _, span: _ } => panic!("the multiplier sets the II"),
    }

    let register_bits_of_circuit = circuit.register_bits();
    let Circuit { graph, ii: ii_of_circuit, ports, instances, memories, externs } = circuit;
    assert_eq!((ii_of_circuit, instances.len(), instances[0].calls.len()), (ii, 1, 2));
    assert!(memories.is_empty() && externs.is_empty());
    let is_multiplier = |cell: &&Cell| matches!(cell.kind, circuit::Kind::Op(Op::Mul { .. }));
    let multipliers: Vec<_> = graph.node_weights().filter(is_multiplier).map(|cell| cell.place).collect();
    assert!(!multipliers.is_empty());
    assert!(multipliers.iter().all(|place| matches!(place, Place::Unit { instance: 0, cycle: _ })));

    assert_eq!((report.input_bus().width, report.output_bus().width), (16, 8));
    assert_eq!(serde_json::to_value(&report).unwrap()["ii"], ii);
    let Report {
        module,
        ii: reported_ii,
        latency: reported_latency,
        inputs,
        outputs,
        shared,
        limit,
        ii_is_least,
        register_bits,
        critical_path,
    } = report;
    assert_eq!((&module[..], reported_ii, reported_latency), ("squares", ii, latency));
    assert_eq!((&inputs[1].port, &outputs[0].port[..]), (&ports.inputs[1].port, "out"));
    let [Shared { name, cycles, latency: _ }] = &shared[..] else { panic!("not one shared circuit") };
    assert_eq!((&name[..], cycles.len()), ("mul", 2));
    assert!(limit.is_some() && ii_is_least && critical_path.estimated_mhz >= 100.0);
    assert_eq!(register_bits, register_bits_of_circuit);
}

#[test]
fn a_design_edited_by_hand_becomes_hardware() {
    let sum = load(SQUARES);
    let mut design = lower::lower(&sum.program, &sum.limits).unwrap();
    assert_eq!(Evaluator::new(&design).run(&row(&[4, 3])), row(&[25]));
    let old = design.top.clone();
    design.top = rebuild(&old, |builder, id, operands| {
        (old[id].op() == Some(Op::Add)).then(|| builder.binary(Op::Xor, operands[0], operands[1]))
    });
    design.verify().unwrap();
    assert_eq!(Evaluator::new(&design).run(&row(&[5, 3])), row(&[25 ^ 9]));

    let options = Options::default();
    let compiled = finish(design, &sum.sources, &options);
    let subject = Subject::new(&sum, &compiled, &options);
    let runs = Runs::random(&sum.ports(), 30, 1);
    let simulate =
        |source: &str| Simulation::default().run(&subject, &runs.inputs, &load(source).run(&runs).unwrap());
    assert_eq!(simulate(&SQUARES.replace('+', "^")).unwrap().runs, 30);
    assert!(simulate(SQUARES).is_err());
}

#[test]
fn a_graph_can_be_built_evaluated_and_verified() {
    let mut builder = Builder::default();
    let [x, y] = [0, 1].map(|at| builder.node(Kind::Input(at), &[], 8));
    let is_less = builder.op(Op::Less { signed: false }, &[x, y], 1);
    let larger = builder.select(is_less, y, x);
    assert_eq!(builder.select(is_less, y, x), larger);
    builder.node(Kind::Output(0), &[larger], 8);
    let graph = builder.finish();
    assert_eq!(graph.evaluate(&row(&[3, 200])), row(&[200]));

    let source = load("def main(x: u8, y: u8): u8 = x + y");
    let mut design =
        dataflow::Design { top: graph, ..lower::lower(&source.program, &source.limits).unwrap() };
    assert_eq!(design.verify(), Ok(()));
    design.top.nodes.iter_mut().find(|node| node.op() == Some(Op::Select)).unwrap().width = 7;
    assert!(design.verify().is_err());
}

#[test]
fn the_evaluator_keeps_state() {
    let compiled = load(TOTAL).build(&Options::default()).unwrap();
    let mut evaluator = Evaluator::new(&compiled.design);
    assert_eq!([1, 2].map(|x| evaluator.run(&row(&[x]))), [row(&[6]), row(&[8])]);
}

fn memory_cell(circuit: &Circuit) -> CellId {
    circuit.graph.node_indices().find(|&id| matches!(circuit[id].kind, circuit::Kind::Memory(_))).unwrap()
}

#[test]
fn a_memory_cell_has_one_four_or_five_inputs() {
    let inputs = |source| {
        let circuit = load(source).build(&Options::default()).unwrap().circuit;
        circuit.inputs(memory_cell(&circuit)).iter().map(|&id| circuit[id].clone()).collect::<Vec<_>>()
    };
    assert_eq!(inputs(ROM).len(), 1);
    assert_eq!(inputs(RAM).len(), 4);
    match &inputs(HISTOGRAM)[..] {
        [_, _, _, _] => {}
        [_, _, _, _, fifth] => assert_eq!(fifth.kind, circuit::Kind::Const(UBig::ONE)),
        other => panic!("{} inputs", other.len()),
    }
}

#[test]
fn a_fifth_input_promises_that_no_read_meets_a_write() {
    let options = Options::default();
    let Compiled { mut circuit, report, verilog, .. } = load(RAM).build(&options).unwrap();
    assert!(!verilog.contains("no_rw_check"));
    let memory = memory_cell(&circuit);
    let Cell { kind: _, width: _, origin, place, kept } = circuit[memory].clone();
    let one =
        circuit.graph.add_node(Cell { kind: circuit::Kind::Const(UBig::ONE), width: 1, origin, place, kept });
    circuit.graph.add_edge(one, memory, 4);
    assert_eq!((circuit.verify(), circuit.inputs(memory).len()), (Ok(()), 5));
    assert!(verilog::emit(&circuit, &report, &options).contains("no_rw_check"));
}

#[test]
fn an_extern_is_a_black_box() {
    let design = load("extern slow(a: u8): u8 latency 3 = a + 1\ndef main(x: u8): u8 = slow(x)");
    let compiled = design.build(&Options::default()).unwrap();
    assert!(compiled.report.latency >= 3 && compiled.circuit.externs[0].latency == 3);
    assert!(verilog::black_boxes(&compiled.circuit).contains("module slow"));
    assert!(design.require_externs(&compiled, &[]).is_err());
    assert!(design.build(&named("slow")).is_err());
}

#[test]
fn every_family_has_a_delay_model() {
    for target in [Target::Ecp5, Target::Ice40, Target::Xilinx7] {
        let model = DelayModel::of(target);
        assert!(model.adder(64) > model.adder(8) && model.budget(50.0) > model.budget(100.0));
    }
}
