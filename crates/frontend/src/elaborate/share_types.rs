//! The types of shared circuits, where annotations leave them to the uses.
//!
//! While a circuit is inlined at each use, everything that passes in or out of it is observed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::env::Site;
use super::failure::{Result, refuse};
use super::phrase_types::PhraseType;
use super::spine::Outcome;
use super::types::Type;
use super::untyped::PendingOp;
use super::value::Value;
use super::{Elaborator, Mode};
use crate::shapes::Base;
use crate::{Diagnostic, Span};

/// What the passes so far have inferred. The parts of an array or a tuple have type variables of their own.
#[derive(Clone, Default)]
pub struct ShareTypes {
    types: FxHashMap<Site, Type>,
    memories: FxHashSet<Site>,
    /// The variables whose readers take an interlude.
    interrupted: FxHashSet<Site>,
    /// The type variables that this pass has solved.
    recent: Vec<Site>,
    /// The type variables that were unsolved when this pass needed them.
    awaited: FxHashSet<Site>,
}

/// The type variable of a member or a field, or with index 0 that of all the elements of an array.
fn part_type_var(type_var: Site, whole: &Type, index: usize) -> Site {
    match whole {
        Type::Record(names, _) => type_var.then(("field", &names[index])),
        _ => type_var.then(("part", index)),
    }
}

impl ShareTypes {
    pub fn len(&self) -> usize {
        self.types.len() + self.memories.len() + self.interrupted.len()
    }

    /// Records what is typed in `ty`, except where an earlier use has decided.
    pub fn record(&mut self, type_var: Site, ty: &Type) {
        if !matches!(ty, Type::Untyped | Type::Real) && !self.types.contains_key(&type_var) {
            self.types.insert(type_var, ty.clone());
            self.recent.push(type_var);
        }
        for (index, part) in ty.distinct_parts().iter().enumerate() {
            self.record(part_type_var(type_var, ty, index), part);
        }
    }

    /// Ends a pass. If it failed after it had needed a type that it inferred only later, then the rest of what
    /// it inferred may have come from the default that stood in for that type, and is forgotten.
    pub fn end_pass(&mut self, has_failed: bool) {
        let (late, rest): (Vec<_>, Vec<_>) =
            self.recent.drain(..).partition(|type_var| self.awaited.contains(type_var));
        if has_failed && !late.is_empty() {
            for type_var in rest {
                self.types.remove(&type_var);
            }
        }
        self.awaited.clear();
    }

    fn get(&self, type_var: Site) -> Option<Type> {
        let ty = self.types.get(&type_var)?;
        let part = |index| self.get(part_type_var(type_var, ty, index));
        match ty {
            Type::Array(_, length) => Some(Type::array(part(0)?, *length)),
            Type::Tuple(members) => (0..members.len()).map(part).collect::<Option<_>>().map(Type::Tuple),
            Type::Record(names, _) => {
                Some(Type::Record(names.clone(), (0..names.len()).map(part).collect::<Option<_>>()?))
            }
            integer => Some(integer.clone()),
        }
    }

    pub fn type_of(&self, phrase_type: &PhraseType) -> Option<Type> {
        phrase_type.ty.clone().or_else(|| self.get(phrase_type.type_var?))
    }

    /// Whether a `memory` is ever passed for this variable.
    pub fn is_memory(&self, phrase_type: &PhraseType) -> bool {
        phrase_type.type_var.is_some_and(|type_var| self.memories.contains(&type_var))
    }

    pub fn has_interlude(&self, phrase_type: &PhraseType) -> bool {
        phrase_type.type_var.is_some_and(|type_var| self.interrupted.contains(&type_var))
    }

    /// Whether that is news.
    pub fn require_interlude(&mut self, phrase_type: &PhraseType) -> bool {
        phrase_type.type_var.is_some_and(|type_var| self.interrupted.insert(type_var))
    }

