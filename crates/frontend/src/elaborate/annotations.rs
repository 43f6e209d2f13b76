//! Written types, and holding terms to them.

use std::ops::RangeInclusive;
use std::rc::Rc;
use std::sync::Arc;

use super::Elaborator;
use super::env::{Argument, Checked, Demand, Env, Meaning, Outcome, Path};
use super::failure::{Result, check_type_depth, refuse};
use super::terms::known_number;
use super::types::Type;
use super::untyped::{mismatch, show};
use crate::Span;
use crate::core::WrittenSchedule;
use crate::shapes::{Base, Shape};
use crate::syntax::ast::{Binding, TermId, TermKind, TypeId, TypeKind};
use crate::value_type::{IntType, MAX_WIDTH};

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
    /// A compile-time count, such as a width or a latency.
    pub(super) fn count(
        &mut self,
        term: TermId,
        env: &Env<'a>,
        what: &str,
        range: RangeInclusive<u32>,
    ) -> Result<u32> {
        let placed = self.placed(term, env)?;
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
        self.spend(1, self.ast[ty].span)?;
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
    pub(super) fn interface(&mut self, ty: TypeId, env: &Env<'a>, may_schedule: bool) -> Result<Interface> {
        self.nested_interface(ty, env, may_schedule, 0).map_err(|failure| failure.within(env))
    }

    fn nested_interface(
        &mut self,
        mut ty: TypeId,
        env: &Env<'a>,
        may_schedule: bool,
        depth: usize,
    ) -> Result<Interface> {
        let mut interface = Interface::ground(Base::Exp, None, Arc::default(), self.ast[ty].span);
        check_type_depth(depth, interface.span)?;
        let content = loop {
            match &self.ast[ty].kind {
                TypeKind::Arrow(parameter, result) => {
                    let parameter = self.nested_interface(*parameter, env, may_schedule, depth + 1)?;
                    interface.parameters.push(Rc::new(parameter));
                    ty = *result;
                }
                TypeKind::Scheduled(schedule, base) => {
                    if !may_schedule || !interface.parameters.is_empty() || interface.schedule.is_some() {
                        return misplaced(schedule.span);
                    }
                    (interface.schedule, ty) = (Some(schedule.clone()), *base);
                }
                TypeKind::Com => break (Base::Com, None),
                TypeKind::Exp(content) => break (Base::Exp, *content),
                TypeKind::Var(content) => break (Base::Var, *content),
                _ => break (Base::Exp, Some(ty)),
            }
        };
        interface.base = content.0;
        interface.ty = content.1.map(|content| self.value_type(content, env)).transpose()?;
        Ok(interface)
    }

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

fn misplaced<T>(span: Span) -> Result<T> {
    refuse(
        "a schedule cannot be written here",
        span,
        "",
        "remove it: a schedule goes on a parameter of an extern, or of the definition that `gos check` checks",
    )
}
