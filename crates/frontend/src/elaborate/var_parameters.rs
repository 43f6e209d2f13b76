//! A variable that is passed by name in the core term, as a reader and an acceptor.
//!
//! The reader gives the whole value. The acceptor takes one by name, and for an array or a record a mask before it that
//! says which integers to write. Where a `memory` may be passed, both take an index first and deal in
//! elements. Each access is one call, so the effects of the place happen once, and before those of its index.
//! Where the index of a read may write, the reader takes it as an *interlude*: a command that it runs after
//! finding the place, and before reading it.

use std::rc::Rc;

use dashu_int::ops::BitTest;

use super::Elaborator;
use super::env::Argument;
use super::failure::Result;
use super::phrase_types::PhraseType;
use super::residual::{Projection, Residual};
use super::spine::{Access, Outcome, Selector, Write};
use super::store::Place;
use super::subscripts::Subscript;
use super::types::{BOOL, Type, unsigned};
use super::value::{Value, Wire};
use crate::core::{self, Action, Step, ValueId};
use crate::shapes::Base;
use crate::value_type::IntType;
use crate::{Span, with_stack};

/// What one call of a variable's reader or acceptor carries.
struct Protocol {
    /// The type of the index, if there is one. It can hold an index that is out of range.
    index: Option<IntType>,
    content: Type,
    has_interlude: bool,
}

impl Protocol {
    fn is_masked(&self) -> bool {
        matches!(self.content, Type::Array(..) | Type::Record(..))
    }

    fn payload(&self) -> Type {
        if !self.is_masked() {
            return self.content.clone();
        }
        let mask = Type::array(Type::Int(BOOL), self.content.scalars() as usize);
        Type::Tuple([mask, self.content.clone()].into())
    }
}

impl<'a> Elaborator<'a> {
    fn protocol(&self, variable: &PhraseType) -> Protocol {
        let (index, content) = match self.share_types.type_of(variable).unwrap_or(Type::Untyped) {
            Type::Array(element, length) if self.share_types.is_memory(variable) => {
                (Some(unsigned(length.bit_len() as u32)), (*element).clone())
            }
            content => (None, content),
        };
        Protocol { index, content, has_interlude: self.share_types.has_interlude(variable) }
    }

    /// The parameters that a reader or an acceptor has after those of its phrase type.
    pub(super) fn accessor_parameters(
        &self,
        variable: &PhraseType,
        projection: Projection,
    ) -> Vec<Rc<PhraseType>> {
        if projection == Projection::Whole {
            return Vec::new();
        }
        let protocol = self.protocol(variable);
        let types = protocol
            .index
            .map(Type::Int)
            .into_iter()
            .chain((projection == Projection::Acceptor).then(|| protocol.payload()));
        types
            .map(|ty| (Base::Exp, Some(ty)))
            .chain((projection == Projection::Reader && protocol.has_interlude).then_some((Base::Com, None)))
            .map(|(base, ty)| Rc::new(PhraseType::ground(base, ty, variable.name.clone(), variable.span)))
            .collect()
    }

    /// The access that a reader or an acceptor makes, given those parameters.
    pub(super) fn accessor_access(
        &self,
        variable: &PhraseType,
        projection: Projection,
        extra: &[Argument<'a>],
        span: Span,
    ) -> Access<'a> {
        let protocol = self.protocol(variable);
        let selectors = protocol.index.map(|_| Selector::Index(extra[0].clone())).into_iter().collect();
        let payload = extra.last().filter(|_| projection == Projection::Acceptor);
        let write = payload.map(|value| Write { value: value.clone(), is_masked: protocol.is_masked() });
        let interlude = extra.last().filter(|_| write.is_none() && protocol.has_interlude).cloned();
        Access { selectors, write, interlude, span }
    }

