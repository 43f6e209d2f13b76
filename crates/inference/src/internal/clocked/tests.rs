//! Schedules of small terms that no front end has made, and the checker on corrupted ones.

use gos_frontend::Span;
use gos_frontend::core::{Ground, ParameterType, Signature};

use super::search::Found;
use super::*;
use crate::term::{Constant, Register, Role, Source};

const PERIOD: Picoseconds = 1000;

/// A run with at most one state, and one shared circuit `f`, which has one input and one output.
pub struct Run {
    term: Term,
    pub clocking: Clocking,
    pub steps: Vec<NodeId>,
    registers: Vec<Register>,
    state: Option<[BinderId; 2]>,
    f: BinderId,
    circuit: NodeId,
}

impl Run {
    /// `f` takes most of one cycle.
    pub fn new(clashes: &[u32], occupancy: u32) -> Self {
        let (mut term, span) = (Term::default(), Span::default());
        let parameters = vec![ParameterType::exp(), ParameterType::acceptor()];
        let signature = Box::new(Signature { parameters, result: Ground::Com });
        let f = term.binder("f".into(), span, Role::Shared { signature, copies: 1 });
        let mut clocking = Clocking { period: PERIOD, lead: 10, effort: 5_000_000, ..Clocking::default() };
        clocking.reservations.insert(f, Reservation { forbidden: clashes.to_vec(), occupancy });
        let mut run =
            Run { term, clocking, steps: vec![], registers: vec![], state: None, f, circuit: NodeId::new(0) };

        let ports = [run.binder(Role::Parameter), run.binder(Role::Parameter)];
        let x = run.step(Head::Name(ports[0]), &[], 1);
        let y = run.op(x, 900);
        run.step(Head::Name(ports[1]), &[y], 1);
        run.circuit = run.close(ports.to_vec());
        run
    }

    fn binder(&mut self, role: Role) -> BinderId {
        self.term.binder("_".into(), Span::default(), role)
    }

    fn step(&mut self, head: Head, operands: &[BinderId], delay: Picoseconds) -> BinderId {
        let reads: Vec<NodeId> =
            operands.iter().map(|&name| self.term.name(name, &[], Span::default())).collect();
        let step = self.term.constant(Constant::Op, &reads, Span::default());
        self.term.nodes[step].head = head;
        self.clocking.costs.resize(self.term.nodes.len(), Cost::default());
        self.clocking.costs[step] = Cost { delay, bits: 8, ..Cost::default() };
        let reader = self.binder(Role::Reader);
        self.registers.push(Register { reader, source: Source::Argument(self.steps.len() as u32) });
        self.steps.push(step);
        reader
    }

    pub fn op(&mut self, operand: BinderId, delay: Picoseconds) -> BinderId {
        self.step(Head::Constant(Constant::Op), &[operand], delay)
    }

    pub fn source(&mut self) -> BinderId {
        self.step(Head::Constant(Constant::Op), &[], 1)
    }

    fn load(&mut self) -> BinderId {
        let [reader, _] = *self.state.insert(self.term.variable(&"s".into(), Span::default()));
        self.step(Head::Name(reader), &[], 1)
    }

    fn store(&mut self, value: BinderId) {
        self.step(Head::Name(self.state.unwrap()[1]), &[value], 1);
    }

    pub fn call(&mut self, argument: BinderId) -> BinderId {
        let [value, acceptor, reader] =
            [Role::Parameter, Role::Acceptor, Role::Reader].map(|role| self.binder(role));
        let span = Span::default();
        let (sent, received) = (self.term.name(argument, &[], span), self.term.name(value, &[], span));
        let write = self.term.name(acceptor, &[received], span);
        let write = self.term.lambda(vec![value], write);
        self.steps.push(self.term.name(self.f, &[sent, write], span));
        self.registers.push(Register { reader, source: Source::Acceptor(acceptor) });
        reader
    }

    fn close(&mut self, binders: Vec<BinderId>) -> NodeId {
        self.steps.push(self.term.constant(Constant::Literal(Ground::Com), &[], Span::default()));
        let registers = std::mem::take(&mut self.registers).into();
        let block =
            self.term.constant(Constant::Let(registers), &std::mem::take(&mut self.steps), Span::default());
        self.term.lambda(binders, block)
    }

    pub fn finish(mut self) -> (Term, Clocking) {
        let body = self.close(vec![self.f]);
        let share = self.term.constant(Constant::Share, &[self.circuit, body], Span::default());
        let share = self.term.lambda(self.state.into_iter().flatten().collect(), share);
        self.term.constant(Constant::State, &[share], Span::default());
        self.clocking.costs.resize(self.term.nodes.len(), Cost::default());
        (self.term, self.clocking)
    }
}

