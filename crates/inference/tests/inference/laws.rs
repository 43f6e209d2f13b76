//! The laws of an ordered semiring, for each instance.

use std::fmt::Debug;

use dashu_ratio::RBig;
use gos_inference::semiring::{Count, Schedule, Semiring, Stage, Usage};
use proptest::prelude::*;

use crate::seeded;

fn assert_laws<S: Semiring + Debug>([a, b, c]: [S; 3]) {
    let sum = |left: &S, right: &S| left.clone().plus(right);
    assert_eq!(sum(&sum(&a, &b), &c), sum(&a, &sum(&b, &c)));
    assert_eq!(sum(&a, &b), sum(&b, &a));
    assert_eq!(sum(&a, &S::zero()), a);
    assert_eq!(a.times(&b).times(&c), a.times(&b.times(&c)));
    assert_eq!([a.times(&S::one()), S::one().times(&a)], [a.clone(), a.clone()]);
    assert_eq!([a.times(&S::zero()), S::zero().times(&a)], [S::zero(), S::zero()]);
    assert_eq!(a.times(&sum(&b, &c)), sum(&a.times(&b), &a.times(&c)));
    assert_eq!(sum(&a, &b).times(&c), sum(&a.times(&c), &b.times(&c)));

    assert!(sum(&a, &b).includes(&a));
    assert_eq!(a.includes(&b) && b.includes(&a), a == b);
    let join = a.clone().join(&b);
    assert!(join.includes(&a) && join.includes(&b) && sum(&a, &b).includes(&join));
    assert!(join.times(&c).includes(&a.times(&c)) && c.times(&join).includes(&c.times(&a)));
}

/// Stages in sixths, so that some coincide.
fn schedule(most: usize) -> impl Strategy<Value = Schedule> {
    let sixths = |count: u8| RBig::from_parts(count.into(), 6u8.into());
    let stage = (0..6u8).prop_flat_map(move |start| {
        (1..=6 - start).prop_map(move |length| Stage { scale: sixths(length), phase: sixths(start) })
    });
    prop::collection::vec(stage, 0..=most).prop_map(Schedule::from_iter)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn schedules_are_a_semiring(schedules in prop::array::uniform3(schedule(3))) {
        assert_laws(schedules);
    }

    #[test]
    fn counts_are_a_semiring(counts in prop::array::uniform3(0..1000usize)) {
        assert_laws(counts.map(Count::from));
    }

    #[test]
    fn products_stay_contractive(outer in schedule(3), inner in schedule(3)) {
        prop_assert!(outer.times(&inner).stages().iter().all(Stage::is_contractive));
    }

    /// Dilworth's theorem.
    #[test]
    fn as_many_pipelines_are_needed_as_stages_all_clash(schedule in schedule(7)) {
        let stages = schedule.stages();
        let all_clash = |set: &u32| {
            let members = || (0..).zip(stages).filter(|(bit, _)| set >> bit & 1 == 1).map(|(_, stage)| stage);
            members().all(|one| members().all(|other| !one.leads(other)))
        };
        let most = (0..1u32 << stages.len()).filter(all_clash).map(u32::count_ones).max();
        prop_assert_eq!(Some(schedule.pipelines() as u32), most);
    }
}

#[test]
fn usages_are_a_semiring() {
    let all = [Usage::Never, Usage::Once, Usage::Many];
    (0..27).for_each(|digits| assert_laws([all[digits % 3], all[digits / 3 % 3], all[digits / 9]]));
}
