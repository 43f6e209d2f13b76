//! `assert`, `table`, and the functions of numbers that are built in.

use std::sync::Arc;

use super::Elaborator;
use super::env::{Argument, Denotation};
use super::failure::{Result, refuse};
use super::spine::{Access, Outcome, Spine, Write};
use super::types::Type;
use super::value::Value;
use crate::Span;
use crate::core::{self, Action};
use crate::internal::Assertion;
use crate::names::Intrinsic;
use crate::syntax::ast::TermId;
use crate::syntax::forms::Form;
use crate::table::Number;

impl<'a> Elaborator<'a> {
    #[inline(never)]
    pub(super) fn intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        spine: Spine<'_, 'a>,
        span: Span,
    ) -> Result<Outcome> {
        let arguments = spine.arguments;
        Ok(Outcome::Value(match intrinsic {
            Intrinsic::Assert => {
                return self.assert(&arguments[0], &arguments[1], span).map(|()| Outcome::Done);
            }
            Intrinsic::Receive | Intrinsic::Send => {
                let write = arguments.get(1).map(|item| Write { value: item.clone(), is_masked: false });
                let access = Access {
                    selectors: Vec::new(),
                    write,
                    interlude: None,
                    span: self.user_call.unwrap_or(span),
                };
                return self.force(&arguments[0], Spine::access(&access));
            }
            Intrinsic::Sqrt => self.square_root(&arguments[0], span)?,
            Intrinsic::Table => self.table(&arguments[0])?,
            Intrinsic::IsFloat => Value::bool(self.type_of_unevaluated(&arguments[0])?.0.is_fractional()),
            Intrinsic::Real(name) => self.real_function(name, arguments, span)?,
        }))
    }

    fn text(&self, argument: &Argument<'a>) -> Option<(TermId, &'a Arc<str>)> {
        let Denotation::Thunk(thunk) = &argument.denotation else { return None };
        if let Form::Text(text) = Form::of(self.ast, thunk.term)? { Some((thunk.term, text)) } else { None }
    }

    fn assert(&mut self, condition: &Argument<'a>, message: &Argument<'a>, span: Span) -> Result<()> {
        let Some((_, text)) = self.text(message) else {
            let help = "say what must hold, as in `assert(n > 0, \"n must be positive\")`";
            return refuse("the message of an assertion is a text in double quotes", message.span, "", help);
        };
        let (condition, span) = (self.force_value(condition)?, self.user_call.unwrap_or(span));
        let holds = self.guard_bit(&condition)?;
        match holds.number() {
            Some(bit) if bit.is_one() => return Ok(()),
            Some(_) if !self.surroundings.is_guarded => {
                let help = "change the design or its constants, so that it holds";
                return refuse(Assertion::failure(text), condition.1, "this is false at compile time", help);
            }
            _ => self.unrepeatable += 1,
        }
        let holds = self.wire(&holds, span)?.id;
        let name = *self
            .assertions
            .entry((span, text.clone()))
            .or_insert_with(|| self.builder.name(Assertion::constant(text, span)));
        self.emit(Action::Apply(name, vec![core::Argument::Value(vec![holds])]), &[], span)
    }

    fn table(&mut self, path: &Argument<'a>) -> Result<Value> {
        let Some(table) = self.text(path).and_then(|(term, _)| self.ast.forms.tables.get(&term)) else {
            let help = "write it in the call itself, as in `table(\"weights.csv\")`";
            return refuse("`table` needs a path in double quotes", path.span, "", help);
        };
        self.consume_fuel(table.numbers.len() as u64 * 2, path.span)?;
        let value = |number| match number {
            Number::Integer(integer) => Value::exact(integer),
            Number::Real(real) => Value::Real(real),
        };
        let array =
            |elements: Vec<Value>| Value::aggregate(Type::array(elements[0].ty(), elements.len()), elements);
        let numbers: Vec<Value> = table.of_one_kind().map(value).collect();
        Ok(match table.columns {
            1 => array(numbers),
            columns => array(numbers.chunks(columns).map(|row| array(row.into())).collect()),
        })
    }
}