    /// Whether looking at the uses could tell no more.
    pub fn is_complete(&self, phrase_type: &PhraseType) -> bool {
        let is_observed = || phrase_type.type_var.and_then(|type_var| self.get(type_var)).is_some();
        let own = match (phrase_type.base, &phrase_type.ty) {
            (Base::Var, Some(Type::Array(..))) | (Base::Exp | Base::Var, None) => is_observed(),
            _ => true,
        };
        own && phrase_type.parameters.iter().all(|parameter| self.is_complete(parameter))
    }
}

impl Elaborator<'_> {
    /// Solves a type variable from an argument or a result. A value comes out as not known at compile time.
    pub(super) fn observe(
        &mut self,
        outcome: Outcome,
        phrase_type: &PhraseType,
        type_var: Site,
        span: Span,
    ) -> Result<Outcome> {
        match outcome {
            Outcome::Value(value) => {
                let value = self.unify_value(&value, phrase_type, span)?;
                self.make_dynamic(&value, type_var, span).map(Outcome::Value)
            }
            Outcome::Place { ref ty, is_memory } => {
                self.share_types.memories.extend(is_memory.then_some(type_var));
                self.unify_type(ty, phrase_type, span, Type::join_in_place).map(|_| outcome)
            }
            Outcome::Done => Ok(outcome),
        }
    }

    /// Gives a value the type that all the uses of a phrase type must have, as far as that is known.
    pub(super) fn unify_value(
        &mut self,
        value: &Value,
        phrase_type: &PhraseType,
        span: Span,
    ) -> Result<Value> {
        if let Some(ty) = &phrase_type.ty {
            return self.check_type(value, span, ty, phrase_type.span);
        }
        let ty = self.unify_type(&value.ty(), phrase_type, span, Type::join)?;
        self.coerce(value, &ty, span)
    }

    fn unify_type(
        &mut self,
        found: &Type,
        phrase_type: &PhraseType,
        span: Span,
        join: fn(&Type, &Type) -> Option<Type>,
    ) -> Result<Type> {
        let Some(type_var) = phrase_type.type_var else { return Ok(found.clone()) };
        self.share_types.record(type_var, found);
        let Some(inferred) = self.share_types.get(type_var) else { return Ok(found.clone()) };
        join(&inferred, found).ok_or_else(|| {
            let name = &phrase_type.name;
            let message = format!("a shared circuit has one type, but `{name}` is both `{inferred}` and `{found}`");
            Diagnostic::error(message)
                .label(span, format!("this is `{found}`"))
                .label(phrase_type.span, format!("another use makes this `{inferred}`"))
                .help("annotate it with one type and convert the other uses with `as`, or make the circuit a `def`")
                .into()
        })
    }

    fn make_dynamic(&mut self, value: &Value, type_var: Site, span: Span) -> Result<Value> {
        match value.ty() {
            Type::Untyped | Type::Real => {
                self.share_types.awaited.insert(type_var);
                self.pending(PendingOp::Observed(type_var), vec![value.clone()], span)
            }
            Type::Int(_) => self.wire(value, span).map(Value::Wire),
            ty => {
                self.consume_fuel(value.parts().len() as u64, span)?;
                let parts = value.parts().iter().enumerate();
                let parts = parts.map(|(index, part)| {
                    self.make_dynamic(
                        part,
                        part_type_var(type_var, &ty, index % ty.distinct_parts().len()),
                        span,
                    )
                });
                Ok(Value::aggregate(ty.clone(), parts.collect::<Result<_>>()?))
            }
        }
    }

    /// The type of what comes out of a phrase type.
    pub(super) fn result_type_of(&self, phrase_type: &PhraseType) -> Result<Type> {
        match self.share_types.type_of(phrase_type) {
            Some(ty) => Ok(ty),
            None if self.mode == Mode::Open => Ok(Type::Untyped),
            None => refuse(
                format!("the uses of this shared circuit do not settle the type of `{}`", phrase_type.name),
                phrase_type.span,
                "this needs an annotation",
                "annotate it, as in `x: u16` or `f: u16 -> u16`",
            ),
        }
    }
}
