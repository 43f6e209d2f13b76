//! The types of what is used by name, and holding terms to them.

use std::rc::Rc;
use std::sync::Arc;

use super::Elaborator;
use super::budget::check_type_depth;
use super::demand::{Demand, Outcome};
use super::env::{Argument, Checked, Env, Meaning, Path};
use super::failure::Result;
use super::types::Type;
use super::untyped::mismatch;
use crate::Span;
use crate::core::WrittenSchedule;
use crate::shapes::{Base, Shape};
use crate::syntax::ast::{Binding, TermKind, TypeId};

/// The steps that each parameter in the type of a shared circuit counts for.
const STEPS_PER_PARAMETER: u64 = 8;

/// The type of something that is used by name.
#[derive(Clone)]
pub struct Interface {
    pub parameters: Vec<Rc<Interface>>,
    pub base: Base,
    /// The type of its value, where that is written.
    pub ty: Option<Type>,
    /// In the type of a shared circuit: where what the uses say about `ty` is kept.
    pub slot: Option<Path>,
    pub schedule: Option<WrittenSchedule>,
    pub name: Arc<str>,
    pub span: Span,
}

/// A term that can be evaluated for any demand.
pub type Subject<'s, 'a> = &'s dyn Fn(&mut Elaborator<'a>, Demand<'_, 'a>) -> Result<Outcome>;

impl Interface {
    pub fn ground(base: Base, ty: Option<Type>, name: Arc<str>, span: Span) -> Self {
        Interface { parameters: Vec::new(), base, ty, slot: None, schedule: None, name, span }
    }

    fn size(&self) -> u64 {
        self.parameters.iter().map(|parameter| parameter.size() + 1).sum()
    }

    /// The interface of this shape, with what is written about it.
    fn outline(shape: &Shape, written: Option<&Interface>, within: &Interface, depth: usize) -> Result<Self> {
        check_type_depth(depth, within.span)?;
        let mut interface = Interface::ground(shape.result, None, within.name.clone(), within.span);
        interface.slot = within.slot;
        if let Some(written) = written {
            (interface.ty, interface.schedule) = (written.ty.clone(), written.schedule.clone());
        }
        for (index, shape) in shape.parameters.iter().enumerate() {
            let written = written.and_then(|written| written.parameters.get(index)).map(|rc| &**rc);
            let (name, span) = match written.filter(|written| !written.name.is_empty()) {
                Some(named) => (named.name.clone(), named.span),
                None => (format!("{}.{}", within.name, index + 1).into(), within.span),
            };
            let mut place = Interface::ground(shape.result, None, name, span);
            place.slot = within.slot.map(|slot| slot.then(index));
            interface.parameters.push(Rc::new(Interface::outline(shape, written, &place, depth + 1)?));
        }
        Ok(interface)
    }
}

impl<'a> Argument<'a> {
    pub fn checked(&self, interface: &Rc<Interface>) -> Argument<'a> {
        let checked = Checked { argument: self.clone(), interface: interface.clone() };
        let path = interface.slot.unwrap_or(self.path);
        Argument { meaning: Meaning::Checked(Rc::new(checked)), span: self.span, path }
    }
}

impl<'a> Elaborator<'a> {
    /// The one type of a shared circuit or of the top definition.
    pub(super) fn interface_of(
        &mut self,
        binding: &Binding,
        env: &Env<'a>,
        slot: Option<Path>,
    ) -> Result<Interface> {
        let shape = self.analysis.shapes.of(binding.binder, env.instance())?;
        let (name, span) = (self.ast.name(binding.binder).clone(), self.ast[binding.binder].span);
        let mut written = Interface { slot, ..Interface::ground(shape.result, None, name, span) };
        // A type that depends on a parameter is left open, like one that is not written.
        let env = env.inner(env.path());
        let evaluate = |this: &mut Self, ty: Option<TypeId>, may_schedule| match ty
            .map(|ty| this.scratch(span, |this| this.interface(ty, &env, may_schedule)))
            .transpose()
        {
            Err(failure) if failure.is_reported() => Ok(None),
            other => other,
        };
        // `share f = fun(x: T) => t` says as much about its type as `share f(x: T) = t`.
        let ast = self.ast;
        let of_body = match &ast[binding.body].kind {
            TermKind::Fun(parameters, _) if slot.is_some() && binding.result.is_none() => &parameters[..],
            _ => &[],
        };
        for parameter in binding.parameters.iter().chain(of_body) {
            let (name, span) = (self.ast.name(parameter.binder).clone(), self.ast[parameter.binder].span);
            let interface = match evaluate(self, parameter.ty, binding.binder == self.top.binder)? {
                Some(interface) => Interface { name, span, ..interface },
                None => Interface::ground(Base::Exp, None, name, span),
            };
            written.parameters.push(Rc::new(interface));
            env.bind(parameter.binder, Meaning::Failed);
        }
        if let Some(result) = evaluate(self, binding.result, false)? {
            written.parameters.extend(result.parameters);
            written.ty = result.ty;
        }
        let interface = Interface::outline(&shape, Some(&written), &written, 0)?;
        self.spend(interface.size() * STEPS_PER_PARAMETER, span).map(|()| interface)
    }

    /// Evaluates `subject`, holding it and its arguments to an interface.
    pub(super) fn check(
        &mut self,
        interface: &Interface,
        demand: Demand<'_, 'a>,
        span: Span,
        subject: Subject<'_, 'a>,
    ) -> Result<Outcome> {
        let arguments = demand.arguments.iter().zip(&interface.parameters);
        let arguments: Vec<_> = arguments.map(|(argument, interface)| argument.checked(interface)).collect();
        if demand.access.is_some() && (interface.ty.is_some() || interface.slot.is_some()) {
            let place = self.scratch(span, |this| subject(this, Demand::call(&arguments)))?;
            self.conform(place, interface, span)?;
        }
        let outcome = subject(self, Demand { arguments: &arguments, ..demand })?;
        if demand.access.is_some() { Ok(outcome) } else { self.conform(outcome, interface, span) }
    }

    #[inline(never)]
    fn conform(&mut self, outcome: Outcome, interface: &Interface, span: Span) -> Result<Outcome> {
        let outcome = match (outcome, &interface.ty) {
            (Outcome::Value(value), Some(ty)) => {
                Outcome::Value(self.expect(&value, span, ty, interface.span)?)
            }
            (Outcome::Place { ty: found, is_memory }, Some(ty)) => match found.join(ty) {
                Some(ty) => Outcome::Place { ty, is_memory },
                None => {
                    return mismatch(&found, span, ty, interface.span).map_err(|failure| {
                        failure.explain(|error| error.help("give the variable and the parameter one type"))
                    });
                }
            },
            (outcome, _) => outcome,
        };
        match interface.slot {
            Some(slot) => self.observe(outcome, interface, slot, span),
            None => Ok(outcome),
        }
    }
}
