//! What holds of every program.

use dashu_ratio::RBig;
use gos_frontend::{Mode, compile_text};
use gos_inference::checker::check_schedules;
use gos_inference::semiring::{Count, Schedule, Semiring, Stage, Usage};
use gos_inference::term::{BinderId, Head, Role};
use gos_inference::{Resource, infer, translate};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::terms::expression;
use crate::{checked, options, seeded, sizes};

/// The least bound of each parameter.
fn least<S: Semiring>(text: &str) -> Vec<S> {
    let term = translate(&compile_text(text, "main", Mode::Open).1.unwrap());
    let derivation = infer::<S>(&term).unwrap();
    term.nodes[term.root()].binders.iter().map(|&name| derivation.binders[name].bound.clone()).collect()
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn the_checker_accepts_what_inference_finds(expression in expression()) {
        let text = expression.program();
        match checked(&text, &options(Resource::Schedule, true)) {
            Ok(checked) => {
                prop_assert_eq!(check_schedules(checked.term(), checked.schedules().unwrap().0, true), Ok(()));
                prop_assert_eq!(sizes(&checked).into_iter().map(Count::from).collect::<Vec<_>>(), least(&text));
            }
            // A use inside another, or the same use in both branches.
            Err(refusal) => prop_assert!(refusal.contains("are not a pipeline"), "{}", refusal),
        }
    }

    #[test]
    fn the_checker_rejects_a_mutated_bound(expression in expression(), at: [Index; 2]) {
        let checked = checked(&expression.program(), &options(Resource::Schedule, false)).unwrap();
        let (term, (derivation, _)) = (checked.term(), checked.schedules().unwrap());
        let used = |name| term.nodes.iter().any(|node| matches!(node.head, Head::Name(head) if head == name));
        // A parameter's bound may have room for other clients. The bound of anything else is just its uses.
        let is_tight = |&name: &BinderId| used(name) && !matches!(term.binders[name].role, Role::Parameter);
        let name = *at[0].get(&term.binders.indices().filter(is_tight).collect::<Vec<_>>());
        let mut stages = derivation.binders[name].bound.stages().to_vec();
        let Stage { scale, phase } = stages.swap_remove(at[1].index(stages.len()));
        let shortened = Stage { scale: scale * RBig::from_parts(100.into(), 101u8.into()), phase };
        for replacement in [None, Some(shortened)] {
            let mut mutant = derivation.clone();
            mutant.binders[name].bound = stages.iter().cloned().chain(replacement).collect();
            prop_assert!(check_schedules(term, &mutant, false).is_err());
        }
    }

    #[test]
    fn the_checker_rejects_a_mutated_argument(expression in expression(), at: Index) {
        let checked = checked(&expression.program(), &options(Resource::Schedule, false)).unwrap();
        let (term, (derivation, _)) = (checked.term(), checked.schedules().unwrap());
        let node = at.index(term.nodes.len());
        let late = Schedule::at(Stage { scale: RBig::ONE, phase: RBig::ONE });
        let bound = &derivation.arguments[node];
        for mutated in [Schedule::zero(), bound.clone().plus(bound), late.times(bound)] {
            let mut mutant = derivation.clone();
            mutant.arguments[node] = mutated;
            prop_assert!(check_schedules(term, &mutant, false).is_err());
        }
    }

    #[test]
    fn reordering_contractions_and_weakenings_changes_no_size(expression in expression()) {
        let mut rearranged = least::<Count>(&expression.rearranged());
        prop_assert_eq!(rearranged.remove(0), Count::zero());
        // The halves of `v` keep their order.
        rearranged.swap(0, 1);
        rearranged.reverse();
        prop_assert_eq!(rearranged, least(&expression.program()));
    }

    #[test]
    fn usage_is_the_count_cut_off_at_two(expression in expression()) {
        let text = expression.program();
        let cut = |count: Count| [Usage::Never, Usage::Once, Usage::Many][usize::try_from(count.0).unwrap().min(2)];
        prop_assert_eq!(least::<Usage>(&text), least(&text).into_iter().map(cut).collect::<Vec<_>>());
    }
}