/// A recurrence of `slow` cycles of logic through the state, and `calls` calls beside it.
fn beside_a_recurrence(mut run: Run, slow: usize, calls: usize) -> (Term, Clocking) {
    let loaded = run.load();
    let next = (0..slow).fold(loaded, |value, _| run.op(value, 900));
    run.store(next);
    for _ in 0..calls {
        run.call(loaded);
    }
    run.finish()
}

pub fn solve((term, clocking): &(Term, Clocking)) -> Solution {
    infer(term, clocking).unwrap()
}

#[test]
fn the_ii_is_set_by_the_recurrence_or_the_turns_whichever_is_longer() {
    let by_recurrence = solve(&beside_a_recurrence(Run::new(&[], 1), 5, 3));
    assert_eq!((by_recurrence.timetable.ii, by_recurrence.least), (5, true));
    assert!(matches!(by_recurrence.limit, Limit::Recurrence(steps) if steps.len() == 7));
    let by_resource = solve(&beside_a_recurrence(Run::new(&[], 1), 2, 3));
    assert_eq!((by_resource.timetable.ii, by_resource.least), (3, true));
    assert!(matches!(by_resource.limit, Limit::Resource(_)));
}

#[test]
fn the_example_of_this_module_is_true() {
    let mut run = Run::new(&[], 1);
    let (loaded, f) = (run.load(), run.f);
    let once = run.call(loaded);
    let twice = run.call(once);
    run.store(twice);
    let steps = run.steps.clone();
    let Solution { timetable, typing, .. } = solve(&run.finish());
    assert_eq!(timetable.ii, 2);
    assert_eq!(Vec::from_iter(steps.iter().map(|&step| timetable.starts[step])), [0, 0, 1000, 1912]);
    assert_eq!(typing.derivation.binders[f].bound.to_string(), "[(912/1913, 0); (912/1913, 1000/1913)]");
}

#[test]
fn calls_with_an_interval_are_packed_without_gaps() {
    let mut run = Run::new(&[1], 2);
    let loaded = run.load();
    run.store(loaded);
    (0..3).fold(loaded, |value, _| {
        let answer = run.call(value);
        let later = run.op(answer, 900);
        run.op(later, 900)
    });
    assert_eq!(solve(&run.finish()).timetable.ii, 6);
}

/// Calls side by side on a recurrence of two cycles: the bounds allow an II of their number, but only one can be last.
fn crowded_recurrence(calls: usize) -> (Term, Clocking) {
    let mut run = Run::new(&[], 1);
    let loaded = run.load();
    let answers: Vec<BinderId> = (0..calls).map(|_| run.call(loaded)).collect();
    let sum = run.step(Head::Constant(Constant::Op), &answers, 900);
    run.store(sum);
    run.finish()
}

#[test]
fn a_crowded_recurrence_is_proved_to_need_another_cycle() {
    for calls in [2, 5, 40] {
        let solution = solve(&crowded_recurrence(calls));
        assert_eq!((solution.timetable.ii, solution.least), (calls as u32 + 1, true));
    }
}

/// The exact search against trying every cycle for every call, on small recurrences of calls that follow each other.
#[test]
fn the_least_ii_is_that_of_exhaustive_search() {
    for shape in 0..4 * 81 {
        let (interval, mut digits) = (1 + shape % 2, shape / 4);
        let mut run = Run::new(&Vec::from_iter(1..interval), interval);
        let loaded = run.load();
        // Each call waits for the load or for the call before it, and then for up to two cycles of logic.
        let (mut answers, mut waits) = (Vec::new(), Vec::new());
        for call in 0..4 {
            let (follows, slow) = (call % 2 == 1 && (shape / 2 % 2 == 1 || call == 1), digits % 3);
            let from = if follows { answers[call - 1] } else { loaded };
            let argument = (0..slow).fold(from, |value, _| run.op(value, 900));
            answers.push(run.call(argument));
            waits.push((follows, slow));
            digits /= 3;
        }
        let all = run.step(Head::Constant(Constant::Op), &answers, 1);
        run.store(all);
        let fits = |ii: u32| {
            (0..ii.pow(4)).any(|choice| {
                let cycles = [0, 1, 2, 3].map(|call| choice / ii.pow(call) % ii);
                let ready =
                    |call: usize| waits[call].1 + if waits[call].0 { cycles[call - 1] + 1 } else { 0 };
                let apart = |a: usize, b: usize| {
                    (interval..=ii - interval).contains(&((cycles[a] + ii - cycles[b]) % ii))
                };
                (0..4).all(|call| cycles[call] >= ready(call) && (0..call).all(|other| apart(call, other)))
            })
        };
        let solution = solve(&run.finish());
        assert_eq!(
            (Some(solution.timetable.ii), solution.least),
            ((4..).find(|&ii| fits(ii)), true),
            "shape {shape}"
        );
    }
}

