//! Random networks must carry the same items for a naive evaluator, for the interpreter and, as Verilog under stalls and
//! resets, for Icarus. docs/testing.md says how to use this.

mod generate;
mod naive;
mod syntax;
mod trial;

use std::collections::BTreeMap;
use std::ops::Range;
use std::panic::catch_unwind;
use std::sync::Mutex;
use std::time::Instant;

use crate::support::{Ran, Sandbox, on_every_core};
use trial::Built;

const BATCH_SEEDS: Range<u64> = 0..40;

/// How many networks share one start of Verilator.
const LINTED_AT_ONCE: usize = 20;

/// A lint takes as long as all else, so only one network in this many gets one.
const LINTED_ONE_IN: usize = 4;

/// A campaign stops when it has found this many failures.
const MOST_FAILURES: u32 = 12;

/// Each replaces a piece of the Verilog.
const FAULTS: [(&str, &str, &str); 8] = [
    ("a full buffer has room", "assign room = !has_spare;", "assign room = 1'b1;"),
    ("a stalled item is overwritten", "if (!has_spare) spare <= item;", "spare <= item;"),
    ("an item leaves before it is taken", "wire stays = valid && !take;", "wire stays = 1'b0;"),
    (
        "a reset leaves an item in a buffer",
        "if (rst) {valid, has_spare}",
        "if (rst && $time < 20) {valid, has_spare}",
    ),
    ("an input is read without tvalid", "_valid = s0__tvalid;", "_valid = 1'b1;"),
    (
        "an input is read but not taken",
        "s0__tready = aresetn &&",
        "s0__tready = aresetn && $time % 70 > 10 &&",
    ),
    ("a transition that waits still takes and stores", "goes_on = ~", "goes_on = 1'b1 | ~"),
    ("items in flight have no places", "assign room = count < ", "assign room = 1'b1 || count < "),
];

/// How many networks ended in each way, and how many of those that passed have each feature.
fn campaign(seeds: Range<u64>) -> BTreeMap<&'static str, u32> {
    let (totals, seeds) = (Mutex::new(BTreeMap::from([("failed", 0)])), Mutex::new(seeds));
    let count = |what| *totals.lock().unwrap().entry(what).or_default() += 1;
    let fail = |seed: u64, message: String| {
        println!("seed {seed} fails: {message}");
        count("failed");
    };
    on_every_core(|| {
        while totals.lock().unwrap()["failed"] < MOST_FAILURES {
            let batch: Vec<u64> = seeds.lock().unwrap().by_ref().take(LINTED_AT_ONCE).collect();
            let Some(&first) = batch.first() else { return };
            let mut passed = Vec::new();
            for seed in batch {
                match catch_unwind(|| trial::build(seed))
                    .unwrap_or_else(|_| Err(format!("a panic\n{}", generate::network(seed))))
                {
                    Ok(Ok(built)) => match built.simulate(built.build.verilog()) {
                        Ok(()) => passed.push(built),
                        Err(message) => fail(seed, message),
                    },
                    Ok(Err(reason)) => count(reason),
                    Err(message) => fail(seed, message),
                }
            }
            match lint(&passed) {
                Ran { code: Some(0), .. } => passed.iter().flat_map(Built::features).for_each(count),
                Ran { stderr, .. } => {
                    fail(first, format!("one of the next {LINTED_AT_ONCE} has a warning: {stderr}"))
                }
            }
        }
    });
    totals.into_inner().unwrap()
}

fn lint(designs: &[Built]) -> Ran {
    let linted = designs.iter().step_by(LINTED_ONE_IN);
    let verilog: String =
        linted.map(|built| built.build.verilog().to_owned() + &built.network.verilog()).collect();
    let flags = "--lint-only -Wall -Wno-DECLFILENAME -Wno-MULTITOP all.v";
    Ran::of(
        Sandbox::new(&[("all.v", &(verilog + "module none; endmodule\n"))])
            .command("verilator")
            .args(flags.split(' ')),
    )
}

#[test]
fn a_seeded_batch_of_networks_is_clean_and_covers_every_feature() {
    let totals = campaign(BATCH_SEEDS);
    assert!(totals["failed"] == 0 && totals["passed"] >= 25, "{totals:#?}");
    assert_eq!(totals.keys().filter(|what| what.starts_with("passed with")).count(), 14, "{totals:#?}");
}

#[test]
fn each_planted_fault_in_a_handshake_is_caught() {
    let (mut left, mut seeds) = (Vec::from(FAULTS), BATCH_SEEDS);
    while let Some(seed) = seeds.next().filter(|_| !left.is_empty()) {
        let Ok(built) = trial::build(seed).unwrap() else { continue };
        let verilog = built.build.verilog();
        left.retain(|(_, right, wrong)| {
            let verdict = verilog.contains(right).then(|| built.simulate(&verilog.replace(right, wrong)));
            verdict.is_none_or(|verdict| {
                verdict
                    .inspect_err(|message| assert!(!message.contains("`iverilog` failed"), "{message}"))
                    .is_ok()
            })
        });
    }
    assert!(left.is_empty(), "not caught: {left:#?}");
}

#[test]
#[ignore = "`make fuzz-networks` runs it"]
fn long_campaign() {
    let setting = |name| std::env::var(name).ok().and_then(|text| text.parse::<u64>().ok()).expect(name);
    let (seed, count, start) = (setting("FUZZ_SEED"), setting("FUZZ_COUNT"), Instant::now());
    let totals = campaign(seed..seed + count);
    println!("seeds {seed}..{} in {:.0?}", seed + count, start.elapsed());
    totals.iter().for_each(|(what, total)| println!("{total:>8} {what}"));
    assert_eq!(totals["failed"], 0);
}
