//! Passes that make a design smaller or faster and keep its results.

use crate::dataflow::{Design, rebuild};
use crate::options::Options;

/// Optimises a design.
pub fn run(design: &mut Design, _options: &Options) {
    for graph in design.graphs_mut() {
        *graph = rebuild(graph, |_, _, _| None);
    }
}
