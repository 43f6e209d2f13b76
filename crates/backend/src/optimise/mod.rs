//! Passes that make a design smaller or faster and keep its results.

pub mod area;
mod facts;
mod linear;
mod narrow;
mod selects;
mod share;
mod simplify;
mod states;
mod tables;
#[cfg(test)]
mod tests;
mod timing;
mod trees;

use self::timing::{Loops, Timing};
use crate::dataflow::{Design, Graph, rebuild};
use crate::options::Options;

type Pass = fn(&mut Design, &Options);

/// The passes before automatic sharing. They leave sums and products as wide as the source has them.
const SIMPLIFY: &[(&str, Pass)] = &[
    ("common subexpressions", |design, _| each_graph(design, |graph| Some(rebuild(graph, |_, _, _| None)))),
    ("simplify", |design, _| each_graph(design, |graph| Some(simplify::run(graph)))),
    ("enables", |design, _| states::find_enables(design)),
    ("idle states", |design, _| states::remove_idle(design)),
    ("polarity", |design, _| states::choose_polarity(design)),
    ("selects", |design, options| timed(design, options, selects::run)),
    ("tables", |design, _| each_graph(design, tables::run)),
];

/// The passes after it.
const ARRANGE: &[(&str, Pass)] = &[
    ("trees", |design, options| timed(design, options, trees::run)),
    ("linear", |design, _| each_graph(design, linear::run)),
    ("ranges", |design, _| each_graph(design, |graph| Some(narrow::by_range(graph)))),
    ("dead bits", |design, _| each_graph(design, |graph| Some(narrow::by_demand(graph)))),
];

/// Optimises a design, and returns whether it shared any circuit to make use of `options.ii`.
///
/// # Panics
///
/// If a pass breaks a rule of [`Design::verify`], which is a bug in that pass.
pub fn run(design: &mut Design, options: &Options) -> bool {
    run_passes(design, options, SIMPLIFY);
    let shared = options.ii.is_some_and(|ii| ii > 1 && share::run(design, ii));
    verify(design, "share");
    run_passes(design, options, ARRANGE);
    shared
}

fn run_passes(design: &mut Design, options: &Options, passes: &[(&str, Pass)]) {
    for (name, pass) in passes {
        pass(design, options);
        verify(design, name);
    }
}

fn verify(design: &Design, pass: &str) {
    if let Err(fault) = design.verify() {
        panic!("after the pass `{pass}`, {fault}");
    }
}

/// Runs a pass that gives `None` for a graph with nothing to change.
fn each_graph(design: &mut Design, pass: impl Fn(&Graph) -> Option<Graph>) {
    for graph in design.graphs_mut() {
        if let Some(changed) = pass(graph) {
            *graph = changed;
        }
    }
}

fn timed(design: &mut Design, options: &Options, pass: fn(&Graph, &Timing, &Loops) -> Graph) {
    let timing = Timing::new(design, options);
    // The top graph comes first, and a unit has no store to make a loop through.
    let mut loops = Loops::new(design, &timing);
    for graph in design.graphs_mut() {
        *graph = pass(graph, &timing, &std::mem::take(&mut loops));
    }
}
