//! Every pass keeps the results of random designs, and has its effect on small programs.

mod effects;
mod random;

use dashu_int::UBig;
use rand::SeedableRng;
use rand::rngs::SmallRng;

use super::PASSES;
use crate::internal::dataflow::{Design, Evaluator, samples};
use crate::internal::options::Options;

/// The results of the same random runs.
fn results(design: &Design) -> Vec<Vec<UBig>> {
    let (mut evaluator, mut rng) = (Evaluator::new(design), SmallRng::seed_from_u64(0));
    (0..24).map(|_| evaluator.run(design, &samples::inputs(&mut rng, design))).collect()
}

/// `GOS_RANDOM_DESIGNS` asks for a longer run.
#[test]
fn every_pass_keeps_the_results_of_random_designs() {
    let designs = std::env::var("GOS_RANDOM_DESIGNS").map_or(100, |count| count.parse().unwrap());
    for seed in 0..designs {
        let options = Options { ii: (seed % 4 > 0).then_some(3), ..Options::default() };
        let mut design = random::design(seed);
        assert_eq!(design.verify(), Ok(()), "seed {seed}");
        let expected = results(&design);
        for (pass, rewrite) in PASSES {
            let name = pass.name();
            rewrite(&mut design, &options);
            assert_eq!(design.verify(), Ok(()), "seed {seed}, after {name}");
            assert_eq!(results(&design), expected, "seed {seed}, after {name}");
        }
    }
}
