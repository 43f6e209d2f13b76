//! Reads and writes of the parts of a variable.

use std::ops::Range;
use std::sync::Arc;

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::budget::FUEL_PER_WIRE;
use super::effects::Timestamp;
use super::failure::{Result, refuse};
use super::spine::{Access, Outcome, Selector, Spine, Write};
use super::subscripts::Subscript;
use super::types::{BOOL, Type};
use super::value::Value;
use super::{Elaborator, Goal};
use crate::Span;
use crate::core::{Action, MemoryId, VariableId};
use crate::op::Op;

pub struct Variable {
    pub name: Arc<str>,
    pub span: Span,
    pub ty: Type,
    pub created: Timestamp,
    pub store: Store,
}

pub enum Store {
    /// One for each integer.
    Cells(Vec<VariableId>),
    Memory(MemoryId),
    /// The stream with this number.
    Stream(usize),
}

/// The part of a variable that some selectors lead to.
pub struct Place {
    pub subscripts: Vec<Subscript>,
    /// How many of the first subscripts are of arrays, and known at compile time.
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
        if self.goal == Goal::Part {
            self.require_no_state(variable, access.span)?;
        }
        self.effects.touch(Some(variable.created));
        match &variable.store {
            Store::Cells(cells) => self.access_cells(variable, cells, access),
            Store::Memory(memory) => self.access_memory(variable, *memory, access),
            &Store::Stream(stream) => self.transfer(variable, stream, access),
        }
    }

    fn access_cells(
        &mut self,
        variable: &Variable,
        cells: &[VariableId],
        access: &Access<'a>,
    ) -> Result<Outcome> {
        let (place, span) = (self.locate(&variable.ty, &access.selectors, access)?, access.span);
        self.effects.access(variable.created, &variable.name, place.scalars.clone(), access);
        let Some(write) = &access.write else {
            let (value, ids) = self.fresh(&place.ty, span)?;
            for (&cell, id) in cells[place.scalars.clone()].iter().zip(ids) {
                self.emit(Action::Read(cell), &[id], span)?;
            }
            return self.extract_nested(value, &place.subscripts[place.fixed..], span).map(Outcome::Value);
        };
        for Update { scalar, guard, value } in self.updates(&place, write, variable.span, span)? {
            let value = self.wire(&value, span)?.id;
            self.guarded(&guard, span, |this| this.emit(Action::Write(cells[scalar], value), &[], span))?;
        }
        Ok(Outcome::Done)
    }

    /// Evaluates the selectors of an access to something of this type.
    pub(super) fn locate(
        &mut self,
        ty: &Type,
        selectors: &[Selector<'a>],
        access: &Access<'a>,
    ) -> Result<Place> {
        let mut place =
            Place { subscripts: Vec::new(), fixed: 0, scalars: 0..ty.scalars() as usize, ty: ty.clone() };
        let mut ty = ty.clone();
        for selector in selectors {
            if access.write.is_some() && ty.is_integer() && !matches!(selector, Selector::Field(_)) {
                let help = "write the whole integer, or declare the variable as an array of `bool`";
                return refuse(
                    "the bits of an integer cannot be written one by one",
                    selector.span(),
                    "",
                    help,
                );
            }
            let subscript = self.subscript(selector, &ty)?;
            let part = subscript.part_type(&ty);
            if let Some(offset) = offset(&ty, &subscript).filter(|_| place.fixed == place.subscripts.len()) {
                let start = place.scalars.start + offset;
                (place.scalars, place.ty) = (start..start + part.scalars() as usize, part.clone());
                place.fixed += 1;
            }
            place.subscripts.push(subscript);
            ty = part;
        }
        if let Some(command) = &access.interlude {
            self.force(command, Spine::default())?;
        }
        Ok(place)
    }

    pub(super) fn extract_nested(
        &mut self,
        whole: Value,
        subscripts: &[Subscript],
        span: Span,
    ) -> Result<Value> {
        subscripts.iter().try_fold(whole, |value, subscript| self.extract(&value, subscript, span))
    }

    /// Evaluates what is written, and says which integers get what. None is written twice.
    pub(super) fn updates(
        &mut self,
        place: &Place,
        write: &Write<'a>,
        declared: Span,
        span: Span,
    ) -> Result<Vec<Update>> {
        self.consume_fuel(place.scalars.len() as u64 * 2, span)?;
        let (mut targets, mut ty) = (vec![(place.scalars.start, Value::bool(true))], place.ty.clone());
        for subscript in &place.subscripts[place.fixed..] {
            let mut narrowed = Vec::new();
            for (offset, is_selected) in self.candidates(&ty, subscript, span)? {
                for (start, guard) in &targets {
                    narrowed.push((start + offset, self.conjunction(guard, &is_selected, span)?));
                }
            }
            (targets, ty) = (narrowed, subscript.part_type(&ty));
        }
        let (value, at) = self.force_value(&write.value)?;
        let (mask, value) =
            if write.is_masked { (value.parts()[0].parts(), &value.parts()[1]) } else { (&[][..], &value) };
        let integers = self.check_type(value, at, &ty, declared)?.integers();
        let mut updates = Vec::new();
        for (start, guard) in targets {
            for (offset, value) in integers.iter().enumerate() {
                let guard =
                    mask.get(offset).map_or(Ok(guard.clone()), |bit| self.conjunction(&guard, bit, span))?;
                updates.push(Update { scalar: start + offset, guard, value: value.clone() });
            }
        }
        Ok(updates)
    }

    /// The offset of each part of an array that a subscript may mean, and whether it does.
    fn candidates(&mut self, array: &Type, subscript: &Subscript, span: Span) -> Result<Vec<(usize, Value)>> {
        let Subscript::Dynamic(index) = subscript else {
            return Ok(offset(array, subscript)
                .map(|offset| (offset, Value::bool(true)))
                .into_iter()
                .collect());
        };
        let (ty, stride) = (index.ty().int(), subscript.part_type(array).scalars() as usize);
        let reachable = (0..array.length()).take_while(|at| at.bit_len() <= ty.width as usize);
        reachable
            .map(|at| {
                Ok((at * stride, self.compute(Op::Eq, &[index.clone(), Value::known(ty, at)], BOOL, span)?))
            })
            .collect()
    }

    pub(super) fn zero(&mut self, ty: &Type, span: Span) -> Result<Value> {
        self.consume_fuel(ty.scalars().saturating_mul(FUEL_PER_WIRE), span)?;
        Value::assemble(ty, &mut |ty| Ok(Value::known(ty.int(), UBig::ZERO)))
    }
}

/// How many integers of an array or a record come before the part selected, if that is known at compile time.
fn offset(whole: &Type, subscript: &Subscript) -> Option<usize> {
    match (whole, subscript) {
        (Type::Array(element, _), Subscript::At(start) | Subscript::Range(Range { start, .. })) => {
            Some(start * element.scalars() as usize)
        }
        (Type::Record(_, members), Subscript::At(at)) => {
            Some(members[..*at].iter().map(Type::scalars).sum::<u64>() as usize)
        }
        _ => None,
    }
}
