//! Reads and writes of the parts of a variable.

use std::ops::Range;
use std::sync::Arc;

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::Elaborator;
use super::budget::STEPS_PER_WIRE;
use super::demand::{Access, Outcome, Selector, Write};
use super::failure::{Result, refuse};
use super::parts::Pick;
use super::races::Age;
use super::types::{BOOL, Type};
use super::value::Value;
use crate::Span;
use crate::core::{Action, MemoryId, VariableId};
use crate::op::Op;

pub struct Variable {
    pub name: Arc<str>,
    pub span: Span,
    pub ty: Type,
    pub age: Age,
    pub store: Store,
}

pub enum Store {
    /// One for each integer.
    Cells(Vec<VariableId>),
    Memory(MemoryId),
}

/// The part of a variable that some selectors lead to.
pub struct Place {
    pub picks: Vec<Pick>,
    /// How many of the first picks are of arrays, and known at compile time.
    fixed: usize,
    /// The integers that those lead to, and their type.
    pub scalars: Range<usize>,
    ty: Type,
}

/// A write of one integer, which happens if the guard is set.
pub struct Update {
    pub scalar: usize,
    pub guard: Value,
    pub value: Value,
}

impl<'a> Elaborator<'a> {
    #[inline(never)]
    pub(super) fn access(&mut self, variable: &Variable, access: Option<&Access<'a>>) -> Result<Outcome> {
        let Some(access) = access else {
            let is_memory = matches!(variable.store, Store::Memory(_));
            return Ok(Outcome::Place { ty: variable.ty.clone(), is_memory });
        };
        self.effects.touch(Some(variable.age));
        match &variable.store {
            Store::Cells(cells) => self.access_cells(variable, cells, access),
            Store::Memory(memory) => self.access_memory(variable, *memory, access),
        }
    }

    fn access_cells(
        &mut self,
        variable: &Variable,
        cells: &[VariableId],
        access: &Access<'a>,
    ) -> Result<Outcome> {
        let (place, span) =
            (self.locate(&variable.ty, &access.selectors, access.write.is_some())?, access.span);
        self.effects.access(variable.age, &variable.name, place.scalars.clone(), access);
        let Some(write) = &access.write else {
            let (value, ids) = self.fresh(&place.ty, span)?;
            for (&cell, id) in cells[place.scalars.clone()].iter().zip(ids) {
                self.emit(Action::Read(cell), &[id], span)?;
            }
            return self.follow(value, &place.picks[place.fixed..], span).map(Outcome::Value);
        };
        for Update { scalar, guard, value } in self.updates(&place, write, variable.span, span)? {
            let value = self.wire(&value, span)?.id;
            self.guarded(&guard, span, |this| this.emit(Action::Write(cells[scalar], value), &[], span))?;
        }
        Ok(Outcome::Done)
    }

    /// Evaluates the selectors of an access to something of this type.
    pub(super) fn locate(&mut self, ty: &Type, selectors: &[Selector<'a>], is_write: bool) -> Result<Place> {
        let mut place =
            Place { picks: Vec::new(), fixed: 0, scalars: 0..ty.scalars() as usize, ty: ty.clone() };
        let mut ty = ty.clone();
        for selector in selectors {
            if is_write && ty.is_integer() {
                let help = "write the whole integer, or declare the variable as an array of `bool`";
                return refuse(
                    "the bits of an integer cannot be written one by one",
                    selector.span(),
                    "",
                    help,
                );
            }
            let pick = self.pick(selector, &ty)?;
            let part = pick.narrow(&ty);
            if let Some(offset) = offset(&ty, &pick).filter(|_| place.fixed == place.picks.len()) {
                let start = place.scalars.start + offset;
                (place.scalars, place.ty) = (start..start + part.scalars() as usize, part.clone());
                place.fixed += 1;
            }
            place.picks.push(pick);
            ty = part;
        }
        Ok(place)
    }

    pub(super) fn follow(&mut self, whole: Value, picks: &[Pick], span: Span) -> Result<Value> {
        picks.iter().try_fold(whole, |value, pick| self.take(&value, pick, span))
    }

    /// Evaluates what is written, and says which integers get what. None is written twice.
    pub(super) fn updates(
        &mut self,
        place: &Place,
        write: &Write<'a>,
        declared: Span,
        span: Span,
    ) -> Result<Vec<Update>> {
        self.spend(place.scalars.len() as u64 * 2, span)?;
        let (mut targets, mut ty) = (vec![(place.scalars.start, Value::bool(true))], place.ty.clone());
        for pick in &place.picks[place.fixed..] {
            let mut narrowed = Vec::new();
            for (offset, is_picked) in self.candidates(&ty, pick, span)? {
                for (start, guard) in &targets {
                    narrowed.push((start + offset, self.both(guard, &is_picked, span)?));
                }
            }
            (targets, ty) = (narrowed, pick.narrow(&ty));
        }
        let (value, at) = self.force_value(&write.value)?;
        let (mask, value) =
            if write.is_masked { (value.parts()[0].parts(), &value.parts()[1]) } else { (&[][..], &value) };
        let integers = self.expect(value, at, &ty, declared)?.integers();
        let mut updates = Vec::new();
        for (start, guard) in targets {
            for (offset, value) in integers.iter().enumerate() {
                let guard = mask.get(offset).map_or(Ok(guard.clone()), |bit| self.both(&guard, bit, span))?;
                updates.push(Update { scalar: start + offset, guard, value: value.clone() });
            }
        }
        Ok(updates)
    }

    /// The offset of each part of an array that a pick may mean, and whether it does.
    fn candidates(&mut self, array: &Type, pick: &Pick, span: Span) -> Result<Vec<(usize, Value)>> {
        let Pick::Dynamic(index) = pick else {
            return Ok(offset(array, pick).map(|offset| (offset, Value::bool(true))).into_iter().collect());
        };
        let (ty, stride) = (index.ty().int(), pick.narrow(array).scalars() as usize);
        let reachable = (0..array.length()).take_while(|at| at.bit_len() <= ty.width as usize);
        reachable
            .map(|at| {
                Ok((at * stride, self.compute(Op::Eq, &[index.clone(), Value::known(ty, at)], BOOL, span)?))
            })
            .collect()
    }

    pub(super) fn zero(&mut self, ty: &Type, span: Span) -> Result<Value> {
        self.spend(ty.scalars().saturating_mul(STEPS_PER_WIRE), span)?;
        Value::assemble(ty, &mut |ty| Ok(Value::known(ty.int(), UBig::ZERO)))
    }
}

/// How many integers of an array come before the part picked, if that is known at compile time.
fn offset(whole: &Type, pick: &Pick) -> Option<usize> {
    match (whole, pick) {
        (Type::Array(element, _), Pick::At(start) | Pick::Range(Range { start, .. })) => {
            Some(start * element.scalars() as usize)
        }
        _ => None,
    }
}
