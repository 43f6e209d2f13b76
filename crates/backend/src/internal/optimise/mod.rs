//! Passes that make a design smaller or faster and keep its results.

pub mod area;
mod facts;
mod linear;
mod narrow;
mod products;
mod selects;
mod share;
mod simplify;
mod states;
mod tables;
#[cfg(test)]
mod tests;
mod timing;
mod trees;

use gos_frontend::Diagnostic;

use self::timing::{Recurrences, Timing};
use crate::internal::dataflow::{Design, Graph, rebuild};
use crate::internal::options::Options;
use crate::internal::pass::{Dumps, Pass};

type Rewrite = fn(&mut Design, &Options);

/// The passes before `share` leave sums and products as wide as the source has them.
const PASSES: &[(Pass, Rewrite)] = &[
    (Pass::CSE, |design, _| each_graph(design, |graph| Some(rebuild(graph, |_, _, _| None)))),
    (Pass::SIMPLIFY, |design, _| each_graph(design, |graph| Some(simplify::run(graph)))),
    (Pass::ENABLES, |design, _| states::find_enables(design)),
    (Pass::IDLE_STATES, |design, _| states::remove_idle(design)),
    (Pass::POLARITY, |design, _| states::choose_polarity(design)),
    (Pass::SELECTS, |design, options| timed(design, options, selects::run)),
    (Pass::PRODUCTS, products::run),
    (Pass::TABLES, |design, _| each_graph(design, tables::run)),
    (Pass::SHARE, |design, options| share::run(design, options.ii.unwrap_or(1))),
    (Pass::TREES, |design, options| timed(design, options, trees::run)),
    (Pass::LINEAR, |design, _| each_graph(design, linear::run)),
    (Pass::RANGES, |design, _| each_graph(design, |graph| Some(narrow::by_range(graph)))),
    (Pass::DEAD_BITS, |design, _| each_graph(design, |graph| Some(narrow::by_demand(graph)))),
];

/// Optimises a design, and returns whether it shared any circuit to make use of `options.ii`.
pub fn run(design: &mut Design, options: &Options, dumps: &mut Dumps) -> Result<bool, Diagnostic> {
    let units = design.units.len();
    for &(pass, rewrite) in PASSES.iter().filter(|(pass, _)| options.runs(*pass)) {
        rewrite(design, options);
        design.finish_pass(pass, dumps)?;
    }
    Ok(design.units.len() > units)
}

/// Runs a pass that gives `None` for a graph with nothing to change.
fn each_graph(design: &mut Design, pass: impl Fn(&Graph) -> Option<Graph>) {
    for graph in design.graphs_mut() {
        if let Some(changed) = pass(graph) {
            *graph = changed;
        }
    }
}

fn timed(design: &mut Design, options: &Options, pass: fn(&Graph, &Timing, &Recurrences) -> Graph) {
    let timing = Timing::new(design, options);
    // The top graph comes first, and a unit has no store to make a recurrence through.
    let mut recurrences = Recurrences::new(design, &timing);
    for graph in design.graphs_mut() {
        *graph = pass(graph, &timing, &std::mem::take(&mut recurrences));
    }
}
