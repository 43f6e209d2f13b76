//! The fuzzer must catch faults that are planted in the back end's work.

use gos::UBig;
use gos::frontend::op::Op;
use gos_backend::internal::Compiled;
use gos_backend::internal::dataflow::controller::{Controller, START};
use gos_backend::internal::dataflow::{Kind, Node};

use super::BATCH_SEEDS;
use super::case::Case;
use super::shrink::shrink;
use super::trial::{self, Built, Failure, Stage, Verdict};
use crate::programs::Program;
use crate::support::Sandbox;

enum Fault {
    /// Changes each node of every graph that it applies to.
    Node(fn(&mut Node)),
    /// Changes the design or its schedule.
    Plan(fn(&mut Compiled)),
    /// Changes the controller, if there is one.
    Controller(fn(&mut Controller)),
    /// Makes this part of each forwarded write read as zero.
    Forgotten(&'static str),
    /// Replaces a piece of the Verilog.
    Text(&'static str, &'static str),
}

const LOGICAL_SHIFT: Fault =
    Fault::Node(|node| replace(node, Op::Shr { signed: true }, Op::Shr { signed: false }));

const FAULTS: [(&str, Fault); 20] = [
    ("an arithmetic shift is logical", LOGICAL_SHIFT),
    (
        "a sign is not extended",
        Fault::Node(|node| replace(node, Op::Extend { signed: true }, Op::Extend { signed: false })),
    ),
    (
        "a signed comparison is unsigned",
        Fault::Node(|node| replace(node, Op::Less { signed: true }, Op::Less { signed: false })),
    ),
    (
        "a state has the wrong reset value",
        Fault::Plan(|compiled| compiled.design.states.iter_mut().for_each(|state| state.reset ^= 1u8)),
    ),
    (
        "a memory starts empty",
        Fault::Plan(|compiled| compiled.design.memories.iter_mut().for_each(|ram| ram.contents.clear())),
    ),
    (
        "a state is stored after the next run has loaded it",
        Fault::Plan(|compiled| delay_stores(compiled, false)),
    ),
    ("a router forgets whose call it queued", Fault::Text("queued <= tag;", "queued <= 0;")),
    ("a reset leaves calls in a router", Fault::Text("started <= rst ? 0 :", "started <= $time < 20 ? 0 :")),
    ("a RAM ignores its write enable", Fault::Text("if (write) words", "if (^write_word !== 1'bx) words")),
    ("a stalled stream takes in too much", Fault::Text(" && credits_left != 0", "")),
    ("tlast does not travel with its run", Fault::Text("queued_lasts[send_at]", "queued_lasts[0]")),
    ("a loop ends the run in place of going round", Fault::Controller(never_repeat)),
    (
        "a kernel's state has no reset",
        Fault::Controller(|controller| {
            controller.registers.iter_mut().for_each(|each| each.is_persistent = false)
        }),
    ),
    (
        "a register is stored after the next transition has loaded it",
        Fault::Plan(|compiled| delay_stores(compiled, true)),
    ),
    ("an iteration takes a cycle more than the report says", Fault::Plan(slow_iterations)),
    (
        "a reset leaves the controller in a loop",
        Fault::Text("if (rst) at_head_1", "if ($time < 20) at_head_1"),
    ),
    ("a write is not forwarded", Fault::Forgotten("was_written")),
    ("a write is forwarded to the wrong address", Fault::Forgotten("last_address")),
    ("the wrong word is forwarded", Fault::Forgotten("last_word")),
    ("an assertion is checked where its guard is low", Fault::Node(unguard_assertion)),
];

fn replace(node: &mut Node, right: Op, wrong: Op) {
    if node.kind == Kind::Op(right) {
        node.kind = Kind::Op(wrong);
    }
}

fn unguard_assertion(node: &mut Node) {
    if node.origin.name.as_deref() == Some("fails") {
        replace(node, Op::And, Op::Or);
    }
}

fn delay_stores(compiled: &mut Compiled, in_kernel: bool) {
    for (node, time) in compiled.design.top.nodes.iter().zip(&mut compiled.schedule.top) {
        if matches!(node.kind, Kind::Store(_)) && compiled.design.controller.is_some() == in_kernel {
            time.cycle += compiled.schedule.ii;
        }
    }
}

fn never_repeat(controller: &mut Controller) {
    let iterations = controller.flow.transitions.iter_mut().filter(|transition| transition.is_iteration);
    iterations.for_each(|transition| transition.to = START);
}

fn slow_iterations(compiled: &mut Compiled) {
    let (Some(controller), Some(timing)) = (&compiled.design.controller, &mut compiled.schedule.controller)
    else {
        return;
    };
    for (transition, interval) in controller.flow.transitions.iter().zip(&mut timing.intervals) {
        *interval += u32::from(transition.is_iteration);
    }
}

fn forget(compiled: &mut Compiled, part: &str) {
    let design = &mut compiled.design;
    for node in &mut design.top.nodes {
        if matches!(node.kind, Kind::Load(state) if design.states[state].name.ends_with(part)) {
            node.kind = Kind::Const(UBig::ZERO);
        }
    }
}

impl Fault {
    /// The Verilog of a design with this fault in it, if that gets past the verifier of circuits.
    fn plant(&self, built: &Built) -> Option<String> {
        let mut compiled = built.compiled().clone();
        match self {
            Fault::Node(change) => {
                compiled.design.graphs_mut().flat_map(|graph| &mut graph.nodes).for_each(change)
            }
            Fault::Plan(change) => change(&mut compiled),
            Fault::Controller(change) => change(compiled.design.controller.as_mut()?),
            Fault::Forgotten(part) => forget(&mut compiled, part),
            Fault::Text(right, wrong) => return Some(compiled.verilog.replace(right, wrong)),
        }
        built.emit(&compiled, &built.options)
    }

