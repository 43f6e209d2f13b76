//! `gos_inference`: types, the checker, and schedules of terms made by hand.

use gos_frontend::core::{Ground, ParameterType, Program, Signature};
use gos_frontend::{Limits, Mode, Span, compile_text};
use gos_inference::checker::{self, Rule, Violation};
use gos_inference::clocked::{self, Clocking, Cost, Limit, Picoseconds, Solution, Timetable, Turns};
use gos_inference::constraints::generate;
use gos_inference::semiring::{Count, Semiring, Stage, Usage};
use gos_inference::term::{BinderId, Constant, Head, NodeId, Register, Role, Source, Term};
use gos_inference::{CheckOptions, Resource, check, infer, translate};
use index_vec::index_vec;

const TWICE: &str = "def main(c: com, d: com) = c; c; d";

fn open(source: &str) -> Program {
    compile_text(source, "main", Mode::Open).1.unwrap()
}

fn options(resource: Resource) -> CheckOptions {
    CheckOptions { resource, pipeline: true, limits: Limits::default() }
}

fn binder(term: &Term, name: &str) -> BinderId {
    term.binders.position(|binder| &*binder.name == name).unwrap()
}

#[test]
fn each_resource_gives_a_type() {
    let bounds = |resource| {
        let checked = check(&open(TWICE), &options(resource)).unwrap();
        assert!(checked.text().contains("com"));
        assert!(serde_json::from_str::<serde_json::Value>(&checked.json()).is_ok());
        checked.schedules().is_some()
    };
    assert_eq!([Resource::Schedule, Resource::Count, Resource::Usage].map(bounds), [true, false, false]);
}

#[test]
fn the_checker_refuses_too_small_a_bound() {
    let term = translate(&open(TWICE));
    let (c, d) = (binder(&term, "c"), binder(&term, "d"));
    assert_eq!(generate(&term).entries[c].uses.len(), 2);
    let usage = infer::<Usage>(&term).unwrap();
    assert_eq!([&usage.binders[c].bound, &usage.binders[d].bound], [&Usage::Many, &Usage::Once]);

    let mut counts = infer::<Count>(&term).unwrap();
    assert_eq!(counts.binders[c].bound, Count::from(2));
    assert!(checker::check(&term, &counts).is_ok());
    counts.binders[c].bound = Count::from(1);
    let Violation { rule, node: _, span: _ } = checker::check(&term, &counts).unwrap_err();
    assert_eq!(rule, Rule::Contraction);
}

#[test]
fn inferred_stages_are_a_pipeline_that_the_checker_accepts() {
    let checked = check(&open(TWICE), &options(Resource::Schedule)).unwrap();
    let (term, (derivation, _)) = (checked.term(), checked.schedules().unwrap());
    assert!(checker::check_schedules(term, derivation, true).is_ok());
    let c = binder(term, "c");
    let [first, second] = derivation.binders[c].bound.in_order()[..] else { panic!("not two stages") };
    assert!(first.is_contractive() && first.leads(second));

    let mut wrong = derivation.clone();
    wrong.binders[c].bound = [Stage::WHOLE].into_iter().collect();
    assert!(checker::check_schedules(term, &wrong, true).is_err());
}

/// Whether a name is used at all: the Boolean semiring.
#[derive(Clone, Debug, PartialEq)]
struct Used(bool);

impl Semiring for Used {
    fn zero() -> Self {
        Used(false)
    }

    fn one() -> Self {
        Used(true)
    }

    fn plus(self, other: &Self) -> Self {
        Used(self.0 || other.0)
    }

    fn times(&self, inner: &Self) -> Self {
        Used(self.0 && inner.0)
    }

    fn includes(&self, part: &Self) -> bool {
        self.0 || !part.0
    }
}

#[test]
fn a_semiring_from_outside_serves_too() {
    let term = translate(&open("def main(c: com, idle: com) = c; c"));
    let derivation = infer::<Used>(&term).unwrap();
    let bound = |name| derivation.binders[binder(&term, name)].bound.clone();
    assert_eq!(["c", "idle"].map(bound), [Used(true), Used(false)]);
}

const PERIOD: Picoseconds = 1000;
const SLOW: Picoseconds = 900;

/// A term for `clocked::infer`, built one `let` at a time.
#[derive(Default)]
struct Lets {
    term: Term,
    delays: Vec<(NodeId, Picoseconds)>,
    steps: Vec<NodeId>,
    registers: Vec<Register>,
}

impl Lets {
    fn binder(&mut self, role: Role) -> BinderId {
        self.term.binder("_".into(), Span::default(), role)
    }

