//! The claim about the adapter of `--interface axis`.
//!
//! To count the runs in a real pipeline, a model checker needs a clause for each pattern of them. So the adapter is
//! proved around any pipeline for which the control claim holds.

use std::time::Instant;

use askama::Template;
use gos_backend::internal::dataflow::address_width;
use gos_backend::internal::report::Report;
use gos_backend::internal::verilog::Adapter;
use gos_frontend::Diagnostic;

use super::Verdict;
use super::engine::{Answer, Engine};
use super::streams::Outside;

const CORE: &str = "gos_any_core";

#[derive(Template)]
#[template(path = "prove_any_core.v", escape = "none")]
struct AnyCore<'a> {
    name: &'a str,
    report: &'a Report,
    count_width: u32,
}

#[derive(Template)]
#[template(path = "prove_adapter.v", escape = "none")]
struct Lemmas {
    /// The bits of a result, and whether the pipeline is ready and whether it answers.
    choices: u32,
    places: u32,
    place_width: u32,
    count_width: u32,
    has_results: bool,
}

fn adapter(report: &Report) -> Adapter<'_> {
    Adapter::new(report, CORE, "gos_core")
}

/// The adapter of a build, and a stand-in for its pipeline.
pub fn verilog(report: &Report) -> String {
    let adapter = adapter(report);
    format!("{adapter}\n{}", AnyCore { name: CORE, report, count_width: address_width(adapter.places() + 1) })
}

/// Decides the claim about that `verilog`.
pub fn decide(report: &Report, verilog: &str, deadline: Instant) -> Result<Verdict, Diagnostic> {
    let places = adapter(report).places();
    let lemmas = Lemmas {
        choices: report.output_bus().width + 2,
        places,
        place_width: address_width(places),
        count_width: address_width(places + 1),
        has_results: !report.outputs.is_empty(),
    };
    let outside = Outside::of_adapter(report, lemmas.to_string(), lemmas.choices);
    let engine = Engine::new(format!("{verilog}\n{outside}"), &[], deadline)?;
    if let Some(refuted) = outside.forbidden_path(&engine)? {
        return Ok(refuted);
    }
    let answer = if engine.prepare(&[None])? { engine.induct_with_lemmas()? } else { Answer::TimedOut };
    outside.verdict(&engine, answer)
}
