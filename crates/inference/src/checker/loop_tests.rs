//! Each rule for a loop can fail alone. The stages of an inferred derivation are changed, and its sums made anew.

use dashu_ratio::RBig;
use gos_frontend::{Mode, compile_text};

use super::{Rule, check_schedules};
use crate::constraints::generate;
use crate::derivation::Derivation;
use crate::least::{self, Fixpoint};
use crate::loops::Loop;
use crate::semiring::{Progression, Schedule, Semiring, Stage};
use crate::term::{Constant, Head, NodeId, Term};
use crate::{CheckOptions, check};

const LONG: &str = "share for i in 0..0x1_0000_0000 do";

/// The rule that breaks when `change` has altered the bounds of some nodes.
fn broken_by(
    text: &str,
    pipeline: bool,
    change: impl FnOnce(&Term, &mut Derivation<Schedule>),
) -> Option<Rule> {
    let program = compile_text(text, "main", Mode::Open).1.unwrap();
    let checked = check(&program, &CheckOptions::default()).unwrap();
    let (term, mut derivation) = (checked.term(), checked.schedules().unwrap().0.clone());
    change(term, &mut derivation);
    let system = generate(term);
    let start = least::start(&system, |bound| {
        let node = system.positions.position(|position| position.bound == bound);
        node.map_or(Schedule::one(), |node| derivation.arguments[node].clone())
    });
    let model = Fixpoint::new(&system).solve(start, |_| true, |_, _| true).unwrap();
    check_schedules(term, &Derivation::new(&system, &model), pipeline).err().map(|violation| violation.rule)
}

fn with_progression(change: impl FnOnce(&mut Progression)) -> impl FnOnce(&Term, &mut Derivation<Schedule>) {
    |term, derivation| {
        let bound = &mut derivation.arguments[Loop::all(term).next().unwrap().iteration];
        let mut progression = bound.as_loop().unwrap().clone();
        change(&mut progression);
        *bound = Schedule::of_loop(progression);
    }
}

/// Puts the two commands of `main` at these `(scale, phase)`, in hundredths.
fn with_commands_at(stages: [(u8, u8); 2]) -> impl FnOnce(&Term, &mut Derivation<Schedule>) {
    move |term, derivation| {
        let is_pair = |id: &NodeId| {
            term.nodes[*id].arguments.len() == 2
                && matches!(term.nodes[*id].head, Head::Constant(Constant::Comp))
        };
        let pair = term.nodes.indices().rfind(is_pair).unwrap();
        let hundredths = |number: u8| RBig::from_parts(number.into(), 100u8.into());
        for (&command, (scale, phase)) in term.nodes[pair].arguments.iter().zip(stages) {
            derivation.arguments[command] =
                Schedule::at(Stage { scale: hundredths(scale), phase: hundredths(phase) });
        }
    }
}

#[test]
fn a_progression_is_a_pipeline_only_if_its_stride_is_positive() {
    let text = format!("def main() = {LONG} skip");
    assert_eq!(broken_by(&text, true, with_progression(|_| ())), None);
    assert_eq!(broken_by(&text, true, with_progression(|found| found.stride = RBig::ZERO)), Some(Rule::Pipe));
    assert_eq!(
        broken_by(&text, true, with_progression(|found| found.stride = -&found.stride)),
        Some(Rule::Pipe)
    );
}

#[test]
fn an_iteration_ends_before_the_next_starts() {
    let text = format!("state n: u8 = 0 def main() = {LONG} n := !n + 1");
    let touching = || with_progression(|found| found.stride = found.start.scale.clone());
    assert_eq!(broken_by(&text, false, with_progression(|_| ())), None);
    assert_eq!(broken_by(&text, false, touching()), Some(Rule::Sequence));
}

#[test]
fn a_progression_has_a_stage_for_each_iteration_and_all_within_its_parent() {
    let text = format!("def main() = {LONG} skip");
    assert_eq!(broken_by(&text, true, with_progression(|found| found.count -= 1)), Some(Rule::Constant));
    let stretched = with_progression(|found| found.stride *= RBig::from(8u8));
    assert_eq!(broken_by(&text, true, stretched), Some(Rule::Contractive));
}

#[test]
fn an_access_after_a_loop_follows_its_last_iteration() {
    let text = format!("state n: u8 = 0 def main() = ({LONG} n := 1); n := 2");
    assert_eq!(broken_by(&text, false, with_commands_at([(90, 0), (5, 95)])), None);
    assert_eq!(broken_by(&text, false, with_commands_at([(90, 0), (1, 45)])), Some(Rule::StoreOrder));
}

#[test]
fn two_loops_that_conflict_cannot_run_in_step() {
    let text = format!("state n: u8 = 0 def main() = ({LONG} (n := 1; skip)); {LONG} n := 2");
    assert_eq!(broken_by(&text, false, with_commands_at([(50, 0), (50, 50)])), None);
    assert_eq!(broken_by(&text, false, with_commands_at([(50, 0), (50, 0)])), Some(Rule::StoreOrder));
}

#[test]
fn a_use_outside_a_loop_may_not_cover_uses_inside_it() {
    let text = format!("share c = skip def main() = ({LONG} c); c");
    assert_eq!(broken_by(&text, true, with_commands_at([(50, 0), (50, 50)])), None);
    // It starts and ends later than the loop does, but some iterations lie within it.
    assert_eq!(broken_by(&text, true, with_commands_at([(50, 0), (50, 25)])), Some(Rule::Pipe));
    assert_eq!(broken_by(&text, false, with_commands_at([(50, 0), (50, 25)])), None);
}
