//! Random programs must mean the same to a naive evaluator, to the interpreter and, as Verilog, to Icarus.
//! docs/testing.md says how to use this.

mod campaign;
mod case;
mod features;
mod generate;
mod naive;
mod planted;
mod shrink;
mod trial;
mod types;

use std::time::Instant;

use campaign::Campaign;
use case::Case;
use features::Features;
use trial::Verdict;
use types::Format;

const BATCH_SEEDS: std::ops::Range<u64> = 0..120;

#[test]
fn a_seeded_batch_is_clean_and_covers_every_feature() {
    let campaign = Campaign::run(BATCH_SEEDS);
    campaign.assert_clean();
    assert!(campaign.totals["passed"] >= 105, "{:#?}", campaign.totals);
    let totals = &campaign.features;
    let passed_with = |feature| totals.get(feature).copied().unwrap_or(0);
    let common = ["a shared circuit", "a controller", "a `match`"];
    let usual = [
        "an extern",
        "a RAM or a ROM",
        "state",
        "an II set by a recurrence",
        "a pass skipped",
        "a bound on DSP blocks",
        "sums of constant products",
        "variable timing",
        "a `while`",
        "constant bounds",
        "run-time bounds",
        "copies of a loop's body",
        "nested loops",
        "a loop under an `if`",
        "an alias with parameters",
        "a record literal",
        "a record `with`",
        "a record as a port",
        "a write to a field",
        "a variant with values",
        "a nested case",
        "a number past the last variant",
        "a `state` in a term",
        "a variable for each use",
        "a variable for each iteration",
        "a monitored assertion",
        "an assertion under an `if`",
    ];
    let rare = [
        "a forwarded write",
        "a carried array or tuple",
        "a loop in a shared circuit",
        "a loop by name",
        "a `memory` in a term",
        "an assertion by name",
        "an assertion in a loop",
        "an assertion in a shared circuit",
    ];
    for (features, least) in [(&common[..], 30), (&usual, 5), (&rare, 2)] {
        features.iter().for_each(|feature| assert!(passed_with(feature) >= least, "{feature}: {totals:#?}"));
    }
}

/// These are too rare for the batch to be sure of them, so seeds are picked for them.
#[test]
fn programs_with_the_rarest_features_are_clean() {
    let operations =
        ["a float sum", "a float product", "a float quotient", "a square root", "a negated float"];
    let others = [
        "a float comparison",
        "a float as an integer",
        "an integer as a float",
        "a float as another",
        "an untyped real",
        "one variable for a `while`",
    ];
    let wanted =
        Features::from_iter(operations.into_iter().chain(others).chain(Format::ALL.map(Format::name)));
    let (mut missing, mut seeds) = (wanted.clone(), Vec::new());
    for case in (BATCH_SEEDS.end..generate::FIRST_WITH_STORAGE).map(Case::new) {
        let found = case.expectation(&case.analyse()).map(|found| found.features).unwrap_or_default();
        if !missing.is_disjoint(&found) {
            missing = &missing - &found;
            seeds.push(case.seed);
        }
        if missing.is_empty() {
            break;
        }
    }
    let campaign = Campaign::run(seeds.into_iter());
    campaign.assert_clean();
    wanted.iter().for_each(|feature| assert!(campaign.features.contains_key(feature), "{feature}"));
}

#[test]
fn storage_of_every_shape_is_clean() {
    let campaign = Campaign::run((generate::FIRST_WITH_STORAGE..).step_by(5).take(10));
    campaign.assert_clean();
    for feature in ["a narrowed RAM", "a RAM with lanes", "a table in a ROM", "a long line that is reset"] {
        assert!(campaign.features.contains_key(feature), "{feature}: {:#?}", campaign.features);
    }
}

#[test]
fn only_a_parameter_that_nothing_evaluates_may_want_an_annotation() {
    let verdict = |text: &str| trial::build(&Case { text: text.into(), ..Case::new(0) });
    let idle = "share apply(g: exp u8 -> u8, x) = g(x as u8)  def main(a: u8) = apply(fun(_y) => a, a)";
    assert!(matches!(verdict(idle), Ok(Verdict::Unsettled)));
    let untyped = "share square(x) = x * x  def main() = square(3)";
    assert!(verdict(untyped).is_err_and(|failure| failure.message.contains("do not settle")));
}

#[test]
#[ignore = "`make fuzz` runs it"]
fn long_campaign() {
    let setting = |name| std::env::var(name).ok().and_then(|text| text.parse::<u64>().ok()).expect(name);
    let (seed, count, start) = (setting("FUZZ_SEED"), setting("FUZZ_COUNT"), Instant::now());
    let campaign = Campaign::run(seed..seed + count);
    println!("seeds {seed}..{} in {:.0?}", seed + count, start.elapsed());
    campaign.totals.iter().for_each(|(what, total)| println!("{total:>8} {what}"));
    campaign.features.iter().for_each(|(what, total)| println!("{total:>8} passed with {what}"));
    campaign.assert_clean();
}
