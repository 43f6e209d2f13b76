//! Tests of the front end through its public interface.

mod analysis;
mod bug;
mod elaboration;
mod format;

use proptest::test_runner::{Config, RngSeed};

/// A property test that tries the same cases every time.
fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