#[test]
fn a_search_that_gives_up_does_not_claim_the_least_ii() {
    let (term, clocking) = crowded_recurrence(2);
    let solution = solve(&(term, Clocking { effort: 1, ..clocking }));
    assert_eq!((solution.timetable.ii, solution.least), (3, false));
}

/// What the checker says of a schedule after `corrupt`.
pub fn verdict((term, clocking): &(Term, Clocking), corrupt: impl FnOnce(&mut Found)) -> Result<(), String> {
    let system = generate(term);
    let mut found = find(term, &system, clocking).unwrap();
    corrupt(&mut found);
    check(term, clocking, &typing::derive(term, &system, &found)).map(drop)
}

#[test]
fn the_checker_rejects_corrupted_schedules() {
    let rejects = |design: &(Term, Clocking), corrupt: fn(&mut Found), fault: &str| {
        let said = verdict(design, corrupt).unwrap_err();
        assert!(said.contains(fault), "{said}");
    };
    let by_resource = beside_a_recurrence(Run::new(&[], 1), 1, 3);
    assert_eq!(verdict(&by_resource, |_| ()), Ok(()));
    rejects(&by_resource, |found| found.schedule.ii = 2, "one turn");
    rejects(&by_resource, |found| *found.schedule.times.last_mut().unwrap() += 7, "start with a cycle");
    rejects(&by_resource, |found| found.problem.run.tasks[1].delay = 500, "less time");
    rejects(&beside_a_recurrence(Run::new(&[1], 2), 1, 2), |found| found.schedule.ii = 3, "one port");

    let by_recurrence = beside_a_recurrence(Run::new(&[], 1), 3, 1);
    rejects(&by_recurrence, |found| found.schedule.ii = 2, "next run");
    rejects(&by_recurrence, |found| found.schedule.times[2] = PERIOD - 50, "clock edge");
    assert!(
        verdict(&by_recurrence, |found| found.schedule.times[2] = 0).is_err(),
        "a value is read before it is written"
    );
}

#[test]
fn a_load_at_a_distance_has_so_many_intervals_and_no_more() {
    let (term, mut clocking) = beside_a_recurrence(Run::new(&[], 1), 6, 1);
    let reader = term.binders.iter().find_map(|binder| binder.reader).unwrap();
    clocking.distances.insert(reader, 3);
    let design = (term, clocking);
    assert_eq!(solve(&design).timetable.ii, 2);
    assert!(verdict(&design, |found| found.schedule.ii = 1).unwrap_err().contains("next run"));
}

#[test]
fn accesses_to_a_memory_keep_their_order_against_the_next_run() {
    let mut run = Run::new(&[], 1);
    let loaded = run.load();
    run.store(loaded);
    let word = run.call(loaded);
    let changed = (0..3).fold(word, |value, _| run.op(value, 900));
    run.call(changed);
    let (read, write) = (run.steps[2], run.steps[6]);
    let accesses = vec![Access::new(read, Effect::Read), Access::new(write, Effect::Write)];
    run.clocking.stores = vec![Store { accesses, is_register: false }];
    let design = run.finish();
    assert_eq!(solve(&design).timetable.ii, 5);
    assert!(verdict(&design, |found| found.schedule.ii = 3).unwrap_err().contains("overtakes a write"));
}

#[test]
fn logic_moves_to_where_its_values_are_narrow() {
    let mut run = Run::new(&[], 1);
    let loaded = run.load();
    run.store(loaded);
    let slow = (0..5).fold(loaded, |value, _| run.op(value, 900));
    let (widened, narrowed) = (run.op(loaded, 50), run.op(loaded, 50));
    let all = run.step(Head::Constant(Constant::Op), &[slow, widened, narrowed], 50);
    run.call(all);
    let (widening, narrowing) = (run.steps[7], run.steps[8]);
    (run.clocking.costs[widening].bits, run.clocking.costs[narrowing].bits) = (64, 1);
    let starts = solve(&run.finish()).timetable.starts;
    assert_eq!(starts[widening] / PERIOD, 4, "the wide value is made where it is read");
    assert_eq!(starts[narrowing] / PERIOD, 4, "its operand is there by then anyway");
}
