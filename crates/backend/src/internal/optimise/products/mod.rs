//! Builds products with constants from adders, which all the sums over the same values share.
//!
//! A *sum* is `c₁·x₁ + … + cₙ·xₙ + bias` modulo 2^width, where each *leaf* `xᵢ` is a node read as signed or unsigned.
//! Sums with leaves in common are the rows of one *matrix*. A *term* is `±(value << shift)`, and a coefficient gives one
//! for each of its canonical signed digits. With `11 = 16 - 4 - 1` and `5 = 4 + 1`:
//!
//! ```text
//! p = 11·x + 5·y = (x << 4) - (x << 2) - x + (y << 2) + y
//! q =  5·x - 5·y =            (x << 2) + x - (y << 2) - y                7 adders
//!
//! d = x - y           p = (x << 4) - (d << 2) - d    q = (d << 2) + d    4 adders
//! e = d + (d << 2)    p = (x << 4) - e               q = e               3 adders
//! ```
//!
//! 1. `sums` reads the sums off a graph, and groups them into matrices.
//! 2. `matrix` finds the products that could have a DSP block, and decides which do.
//! 3. `plan` turns the others into terms, by their `digits`. `subexpressions` shares their pairs, and `adders` joins
//!    what is left.
//! 4. `emit` replaces each sum.

mod adders;
mod digits;
mod emit;
mod matrix;
mod plan;
mod subexpressions;
mod sums;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use self::matrix::Matrix;
use self::plan::Plan;
use super::timing::{Recurrences, Timing};
use crate::internal::dataflow::{Design, Graph};
use crate::internal::delay::DelayModel;
use crate::internal::options::Options;
use crate::internal::pass::Pass;
use crate::internal::split::{dsps, tiles};

/// Past this many digits in a design, matrices are left as they are. That bounds the time and the memory.
const MOST_DIGITS: usize = 1 << 19;

/// A matrix, and how it is to be built.
struct Choice {
    /// Its place in [`Design::graphs_mut`].
    graph: usize,
    matrix: Matrix,
    plan: Plan,
}

/// The DSP blocks of a design, counted in the turns that the top graph has on each.
struct Demand<'a> {
    model: &'a DelayModel,
    /// For each graph, the turns that one tile takes.
    weights: Vec<u64>,
    capacity: u64,
}

pub fn run(design: &mut Design, options: &Options) -> bool {
    let model = &DelayModel::of(options.target);
    let takes_turns = design.controller.is_none() && options.runs(Pass::SHARE);
    let turns = options.ii.filter(|_| takes_turns).unwrap_or(1);
    let Some(most) = options.max_dsps.filter(|_| model.dsp_ports(false).is_some()) else {
        let choices = choose(design, options, turns);
        return apply(design, choices);
    };
    let mut weights = Vec::from_iter(dsps::copies(design).map(|copies| u64::from(copies) * u64::from(turns)));
    weights[0] = 1;
    let demand = Demand { model, weights, capacity: u64::from(most) * u64::from(turns) };
    demand.expose_reciprocals(design);
    let mut choices = choose(design, options, turns);
    if most > 0 {
        demand.ration(design, &mut choices);
    }
    apply(design, choices);
    let in_units = demand.of(design.graphs()) - tiles::in_graph(&design.top, model);
    let left = demand.capacity.saturating_sub(in_units) / u64::from(turns);
    if turns > 1 && left > 0 && tiles::when_shared_whole(&design.top, model, turns) > left {
        design.top = tiles::cut_products(&design.top, model);
    }
    true
}

/// The cheapest plan for each matrix, if there were no bound on DSP blocks but that of none.
fn choose(design: &Design, options: &Options, turns: u32) -> Vec<Choice> {
    let (mut choices, mut digits_left) = (Vec::new(), MOST_DIGITS);
    let model = DelayModel::of(options.target);
    let has_dsps = model.dsp_ports(false).is_some() && options.max_dsps != Some(0);
    for (at, graph) in design.graphs().enumerate().filter(|(_, graph)| sums::has_products(graph)) {
        let (recurrences, turns) = match at {
            0 => (Recurrences::new(design, &Timing::new(design, options)), turns),
            _ => (Recurrences::default(), 1),
        };
        for sums in sums::matrices(graph, &recurrences) {
            let matrix = Matrix::new(graph, sums, &model, turns, has_dsps);
            let Some(left) = digits_left.checked_sub(matrix.digits()) else { continue };
            digits_left = left;
            let plan = matrix.cheapest(&vec![true; matrix.products.len()]);
            choices.push(Choice { graph: at, matrix, plan });
        }
    }
    choices
}

fn apply(design: &mut Design, mut choices: Vec<Choice>) -> bool {
    choices.retain(|choice| choice.matrix.is_improved_by(&choice.plan));
    let mut graphs: Vec<&mut Graph> = design.graphs_mut().collect();
    for choices in choices.chunk_by(|left, right| left.graph == right.graph) {
        let graph = &mut *graphs[choices[0].graph];
        *graph = emit::replace(graph, choices.iter().map(|choice| &choice.plan));
    }
    !choices.is_empty()
}

impl Demand<'_> {
    fn of<'g>(&self, graphs: impl Iterator<Item = &'g Graph>) -> u64 {
        let each = graphs.zip(&self.weights);
        let turns = each.map(|(graph, weight)| tiles::in_graph(graph, self.model).saturating_mul(*weight));
        turns.fold(0, u64::saturating_add)
    }

    /// Where DSP blocks are short, divisions by constants become products now, and so compete with the rest.
    fn expose_reciprocals(&self, design: &mut Design) {
        let exposed = Vec::from_iter(design.graphs().map(|graph| tiles::with_reciprocals(graph, self.model)));
        let graphs = design.graphs().zip(&exposed).map(|(old, new)| new.as_ref().unwrap_or(old));
        if self.of(graphs) > self.capacity {
            for (graph, new) in design.graphs_mut().zip(exposed) {
                *graph = new.unwrap_or_else(|| std::mem::take(graph));
            }
        }
    }

    /// Gives what the products of two variables leave over to those constant products that need it most.
    fn ration(&self, design: &Design, choices: &mut [Choice]) {
        let turns = |choice: &Choice, tiles: u64| tiles.saturating_mul(self.weights[choice.graph]);
        let written = choices.iter().map(|choice| turns(choice, choice.matrix.written_tiles));
        let others = written.fold(self.of(design.graphs()), u64::saturating_sub);
        let mut spare = self.capacity.saturating_sub(others);
        let mut claims = Vec::new();
        for (at, choice) in choices.iter().enumerate() {
            let kept = choice.matrix.products.iter().enumerate().filter(|&(each, _)| choice.plan.kept[each]);
            claims.extend(kept.map(|(each, product)| (Reverse(product.need()), at, each)));
        }
        claims.sort_unstable();
        let mut allowed = Vec::from_iter(choices.iter().map(|choice| choice.plan.kept.clone()));
        for (_, at, each) in claims {
            match spare.checked_sub(turns(&choices[at], choices[at].matrix.products[each].tiles)) {
                Some(left) => spare = left,
                None => allowed[at][each] = false,
            }
        }
        for (choice, allowed) in choices.iter_mut().zip(allowed) {
            if allowed != choice.plan.kept {
                choice.plan = choice.matrix.cheapest(&allowed);
            }
        }
    }
}
