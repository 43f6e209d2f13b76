//! The first step of inference: the least bounds when timing is forgotten.

use std::collections::BTreeMap;

use dashu_int::ops::BitTest;
use gos_frontend::diagnostic::count;
use gos_frontend::{Diagnostic, Limits};

use crate::constraints::{BoundId, Extent, System};
use crate::least::{self, Fixpoint, Model, Overflow, Products};
use crate::loops::{Loop, Trips};
use crate::semiring::{Count, Polynomial, Semiring};
use crate::term::{BinderId, Term};

/// A term with its constraints.
pub struct Constrained<'a> {
    pub term: &'a Term,
    pub system: &'a System,
    pub fixpoint: Fixpoint<'a>,
    /// The bound at which each loop uses its body.
    pub loops: BTreeMap<BoundId, Trips>,
}

impl<'a> Constrained<'a> {
    pub fn new(term: &'a Term, system: &'a System) -> Self {
        let loops =
            Loop::all(term).map(|found| (system.positions[found.iteration].bound, found.trips)).collect();
        Constrained { term, system, fixpoint: Fixpoint::new(system), loops }
    }

    /// The least model in which a single use is 1, all of whose bounds must `fit`.
    pub fn least<S: Semiring>(&self, fits: impl Fn(&S) -> bool) -> Result<Model<S>, Diagnostic> {
        let mut start = least::start(self.system, |_| S::one());
        for (&bound, &trips) in &self.loops {
            start[bound] = S::iterations(trips).ok_or_else(|| {
                Diagnostic::error("this semiring has no bound for any number of uses")
                    .label(self.system.bounds[bound].span, "the data decide how often this runs")
                    .help("use `gos_inference::check`, or a semiring in which a sum can include its double")
            })?;
        }
        self.sizes(start, fits)
    }

    /// The least model with a variable for each number of uses that the program leaves open.
    pub fn polynomials(&self, limits: &Limits) -> Result<Model<Polynomial>, Diagnostic> {
        let mut variables = (0..).map(Polynomial::variable);
        let start = least::start(self.system, |bound| {
            let known = match (self.loops.get(&bound), &self.system.bounds[bound].extent) {
                (Some(None), _) | (None, Extent::AtLeastOnce) => None,
                (Some(&trips), _) => Polynomial::iterations(trips),
                (None, _) => Some(Polynomial::one()),
            };
            known.or_else(|| variables.next()).expect("variables never run out")
        });
        self.sizes(start, |bound| {
            bound.all_coefficients(|uses| uses.bit_len() as u64 <= limits.constant_bits)
        })
    }

    /// The least model above `start`, all of whose bounds must `fit`.
    fn sizes<S: Semiring>(&self, start: Model<S>, fits: impl Fn(&S) -> bool) -> Result<Model<S>, Diagnostic> {
        let model = self
            .fixpoint
            .solve(start, |_| true, |_, size| fits(size))
            .map_err(|overflow| self.overflow(overflow))?;
        let mut products = Products::new(self.system);
        for (name, entry) in self.system.entries.iter_enumerated() {
            let Extent::Written(written) = &self.system.bounds[entry.ty.bound].extent else { continue };
            if !model[entry.ty.bound].includes(&products.sum(&model, entry)) {
                let name = self.describe(name);
                let error = Diagnostic::error(format!("{name} is used more often than its schedule allows"))
                    .label(written.span, format!("this allows {}", count(written.stages.len(), "use")));
                return Err(self
                    .label_uses(error, entry.ty.bound)
                    .note("a use inside an argument counts once for each time that the argument is used")
                    .help("write a stage for each use, or keep the value in a `let`"));
            }
        }
        Ok(model)
    }

    /// The least counts that are no smaller than `minimums`, if all the iterations of a loop count as one.
    pub fn counts(
        &self,
        minimums: &BTreeMap<BoundId, usize>,
        limits: &Limits,
    ) -> Result<Model<Count>, Diagnostic> {
        let mut start = least::start(self.system, |_| Count::one());
        minimums.iter().for_each(|(&bound, &minimum)| start[bound] = minimum.into());
        self.sizes(start, |count| count.0.bit_len() as u64 <= limits.constant_bits)
    }

    fn overflow(&self, Overflow { bound, circular }: Overflow) -> Diagnostic {
        let name = self.describe(self.fixpoint.identifiers(bound)[0]);
        if circular {
            let error = Diagnostic::error(format!("no finite bound includes the uses of {name}"));
            self.label_uses(error, bound)
                .note("one function is passed an argument that uses that function, and each level multiplies the uses")
                .help("give the inner and the outer use a parameter or a `share` each, or use a `def`")
        } else {
            let error = Diagnostic::error(format!(
                "the number of uses of {name} exceeds the limit on integers or on terms"
            ));
            self.label_uses(error, bound).help("try `--resource usage`, or raise `--max-constant-bits`")
        }
    }

    /// An identifier, for a message. The elaborator names the parameters of an argument after their callee.
    pub fn describe(&self, name: BinderId) -> String {
        let name = &self.term.binders[name].name;
        match name.split_once('.') {
            Some((callee, _)) => format!("a parameter that `{callee}` supplies"),
            None => format!("`{name}`"),
        }
    }

    /// Points at the first few uses that a bound must include.
    fn label_uses(&self, error: Diagnostic, bound: BoundId) -> Diagnostic {
        let uses = self.fixpoint.identifiers(bound).iter().flat_map(|&name| &self.system.entries[name].uses);
        let mut spans: Vec<_> = uses.map(|&node| self.term.nodes[node].span).collect();
        spans.sort_unstable();
        spans.dedup();
        spans.into_iter().take(4).fold(error, |error, span| error.label(span, "used here"))
    }
}
