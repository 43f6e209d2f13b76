//! Records, and the variants of enums.

use std::sync::Arc;

use super::Elaborator;
use super::env::{Argument, Env};
use super::failure::{Result, refuse};
use super::types::{Type, unsigned};
use super::value::Value;
use crate::Span;
use crate::names::{Variant, choose_among};
use crate::syntax::ast::TermId;
use crate::syntax::forms::Label;

impl<'a> Elaborator<'a> {
    pub(super) fn record(&mut self, fields: &[(Label, TermId)], env: &Env<'a>, span: Span) -> Result<Value> {
        let terms: Vec<TermId> = fields.iter().map(|&(_, term)| term).collect();
        let members: Vec<Value> = self.eval_each(&terms, env)?.into_iter().map(|(value, _)| value).collect();
        let names = fields.iter().map(|(label, _)| self.ast[label.name].clone()).collect();
        let ty = Type::Record(names, members.iter().map(Value::ty).collect());
        self.charge_aggregate(&ty, span)?;
        Ok(Value::aggregate(ty, members))
    }

    /// A copy of a record. Each field keeps its type, or takes one if it has none.
    pub(super) fn update(
        &mut self,
        whole: TermId,
        fields: &[(Label, TermId)],
        env: &Env<'a>,
    ) -> Result<Value> {
        let (whole, span) = self.spanned_value(whole, env)?;
        let (ty, mut members) = (whole.ty(), whole.parts().to_vec());
        self.charge_aggregate(&ty, span)?;
        for &(label, term) in fields {
            let at = field_number(&ty, &self.ast[label.name], label.span)?;
            let ((value, place), old) = (self.spanned_value(term, env)?, members[at].ty());
            members[at] =
                self.check_type(&value, place, &old.join(&value.ty()).unwrap_or(old), label.span)?;
        }
        Ok(Value::aggregate_like(&ty, members))
    }

    /// A variant's number, then its values, then zeros.
    pub(super) fn construct(
        &mut self,
        variant: Variant,
        arguments: &[Argument<'a>],
        span: Span,
    ) -> Result<Value> {
        let enumeration = self.enumeration(variant.enumeration)?;
        let mut parts = vec![Value::known(unsigned(enumeration.tag_width()), variant.number)];
        for (argument, ty) in arguments.iter().zip(&enumeration.variants[variant.number].1) {
            let (value, at) = self.force_value(argument)?;
            parts.push(self.check_type(&value, at, &ty.into(), span)?);
        }
        let (parts, ty) = (self.tuple(parts, span)?, Type::enumeration(enumeration));
        let word = self.pack(&parts, span)?;
        let bits = self.resize(&word, unsigned(ty.width() as u32), span)?;
        Ok(Value::aggregate(ty, vec![bits]))
    }
}

/// The place of a field among the members of a record.
pub fn field_number(whole: &Type, name: &Arc<str>, span: Span) -> Result<usize> {
    let help = match whole {
        Type::Record(names, _) => match names.iter().position(|field| field == name) {
            Some(at) => return Ok(at),
            None => choose_among(name, names.iter().map(|field| &**field)),
        },
        Type::Array(..) => format!("take an element first, as in `a[0].{name}`"),
        Type::Tuple(_) => "take a tuple apart with `let (a, b) = …`".into(),
        _ if whole.as_enum().is_some() => "take an enum apart with `match`".into(),
        Type::Untyped => "only a record has fields; if this is a parameter, write its type".into(),
        _ => "only a record has fields".into(),
    };
    refuse(format!("`{whole}` has no field `{name}`"), span, "", help)
}
