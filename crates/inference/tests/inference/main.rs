//! Tests of inference on open programs. They are one binary, since linking is slow.

mod checker;
mod laws;
mod loops;
mod messages;
mod properties;
mod terms;
mod types;
mod unfolding;

use gos_frontend::{Mode, compile_text};
use gos_inference::{CheckOptions, Checked, Resource};
use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run.
fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn options(resource: Resource, pipeline: bool) -> CheckOptions {
    CheckOptions { resource, pipeline, ..CheckOptions::default() }
}

/// The type of `main` with its explanation, or the refusal as a terminal shows it.
fn explained(text: &str, options: &CheckOptions) -> Result<(Checked, String), String> {
    let (sources, program) = compile_text(text, "main", Mode::Open);
    let program = program.unwrap_or_else(|errors| panic!("{text}\n{}", errors[0].render(&sources, false)));
    let checked = gos_inference::check(&program, options).map_err(|error| error.render(&sources, false))?;
    let explanation = checked.explain(&sources);
    Ok((checked, explanation))
}

fn checked(text: &str, options: &CheckOptions) -> Result<Checked, String> {
    explained(text, options).map(|(checked, _)| checked)
}

/// The number of stages in the bound of each parameter.
fn sizes(checked: &Checked) -> Vec<usize> {
    let (term, (derivation, _)) = (checked.term(), checked.schedules().unwrap());
    term.nodes[term.root()]
        .binders
        .iter()
        .map(|&name| derivation.binders[name].bound.stages().len())
        .collect()
}
