//! Passes that make a design smaller or faster and keep its results.

mod accumulate;
pub mod area;
mod arms;
mod borrows;
mod extremes;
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
mod transpose;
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
    (Pass::EXTREMES, |design, _| each_graph(design, extremes::run)),
    (Pass::BORROWS, share_borrows),
    (Pass::SIMPLIFY, |design, _| each_graph(design, |graph| Some(simplify::run(graph)))),
    (Pass::ENABLES, |design, _| states::find_enables(design)),
    (Pass::TRANSPOSE, transpose::run),
    (Pass::IDLE_STATES, |design, _| states::remove_idle(design)),
    (Pass::POLARITY, |design, _| states::choose_polarity(design)),
    (Pass::SELECTS, |design, options| timed(design, options, selects::run)),
    (Pass::PRODUCTS, products::run),
    (Pass::TABLES, |design, _| each_graph(design, tables::run)),
    (Pass::SHARE, |design, options| share::run(design, options.ii.unwrap_or(1))),
    (Pass::ACCUMULATE, accumulate::run),
    (Pass::TREES, |design, options| timed(design, options, trees::run)),
    (Pass::LINEAR, |design, _| each_graph(design, linear::run)),
    (Pass::RANGES, |design, _| each_graph(design, |graph| Some(narrow::by_range(graph)))),
    (Pass::DEAD_BITS, |design, _| each_graph(design, narrow::by_demand)),
];

/// The passes that trade one cost for another, and whether each has changed the design.
#[derive(Clone, Copy, Debug, Default)]
pub struct Trades {
    /// A filter has its transposed form.
    pub transposed: bool,
    /// Operations take turns, to make use of `options.ii`.
    pub shared: bool,
    /// A sum has an accumulator.
    pub accumulated: bool,
}

/// Optimises a design.
pub fn run(design: &mut Design, options: &Options, dumps: &mut Dumps) -> Result<Trades, Diagnostic> {
    let mut trades = Trades::default();
    for &(pass, rewrite) in PASSES.iter().filter(|(pass, _)| options.runs(*pass)) {
        let (states, units) = (design.states.len(), design.units.len());
        rewrite(design, options);
        match pass {
            Pass::TRANSPOSE => trades.transposed = design.states.len() > states,
            Pass::SHARE => trades.shared = design.units.len() > units,
            Pass::ACCUMULATE => trades.accumulated = design.units.len() > units,
            _ => {}
        }
        design.finish_pass(pass, dumps)?;
    }
    Ok(trades)
}

/// Runs a pass that gives `None` for a graph with nothing to change.
fn each_graph(design: &mut Design, pass: impl Fn(&Graph) -> Option<Graph>) {
    for graph in design.graphs_mut() {
        if let Some(changed) = pass(graph) {
            *graph = changed;
        }
    }
}

fn share_borrows(design: &mut Design, options: &Options) {
    let top = borrows::run(&design.top, || Recurrences::new(design, &Timing::new(design, options)));
    let mut top = Some(top);
    for graph in design.graphs_mut() {
        if let Some(changed) = top.take().unwrap_or_else(|| borrows::run(graph, Recurrences::default)) {
            *graph = changed;
        }
    }
}

fn timed(design: &mut Design, options: &Options, pass: fn(&Graph, &Timing, &Recurrences) -> Option<Graph>) {
    let timing = Timing::new(design, options);
    // The top graph comes first, and a unit has no store to make a recurrence through.
    let mut recurrences = Recurrences::new(design, &timing);
    for graph in design.graphs_mut() {
        if let Some(changed) = pass(graph, &timing, &std::mem::take(&mut recurrences)) {
            *graph = changed;
        }
    }
}
