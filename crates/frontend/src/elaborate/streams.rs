//! Streams and settings. A stream is a variable whose reads and writes are transfers.

use std::rc::Rc;

use super::casts::word_type;
use super::env::{Denotation, Env};
use super::failure::{Result, refuse};
use super::spine::{Access, Outcome};
use super::store::{Store, Variable};
use super::value::Value;
use super::{Elaborator, Goal};
use crate::core::{Action, Argument, Input, Parameter, ParameterType};
use crate::internal::Transfer;
use crate::network::{End, Stream};
use crate::syntax::ast::{BinderId, Declaration};
use crate::syntax::forms::PortKind;
use crate::{Diagnostic, Span};

/// The greatest depth of a channel.
const MOST_ITEMS: u32 = 1 << 24;

impl<'a> Elaborator<'a> {
    pub(super) fn stream_or_setting(
        &mut self,
        declared: &Declaration,
        kind: PortKind,
        env: &Env<'a>,
    ) -> Result<Denotation<'a>> {
        let (name, span) = (self.ast.name(declared.binder), self.ast[declared.binder].span);
        let written = declared.ty.expect("the grammar asks for a type");
        let ty = self.speculate(span, |this| this.value_type(written, env))?;
        word_type(&ty, span)?;
        if kind != PortKind::Setting {
            let depth =
                self.speculate(span, |this| this.count(declared.value, env, "a depth", 1..=MOST_ITEMS))?;
            let store = Store::Stream(self.surface.streams.len());
            self.surface.streams.push(Stream {
                name: name.clone(),
                span,
                binder: declared.binder,
                kind,
                ty: ty.data_type(),
                depth,
                sender: None,
                receiver: None,
            });
            return Ok(Denotation::Variable(Rc::new(self.variable(name, ty, store, span))));
        }
        if matches!(self.goal, Goal::Part | Goal::Test) {
            return Ok(Denotation::NoSetting);
        }
        let (value, ids) = self.fresh(&ty, span)?;
        self.name_after(&value, declared.binder);
        let ty = ty.data_type();
        self.settings.push((Input { name: name.to_string(), ty: ty.erased(), span }, ty, ids));
        Ok(Denotation::Value(value))
    }

    /// Makes the settings the last parameters.
    pub(super) fn add_settings(&mut self, parameters: &mut Vec<Parameter>) {
        self.surface.settings = self.settings.len();
        let program = &mut self.builder.program;
        let has_ports = program.inputs.len() == parameters.len();
        for (input, ty, ids) in self.settings.drain(..) {
            program.inputs.extend(has_ports.then_some(input));
            self.surface.inputs.extend(has_ports.then_some(ty));
            program.signature.parameters.push(ParameterType { by_value: true, ..ParameterType::exp() });
            parameters.push(Parameter::Value(ids));
        }
    }

    pub(super) fn refuse_setting<T>(&self, span: Span) -> Result<T> {
        let what = if self.goal == Goal::Test { "a test" } else { "a part" };
        refuse(format!("{what} has no settings"), span, "this is one", "pass the value as a parameter")
    }

    /// Notes that this process uses a variable or a circuit of the top level.
    pub(super) fn note_owned(&mut self, binder: BinderId, denotation: &Denotation, span: Span) {
        let has_one_owner = match denotation {
            Denotation::Variable(variable) => !matches!(variable.store, Store::Stream(_)),
            other => matches!(other, Denotation::Share(_)),
        };
        if has_one_owner && self.goal == Goal::Process && !self.builder.is_speculative {
            self.surface.owned.entry(binder).or_insert(span);
        }
    }

    /// A `send` if `access` is a write, and otherwise a `receive`.
    pub(super) fn transfer(
        &mut self,
        variable: &Variable,
        stream: usize,
        access: &Access<'a>,
    ) -> Result<Outcome> {
        let (span, is_sent) = (access.span, access.write.is_some());
        self.require_direction(stream, is_sent, span)?;
        let place = self.locate(&variable.ty, &[], access)?;
        let mut arguments = Vec::new();
        if let Some(write) = &access.write {
            // No part of a stream can be named, so every integer is written.
            let mut integers =
                self.updates(&place, write, variable.span, span)?.into_iter().map(|update| update.value);
            let item = Value::assemble(&variable.ty, &mut |_| {
                Ok(integers.next().expect("each integer has an update"))
            })?;
            let word = self.pack(&item, span)?;
            arguments.push(Argument::Value(vec![self.wire(&word, span)?.id]));
        }
        self.effects.transfer(variable.created, &variable.name, span);
        if !self.builder.is_speculative {
            let Stream { sender, receiver, .. } = &mut self.surface.streams[stream];
            if is_sent { sender } else { receiver }.get_or_insert(End { process: 0, span });
        }
        let constant =
            || self.builder.name(Transfer::constant(stream, &variable.name, is_sent, variable.span));
        let action =
            Action::Apply(*self.transfers.entry((stream, is_sent)).or_insert_with(constant), arguments);
        if is_sent {
            return self.emit(action, &[], span).map(|()| Outcome::Done);
        }
        let word = self.builder.wire(word_type(&variable.ty, span)?);
        self.emit(action, &[word.id], span)?;
        self.unpack(&Value::Wire(word), &variable.ty, span).map(Outcome::Value)
    }

    fn require_direction(&self, stream: usize, is_sent: bool, span: Span) -> Result<()> {
        let Stream { name, kind, span: declared, .. } = &self.surface.streams[stream];
        let (message, help) = match (kind, is_sent) {
            _ if self.builder.is_speculative => return Ok(()),
            _ if self.goal != Goal::Process => (
                format!("only a process can use the stream `{name}`"),
                "do this in an item such as `process NAME = …`",
            ),
            (PortKind::Input, true) => (
                format!("`{name}` is an input, so only the outside sends on it"),
                "send on an `output` or a `channel`",
            ),
            (PortKind::Output, false) => (
                format!("`{name}` is an output, so only the outside receives from it"),
                "send the items on a `channel` too, and receive from that",
            ),
            _ => return Ok(()),
        };
        Err(Diagnostic::error(message).label(span, "").label(*declared, "declared here").help(help).into())
    }
}
