//! `gos check`: the bounded affine type of a program's top definition.

mod checked;
pub(crate) mod notation;

use std::collections::BTreeMap;

use gos_frontend::Diagnostic;
use gos_frontend::core::Program;

use crate::checker;
use crate::constraints::generate;
use crate::derivation::Derivation;
use crate::least::{self, Model};
use crate::options::{CheckOptions, Resource};
use crate::semiring::Semiring;
use crate::sizes::Constrained;
use crate::stages::{self, Method};
use crate::term::Term;
use crate::translate::translate;
use crate::unfold::unfold;
use checked::{Size, Solved};

pub use checked::{Checked, Identifier};

/// Infers the type of a program, whose parameters may be of any order, and checks the derivation.
///
/// A program that can be built has a type in every resource.
pub fn check(program: &Program, options: &CheckOptions) -> Result<Checked, Diagnostic> {
    let term = translate(program);
    let system = generate(&term);
    stages::check_written(&system, options.pipeline && options.resource == Resource::Schedule)?;
    let constrained = Constrained::new(&term, &system);
    // A closed program has the same sizes when it is unfolded, so a long search would gain it little.
    if program.signature.parameters.iter().all(|parameter| parameter.by_value) {
        if let Some(solved) = solve_briefly(&constrained, options)? {
            return Ok(Checked::new(program, term, solved, Size::of(&system)));
        }
        if let Some(checked) = check_unfolded(program, &term, options)? {
            return Ok(checked);
        }
    }
    let solved = solve(&constrained, options)?;
    Ok(Checked::new(program, term, solved, Size::of(&system)))
}

fn solve(constrained: &Constrained, options: &CheckOptions) -> Result<Solved, Diagnostic> {
    Ok(match options.resource {
        Resource::Schedule => {
            let (derivation, method) = stages::solve(constrained, options)?;
            Solved::Schedule(derivation, method)
        }
        Resource::Count => {
            Solved::Count(derive(constrained, &constrained.counts(&BTreeMap::new(), &options.limits)?)?)
        }
        Resource::Usage => Solved::Usage(least_derivation(constrained)?),
    })
}

fn solve_briefly(constrained: &Constrained, options: &CheckOptions) -> Result<Option<Solved>, Diagnostic> {
    if options.resource != Resource::Schedule {
        return Ok(solve(constrained, options).ok());
    }
    let found = stages::solve_briefly(constrained, options)?;
    Ok(found.map(|(derivation, method)| Solved::Schedule(derivation, method)))
}

/// The type of a closed program with its calls written out, if no circuit is called inside all its copies.
fn check_unfolded(
    program: &Program,
    term: &Term,
    options: &CheckOptions,
) -> Result<Option<Checked>, Diagnostic> {
    let Some(term) = unfold(term, program.signature.parameters.len(), &options.limits) else {
        return Ok(None);
    };
    let system = generate(&term);
    let constrained = Constrained::new(&term, &system);
    let Some(derivation) = stages::solve_by_layout(&constrained, true, &options.limits)? else {
        return Ok(None);
    };
    let solved = match options.resource {
        Resource::Schedule => Solved::Schedule(derivation, Method::Layout),
        Resource::Count | Resource::Usage => solve(&constrained, options)?,
    };
    Ok(Some(Checked::new(program, term, solved, Size::of(&system)).mark_unfolded()))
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
    derive(constrained, &constrained.sizes(least::start(constrained.system, |_| S::one()), |_| true)?)
}

fn derive<S: Semiring>(constrained: &Constrained, model: &Model<S>) -> Result<Derivation<S>, Diagnostic> {
    let derivation = Derivation::new(constrained.system, model);
    checker::check(constrained.term, &derivation)
        .map_err(|fault| checker::rejected(constrained.term, fault))?;
    Ok(derivation)
}
