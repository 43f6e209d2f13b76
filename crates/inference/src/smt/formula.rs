//! Questions about real numbers, written without Z3.

use std::collections::BTreeMap;

use dashu_ratio::RBig;
use smallvec::SmallVec;

/// Atoms, joined by "and" and "or".
#[derive(Clone, Debug)]
pub enum Formula<T> {
    Atom(T),
    All(Vec<Formula<T>>),
    Any(Vec<Formula<T>>),
}

impl<T> Formula<T> {
    fn constant(truth: bool) -> Self {
        if truth { Formula::All(Vec::new()) } else { Formula::Any(Vec::new()) }
    }

    /// Whether it is plainly `truth`.
    pub fn is(&self, truth: bool) -> bool {
        match self {
            Formula::Atom(_) => false,
            Formula::All(parts) => truth && parts.is_empty(),
            Formula::Any(parts) => !truth && parts.is_empty(),
        }
    }

    pub fn atoms(&self) -> Vec<&T> {
        match self {
            Formula::Atom(atom) => vec![atom],
            Formula::All(parts) | Formula::Any(parts) => parts.iter().flat_map(Formula::atoms).collect(),
        }
    }

    pub fn all(parts: Vec<Self>) -> Self {
        Self::joined(parts, true, Formula::All)
    }

    pub fn any(parts: Vec<Self>) -> Self {
        Self::joined(parts, false, Formula::Any)
    }

    fn joined(mut parts: Vec<Self>, neutral: bool, join: fn(Vec<Self>) -> Self) -> Self {
        parts.retain(|part| !part.is(neutral));
        if parts.iter().any(|part| part.is(!neutral)) { Self::constant(!neutral) } else { join(parts) }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Relation {
    Less,
    AtMost,
    Equal,
    Unequal,
}

/// A polynomial, and how it relates to zero.
pub type Comparison = (Polynomial, Relation);

pub fn compare(left: &Polynomial, relation: Relation, right: &Polynomial) -> Formula<Comparison> {
    let difference = right.scaled(&RBig::NEG_ONE).plus(left);
    if difference.degree() > 0 {
        return Formula::Atom((difference, relation));
    }
    let sign = difference.value(&[]).cmp(&RBig::ZERO);
    Formula::constant(match relation {
        Relation::Less => sign.is_lt(),
        Relation::AtMost => sign.is_le(),
        Relation::Equal => sign.is_eq(),
        Relation::Unequal => sign.is_ne(),
    })
}

/// A product of variables, in rising order.
type Monomial = SmallVec<[usize; 2]>;

/// A sum of monomials, none with the coefficient 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polynomial(BTreeMap<Monomial, RBig>);

impl Polynomial {
    pub fn constant(value: RBig) -> Self {
        Polynomial::default().with(Monomial::new(), value)
    }

    pub fn variable(index: usize) -> Self {
        Polynomial::default().with(Monomial::from_slice(&[index]), RBig::ONE)
    }

    fn with(mut self, monomial: Monomial, coefficient: RBig) -> Self {
        let sum = self.0.remove(&monomial).unwrap_or_default() + coefficient;
        if !sum.is_zero() {
            self.0.insert(monomial, sum);
        }
        self
    }

    pub fn terms(&self) -> impl Iterator<Item = (&[usize], &RBig)> {
        self.0.iter().map(|(monomial, coefficient)| (&monomial[..], coefficient))
    }

    pub fn degree(&self) -> usize {
        self.0.keys().map(Monomial::len).max().unwrap_or(0)
    }

    pub fn plus(self, other: &Self) -> Self {
        other
            .terms()
            .fold(self, |sum, (monomial, coefficient)| sum.with(monomial.into(), coefficient.clone()))
    }

    pub fn times(&self, other: &Self) -> Self {
        let pairs = self.terms().flat_map(|left| other.terms().map(move |right| (left, right)));
        pairs.fold(Polynomial::default(), |sum, ((left, of_left), (right, of_right))| {
            let mut monomial: Monomial = left.iter().chain(right).copied().collect();
            monomial.sort_unstable();
            sum.with(monomial, of_left * of_right)
        })
    }

    pub fn scaled(&self, factor: &RBig) -> Self {
        self.times(&Polynomial::constant(factor.clone()))
    }

    /// The number by which `unit` must be multiplied to give this, if there is one.
    pub fn ratio(&self, unit: &Self) -> Option<RBig> {
        let ratio = self.0.values().next()? / unit.0.values().next()?;
        (unit.scaled(&ratio) == *self).then_some(ratio)
    }

    pub fn value(&self, variables: &[RBig]) -> RBig {
        let term = |(monomial, coefficient): (&[usize], &RBig)| {
            monomial.iter().fold(coefficient.clone(), |product, &variable| product * &variables[variable])
        };
        self.terms().map(term).fold(RBig::ZERO, |sum, term| sum + term)
    }
}
