//! Calls, annotations and the built-in names.

use std::rc::Rc;

use crate::fuzz::types::Type;
use gos_frontend::internal::TypeForm;
use gos_frontend::names::Builtin;
use gos_frontend::syntax::ast::{Parameter, TermId, TypeId, TypeKind};
use gos_frontend::value_type::IntType;

use super::data::Data;
use super::{Env, Eval, Machine, Outcome, Place, Stuck, Thunk};

const TOO_FEW: Stuck = Stuck::Wrong("a call has too few arguments");

impl<'a> Machine<'a> {
    pub(super) fn force(&mut self, thunk: &Thunk<'a>, arguments: &[Thunk<'a>]) -> Eval<Outcome> {
        match thunk {
            Thunk::Term(term, env) | Thunk::Argument(term, env, _) => self.eval(*term, env, arguments),
            Thunk::Definition(binding, env) => {
                self.call(&binding.parameters, binding.result, binding.body, env, arguments)
            }
            Thunk::Extern(module, env) => {
                let model = module.model.ok_or(Stuck::Wrong("an extern has no model"))?;
                self.call(&module.parameters, Some(module.result), model, env, arguments)
            }
            Thunk::Annotated(inner, ty, env) => self.force_as(inner, *ty, env, arguments),
            Thunk::Ready(outcome) => Ok(outcome.clone()),
            Thunk::Reader(place) => place.read().map(Outcome::Value),
            Thunk::Acceptor(place) => {
                let value = self.force_value(arguments.first().ok_or(TOO_FEW)?)?;
                self.write(place, &value)
            }
        }
    }

    /// The caller evaluates an argument by value, so it is one copy whichever function is called.
    pub(super) fn force_value(&mut self, thunk: &Thunk<'a>) -> Eval<Data> {
        let depth = thunk.depth_of_call().unwrap_or(self.copies.depth());
        self.at_depth(depth, |machine| machine.force(thunk, &[]))?.value()
    }

    pub(super) fn call(
        &mut self,
        parameters: &[Parameter],
        result: Option<TypeId>,
        body: TermId,
        env: &Env<'a>,
        arguments: &[Thunk<'a>],
    ) -> Eval<Outcome> {
        let (own, later) = arguments.split_at_checked(parameters.len()).ok_or(TOO_FEW)?;
        let mut env = env.clone();
        for (parameter, argument) in parameters.iter().zip(own) {
            let mut thunk = annotate(argument.clone(), parameter.ty, &env);
            if parameter.ty.is_some_and(|ty| self.ast[ty].kind.is_value()) {
                thunk = Thunk::value(self.force_value(&thunk)?);
            }
            env = env.with(parameter.binder, thunk.by_name());
        }
        self.force(&annotate(Thunk::Term(body, env.clone()), result, &env), later)
    }

    /// Forces a thunk, and gives the untyped integers that cross `ty`, in either direction, their types.
    fn force_as(
        &mut self,
        thunk: &Thunk<'a>,
        mut ty: TypeId,
        env: &Env<'a>,
        arguments: &[Thunk<'a>],
    ) -> Eval<Outcome> {
        let mut annotated = Vec::new();
        loop {
            match self.ast[ty].kind {
                TypeKind::Scheduled(_, inner) | TypeKind::Exp(Some(inner)) => ty = inner,
                TypeKind::Arrow(parameter, result) => {
                    let argument = arguments.get(annotated.len()).ok_or(TOO_FEW)?;
                    annotated.push(annotate(argument.clone(), Some(parameter), env));
                    ty = result;
                }
                TypeKind::Exp(None) | TypeKind::Com | TypeKind::Var(_) => {
                    return self.force(thunk, &annotated);
                }
                _ => {
                    let value = self.force(thunk, &annotated)?.value()?;
                    return value.annotated(&self.value_type(ty, env)?).map(Outcome::Value);
                }
            }
        }
    }

    pub(super) fn value_type(&mut self, ty: TypeId, env: &Env<'a>) -> Eval<Type> {
        let ast = self.ast;
        let mut size = |term| match self.count(term, env)? {
            0 => Err(Stuck::Wrong("a size is zero")),
            size => Ok(size as u32),
        };
        Ok(match &ast[ty].kind {
            TypeKind::Int(int) => Type::Int(*int),
            TypeKind::Sized { signed, width } => Type::Int(IntType { signed: *signed, width: size(*width)? }),
            TypeKind::Array(element, length) => {
                let length = size(*length)?;
                Type::Array(Box::new(self.value_type(*element, env)?), length)
            }
            TypeKind::Tuple(members) => match TypeForm::of(ast, ty) {
                None => Type::Tuple(self.value_types(members, env)?),
                Some(TypeForm::Named(label, arguments)) => {
                    self.named_type(ty, &ast[label.name], arguments, env)?
                }
                Some(TypeForm::Record(labels)) => {
                    let types = self.value_types(members, env)?;
                    Type::Record(labels.iter().map(|&label| self.spelling(label)).zip(types).collect())
                }
            },
            _ => return Err(Stuck::Wrong("a value type is needed")),
        })
    }

    pub(super) fn value_types(&mut self, types: &[TypeId], env: &Env<'a>) -> Eval<Vec<Type>> {
        types.iter().map(|&ty| self.value_type(ty, env)).collect()
    }

    pub(super) fn builtin(&mut self, builtin: Builtin, arguments: &[Thunk<'a>]) -> Eval<Outcome> {
        let value = match (builtin, arguments) {
            (Builtin::Comp | Builtin::Seq | Builtin::Par, [first, second, later @ ..]) => {
                self.force(first, &[])?;
                return self.force(second, later);
            }
            (Builtin::New, [body]) => {
                let zero = Data::untyped(0);
                let place = Place::new(zero.annotated(&zero.ty())?);
                return self.force(body, &[Thunk::Reader(place.clone()), Thunk::Acceptor(place)]);
            }
            (Builtin::Map, [function, array]) => {
                let elements = self.force_value(array)?.elements()?.into_iter();
                let results = elements.map(|element| self.force(function, &[Thunk::value(element)])?.value());
                Data::array(results.collect::<Eval<_>>()?)?
            }
            (Builtin::Reduce, [function, array]) => {
                let elements = self.force_value(array)?.elements()?;
                self.reduce(function, &elements)?
            }
            (Builtin::Len, [array]) => Data::untyped(self.specimen(array)?.elements()?.len()),
            (Builtin::Width, [value]) => Data::untyped(self.specimen(value)?.width()),
            _ => return Err(TOO_FEW),
        };
        Ok(Outcome::Value(value))
    }

    /// Some value of the type that an expression or a place has.
    pub(super) fn specimen(&mut self, thunk: &Thunk<'a>) -> Eval<Data> {
        match self.rehearse(|machine| machine.force(thunk, &[]))? {
            Outcome::Place(place) => place.read(),
            outcome => outcome.value(),
        }
    }

    fn reduce(&mut self, function: &Thunk<'a>, elements: &[Data]) -> Eval<Data> {
        if let [only] = elements {
            return Ok(only.clone());
        }
        let (first, rest) = elements.split_at(elements.len().div_ceil(2));
        let halves = [self.reduce(function, first)?, self.reduce(function, rest)?];
        self.force(function, &halves.map(Thunk::value))?.value()
    }
}

fn annotate<'a>(thunk: Thunk<'a>, ty: Option<TypeId>, env: &Env<'a>) -> Thunk<'a> {
    match ty {
        Some(ty) => Thunk::Annotated(Rc::new(thunk), ty, env.clone()),
        None => thunk,
    }
}
