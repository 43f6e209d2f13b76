//! By-name identifiers that survive in the core term: using one, and turning a term into a λ to pass to one.

use std::rc::Rc;

use super::annotations::{Interface, Subject};
use super::budget::STEPS_PER_WIRE;
use super::demand::{Demand, Outcome};
use super::env::{Argument, Meaning};
use super::failure::Result;
use super::races::Age;
use super::types::Type;
use super::value::Value;
use super::{Elaborator, Mode};
use crate::Span;
use crate::core::{self, Action, Ground, Lambda, NameId, Parameter, ParameterType, Signature, ValueId};
use crate::shapes::Base;

/// A shared circuit, or a by-name parameter of a λ.
pub struct Opaque {
    /// One name, or for a variable its reader and its acceptor.
    pub names: Vec<NameId>,
    pub interface: Rc<Interface>,
    /// The oldest thing that a use may touch, apart from what its arguments do.
    pub touches: Option<Age>,
    /// The parameters that the caller evaluates, in the order in which it does.
    pub by_value: Vec<usize>,
    /// The parameters that are never used.
    pub ignored: Vec<usize>,
}

/// Which part of an interface a name or a λ stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Half {
    Whole,
    Reader,
    Acceptor,
}

impl Interface {
    pub fn halves(&self) -> &'static [Half] {
        if self.base == Base::Var { &[Half::Reader, Half::Acceptor] } else { &[Half::Whole] }
    }
}

impl<'a> Elaborator<'a> {
    pub(super) fn signature(&self, interface: &Interface, half: Half, by_value: &[usize]) -> Signature {
        let extra = self.port_parameters(interface, half);
        let mut parameters = Vec::new();
        for (index, parameter) in interface.parameters.iter().chain(&extra).enumerate() {
            parameters.extend(parameter.halves().iter().map(|&half| ParameterType {
                by_value: by_value.contains(&index),
                schedule: parameter.schedule.clone(),
                signature: self.signature(parameter, half, &[]),
            }));
        }
        let is_command = interface.base == Base::Com || half == Half::Acceptor;
        Signature { parameters, result: if is_command { Ground::Com } else { Ground::Exp } }
    }

    /// The names for something of this type.
    pub(super) fn declare(&mut self, interface: &Interface, by_value: &[usize]) -> Result<Vec<NameId>> {
        self.spend(STEPS_PER_WIRE * (1 + interface.parameters.len() as u64), interface.span)?;
        let mut names = Vec::new();
        for &half in interface.halves() {
            let (name, signature) = (interface.name.clone(), self.signature(interface, half, by_value));
            let reader = names.first().copied();
            names.push(self.code.name(core::Name { name, span: interface.span, signature, reader }));
        }
        Ok(names)
    }