    /// How the simulation fails, if the fault changes the design and shows.
    fn symptom(&self, built: &Built) -> Option<Failure> {
        let verilog = self.plant(built).filter(|verilog| verilog != built.build.verilog())?;
        let failure = built.simulate(&verilog).err()?;
        assert!(
            !failure.message.contains("`iverilog`"),
            "the fault must be valid Verilog: {}",
            failure.message
        );
        Some(failure)
    }
}

fn built(case: &Case) -> Option<Built> {
    match trial::build(case) {
        Ok(Verdict::Built(built)) => Some(*built),
        _ => None,
    }
}

fn batch() -> impl Iterator<Item = Built> {
    BATCH_SEEDS.filter_map(|seed| built(&Case::new(seed)))
}

#[test]
fn the_seeded_batch_catches_every_planted_fault() {
    let mut unseen: Vec<_> = FAULTS.iter().collect();
    for built in batch() {
        unseen.retain(|(_, fault)| fault.symptom(&built).is_none());
        if unseen.is_empty() {
            return;
        }
    }
    panic!("not caught: {:?}", unseen.iter().map(|fault| fault.0).collect::<Vec<_>>());
}

#[test]
fn the_lint_catches_a_planted_warning() {
    let mut built = batch().next().unwrap();
    built.case.verilog += "/* verilator lint_on UNUSED */ module planted(input wire idle); endmodule\n";
    assert_eq!(trial::lint(&[built]).unwrap_err().stage, Stage::Lint);
}

#[test]
fn a_failure_shrinks_to_a_short_file_test() {
    let found = batch().find(|built| LOGICAL_SHIFT.symptom(built).is_some()).unwrap().case;
    let small = shrink(found.clone(), |case| {
        built(case).is_some_and(|built| LOGICAL_SHIFT.symptom(&built).is_some())
    });
    assert!(small.text.contains(">>") && small.text.len() * 4 < found.text.len(), "{}", small.text);

    // Without the fault, the saved test passes.
    let sandbox = Sandbox::new(&[]);
    Program::read(&small.save(&sandbox.path("")).unwrap()).test();
}
