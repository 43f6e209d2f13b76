//! Reads and writes of memories, a word at a time.

use std::ops::Range;

use dashu_int::ops::BitTest;

use super::Elaborator;
use super::casts::word_type;
use super::failure::{Result, refuse};
use super::spine::{Access, Outcome, Selector};
use super::store::{Update, Variable};
use super::subscripts::Subscript;
use super::types::{BOOL, Type, unsigned};
use super::value::Value;
use crate::Span;
use crate::core::{Action, MemoryId};
use crate::op::{Op, ones};
use crate::value_type::IntType;

impl<'a> Elaborator<'a> {
    pub(super) fn access_memory(
        &mut self,
        variable: &Variable,
        memory: MemoryId,
        access: &Access<'a>,
    ) -> Result<Outcome> {
        let (mut selectors, span) = (&access.selectors[..], access.span);
        let address = self.address(&variable.ty, &mut selectors, span)?;
        let known = address.number().and_then(|number| usize::try_from(number).ok());
        self.effects.access(
            variable.created,
            &variable.name,
            known.map_or(0..usize::MAX, |at| at..at + 1),
            access,
        );
        let address = self.wire(&address, span)?.id;
        let element = Subscript::At(0).part_type(&variable.ty);
        let place = self.locate(&element, selectors, access)?;
        let fetch = |this: &mut Self| {
            let word = this.builder.wire(word_type(&element, span)?);
            this.emit(Action::Fetch(memory, address), &[word.id], span)?;
            this.unpack(&Value::Wire(word), &element, span)
        };
        let Some(write) = &access.write else {
            let word = fetch(self)?;
            return self.extract_nested(word, &place.subscripts, span).map(Outcome::Value);
        };
        let updates = self.updates(&place, write, variable.span, span)?;
        let is_whole =
            updates.len() as u64 == element.scalars() && updates.iter().all(|u| u.guard.is_known());
        let mut integers = if is_whole { self.zero(&element, span)? } else { fetch(self)? }.integers();
        for Update { scalar, guard, value } in updates {
            integers[scalar] = match guard {
                Value::Known(..) => value,
                _ => self.multiplex(Op::Select, &guard, &[value, integers[scalar].clone()], span)?,
            };
        }
        let word = self.tuple(integers, span)?;
        let word = self.pack(&word, span)?;
        let word = self.wire(&word, span)?.id;
        self.emit(Action::Put(memory, address, word), &[], span).map(|()| Outcome::Done)
    }

    /// Evaluates the first selectors of a memory, up to the one that selects a word, and gives its address.
    pub(super) fn address(
        &mut self,
        ty: &Type,
        selectors: &mut &[Selector<'a>],
        span: Span,
    ) -> Result<Value> {
        let Type::Array(element, depth) = ty else { unreachable!("a memory is an array") };
        let (mut window, address_type) = (0..*depth, unsigned(depth.bit_len() as u32));
        while let Some(selector) = selectors.split_off_first() {
            match self.subscript(selector, &Type::Array(element.clone(), window.len()))? {
                Subscript::Range(range) => window = window.start + range.start..window.start + range.end,
                Subscript::At(at) => return Ok(Value::known(address_type, window.start + at)),
                Subscript::Dynamic(index) if window.len() == *depth => return Ok(index),
                Subscript::Dynamic(index) => return self.window_address(&index, window, address_type, span),
            }
        }
        let help = "read or write one element, as in `!m[i]`, or make it a `state`";
        refuse("a memory is read and written one element at a time", span, "this takes several", help)
    }

    /// The address of an index into a window of a memory; all ones if it is outside the window.
    pub(super) fn window_address(
        &mut self,
        index: &Value,
        window: Range<usize>,
        ty: IntType,
        span: Span,
    ) -> Result<Value> {
        let wide = unsigned(index.ty().int().width.max(ty.width));
        let operands = [self.resize(index, wide, span)?, Value::known(wide, window.len())];
        let is_inside = self.compute(Op::Less { signed: false }, &operands, BOOL, span)?;
        let operands = [self.resize(index, ty, span)?, Value::known(ty, window.start)];
        let address = self.compute(Op::Add, &operands, ty, span)?;
        self.compute(Op::Select, &[is_inside, address, Value::known(ty, ones(ty.width))], ty, span)
    }
}
