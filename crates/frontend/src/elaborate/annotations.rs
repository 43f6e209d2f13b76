//! Evaluating written types, and the counts in them.

use std::ops::RangeInclusive;
use std::rc::Rc;
use std::sync::Arc;

use super::Elaborator;
use super::budget::check_type_depth;
use super::env::Env;
use super::failure::{Result, refuse};
use super::phrase_types::PhraseType;
use super::terms::known_number;
use super::types::Type;
use super::untyped::show;
use crate::Span;
use crate::shapes::Base;
use crate::syntax::ast::{TermId, TypeId, TypeKind};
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
                members.collect::<Result<_>>().map(Type::Tuple)
            }
            _ => unreachable!("the grammar allows only a value type here"),
        }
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
