//! ℕ[a, b, …]: how many times an identifier is used, given how often each component uses its arguments.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use dashu_int::UBig;

use super::Semiring;

/// A product of sums has exponentially many terms, so the work on one polynomial is bounded.
const MOST_TERMS: usize = 1024;

/// The power of each variable.
type Monomial = BTreeMap<u32, u64>;

/// A polynomial with natural coefficients.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Polynomial {
    /// The coefficient of each monomial. Most products are by 1, and share the terms of their other factor.
    Terms(Arc<BTreeMap<Monomial, UBig>>),
    /// Above all others.
    TooLarge,
}

impl Polynomial {
    /// The variable with this number.
    pub fn variable(number: u32) -> Self {
        Polynomial::Terms(Arc::new([([(number, 1)].into(), UBig::ONE)].into()))
    }

    /// Whether it is not too large, and each coefficient `fits`.
    pub fn all_coefficients(&self, fits: impl Fn(&UBig) -> bool) -> bool {
        matches!(self, Polynomial::Terms(terms) if terms.values().all(fits))
    }

    /// Whether it is written with a `+`.
    pub fn is_sum(&self) -> bool {
        matches!(self, Polynomial::Terms(terms) if terms.len() > 1)
    }

    fn is_one(&self) -> bool {
        let is_unit =
            |(monomial, coefficient): (&Monomial, &UBig)| monomial.is_empty() && coefficient.is_one();
        matches!(self, Polynomial::Terms(terms) if terms.len() == 1 && terms.iter().all(is_unit))
    }

    /// Joins the coefficients of like terms with `merge`.
    fn merged(
        self,
        other: impl IntoIterator<Item = Option<(Monomial, UBig)>>,
        merge: fn(&mut UBig, UBig),
    ) -> Self {
        let Polynomial::Terms(mut terms) = self else { return self };
        for term in other {
            let Some((monomial, coefficient)) = term else { return Polynomial::TooLarge };
            merge(Arc::make_mut(&mut terms).entry(monomial).or_default(), coefficient);
            if terms.len() > MOST_TERMS {
                return Polynomial::TooLarge;
            }
        }
        Polynomial::Terms(terms)
    }

    /// One `None` if it is too large.
    fn terms(&self) -> Vec<Option<(Monomial, UBig)>> {
        match self {
            Polynomial::Terms(terms) => (**terms).clone().into_iter().map(Some).collect(),
            Polynomial::TooLarge => vec![None],
        }
    }
}

fn product((left, a): &(Monomial, UBig), (right, b): &(Monomial, UBig)) -> Option<(Monomial, UBig)> {
    let mut monomial = left.clone();
    for (&variable, &power) in right {
        let sum = monomial.entry(variable).or_default();
        *sum = sum.checked_add(power)?;
    }
    Some((monomial, a * b))
}

impl Semiring for Polynomial {
    fn zero() -> Self {
        Polynomial::Terms(Arc::default())
    }

    fn one() -> Self {
        Polynomial::Terms(Arc::new([(Monomial::new(), UBig::ONE)].into()))
    }

    fn plus(self, other: &Self) -> Self {
        self.merged(other.terms(), |sum, more| *sum += more)
    }

    fn times(&self, inner: &Self) -> Self {
        if inner.is_one() {
            return self.clone();
        }
        let (outer, inner) = (self.terms(), inner.terms());
        let products = outer
            .iter()
            .flat_map(|left| inner.iter().map(move |right| product(left.as_ref()?, right.as_ref()?)));
        Self::zero().merged(products, |sum, more| *sum += more)
    }

    fn includes(&self, part: &Self) -> bool {
        match (self, part) {
            (Polynomial::Terms(own), Polynomial::Terms(part)) => {
                part.iter().all(|(monomial, least)| own.get(monomial).is_some_and(|own| own >= least))
            }
            _ => *self == Polynomial::TooLarge,
        }
    }

    fn join(self, other: &Self) -> Self {
        self.merged(other.terms(), |most, other| *most = other.max(std::mem::take(most)))
    }

    fn is_iterations(&self, trips: Option<u128>) -> bool {
        match (trips, &self.terms()[..]) {
            (Some(_), _) => Self::iterations(trips).as_ref() == Some(self),
            (None, [Some((monomial, _))]) => monomial.keys().any(|&number| *self == Self::variable(number)),
            (None, _) => false,
        }
    }
}

/// `a` to `z`, then `a1` to `z1`, and so on.
fn letter(number: u32) -> String {
    let round = Some(number / 26).filter(|&round| round > 0).map_or(String::new(), |round| round.to_string());
    format!("{}{round}", char::from(b'a' + (number % 26) as u8))
}

/// By degree, lowest first: `1 + a + 2*a*b + b^2`.
impl fmt::Display for Polynomial {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(mut terms): Option<Vec<_>> = self.terms().into_iter().collect() else {
            return out.write_str("many");
        };
        terms.sort_by_cached_key(|(monomial, _)| {
            let degree: u128 = monomial.values().copied().map(u128::from).sum();
            (degree, Vec::from_iter(monomial.iter().map(|(&number, &power)| (number, !power))))
        });
        let term = |(monomial, coefficient): (Monomial, UBig)| {
            let number = (!coefficient.is_one() || monomial.is_empty()).then(|| coefficient.to_string());
            let powers = monomial.into_iter().map(|(number, power)| match power {
                1 => letter(number),
                _ => format!("{}^{power}", letter(number)),
            });
            Vec::from_iter(number.into_iter().chain(powers)).join("*")
        };
        if terms.is_empty() {
            out.write_str("0")
        } else {
            out.write_str(&Vec::from_iter(terms.into_iter().map(term)).join(" + "))
        }
    }
}
