//! Evaluating written types, and the counts in them.

use std::ops::RangeInclusive;
use std::rc::Rc;
use std::sync::Arc;

use super::Elaborator;
use super::budget::check_type_depth;
use super::casts::check_word_width;
use super::env::{Denotation, Env};
use super::failure::{Result, refuse};
use super::phrase_types::PhraseType;
use super::terms::known_number;
use super::types::Type;
use super::untyped::show;
use super::value::Value;
use crate::Span;
use crate::data::EnumType;
use crate::names::NamedType;
use crate::shapes::Base;
use crate::syntax::ast::{TermId, TypeId, TypeKind};
use crate::syntax::forms::{DeclarationId, TypeDeclaration, TypeDefinition, TypeForm};
use crate::value_type::{IntType, MAX_WIDTH};

impl<'a> Elaborator<'a> {
    /// A compile-time count, such as a width or a latency.
    pub(super) fn count(
        &mut self,
        term: TermId,
        env: &Env<'a>,
        what: &str,
        range: RangeInclusive<u32>,
    ) -> Result<u32> {
        let placed = self.spanned_value(term, env)?;
        let number = known_number(&placed, what)?;
        u32::try_from(&number).ok().filter(|count| range.contains(count)).map_or_else(
            || {
                let message = format!("{what} must be from {} to {}", range.start(), range.end());
                refuse(
                    message,
                    placed.1,
                    format!("this is {}", show(&number)),
                    "choose a number in that range",
                )
            },
            Ok,
        )
    }

    pub(super) fn value_type(&mut self, ty: TypeId, env: &Env<'a>) -> Result<Type> {
        self.nested_type(ty, env, 0).map_err(|failure| failure.within(env))
    }

    fn nested_type(&mut self, ty: TypeId, env: &Env<'a>, depth: usize) -> Result<Type> {
        check_type_depth(depth, self.ast[ty].span)?;
        self.consume_fuel(1, self.ast[ty].span)?;
        match &self.ast[ty].kind {
            TypeKind::Int(int) => Ok(Type::Int(*int)),
            TypeKind::Sized { signed, width } => Ok(Type::Int(IntType {
                signed: *signed,
                width: self.count(*width, env, "a width", 1..=MAX_WIDTH)?,
            })),
            TypeKind::Array(element, length) => {
                let element = self.nested_type(*element, env, depth + 1)?;
                Ok(Type::array(
                    element,
                    self.count(*length, env, "the length of an array", 1..=u32::MAX)? as usize,
                ))
            }
            TypeKind::Tuple(members) => {
                let members = members.iter().map(|&member| self.nested_type(member, env, depth + 1));
                let members = members.collect::<Result<_>>()?;
                match TypeForm::of(self.ast, ty) {
                    None => Ok(Type::Tuple(members)),
                    Some(TypeForm::Record(labels)) => Ok(Type::Record(
                        labels.iter().map(|label| self.ast[label.name].clone()).collect(),
                        members,
                    )),
                    Some(TypeForm::Named(_, arguments)) => self.named_type(ty, arguments, env, depth),
                }
            }
            _ => unreachable!("the grammar allows only a value type here"),
        }
    }

    fn named_type(&mut self, ty: TypeId, arguments: &[TermId], env: &Env<'a>, depth: usize) -> Result<Type> {
        let span = self.ast[ty].span;
        let id = match self.analysis.names.named_type(ty).expect("names are resolved before elaboration") {
            NamedType::Declared(id) => id,
            NamedType::Float(format) => return Ok(Type::float(format)),
            NamedType::TypeOf => {
                let (found, _) = self.type_of_unevaluated(&self.argument(arguments[0], env))?;
                check_type_depth(depth + found.depth(), span)?;
                let help = "give it a type first, as in `5 as u8` or `0.5 as f32`";
                return if found.is_typed() {
                    Ok(found)
                } else {
                    refuse("an untyped number has no type for `typeof`", span, "", help)
                };
            }
        };
        let TypeDefinition::Alias(parameters, meaning) = &self.ast.forms.declarations[id].definition else {
            return self.nested_enumeration(id, depth).map(Type::enumeration);
        };
        let call = parameters.first().map(|_| span);
        let inner = self.globals.inner(env.site());
        for (&parameter, &argument) in parameters.iter().zip(arguments) {
            let number = known_number(&self.spanned_value(argument, env)?, "the argument of a type")?;
            inner.bind(parameter, Denotation::Value(Value::exact(number)));
        }
        self.nested_type(*meaning, &inner, depth + 1).map_err(|failure| {
            call.into_iter().fold(failure, |failure, span| {
                failure.explain(|error| error.label(span, "in this use of the type"))
            })
        })
    }