    /// Adds a parameter to the λ whose body is the current block.
    pub(super) fn parameter(
        &mut self,
        interface: &Rc<Interface>,
        by_value: bool,
        parameters: &mut Vec<Parameter>,
    ) -> Result<Argument<'a>> {
        let meaning = if by_value {
            let (value, ids) = self.fresh(&self.content(interface)?, interface.span)?;
            parameters.push(Parameter::Value(ids));
            Meaning::Value(value)
        } else {
            let (names, touches) = (self.declare(interface, &[])?, Some(self.effects.birth()));
            parameters.extend(names.iter().copied().map(Parameter::Name));
            let interface = interface.clone();
            Meaning::Opaque(Rc::new(Opaque {
                names,
                interface,
                touches,
                by_value: Vec::new(),
                ignored: Vec::new(),
            }))
        };
        Ok(Argument { meaning, span: interface.span, path: interface.slot.unwrap_or_default() })
    }

    /// A λ whose parameters and results `work` gives.
    pub(super) fn lambda(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self, &mut Vec<Parameter>) -> Result<Vec<ValueId>>,
    ) -> Result<Lambda> {
        let mut parameters = Vec::new();
        let (block, results) = self.nested(span, |this| work(this, &mut parameters))?;
        Ok(Lambda { parameters, body: self.code.finish(block, results) })
    }

    /// Applies `subject` to new parameters, in the current block, and gives the integers of its result.
    pub(super) fn expand(
        &mut self,
        (interface, half): (&Interface, Half),
        by_value: &[usize],
        parameters: &mut Vec<Parameter>,
        span: Span,
        subject: Subject<'_, 'a>,
    ) -> Result<Vec<ValueId>> {
        let extra = self.port_parameters(interface, half);
        let all = interface.parameters.iter().chain(&extra).enumerate();
        let arguments =
            all.map(|(index, parameter)| self.parameter(parameter, by_value.contains(&index), parameters));
        let arguments = arguments.collect::<Result<Vec<_>>>()?;
        let (arguments, extra) = arguments.split_at(interface.parameters.len());
        if half != Half::Whole {
            let access = self.port_access(interface, half, extra, span);
            let whole = Interface { parameters: Vec::new(), ..interface.clone() };
            let place =
                |this: &mut Self, demand: Demand<'_, 'a>| subject(this, Demand { arguments, ..demand });
            return match self.check(&whole, Demand::access(&access), span, &place)? {
                Outcome::Value(value) => self.ids(&value, span),
                _ => Ok(Vec::new()),
            };
        }
        match subject(self, Demand::call(arguments))? {
            Outcome::Value(value) => self.deliver(&value, interface, span),
            _ => Ok(Vec::new()),
        }
    }

    /// The integers of a value that goes into an interface.
    fn deliver(&mut self, value: &Value, interface: &Interface, span: Span) -> Result<Vec<ValueId>> {
        let value = self.agree(value, interface, span)?;
        let value = self.typed(&value, span)?;
        if self.mode == Mode::Closed {
            self.agree(&value, interface, span)?;
        }
        self.ids(&value, span)
    }

    #[inline(never)]
    pub(super) fn call_opaque(
        &mut self,
        opaque: &Opaque,
        demand: Demand<'_, 'a>,
        span: Span,
    ) -> Result<Outcome> {
        let arguments = self.core_arguments(opaque, demand.arguments)?;
        self.effects.touch(opaque.touches);
        let name = opaque.names[0];
        match opaque.interface.base {
            Base::Com => self.emit(Action::Apply(name, arguments), &[], span).map(|()| Outcome::Done),
            Base::Exp => {
                self.receive(name, arguments, &self.content(&opaque.interface)?, span).map(Outcome::Value)
            }
            Base::Var => self.access_ports(opaque, arguments, demand.access),
        }
    }

    /// Applies a name that gives a value.
    pub(super) fn receive(
        &mut self,
        name: NameId,
        arguments: Vec<core::Argument>,
        ty: &Type,
        span: Span,
    ) -> Result<Value> {
        let (value, results) = self.fresh(ty, span)?;
        self.emit(Action::Apply(name, arguments), &results, span).map(|()| value)
    }

    fn core_arguments(&mut self, opaque: &Opaque, arguments: &[Argument<'a>]) -> Result<Vec<core::Argument>> {
        let interfaces = &opaque.interface.parameters;
        let mut values = vec![None; interfaces.len()];
        for &index in &opaque.by_value {
            let (value, span) = self.force_value(&arguments[index])?;
            values[index] = Some(self.deliver(&value, &interfaces[index], span)?);
        }
        let mut passed = Vec::new();
        for (index, (argument, value)) in arguments.iter().zip(values).enumerate() {
            if let Some(ids) = value {
                passed.push(core::Argument::Value(ids));
                continue;
            }
            for &half in interfaces[index].halves() {
                let lambda = if opaque.ignored.contains(&index) {
                    self.unused_argument(&interfaces[index], half)
                } else {
                    self.lambda(argument.span, |this, parameters| {
                        let subject: Subject = &|this, demand| this.force(argument, demand);
                        this.expand((&interfaces[index], half), &[], parameters, argument.span, subject)
                    })
                };
                passed.push(core::Argument::Lambda(lambda?));
            }
        }
        Ok(passed)
    }

    /// Stands for an argument that is never evaluated, and so is never checked.
    fn unused_argument(&mut self, interface: &Interface, half: Half) -> Result<Lambda> {
        self.lambda(interface.span, |this, parameters| {
            for parameter in interface.parameters.iter().chain(&this.port_parameters(interface, half)) {
                this.parameter(parameter, false, parameters)?;
            }
            match this.signature(interface, half, &[]).result {
                Ground::Exp => this.ids(&Value::bool(false), interface.span),
                Ground::Com => Ok(Vec::new()),
            }
        })
    }
}
