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
use trial::Verdict;

const BATCH_SEEDS: std::ops::Range<u64> = 0..120;

#[test]
fn a_seeded_batch_is_clean_and_covers_every_feature() {
    let campaign = Campaign::run(BATCH_SEEDS);
    campaign.assert_clean();
    assert!(campaign.totals["passed"] >= 105, "{:#?}", campaign.totals);
    let totals = &campaign.features;
    let passed_with = |feature| totals.get(feature).copied().unwrap_or(0);
    let common = ["a shared circuit", "a controller"];
    let usual = [
        "an extern",
        "a RAM or a ROM",
        "state",
        "an II set by a recurrence",
        "a pass skipped",
        "variable timing",
        "a `while`",
        "constant bounds",
        "run-time bounds",
        "copies of a loop's body",
        "nested loops",
        "a loop under an `if`",
    ];
    let rare =
        ["a forwarded write", "a carried array or tuple", "a loop in a shared circuit", "a loop by name"];
    for (features, least) in [(&common[..], 30), (&usual, 5), (&rare, 2)] {
        features.iter().for_each(|feature| assert!(passed_with(feature) >= least, "{feature}: {totals:#?}"));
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