    fn step(&mut self, head: Head, operands: &[BinderId], delay: Picoseconds) -> BinderId {
        let span = Span::default();
        let reads: Vec<_> = operands.iter().map(|&operand| self.term.name(operand, &[], span)).collect();
        let step = match head {
            Head::Name(name) => self.term.name(name, &reads, span),
            Head::Constant(constant) => self.term.constant(constant, &reads, span),
        };
        let reader = self.binder(Role::Reader);
        self.registers.push(Register { reader, source: Source::Argument(self.steps.len() as u32) });
        self.delays.push((step, delay));
        self.steps.push(step);
        reader
    }

    fn call(&mut self, name: BinderId, argument: BinderId) -> NodeId {
        let span = Span::default();
        let [value, acceptor, reader] =
            [Role::Parameter, Role::Acceptor, Role::Reader].map(|role| self.binder(role));
        let (sent, received) = (self.term.name(argument, &[], span), self.term.name(value, &[], span));
        let write = self.term.name(acceptor, &[received], span);
        let write = self.term.lambda(vec![value], write);
        let call = self.term.name(name, &[sent, write], span);
        self.registers.push(Register { reader, source: Source::Acceptor(acceptor) });
        self.steps.push(call);
        call
    }

    fn close(&mut self, binders: Vec<BinderId>) -> NodeId {
        self.steps.push(self.term.constant(Constant::Literal(Ground::Com), &[], Span::default()));
        let (registers, steps) = (std::mem::take(&mut self.registers), std::mem::take(&mut self.steps));
        let block = self.term.constant(Constant::Let(registers.into()), &steps, Span::default());
        self.term.lambda(binders, block)
    }
}

/// Schedules a recurrence of `cycles` slow steps beside `calls` calls of one circuit, and gives those calls too.
fn schedule(cycles: usize, calls: usize) -> (Solution, Vec<NodeId>) {
    let (mut lets, span) = (Lets::default(), Span::default());
    let parameters = vec![ParameterType::exp(), ParameterType::acceptor()];
    let shared = lets.binder(Role::Shared {
        signature: Box::new(Signature { parameters, result: Ground::Com }),
        copies: 1,
    });
    let [reader, acceptor] = lets.term.variable(&"state".into(), span);
    let slow = |lets: &mut Lets, operand| lets.step(Head::Constant(Constant::Op), &[operand], SLOW);

    let ports = [Role::Parameter, Role::Parameter].map(|role| lets.binder(role));
    let input = lets.step(Head::Name(ports[0]), &[], 1);
    let output = slow(&mut lets, input);
    lets.step(Head::Name(ports[1]), &[output], 1);
    let circuit = lets.close(ports.to_vec());

    let loaded = lets.step(Head::Name(reader), &[], 1);
    let next = (0..cycles).fold(loaded, |value, _| slow(&mut lets, value));
    lets.step(Head::Name(acceptor), &[next], 1);
    let calls = (0..calls).map(|_| lets.call(shared, loaded)).collect();
    let run = lets.close(vec![shared]);

    let Lets { mut term, delays, .. } = lets;
    let share = term.constant(Constant::Share, &[circuit, run], span);
    let share = term.lambda(vec![reader, acceptor], share);
    term.constant(Constant::State, &[share], span);
    let mut costs = index_vec![Cost::default(); term.nodes.len()];
    for (step, delay) in delays {
        costs[step] = Cost { delay, bits: 8, pinned: None, is_result: false };
    }
    let turns = [(shared, Turns { clashes: Vec::new(), occupancy: 1 })].into_iter().collect();
    let clocking = Clocking {
        period: PERIOD,
        lead: 10,
        costs,
        turns,
        memories: Vec::new(),
        wanted_ii: None,
        effort: 5_000_000,
    };
    (clocked::infer(&term, &clocking).unwrap(), calls)
}

#[test]
fn the_ii_is_that_of_the_recurrence_or_of_the_calls() {
    let (by_recurrence, _) = schedule(5, 3);
    assert_eq!(by_recurrence.timetable.ii, 5);
    assert!(matches!(by_recurrence.limit, Limit::Loop(_)));

    let (Solution { timetable: Timetable { ii, starts, copies: _ }, limit, least }, calls) = schedule(2, 3);
    assert!(ii == 3 && least && matches!(limit, Limit::Turns(_)));
    let mut turns: Vec<_> = calls.iter().map(|&call| starts[call] / PERIOD % 3).collect();
    turns.sort();
    assert_eq!(turns, [0, 1, 2]);
}
