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
mod shifts;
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

/// Says whether it may have changed the design.
type Rewrite = fn(&mut Design, &Options) -> bool;

/// The passes before `share` leave sums and products as wide as the source has them.
const PASSES: &[(Pass, Rewrite)] = &[
    (Pass::CSE, |design, _| each_graph(design, |graph| Some(rebuild(graph, |_, _, _| None)))),
    (Pass::EXTREMES, |design, _| each_graph(design, extremes::run)),
    (Pass::BORROWS, share_borrows),
    (Pass::SIMPLIFY, |design, _| each_graph(design, |graph| Some(simplify::run(graph)))),
    (Pass::ENABLES, |design, _| states::find_enables(design)),
    (Pass::SHIFTS, |design, _| shifts::run(design)),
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
        if !rewrite(design, options) {
            dumps.record(pass, || design.to_string());
            continue;
        }
        trades.transposed |= pass == Pass::TRANSPOSE;
        trades.shared |=
            pass == Pass::SHARE || pass == Pass::TRANSPOSE && options.ii.is_some_and(|ii| ii > 1);
        trades.accumulated |= pass == Pass::ACCUMULATE;
        design.finish_pass(pass, dumps)?;
    }
    Ok(trades)
}

/// Runs a pass that gives `None` for a graph with nothing to change. The top graph comes first.
fn each_graph(design: &mut Design, mut pass: impl FnMut(&Graph) -> Option<Graph>) -> bool {
    design.graphs_mut().filter_map(|graph| pass(graph).map(|changed| *graph = changed)).count() > 0
}

fn share_borrows(design: &mut Design, options: &Options) -> bool {
    let mut top = Some(borrows::run(&design.top, || Recurrences::new(design, &Timing::new(design, options))));
    each_graph(design, |graph| top.take().unwrap_or_else(|| borrows::run(graph, Recurrences::default)))
}

fn timed(
    design: &mut Design,
    options: &Options,
    pass: fn(&Graph, &Timing, &Recurrences) -> Option<Graph>,
) -> bool {
    let timing = Timing::new(design, options);
    // A unit has no store to make a recurrence through.
    let mut recurrences = Recurrences::new(design, &timing);
    each_graph(design, |graph| pass(graph, &timing, &std::mem::take(&mut recurrences)))
}