    /// Makes an access by calling a reader or an acceptor.
    pub(super) fn call_accessor(
        &mut self,
        residual: &Residual,
        mut arguments: Vec<core::Argument>,
        access: Option<&Access<'a>>,
    ) -> Result<Outcome> {
        let (ty, protocol) =
            (self.result_type_of(&residual.phrase_type)?, self.protocol(&residual.phrase_type));
        let Some(access) = access else {
            return Ok(Outcome::Place { ty, is_memory: protocol.index.is_some() });
        };
        let (mut selectors, span) = (&access.selectors[..], access.span);
        if let Some(index) = protocol.index {
            let lambda = self.lambda(span, |this, _| {
                let address = this.address(&ty, &mut selectors, span)?;
                let address = this.window_address(&address, 0..ty.length(), index, span)?;
                this.ids(&address, span)
            })?;
            arguments.push(core::Argument::Lambda(lambda));
        }
        let locate = |this: &mut Self| -> Result<Place> {
            let place = this.locate(&protocol.content, selectors, access)?;
            if let (Some(created), None) = (residual.touches, protocol.index) {
                this.effects.access(created, &residual.phrase_type.name, place.scalars.clone(), access);
            }
            Ok(place)
        };
        let Some(write) = &access.write else {
            let (whole, subscripts) = self.call_reader(residual, arguments, &protocol, locate, span)?;
            return self.extract_nested(whole, &subscripts, span).map(Outcome::Value);
        };
        let payload = self.lambda(span, |this, _| {
            let place = locate(this)?;
            this.payload(&protocol, &place, write, residual.phrase_type.span, span)
        })?;
        arguments.push(core::Argument::Lambda(payload));
        self.emit(Action::Apply(residual.names[1], arguments), &[], span).map(|()| Outcome::Done)
    }

    /// The whole value, and the subscripts that `locate` finds.
    fn call_reader(
        &mut self,
        residual: &Residual,
        mut arguments: Vec<core::Argument>,
        protocol: &Protocol,
        locate: impl FnOnce(&mut Self) -> Result<Place>,
        span: Span,
    ) -> Result<(Value, Vec<Subscript>)> {
        if !protocol.has_interlude {
            let whole = self.emit_apply(residual.names[0], arguments, &protocol.content, span)?;
            let block = self.builder.current();
            let before = self.builder.steps(block).len();
            let subscripts = locate(self)?.subscripts;
            if may_write(&self.builder.steps(block)[before..]) {
                self.is_provisional |= self.share_types.require_interlude(&residual.phrase_type);
            }
            return Ok((whole, subscripts));
        }
        // A value cannot leave a λ, so each run-time index leaves through a variable.
        let (mut subscripts, mut indices) = (Vec::new(), Vec::new());
        let interlude = self.lambda(span, |this, _| {
            subscripts = locate(this)?.subscripts;
            for subscript in &subscripts {
                let Subscript::Dynamic(index) = subscript else { continue };
                let Wire { ty, id, .. } = this.wire(index, span)?;
                let variable = core::Variable { name: "index".into(), span, width: ty.width, reset: None };
                let cell = this.builder.program.variables.push(variable);
                this.emit(Action::Write(cell, id), &[], span)?;
                indices.push((cell, ty));
            }
            Ok(Vec::new())
        })?;
        arguments.push(core::Argument::Lambda(interlude));
        for &(cell, ty) in &indices {
            let zero = self.wire(&Value::known(ty, 0u8), span)?;
            self.emit(Action::New(cell, zero.id), &[], span)?;
        }
        let whole = self.emit_apply(residual.names[0], arguments, &protocol.content, span)?;
        let dynamic = subscripts.iter_mut().filter(|subscript| matches!(subscript, Subscript::Dynamic(_)));
        for (subscript, (cell, ty)) in dynamic.zip(indices) {
            let wire = self.builder.wire(ty);
            self.emit(Action::Read(cell), &[wire.id], span)?;
            *subscript = Subscript::Dynamic(Value::Wire(wire));
        }
        Ok((whole, subscripts))
    }

    fn payload(
        &mut self,
        protocol: &Protocol,
        place: &Place,
        write: &Write<'a>,
        declared: Span,
        span: Span,
    ) -> Result<Vec<ValueId>> {
        let updates = self.updates(place, write, declared, span)?;
        let mut values = self.zero(&protocol.content, span)?.integers();
        let mut mask = vec![Value::bool(false); if protocol.is_masked() { values.len() } else { 0 }];
        for update in updates {
            values[update.scalar] = update.value;
            if let Some(bit) = mask.get_mut(update.scalar) {
                *bit = update.guard;
            }
        }
        let ids = mask.iter().chain(&values).map(|integer| self.ids(integer, span));
        Ok(ids.collect::<Result<Vec<_>>>()?.concat())
    }
}

fn may_write(steps: &[Step]) -> bool {
    steps.iter().any(|step| match &step.action {
        Action::Op(..) | Action::Read(_) | Action::Fetch(..) | Action::New(..) => false,
        Action::If(_, blocks) => blocks.iter().any(|block| with_stack(|| may_write(&block.steps))),
        _ => true,
    })
}