    pub(super) fn enumeration(&mut self, id: DeclarationId) -> Result<Arc<EnumType>> {
        self.nested_enumeration(id, 0)
    }

    fn nested_enumeration(&mut self, id: DeclarationId, depth: usize) -> Result<Arc<EnumType>> {
        if let Some(known) = self.enums.get(&id) {
            return Ok(known.clone());
        }
        let TypeDeclaration { label, definition: TypeDefinition::Enum(written) } =
            &self.ast.forms.declarations[id]
        else {
            unreachable!("a variant belongs to an enum")
        };
        let (env, mut variants) = (self.globals.clone(), Vec::new());
        for (variant, types) in written {
            let types = types.iter().map(|&ty| {
                Ok(self.speculate(label.span, |this| this.nested_type(ty, &env, depth + 1))?.data_type())
            });
            let types = types.collect::<Result<_>>()?;
            variants.push((self.ast[variant.name].clone(), types));
        }
        let new = Arc::new(EnumType::new(self.ast[label.name].clone(), variants));
        check_type_depth(new.depth, label.span)?;
        check_word_width(new.width, &new.name, label.span)?;
        // Enums that are declared alike are one, so comparing them never looks deep inside.
        let new = self.enums.values().find(|&known| *known == new).cloned().unwrap_or(new);
        Ok(self.enums.entry(id).or_insert(new).clone())
    }

    /// A written type of any shape.
    pub(super) fn phrase_type(
        &mut self,
        ty: TypeId,
        env: &Env<'a>,
        may_schedule: bool,
    ) -> Result<PhraseType> {
        self.nested_phrase_type(ty, env, may_schedule, 0).map_err(|failure| failure.within(env))
    }

    fn nested_phrase_type(
        &mut self,
        mut ty: TypeId,
        env: &Env<'a>,
        may_schedule: bool,
        depth: usize,
    ) -> Result<PhraseType> {
        let mut phrase_type = PhraseType::ground(Base::Exp, None, Arc::default(), self.ast[ty].span);
        check_type_depth(depth, phrase_type.span)?;
        let content = loop {
            match &self.ast[ty].kind {
                TypeKind::Arrow(parameter, result) => {
                    let parameter = self.nested_phrase_type(*parameter, env, may_schedule, depth + 1)?;
                    phrase_type.parameters.push(Rc::new(parameter));
                    ty = *result;
                }
                TypeKind::Scheduled(schedule, base) => {
                    if !may_schedule || !phrase_type.parameters.is_empty() || phrase_type.schedule.is_some() {
                        return misplaced(schedule.span);
                    }
                    (phrase_type.schedule, ty) = (Some(schedule.clone()), *base);
                }
                TypeKind::Com => break (Base::Com, None),
                TypeKind::Exp(content) => break (Base::Exp, *content),
                TypeKind::Var(content) => break (Base::Var, *content),
                _ => break (Base::Exp, Some(ty)),
            }
        };
        phrase_type.base = content.0;
        phrase_type.ty = content.1.map(|content| self.value_type(content, env)).transpose()?;
        Ok(phrase_type)
    }
}

fn misplaced<T>(span: Span) -> Result<T> {
    refuse(
        "a schedule cannot be written here",
        span,
        "",
        "remove it: a schedule goes on a parameter of an extern, or of the definition that `gos check` checks",
    )
}
