//! `gos check`: the bounded affine type of a program's top definition.

mod checked;
pub(crate) mod notation;

use dashu_int::ops::BitTest;
use gos_frontend::core::Program;
use gos_frontend::{Diagnostic, Limits};

use crate::checker;
use crate::constraints::generate;
use crate::derivation::Derivation;
use crate::least::Model;
use crate::loops::{self, Loop};
use crate::options::{CheckOptions, Resource};
use crate::semiring::{Schedule, Semiring, Tally};
use crate::sizes::Constrained;
use crate::stages::{self, Method};
use crate::term::Term;
use crate::translate::{Counted, translate, translate_with};
use crate::unfold::unfold;
use checked::{Size, Solved, shown};

pub use checked::{Checked, Identifier};

/// Infers the type of a program, whose parameters may be of any order, and checks the derivation.
///
/// A program that can be built has a type in every resource.
pub fn check(program: &Program, options: &CheckOptions) -> Result<Checked, Diagnostic> {
    Inference { program, options, has_variables: false }.check(translate(program))
}

/// The same in ℕ\[a, b, …\]. Each use that a component makes of an argument is a variable unless it is written, and so
/// is the length of each loop that the data decide.
pub fn check_polynomial(program: &Program, limits: &Limits) -> Result<Checked, Diagnostic> {
    let options = &CheckOptions { resource: Resource::Count, pipeline: false, limits: *limits };
    Inference { program, options, has_variables: true }.check(translate(program))
}

struct Inference<'a> {
    program: &'a Program,
    options: &'a CheckOptions,
    /// Whether counts are polynomials.
    has_variables: bool,
}

impl Inference<'_> {
    fn check(&self, term: Term) -> Result<Checked, Diagnostic> {
        let Inference { program, options, .. } = *self;
        let system = generate(&term);
        stages::check_written(&system, options.pipeline && options.resource == Resource::Schedule)?;
        let constrained = Constrained::new(&term, &system);
        // A closed program has the same sizes when it is unfolded, so a long search would gain it little.
        let is_closed = program.signature.parameters.iter().all(|parameter| parameter.by_value);
        let has_progressions = options.resource == Resource::Schedule && loops::has_progressions(&term);
        if (is_closed || has_progressions)
            && let Some(solved) = self.solve_briefly(&constrained)?
        {
            return Ok(Checked::new(program, term, solved, Size::of(&system)));
        }
        if is_closed && let Some(checked) = self.check_unfolded(&term)? {
            return Ok(checked);
        }
        if has_progressions {
            return self.check_unrolled(&constrained);
        }
        let solved = self.solve(&constrained)?;
        Ok(Checked::new(program, term, solved, Size::of(&system)))
    }

    fn solve(&self, constrained: &Constrained) -> Result<Solved, Diagnostic> {
        match self.options.resource {
            Resource::Schedule => self.scheduled(constrained, stages::solve(constrained, self.options)?),
            Resource::Count if self.has_variables => {
                derive(constrained, &constrained.polynomials(&self.options.limits)?).map(Solved::Polynomial)
            }
            Resource::Count => self.tallies(constrained).map(Solved::Count),
            Resource::Usage => least_derivation(constrained).map(Solved::Usage),
        }
    }

    fn solve_briefly(&self, constrained: &Constrained) -> Result<Option<Solved>, Diagnostic> {
        if self.options.resource != Resource::Schedule {
            return Ok(self.solve(constrained).ok());
        }
        let found = stages::solve_briefly(constrained, self.options)?;
        found.map(|found| self.scheduled(constrained, found)).transpose()
    }

    fn tallies(&self, constrained: &Constrained) -> Result<Derivation<Tally>, Diagnostic> {
        let most_bits = self.options.limits.constant_bits;
        let fits = |tally: &Tally| !matches!(tally, Tally::Finite(uses) if uses.bit_len() as u64 > most_bits);
        derive(constrained, &constrained.least(fits)?)
    }

    /// Schedules type one iteration of a loop of variable timing. Counting says which bounds it makes `many`.
    fn scheduled(
        &self,
        constrained: &Constrained,
        (schedules, method): (Derivation<Schedule>, Method),
    ) -> Result<Solved, Diagnostic> {
        if constrained.loops.is_empty() {
            return Ok(Solved::Schedule(schedules, method));
        }
        let (tallies, parameters) = (self.tallies(constrained)?, self.program.signature.parameters.len());
        let shown = shown(constrained.term, (&schedules, &tallies), parameters, &self.options.limits)?;
        Ok(Solved::Loops(schedules, method, shown))
    }

    /// The type of a closed program with its calls written out, if no circuit is called inside all its copies.
    fn check_unfolded(&self, term: &Term) -> Result<Option<Checked>, Diagnostic> {
        let Inference { program, options, .. } = *self;
        let Some(term) = unfold(term, program.signature.parameters.len(), &options.limits) else {
            return Ok(None);
        };
        let system = generate(&term);
        let constrained = Constrained::new(&term, &system);
        let Some(derivation) = stages::solve_by_layout(&constrained, true, &options.limits)? else {
            return Ok(None);
        };
        let solved = match options.resource {
            Resource::Schedule => self.scheduled(&constrained, (derivation, Method::Layout))?,
            Resource::Count | Resource::Usage => self.solve(&constrained)?,
        };
        Ok(Some(Checked::new(program, term, solved, Size::of(&system)).mark_unfolded()))
    }

    /// The type of the plain `for`, where no progression was found: each iteration gets a stage of its own.
    fn check_unrolled(&self, rolled: &Constrained) -> Result<Checked, Diagnostic> {
        let most = stages::most_stages(rolled.term, &self.options.limits);
        let most_nodes = usize::try_from(most).unwrap_or(usize::MAX);
        let unrolled = translate_with(self.program, Counted::Unrolled { most_nodes });
        if unrolled.nodes.len() <= most_nodes {
            return self.check(unrolled);
        }
        // A fault that one iteration or the counts show says more than the limit does.
        self.check(translate_with(self.program, Counted::FirstIteration))?;
        self.tallies(rolled)?;
        let longest = Loop::all(rolled.term).max_by_key(|found| found.trips).map(|found| found.iteration);
        Err(stages::too_many_stages(most, rolled.term.nodes[longest.unwrap_or(rolled.term.root())].span))
    }
}

