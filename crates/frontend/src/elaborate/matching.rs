//! `match`, as a chain of `if`s on the bits of its subject.

use super::Elaborator;
use super::env::{Denotation, Env};
use super::failure::{Result, refuse};
use super::spine::{Outcome, Spine};
use super::types::{BOOL, Type, unsigned};
use super::value::Value;
use crate::op::Op;
use crate::syntax::ast::{BinaryOp, TermId};
use crate::syntax::forms::{Case, CaseKind};
use crate::{Diagnostic, Span};

type Arm = (Case, TermId);

impl<'a> Elaborator<'a> {
    #[inline(never)]
    pub(super) fn match_term(
        &mut self,
        subject: TermId,
        arms: &'a [Arm],
        env: &Env<'a>,
        spine: Spine<'_, 'a>,
        span: Span,
    ) -> Result<Outcome> {
        let (subject, at) = self.spanned_value(subject, env)?;
        arms.iter().try_for_each(|(case, _)| self.check_case(case, &subject.ty(), at))?;
        let coverage = self.coverage(arms.iter().map(|(case, _)| case), &subject.ty(), span)?;
        if let Some(missing) = coverage.missing {
            return refuse(
                format!("this `match` leaves out `{missing}`"),
                at,
                format!("no case fits when this is `{missing}`"),
                format!("add the arm `{missing} => …`, or end with `_ => …`"),
            );
        }
        for ((case, _), &is_reached) in arms.iter().zip(&coverage.reached) {
            *self.reached_cases.entry(case.span).or_default() |= is_reached;
        }
        let reached =
            arms.iter().zip(coverage.reached).filter_map(|(arm, is_reached)| is_reached.then_some(arm));
        let arguments = self.as_operands(spine.arguments);
        let spine = Spine { arguments: &arguments, ..spine };
        self.first_that_fits(&subject, &Vec::from_iter(reached), env, spine, span)
    }

    /// Warnings for the names that look like variants, and for the cases that no value gets to in any copy of their `match`.
    pub(super) fn case_warnings(&self) -> impl Iterator<Item = Diagnostic> {
        let bare = self.bare_variants.iter().map(|(&span, variant)| {
            Diagnostic::warning(format!("this case is a new name, and not the variant `{variant}`"))
                .label(span, "it fits every value")
                .help(format!("write `{variant}`, or choose another name"))
        });
        let unreachable = self.reached_cases.iter().filter(|(_, is_reached)| !**is_reached).map(|(&span, _)| {
            Diagnostic::warning("this case is unreachable")
                .label(span, "the cases above take every value that fits it")
                .help("remove it, or move it up; a name in a case fits any value, even if a `const` has that name")
        });
        bare.chain(unreachable)
    }

