//! Records, enums, `match`, named types and the newer built-in names.

use std::rc::Rc;

use dashu_int::{IBig, UBig};
use gos_frontend::internal::{Case, CaseKind, DeclarationId, Form, Intrinsic, Label, TypeDefinition};
use gos_frontend::syntax::ast::{TermId, TypeId};

use super::data::{Data, Part};
use super::terms::select;
use super::{Env, Eval, Machine, Outcome, Stuck, Thunk, floats};
use crate::fuzz::types::{Enumeration, Format, Type};

impl<'a> Machine<'a> {
    pub(super) fn form(&mut self, form: &'a Form, env: &Env<'a>, arguments: &[Thunk<'a>]) -> Eval<Outcome> {
        self.note("an untyped real", matches!(form, Form::Real(_)));
        self.note("a record literal", matches!(form, Form::Record(_)));
        self.note("a record `with`", matches!(form, Form::Update(..)));
        self.note("a `match`", matches!(form, Form::Match(..)));
        Ok(Outcome::Value(match form {
            Form::Real(real) => Data::Real(*real),
            Form::Text(_) => return Err(Stuck::Wrong("a text is no value")),
            Form::Record(fields) => {
                let field = |&(label, term)| Ok((self.spelling(label), self.value(term, env)?));
                Data::Record(fields.iter().map(field).collect::<Eval<_>>()?)
            }
            Form::Update(whole, fields) => {
                let mut record = self.value(*whole, env)?;
                for &(label, term) in fields {
                    record.write(&[Part::Field(self.spelling(label))], &self.value(term, env)?)?;
                }
                record
            }
            &Form::Field(whole, label) => match self.names.variant_number(label) {
                Some((declaration, number)) => self.variant(declaration, number, arguments)?,
                None => return select(self.eval(whole, env, &[])?, Part::Field(self.spelling(label))),
            },
            Form::Match(subject, arms) => return self.first_fit(*subject, arms, env, arguments),
        }))
    }

    pub(super) fn spelling(&self, label: Label) -> String {
        self.ast[label.name].to_string()
    }

    fn variant(&mut self, declaration: DeclarationId, number: usize, values: &[Thunk<'a>]) -> Eval<Data> {
        let Type::Enum(enumeration) = self.declared_type(declaration, Vec::new())? else {
            return Err(Stuck::Wrong("only an enum has variants"));
        };
        self.note("a variant with values", !values.is_empty());
        let typed = |(value, ty)| self.force_value(value)?.annotated(ty);
        let values = values.iter().zip(&enumeration.variants[number].1).map(typed).collect::<Eval<_>>()?;
        let bits = (Data::Tuple(values).bits() << enumeration.tag_width() as usize) | UBig::from(number);
        Ok(Data::Enum(bits, enumeration))
    }

    fn first_fit(
        &mut self,
        subject: TermId,
        arms: &[(Case, TermId)],
        env: &Env<'a>,
        arguments: &[Thunk<'a>],
    ) -> Eval<Outcome> {
        let subject = self.value(subject, env)?;
        let (mut taken, mut others) = (None, Vec::new());
        for (case, body) in arms {
            let mut env = env.clone();
            match self.fits(case, &subject, &mut env)? && taken.is_none() {
                true => {
                    self.note(
                        "a nested case",
                        case.parts().iter().any(|part| !matches!(part.kind, CaseKind::Any(_))),
                    );
                    taken = Some((*body, env));
                }
                false => others.push((*body, env)),
            }
        }
        let (body, env) = taken.ok_or(Stuck::Wrong("no case fits"))?;
        let outcome = self.eval(body, &env, arguments)?;
        others.iter().try_fold(outcome, |outcome, (body, env)| self.typed_as(outcome, *body, env, arguments))
    }

    /// Binds the names of a case even if it does not fit, so that its arm can be rehearsed.
    fn fits(&mut self, case: &Case, value: &Data, env: &mut Env<'a>) -> Eval<bool> {
        let (fits, parts) = match (&case.kind, value) {
            (CaseKind::Any(binder), _) => {
                binder.inspect(|&binder| *env = env.with(binder, Thunk::value(value.clone())));
                return Ok(true);
            }
            (CaseKind::Integer(wanted), Data::Int(number, _)) => return Ok(wanted == number),
            (CaseKind::Tuple(_), Data::Tuple(members)) => (true, members.clone()),
            (CaseKind::Variant([_, label], _), Data::Enum(bits, enumeration)) => {
                let (tag, values) = bits.clone().split_bits(enumeration.tag_width() as usize);
                let (tag, last) =
                    (usize::try_from(tag).expect("a tag is small"), enumeration.variants.len() - 1);
                let wanted = enumeration.variants.iter().position(|(name, _)| *name == self.spelling(*label));
                let wanted = wanted.ok_or(Stuck::Wrong("there is no such variant"))?;
                self.note("a number past the last variant", tag > last && wanted == last);
                (
                    tag.min(last) == wanted,
                    Data::side_by_side(&IBig::from(values), &enumeration.variants[wanted].1),
                )
            }
            _ => return Err(Stuck::Wrong("a case is of another type")),
        };
        case.parts()
            .iter()
            .zip(&parts)
            .try_fold(fits, |fits, (case, part)| Ok(fits & self.fits(case, part, env)?))
    }

    pub(super) fn named_type(
        &mut self,
        ty: TypeId,
        name: &str,
        arguments: &[TermId],
        env: &Env<'a>,
    ) -> Eval<Type> {
        match (self.names.declaration(ty), name, arguments) {
            (Some(declaration), ..) => {
                let arguments = self.values(arguments, env)?;
                self.declared_type(declaration, arguments)
            }
            (None, "typeof", &[term]) => Ok(self.specimen(&Thunk::Term(term, env.clone()))?.ty()),
            _ => {
                let format = Format::ALL.into_iter().find(|format| format.name() == name);
                format.map(Type::Float).ok_or(Stuck::Wrong("there is no such type"))
            }
        }
    }

    fn declared_type(&mut self, declaration: DeclarationId, arguments: Vec<Data>) -> Eval<Type> {
        let (declaration, globals) = (&self.ast.forms().declarations[declaration], self.globals.clone());
        match &declaration.definition {
            TypeDefinition::Alias(parameters, ty) => {
                self.note("an alias with parameters", !parameters.is_empty());
                let bound = parameters.iter().zip(arguments);
                self.value_type(
                    *ty,
                    &bound.fold(globals, |env, (&name, value)| env.with(name, Thunk::value(value))),
                )
            }
            TypeDefinition::Enum(variants) => {
                let variant = |(label, values): &(Label, Vec<TypeId>)| {
                    Ok((self.spelling(*label), self.value_types(values, &globals)?))
                };
                let variants = variants.iter().map(variant).collect::<Eval<_>>()?;
                Ok(Type::Enum(Rc::new(Enumeration { name: self.spelling(declaration.label), variants })))
            }
        }
    }

    pub(super) fn intrinsic(&mut self, intrinsic: Intrinsic, arguments: &[Thunk<'a>]) -> Eval<Outcome> {
        match (intrinsic, arguments) {
            (Intrinsic::Assert, [condition, _]) => {
                let holds = !self.force_value(condition)?.number()?.is_zero();
                (holds || self.rehearsing).then_some(Outcome::Done).ok_or(Stuck::Wrong("an assertion fails"))
            }
            (Intrinsic::Sqrt, [operand]) => {
                let operand = self.force_value(operand)?;
                self.note_float(&operand, "a square root");
                let (real, format) = operand.real().ok_or(Stuck::Wrong("a float is needed"))?;
                Ok(Outcome::Value(floats::rounded(real.sqrt(), format)))
            }
            (Intrinsic::IsFloat, [operand]) => {
                Ok(Outcome::Value(Data::truth(self.specimen(operand)?.real().is_some())))
            }
            _ => Err(Stuck::Wrong("the generator writes no such call")),
        }
    }
}
