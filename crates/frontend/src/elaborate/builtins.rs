//! The built-in names.

use std::rc::Rc;

use super::Elaborator;
use super::env::{Argument, Denotation};
use super::failure::{Result, refuse};
use super::reals::no_float_type;
use super::spine::{Outcome, Spine};
use super::types::{DEFAULT, Type};
use super::value::{SpannedValue, Value};
use crate::Span;
use crate::core::Action;
use crate::names::Builtin;

impl<'a> Elaborator<'a> {
    #[inline(never)]
    pub(super) fn builtin(&mut self, builtin: Builtin, spine: Spine<'_, 'a>, span: Span) -> Result<Outcome> {
        let arguments = spine.arguments;
        match builtin {
            Builtin::Map => self.map(&arguments[0], &arguments[1], span).map(Outcome::Value),
            Builtin::Reduce => {
                let array = self.array_argument("reduce", &arguments[1])?;
                self.reduce(&arguments[0], array.parts(), 0).map(Outcome::Value)
            }
            Builtin::Comp => {
                self.force(&arguments[0], Spine::default())?;
                self.force(&arguments[1], spine.after(2))
            }
            Builtin::Seq => {
                let blocks = [self.command(&arguments[0])?, self.command(&arguments[1])?];
                self.emit(Action::Seq(Box::new(blocks)), &[], span).map(|()| Outcome::Done)
            }
            Builtin::Par => self.parallel(arguments, span).map(|()| Outcome::Done),
            Builtin::New => {
                let body = &arguments[0];
                let variable = Rc::new(self.local(&"new".into(), &Value::known(DEFAULT, 0u8), span)?);
                let projections = [Denotation::Reader(variable.clone()), Denotation::Acceptor(variable)];
                self.force(
                    body,
                    Spine::call(&projections.map(|denotation| Argument::new(denotation, span, body.site))),
                )
            }
            Builtin::Len => match self.type_of_unevaluated(&arguments[0])?.0 {
                Type::Array(_, length) => Ok(Outcome::Value(Value::exact(length))),
                other => not_an_array("len", &other, arguments[0].span),
            },
            Builtin::Width => match self.type_of_unevaluated(&arguments[0])? {
                (Type::Real, _) => no_float_type(arguments[0].span),
                (ty, true) if !ty.is_typed() => no_width(arguments[0].span),
                (ty, _) => Ok(Outcome::Value(Value::exact(ty.width()))),
            },
        }
    }

    /// The type of a value or a place, which is not evaluated, and whether it is known at compile time.
    pub(super) fn type_of_unevaluated(&mut self, argument: &Argument<'a>) -> Result<(Type, bool)> {
        let look = |this: &mut Self| {
            this.within(this.surroundings.guarded(), |this| this.force(argument, Spine::default()))
        };
        let unrepeatable = self.unrepeatable;
        let outcome = self.speculate(argument.span, look)?;
        self.unrepeatable = unrepeatable;
        Ok(match outcome {
            Outcome::Place { ty, .. } => (ty, false),
            outcome => {
                let value = outcome.value();
                (value.ty(), value.is_known())
            }
        })
    }

    fn array_argument(&mut self, function: &str, argument: &Argument<'a>) -> Result<Value> {
        let (array, span) = self.force_value(argument)?;
        match array.ty() {
            Type::Array(..) => Ok(array),
            other => not_an_array(function, &other, span),
        }
    }

    fn call_with<const N: usize>(
        &mut self,
        function: &Argument<'a>,
        values: [Value; N],
        position: (usize, usize),
    ) -> Result<SpannedValue> {
        let (span, site) = (function.span, function.site.then(position));
        let arguments = values.map(|value| Argument::new(Denotation::Value(value), span, site));
        Ok((self.force(function, Spine::call(&arguments))?.value(), span))
    }

    fn map(&mut self, function: &Argument<'a>, array: &Argument<'a>, span: Span) -> Result<Value> {
        let array = self.array_argument("map", array)?;
        let elements = array.parts().iter().enumerate();
        let elements =
            elements.map(|(index, element)| self.call_with(function, [element.clone()], (index, 1)));
        let elements = elements.collect::<Result<_>>()?;
        self.array(elements, span)
    }

    fn reduce(&mut self, function: &Argument<'a>, elements: &[Value], first: usize) -> Result<Value> {
        if let [only] = elements {
            return Ok(only.clone());
        }
        let (front, back) = elements.split_at(elements.len().div_ceil(2));
        let halves =
            [self.reduce(function, front, first)?, self.reduce(function, back, first + front.len())?];
        Ok(self.call_with(function, halves, (first, elements.len()))?.0)
    }
}

fn not_an_array<T>(function: &str, found: &Type, span: Span) -> Result<T> {
    let help = match found {
        Type::Int(int) => {
            format!("`as [u1; {}]` makes an array of its bits, and `width` counts them", int.width)
        }
        _ => "an array is written `[a, b]` or `[for i in 0..n => a]`".to_owned(),
    };
    refuse(format!("`{function}` needs an array, not `{found}`"), span, format!("this is `{found}`"), help)
}

pub fn no_width<T>(span: Span) -> Result<T> {
    refuse("an untyped integer has no width", span, "its width is needed", "give it a type, as in `5 as u8`")
}
