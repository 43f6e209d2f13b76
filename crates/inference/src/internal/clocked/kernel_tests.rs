//! The schedules of loops: what the search finds, and what the checker makes of anything shorter.

use index_vec::index_vec;

use super::tests::{Run, solve, verdict};
use super::*;

const ITERATION: TransitionId = TransitionId::from_raw_unchecked(1);

/// How the body of a loop uses `f`, as the port of a memory or as a circuit.
#[derive(Clone, Copy, Default)]
struct Body {
    /// The cycles of logic that the decision to go on takes.
    condition: usize,
    /// The cycles of logic between a read and a write, and what is known of both.
    update: Option<(usize, Address, Option<History>)>,
    /// Calls that touch no memory.
    calls: usize,
}

/// A loop that is entered once and left once.
fn looping(body: Body) -> (Term, Clocking) {
    let (mut run, region) = (Run::new(&[], 1), RegionId::new(1));
    let loaded = run.source();
    run.op(loaded, 1);
    let (done, mut regions) = (run.steps[1], FxHashMap::default());
    let mut call = |run: &mut Run, argument| {
        let answer = run.call(argument);
        regions.insert(*run.steps.last().unwrap(), region);
        (answer, *run.steps.last().unwrap())
    };
    if let Some((slow, address, history)) = body.update {
        let (word, read) = call(&mut run, loaded);
        let changed = (0..slow).fold(word, |value, _| run.op(value, 900));
        let (_, write) = call(&mut run, changed);
        let accesses = [(read, Effect::Read), (write, Effect::Write)];
        let accesses =
            accesses.map(|(step, effect)| Access { step, effect, region, address, history }).into();
        run.clocking.stores = vec![Store { accesses, is_register: false }];
    }
    (0..body.calls).for_each(|_| _ = call(&mut run, loaded));
    let condition = (0..body.condition).fold(loaded, |value, _| run.op(value, 900));
    run.op(condition, 1);
    let decision = run.steps.last().copied();
    let transition = |from: usize, to: usize, passed: &[usize]| Transition {
        from: HeadId::new(from),
        to: HeadId::new(to),
        regions: passed.iter().copied().map(RegionId::new).collect(),
        is_iteration: from == to,
        then_repeats: None,
        depth: u32::from(from == to),
    };
    let transitions = index_vec![transition(0, 1, &[0]), transition(1, 1, &[1]), transition(1, 0, &[1, 2])];
    let decisions = index_vec![None, decision, None];
    run.clocking.automaton = Some(Automaton { transitions, decisions, done, regions });
    run.finish()
}

/// The loop gets this II, and with one cycle less the checker says `fault`.
#[track_caller]
fn is_tight(body: Body, ii: u32, fault: &str) {
    let kernel = looping(body);
    assert_eq!(solve(&kernel).typing.intervals[ITERATION], ii);
    let said = verdict(&kernel, |found| found.schedule.intervals[ITERATION] -= 1).unwrap_err();
    assert!(said.contains(fault), "{said}");
}

#[test]
fn iterations_wait_for_their_decision_and_their_turns() {
    is_tight(Body { calls: 1, ..Body::default() }, 1, "start together");
    is_tight(Body { calls: 1, condition: 3, ..Body::default() }, 3, "before it is decided on");
    is_tight(Body { calls: 4, ..Body::default() }, 4, "one turn");
}

/// With the same cycles, what the checker says of a read and a write that are seven cycles apart.
fn order(ii: u32, address: Address, history: Option<History>) -> Result<bool, String> {
    let (_, clocking) = looping(Body { update: Some((0, address, history)), ..Body::default() });
    let (store, transitions) = (&clocking.stores[0], &clocking.automaton.as_ref().unwrap().transitions);
    let mut cycles = index_vec![0; clocking.costs.len()];
    cycles[store.accesses[1].step] = 7;
    let (index, intervals) = (automaton::Index::new(transitions), &index_vec![100, ii, 100]);
    overlap::Overlap { index, intervals, cycles: &cycles }.order(store)
}

#[test]
fn a_read_waits_for_a_write_unless_a_history_or_its_address_excuses_it() {
    let unknown = Address::default();
    let slow = looping(Body { update: Some((3, unknown, None)), ..Body::default() });
    assert_eq!(solve(&slow).typing.intervals[ITERATION], 5);
    let least = |address, history| (1..).find(|&ii| order(ii, address, history).is_ok());
    assert_eq!(least(unknown, None), Some(8));
    let history = |depth| Some(History { number: 0, depth });
    assert_eq!([1, 3, 7].map(|depth| least(unknown, history(depth))), [4, 2, 1].map(Some));
    // An address of so many bits comes round again after 2, 4 or 8 iterations.
    let counting =
        |bits, stride| Address { affine: Some(Affine { base: 0, offset: 0, bits, stride }), ..unknown };
    assert_eq!([1, 2, 3].map(|bits| least(counting(bits, Some(1)), None)), [4, 2, 1].map(Some));
    assert_eq!([None, Some(0), Some(4)].map(|stride| least(counting(3, stride), None)), [8, 8, 4].map(Some));
}
