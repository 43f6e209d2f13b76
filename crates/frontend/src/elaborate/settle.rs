//! The types of shared circuits, where annotations leave them to the uses.
//!
//! While a circuit is copied at each use, everything that passes in or out of it is observed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::annotations::Interface;
use super::demand::Outcome;
use super::env::Path;
use super::failure::{Result, refuse};
use super::types::Type;
use super::untyped::Form;
use super::value::Value;
use super::{Elaborator, Mode};
use crate::shapes::Base;
use crate::{Diagnostic, Span};

/// What the passes so far have learnt. The parts of an array or a tuple have slots of their own.
#[derive(Default)]
pub struct Settled {
    types: FxHashMap<Path, Type>,
    memories: FxHashSet<Path>,
    /// The slots that this pass has filled.
    recent: Vec<Path>,
    /// The slots that were empty when this pass needed them.
    awaited: FxHashSet<Path>,
}

/// The slot of a member of a tuple, or with index 0 that of all the elements of an array.
fn part_slot(slot: Path, index: usize) -> Path {
    slot.then(("part", index))
}

impl Settled {
    pub fn len(&self) -> usize {
        self.types.len() + self.memories.len()
    }

    /// Records what is typed in `ty`, except where an earlier use has decided.
    pub fn learn(&mut self, slot: Path, ty: &Type) {
        if *ty != Type::Untyped && !self.types.contains_key(&slot) {
            self.types.insert(slot, ty.clone());
            self.recent.push(slot);
        }
        for (index, part) in ty.distinct_parts().iter().enumerate() {
            self.learn(part_slot(slot, index), part);
        }
    }

    /// Ends a pass. If it failed after it had needed a type that it learnt only later, then the rest of what
    /// it learnt may have come from the default that stood in for that type, and is forgotten.
    pub fn end_pass(&mut self, has_failed: bool) {
        let (late, rest): (Vec<_>, Vec<_>) =
            self.recent.drain(..).partition(|slot| self.awaited.contains(slot));
        if has_failed && !late.is_empty() {
            for slot in rest {
                self.types.remove(&slot);
            }
        }
        self.awaited.clear();
    }

    fn get(&self, slot: Path) -> Option<Type> {
        let ty = self.types.get(&slot)?;
        let part = |index| self.get(part_slot(slot, index));
        match ty {
            Type::Array(_, length) => Some(Type::array(part(0)?, *length)),
            Type::Tuple(members) => (0..members.len()).map(part).collect::<Option<_>>().map(Type::Tuple),
            integer => Some(integer.clone()),
        }
    }

    pub fn type_of(&self, interface: &Interface) -> Option<Type> {
        interface.ty.clone().or_else(|| self.get(interface.slot?))
    }

    /// Whether a `memory` is ever passed for this variable.
    pub fn is_memory(&self, interface: &Interface) -> bool {
        interface.slot.is_some_and(|slot| self.memories.contains(&slot))
    }

    /// Whether looking at the uses could tell no more.
    pub fn is_complete(&self, interface: &Interface) -> bool {
        let is_observed = || interface.slot.and_then(|slot| self.get(slot)).is_some();
        let own = match (interface.base, &interface.ty) {
            (Base::Var, Some(Type::Array(..))) | (Base::Exp | Base::Var, None) => is_observed(),
            _ => true,
        };
        own && interface.parameters.iter().all(|parameter| self.is_complete(parameter))
    }
}

impl Elaborator<'_> {
    /// Learns from what passes through a slot. A value comes out as one that is not known at compile time.
    pub(super) fn observe(
        &mut self,
        outcome: Outcome,
        interface: &Interface,
        slot: Path,
        span: Span,
    ) -> Result<Outcome> {
        match outcome {
            Outcome::Value(value) => {
                let value = self.agree(&value, interface, span)?;
                self.conceal(&value, slot, span).map(Outcome::Value)
            }
            Outcome::Place { ref ty, is_memory } => {
                self.settled.memories.extend(is_memory.then_some(slot));
                self.agree_on_type(ty, interface, span).map(|_| outcome)
            }
            Outcome::Done => Ok(outcome),
        }
    }

    /// Gives a value the type that all the uses of an interface must have, as far as that is known.
    pub(super) fn agree(&mut self, value: &Value, interface: &Interface, span: Span) -> Result<Value> {
        if let Some(ty) = &interface.ty {
            return self.expect(value, span, ty, interface.span);
        }
        let ty = self.agree_on_type(&value.ty(), interface, span)?;
        self.meet(value, &ty, span)
    }

    fn agree_on_type(&mut self, found: &Type, interface: &Interface, span: Span) -> Result<Type> {
        let Some(slot) = interface.slot else { return Ok(found.clone()) };
        self.settled.learn(slot, found);
        let Some(settled) = self.settled.get(slot) else { return Ok(found.clone()) };
        found.join(&settled).ok_or_else(|| {
            let name = &interface.name;
            let message = format!("a shared circuit has one type, but `{name}` is both `{settled}` and `{found}`");
            Diagnostic::error(message)
                .label(span, format!("this is `{found}`"))
                .label(interface.span, format!("another use makes this `{settled}`"))
                .help("annotate it with one type and convert the other uses with `as`, or make the circuit a `def`")
                .into()
        })
    }

    fn conceal(&mut self, value: &Value, slot: Path, span: Span) -> Result<Value> {
        match value.ty() {
            Type::Untyped => {
                self.settled.awaited.insert(slot);
                self.pending(Form::Watched(slot), vec![value.clone()], span)
            }
            Type::Int(_) => self.wire(value, span).map(Value::Wire),
            ty => {
                self.spend(value.parts().len() as u64, span)?;
                let parts = value.parts().iter().enumerate();
                let parts = parts.map(|(index, part)| {
                    self.conceal(part, part_slot(slot, index % ty.distinct_parts().len()), span)
                });
                Ok(Value::compound(ty.clone(), parts.collect::<Result<_>>()?))
            }
        }
    }

    /// The type of what comes out of an interface.
    pub(super) fn content(&self, interface: &Interface) -> Result<Type> {
        match self.settled.type_of(interface) {
            Some(ty) => Ok(ty),
            None if self.mode == Mode::Open => Ok(Type::Untyped),
            None => refuse(
                format!("the uses of this shared circuit do not settle the type of `{}`", interface.name),
                interface.span,
                "this needs an annotation",
                "annotate it, as in `x: u16` or `f: u16 -> u16`",
            ),
        }
    }
}
