//! `gos check`: the bounded affine type of a program's top definition.

mod checked;
pub(crate) mod notation;

use std::collections::BTreeMap;

use gos_frontend::Diagnostic;
use gos_frontend::core::Program;

use crate::constraints::generate;
use crate::derivation::Derivation;
use crate::least::{self, Model};
use crate::options::{CheckOptions, Resource};
use crate::semiring::Semiring;
use crate::sizes::Constrained;
use crate::term::Term;
use crate::translate::translate;
use crate::{checker, stages};
use checked::{Size, Solved};

pub use checked::{Checked, Identifier};

/// Infers the type of a program, whose parameters may be of any order, and checks the derivation.
pub fn check(program: &Program, options: &CheckOptions) -> Result<Checked, Diagnostic> {
    let term = translate(program);
    let system = generate(&term);
    stages::check_written(&system, options.pipeline && options.resource == Resource::Schedule)?;
    let constrained = Constrained::new(&term, &system);
    let solved = match options.resource {
        Resource::Schedule => {
            let (derivation, method) = stages::solve(&constrained, options)?;
            Solved::Schedule(derivation, method)
        }
        Resource::Count => {
            Solved::Count(derive(&constrained, &constrained.counts(&BTreeMap::new(), &options.limits)?)?)
        }
        Resource::Usage => Solved::Usage(least_derivation(&constrained)?),
    };
    Ok(Checked::new(program, term, solved, Size::of(&system)))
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
