//! Trying many seeds, on every core.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Mutex;

use super::case::Case;
use super::features::features;
use super::shrink::shrink;
use super::trial::{self, Built, Failure, Stage, Verdict};
use crate::support::on_every_core;

/// How many designs share one start of Verilator.
const BATCH: usize = 30;

/// A campaign stops when it has found this many kinds of failure.
const KINDS_OF_FAILURE: usize = 8;

pub type Totals = BTreeMap<&'static str, u32>;

#[derive(Default)]
pub struct Campaign {
    /// How many programs ended in each way.
    pub totals: Totals,
    /// How many of those that passed have each feature.
    pub features: Totals,
    /// The first case that failed in each way, by [`kind`].
    failures: BTreeMap<String, (Case, Failure)>,
}

impl Campaign {
    pub fn run(seeds: impl Iterator<Item = u64> + Send) -> Campaign {
        let (campaign, seeds) = (Mutex::new(Campaign::default()), Mutex::new(seeds));
        let work = || {
            while campaign.lock().unwrap().failures.len() < KINDS_OF_FAILURE {
                let batch: Vec<_> = seeds.lock().unwrap().by_ref().take(BATCH).collect();
                if batch.is_empty() {
                    return;
                }
                try_batch(&batch, &campaign);
            }
        };
        on_every_core(work);
        campaign.into_inner().unwrap()
    }

    /// Shrinks, saves and prints each failure, and then panics.
    pub fn assert_clean(&self) {
        for (wanted, (case, failure)) in &self.failures {
            let again = |case: &Case| trial::repeat(case, failure.stage).err();
            let small = shrink(case.clone(), |case| again(case).is_some_and(|found| kind(&found) == *wanted));
            let path = small.save(&Path::new(env!("CARGO_TARGET_TMPDIR")).join("fuzz")).unwrap();
            let message = again(&small).map_or(failure.message.clone(), |found| found.message);
            println!("\n== {:?}: {}\n{}{message}", failure.stage, path.display(), small.file_test());
        }
        assert!(self.failures.is_empty(), "{} programs failed", self.totals["failed"]);
    }

    fn count(&mut self, what: &'static str) {
        *self.totals.entry(what).or_default() += 1;
    }

    fn pass(&mut self, built: &Built) {
        self.count("passed");
        features(built).into_iter().for_each(|feature| *self.features.entry(feature).or_default() += 1);
    }

    fn fail(&mut self, case: Case, failure: Failure) {
        println!("seed {} fails: {}", case.seed, failure.message);
        self.count("failed");
        self.failures.entry(kind(&failure)).or_insert((case, failure));
    }
}

fn try_batch(seeds: &[u64], campaign: &Mutex<Campaign>) {
    let campaign = || campaign.lock().unwrap();
    let mut designs = Vec::new();
    for case in seeds.iter().copied().map(Case::new) {
        match trial::simulate(&case) {
            Ok(Verdict::TooLong) => campaign().count("skipped as too long"),
            Ok(Verdict::Reentrant) => campaign().count("refused as re-entrant"),
            Ok(Verdict::Unsettled) => campaign().count("refused for want of an annotation"),
            Ok(Verdict::Built(built)) => designs.push(*built),
            Err(failure) => campaign().fail(case, failure),
        }
    }
    let all_clean = designs.is_empty() || trial::lint(&designs).is_ok();
    for built in &designs {
        match if all_clean { Ok(()) } else { trial::lint(std::slice::from_ref(built)) } {
            Ok(()) if built.is_too_large() => campaign().count("linted, but too large to simulate"),
            Ok(()) => campaign().pass(built),
            Err(failure) => campaign().fail(built.case.clone(), failure),
        }
    }
}

/// What stays the same while a failure is shrunk: its stage, and the plain words of its first line.
fn kind(failure: &Failure) -> String {
    let headline = failure.message.lines().next().unwrap_or_default();
    let is_plain = |word: &&str| word.chars().all(char::is_alphabetic);
    let words: Vec<_> = match failure.stage {
        Stage::Lint => headline.split(':').take(1).collect(),
        _ => headline.split(' ').filter(is_plain).collect(),
    };
    format!("{:?} {}", failure.stage, words.join(" "))
}
