//! The free semiring: schedules whose stages are still products of symbols.

use std::rc::Rc;

use index_vec::{IndexVec, define_index_type};

use crate::semiring::{Semiring, Stage};

define_index_type! {
    /// A stage that is written, or that the solver chooses.
    pub struct Symbol = u32;
}

/// A product of stages, outermost first.
pub type Word = Rc<[Symbol]>;

/// The stages that are known.
pub type Assignment = IndexVec<Symbol, Option<Stage>>;

/// A sum of words.
#[derive(Clone, Debug, PartialEq)]
pub struct Words(pub Vec<Word>);

impl FromIterator<Symbol> for Words {
    fn from_iter<I: IntoIterator<Item = Symbol>>(symbols: I) -> Self {
        Words(symbols.into_iter().map(|symbol| Word::from([symbol])).collect())
    }
}

impl Semiring for Words {
    fn zero() -> Self {
        Words(Vec::new())
    }

    fn one() -> Self {
        Words(vec![Word::from([])])
    }

    fn plus(mut self, other: &Self) -> Self {
        self.0.extend(other.0.iter().cloned());
        self
    }

    fn times(&self, inner: &Self) -> Self {
        Words(self.0.iter().flat_map(|outer| inner.0.iter().map(|word| product(outer, word))).collect())
    }

    /// Only sums of the uses of one identifier are compared, and of those the longer has the other's words.
    fn includes(&self, part: &Self) -> bool {
        self.0.len() >= part.0.len()
    }
}

pub fn product(outer: &[Symbol], inner: &[Symbol]) -> Word {
    outer.iter().chain(inner).copied().collect()
}

/// The stage of a word, if all its symbols are known.
pub fn value(word: &[Symbol], known: &Assignment) -> Option<Stage> {
    word.iter().try_fold(Stage::WHOLE, |outer, &symbol| Some(outer.times(known[symbol].as_ref()?)))
}

/// Two words without their common start. A stage keeps the order of what is in it, so they compare alike.
pub fn without_common_prefix<'a>(left: &'a [Symbol], right: &'a [Symbol]) -> (&'a [Symbol], &'a [Symbol]) {
    let common = left.iter().zip(right).take_while(|(left, right)| left == right).count();
    (&left[common..], &right[common..])
}
