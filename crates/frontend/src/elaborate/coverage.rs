//! Which cases of a `match` some value reaches, and a value that none fits.
//!
//! The cases are the rows of a matrix, with a column for each part of the subject that is still to be looked at. The
//! search splits the values by what the first column names, and by "anything else". Where the first row that is left
//! fits everything, its case is reached. Where no row is left, the way there spells a value that is missing.

use std::collections::BTreeMap;

use dashu_int::IBig;

use super::Elaborator;
use super::failure::Result;
use super::types::Type;
use crate::Span;
use crate::syntax::forms::{Case, CaseKind};

pub struct Coverage {
    pub reached: Vec<bool>,
    /// A value that no case fits, written as a case.
    pub missing: Option<String>,
}

/// What is left of the case of one arm, with the next column last. `None` fits anything.
#[derive(Clone)]
struct Row<'c> {
    arm: usize,
    cases: Vec<Option<&'c Case>>,
}

/// The text of a missing value for each column, the next one last.
type Witness = Option<Vec<String>>;

fn refutable(case: &Case) -> Option<&Case> {
    Some(case).filter(|case| !matches!(case.kind, CaseKind::Any(_)))
}

impl Elaborator<'_> {
    /// The cases must have been checked against `ty`.
    pub(super) fn coverage<'c>(
        &mut self,
        cases: impl Iterator<Item = &'c Case>,
        ty: &Type,
        span: Span,
    ) -> Result<Coverage> {
        let rows: Vec<Row> =
            cases.enumerate().map(|(arm, case)| Row { arm, cases: vec![refutable(case)] }).collect();
        let mut reached = vec![false; rows.len()];
        let missing = self.search(&rows, std::slice::from_ref(ty), &mut reached, span)?;
        Ok(Coverage { reached, missing: missing.map(|texts| texts.concat()) })
    }

    fn search(&mut self, rows: &[Row], types: &[Type], reached: &mut [bool], span: Span) -> Result<Witness> {
        self.consume_fuel((rows.len() * types.len()) as u64, span)?;
        let Some(first) = rows.first() else { return Ok(Some(vec!["_".into(); types.len()])) };
        let Some((ty, later)) = types.split_last().filter(|_| first.cases.iter().any(Option::is_some)) else {
            reached[first.arm] = true;
            return Ok(None);
        };
        // The rows that name each integer or variant. A tuple is the one thing that its column can name.
        let (mut named, mut open) = (BTreeMap::<IBig, (&Case, Vec<&Row>)>::new(), Vec::new());
        for row in rows {
            match row.cases[later.len()] {
                Some(case) => named.entry(self.head(case)).or_insert((case, Vec::new())).1.push(row),
                None => open.push(row),
            }
        }
        let mut witness = None;
        let mut descend = |this: &mut Self, head: String, rows: Vec<&Row>, parts: Vec<Type>| {
            let rows: Vec<Row> = rows.into_iter().map(|row| row.opened(parts.len())).collect();
            let types: Vec<Type> = later.iter().chain(parts.iter().rev()).cloned().collect();
            let found = this.descend(span, |this| this.search(&rows, &types, reached, span))?;
            witness = witness.take().or(found.map(|mut texts| {
                let inside: Vec<String> = texts.drain(later.len()..).rev().collect();
                texts.push(if inside.is_empty() { head } else { format!("{head}({})", inside.join(", ")) });
                texts
            }));
            Result::Ok(())
        };
        if let Some(other) = unnamed(ty, |head| named.contains_key(head), named.len()) {
            descend(self, other, open.clone(), Vec::new())?;
        }
        for (head, (case, mut rows)) in named {
            rows.extend(&open);
            rows.sort_by_key(|row| row.arm);
            let parts = self.part_types(case, ty);
            descend(self, spelling(ty, &head), rows, parts)?;
        }
        Ok(witness)
    }

    fn head(&self, case: &Case) -> IBig {
        match &case.kind {
            CaseKind::Integer(number) => number.clone(),
            CaseKind::Variant(..) => self.case_number(case).into(),
            CaseKind::Any(_) | CaseKind::Tuple(_) => IBig::ZERO,
        }
    }
}

impl<'c> Row<'c> {
    /// With so many columns for the parts of its next one.
    fn opened(&self, parts: usize) -> Row<'c> {
        let mut row = self.clone();
        match row.cases.pop().flatten() {
            Some(case) => row.cases.extend(case.parts().iter().rev().map(refutable)),
            None => row.cases.extend(std::iter::repeat_n(None, parts)),
        }
        row
    }
}

/// An integer, or a variant without its values.
fn spelling(ty: &Type, head: &IBig) -> String {
    match (ty, ty.as_enum(), usize::try_from(head)) {
        (_, Some(whole), Ok(number)) => format!("{}.{}", whole.name, whole.variants[number].0),
        (Type::Int(super::types::BOOL), ..) => (!head.is_zero()).to_string(),
        (Type::Tuple(_), ..) => String::new(),
        _ => head.to_string(),
    }
}

/// A value of this type that is none of the `count` that are named, if there is one.
fn unnamed(ty: &Type, is_named: impl Fn(&IBig) -> bool, count: usize) -> Option<String> {
    let values = match (ty, ty.as_enum()) {
        _ if count == 0 => return Some("_".into()),
        (Type::Tuple(_), _) => return None,
        (_, Some(whole)) => 0..whole.variants.len() as i128,
        (Type::Int(int), _) => {
            let top = 1 << (int.width - u32::from(int.signed)).min(i64::BITS);
            (if int.signed { -top } else { 0 })..top
        }
        _ => 0..i128::MAX,
    };
    let head = (0..values.end).chain((values.start..0).rev()).map(IBig::from).find(|head| !is_named(head))?;
    let variant =
        ty.as_enum().zip(usize::try_from(&head).ok()).map(|(whole, number)| &whole.variants[number].1);
    Some(match variant.map_or(0, Vec::len) {
        0 => spelling(ty, &head),
        values => format!("{}({})", spelling(ty, &head), vec!["_"; values].join(", ")),
    })
}