/// The least derivation of a term in a semiring of your own, in which a single use is [`Semiring::one`].
///
/// ```
/// use gos_frontend::{Mode, compile_text};
/// use gos_inference::semiring::Semiring;
///
/// /// Whether an identifier is needed at all.
/// #[derive(Clone, Debug, PartialEq)]
/// struct Needed(bool);
///
/// impl Semiring for Needed {
///     fn zero() -> Self { Needed(false) }
///     fn one() -> Self { Needed(true) }
///     fn plus(self, other: &Self) -> Self { Needed(self.0 || other.0) }
///     fn times(&self, inner: &Self) -> Self { Needed(self.0 && inner.0) }
///     fn includes(&self, part: &Self) -> bool { self.0 || !part.0 }
/// }
///
/// let text = "share first(a: exp, b: exp) = a
///             def main(x: exp, y: exp) = first(x, y) + x";
/// let program = compile_text(text, "main", Mode::Open).1.unwrap();
/// let term = gos_inference::translate(&program);
/// let derivation = gos_inference::infer::<Needed>(&term).unwrap();
///
/// let parameters = term.nodes[term.root()].binders.iter();
/// let needed: Vec<bool> = parameters.map(|&name| derivation.binders[name].bound.0).collect();
/// assert_eq!(needed, [true, false]);
/// ```
pub fn infer<S: Semiring>(term: &Term) -> Result<Derivation<S>, Diagnostic> {
    least_derivation(&Constrained::new(term, &generate(term)))
}

fn least_derivation<S: Semiring>(constrained: &Constrained) -> Result<Derivation<S>, Diagnostic> {
    derive(constrained, &constrained.least(|_| true)?)
}

fn derive<S: Semiring>(constrained: &Constrained, model: &Model<S>) -> Result<Derivation<S>, Diagnostic> {
    let derivation = Derivation::new(constrained.system, model);
    checker::check(constrained.term, &derivation)
        .map_err(|fault| checker::rejected(constrained.term, fault))?;
    Ok(derivation)
}