    /// The last arm needs no test, since the arms leave nothing out.
    fn first_that_fits(
        &mut self,
        subject: &Value,
        arms: &[&'a Arm],
        env: &Env<'a>,
        spine: Spine<'_, 'a>,
        span: Span,
    ) -> Result<Outcome> {
        let ((case, body), rest) = arms.split_first().expect("the first case is always reached");
        let inner = env.inner(env.site());
        let fits = self.fit(case, subject, &inner)?;
        let Some((_, next)) = rest.first() else { return self.eval(*body, &inner, spine) };
        let arm = |this: &mut Self, is_first| match is_first {
            true => this.eval(*body, &inner, spine),
            false => this.descend(span, |this| this.first_that_fits(subject, rest, env, spine, span)),
        };
        self.choose(fits, &arm, ("the arms of a `match`", [*body, *next]), span)
    }

    /// Binds the names of a case, and gives whether a value fits it.
    fn fit(&mut self, case: &Case, value: &Value, env: &Env<'a>) -> Result<Value> {
        let span = case.span;
        let (mut fits, parts) = match &case.kind {
            &CaseKind::Any(binder) => {
                if let Some(binder) = binder {
                    self.name_after(value, binder);
                    env.bind(binder, Denotation::Value(value.clone()));
                }
                return Ok(Value::bool(true));
            }
            CaseKind::Integer(number) => {
                return self.binary(
                    BinaryOp::Eq,
                    &(value.clone(), span),
                    &(Value::exact(number.clone()), span),
                    span,
                );
            }
            CaseKind::Tuple(_) => (Value::bool(true), value.parts().to_vec()),
            CaseKind::Variant(..) => self.as_variant(value, self.case_number(case), span)?,
        };
        for (case, part) in case.parts().iter().zip(&parts) {
            let part_fits = self.fit(case, part, env)?;
            let is_ruled_out =
                [&fits, &part_fits].iter().any(|bit| bit.number().is_some_and(|bit| bit.is_zero()));
            fits = match is_ruled_out {
                true => Value::bool(false),
                false => self.conjunction(&fits, &part_fits, span)?,
            };
        }
        Ok(fits)
    }

    /// Whether an enum is this variant, and its values if so. A number past the last variant counts as the last.
    fn as_variant(&mut self, value: &Value, number: usize, span: Span) -> Result<(Value, Vec<Value>)> {
        let (ty, bits) = (value.ty(), &value.parts()[0]);
        let enumeration = ty.as_enum().expect("the case has the type of its subject");
        let (width, count) = (enumeration.tag_width(), enumeration.variants.len());
        let operands = [self.bits(bits, 0..width as usize, span)?, Value::known(unsigned(width), number)];
        let is_it = if number + 1 < count || count == 1 << width {
            self.compute(Op::Eq, &operands, BOOL, span)?
        } else {
            let is_earlier = self.compute(Op::Less { signed: false }, &operands, BOOL, span)?;
            self.not(is_earlier, span)?
        };
        let mut low = width as usize;
        let value = |ty: Type| {
            let range = low..low + ty.width() as usize;
            low = range.end;
            let word = self.bits(bits, range, span)?;
            self.unpack(&word, &ty, span)
        };
        Ok((is_it, enumeration.variants[number].1.iter().map(Type::from).map(value).collect::<Result<_>>()?))
    }

    /// The number of the variant that a case names.
    pub(super) fn case_number(&self, case: &Case) -> usize {
        let CaseKind::Variant([_, label], _) = case.kind else { unreachable!("the case is a variant") };
        self.analysis.names.variant(label).expect("names are resolved before elaboration").number
    }

    /// The types of the parts of a case that has been checked against `ty`.
    pub(super) fn part_types(&self, case: &Case, ty: &Type) -> Vec<Type> {
        match (&case.kind, ty.as_enum()) {
            (CaseKind::Variant(..), Some(whole)) => {
                whole.variants[self.case_number(case)].1.iter().map(Type::from).collect()
            }
            (CaseKind::Tuple(_), _) => ty.parts().cloned().collect(),
            _ => Vec::new(),
        }
    }

    fn check_case(&mut self, case: &Case, ty: &Type, subject: Span) -> Result<()> {
        let fits = match (&case.kind, ty) {
            (&CaseKind::Any(binder), _) => {
                if let Some((whole, name)) = ty.as_enum().zip(binder.map(|binder| self.ast.name(binder)))
                    && whole.variants.iter().any(|(variant, _)| variant == name)
                {
                    self.bare_variants.insert(case.span, format!("{}.{name}", whole.name));
                }
                true
            }
            (CaseKind::Integer(number), Type::Int(_) | Type::Untyped) => {
                self.coerce(&Value::exact(number.clone()), ty, case.span).map(|_| true)?
            }
            (CaseKind::Tuple(parts), Type::Tuple(members)) => parts.len() == members.len(),
            (&CaseKind::Variant([_, label], _), _) => {
                let variant =
                    self.analysis.names.variant(label).expect("names are resolved before elaboration");
                ty.as_enum() == Some(&self.enumeration(variant.enumeration)?)
            }
            _ => false,
        };
        if !fits {
            let help = match ty {
                Type::Untyped => "if the subject is a parameter, write its type",
                _ => {
                    "write an integer for an integer, a variant for an enum, a tuple for a tuple, and a name for anything"
                }
            };
            let error = Diagnostic::error(format!("this case cannot fit a value of type `{ty}`"));
            return Err(error.label(case.span, "").label(subject, "the subject").help(help).into());
        }
        let types = self.part_types(case, ty);
        case.parts().iter().zip(&types).try_for_each(|(part, ty)| self.check_case(part, ty, subject))
    }
}
