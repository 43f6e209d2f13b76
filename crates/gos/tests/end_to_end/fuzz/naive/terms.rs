//! The meaning of each form of term.

use gos_frontend::internal::{Form, LoopTerm};
use gos_frontend::names::Target;
use gos_frontend::syntax::ast::{
    BinderKind, Declaration, Fold, Pattern, Range, Statement, TermId, TermKind, TypeId,
};

use super::data::{Data, Part};
use super::{Env, Eval, Machine, Outcome, Place, STEPS_IN_A_RUN, Stuck, Thunk, floats};

impl<'a> Machine<'a> {
    /// Evaluates `term` applied to `arguments`, which are all that it takes.
    pub(super) fn eval(&mut self, term: TermId, env: &Env<'a>, arguments: &[Thunk<'a>]) -> Eval<Outcome> {
        self.steps += 1;
        if self.steps > STEPS_IN_A_RUN {
            return Err(Stuck::TooLong);
        }
        self.copies.enter(term);
        let outcome = self.meaning(term, env, arguments);
        self.copies.leave();
        outcome
    }

    fn meaning(&mut self, term: TermId, env: &Env<'a>, arguments: &[Thunk<'a>]) -> Eval<Outcome> {
        let ast = self.ast;
        if let Some(form) = Form::of(ast, term) {
            return self.form(form, env, arguments);
        }
        if let Some(written) = LoopTerm::of(ast, term) {
            return self.rolled_loop(written, env);
        }
        match &ast[term].kind {
            TermKind::Name(_) => match self.names.target(term) {
                Some(Target::Binder(binder)) => {
                    self.evaluated.insert(binder);
                    self.force(env.get(binder)?, arguments)
                }
                Some(Target::Builtin(builtin)) => self.builtin(builtin, arguments),
                None => {
                    let intrinsic =
                        self.names.intrinsic(term).ok_or(Stuck::Wrong("a name is not in scope"))?;
                    self.intrinsic(intrinsic, arguments)
                }
            },
            TermKind::Call(function, given) => {
                let depth = self.copies.depth();
                let given = given.iter().map(|&argument| Thunk::Argument(argument, env.clone(), depth));
                self.eval(*function, env, &given.chain(arguments.iter().cloned()).collect::<Vec<_>>())
            }
            TermKind::Fun(parameters, body) => self.call(parameters, None, *body, env, arguments),
            TermKind::Block(statements, last) => {
                let inner = statements.iter().try_fold(env.clone(), |env, next| self.statement(next, env))?;
                self.eval(*last, &inner, arguments)
            }
            TermKind::If(guard, yes, no) => self.branch(*guard, [Some(*yes), *no], env, arguments),
            TermKind::Index(whole, index) => {
                let whole = self.eval(*whole, env, &[])?;
                select(whole, Part::One(self.count(*index, env)?))
            }
            TermKind::Slice(whole, low, high) => {
                let whole = self.eval(*whole, env, &[])?;
                select(whole, Part::Range(self.count(*low, env)?, self.count(*high, env)?))
            }
            TermKind::Skip => Ok(Outcome::Done),
            TermKind::Par(commands) => {
                commands.iter().try_fold(Outcome::Done, |_, &command| self.eval(command, env, &[]))
            }
            TermKind::For(range, body) => self
                .iterations(range, env)?
                .iter()
                .try_fold(Outcome::Done, |_, env| self.eval(*body, env, &[])),
            TermKind::Assign(place, value) => {
                let place = self.eval(*place, env, &[])?.place()?;
                let value = self.value(*value, env)?;
                self.write(&place, &value)
            }
            kind => self.expression(kind, env).map(Outcome::Value),
        }
    }

    fn expression(&mut self, kind: &'a TermKind, env: &Env<'a>) -> Eval<Data> {
        match kind {
            TermKind::Integer(number) => Ok(Data::untyped(number.clone())),
            TermKind::Bool(truth) => Ok(Data::truth(*truth)),
            TermKind::Tuple(members) => self.values(members, env).map(Data::Tuple),
            TermKind::Array(elements) => Data::array(self.values(elements, env)?),
            TermKind::Comprehension(range, element) => {
                let iterations = self.iterations(range, env)?;
                Data::array(iterations.iter().map(|env| self.value(*element, env)).collect::<Eval<_>>()?)
            }
            TermKind::Fold(fold) => self.fold(fold, env),
            TermKind::Chain(first, links) => {
                let first = self.value(*first, env)?;
                links.iter().try_fold(first, |left, link| {
                    let right = self.value(link.operand, env)?;
                    self.note_float(&left, floats::feature(link.op));
                    left.binary(link.op, right)
                })
            }
            TermKind::Unary(op, operand) => {
                let operand = self.value(*operand, env)?;
                self.note_float(&operand, "a negated float");
                operand.unary(*op)
            }
            TermKind::Read(place) => self.eval(*place, env, &[])?.place()?.read(),
            TermKind::Cast(operand, ty) => {
                let (operand, ty) = (self.value(*operand, env)?, self.value_type(*ty, env)?);
                let converted = operand.cast(&ty)?;
                match (&operand, &converted) {
                    (Data::Int(_, Some(_)), _) => self.note_float(&converted, "an integer as a float"),
                    (_, Data::Int(..)) => self.note_float(&operand, "a float as an integer"),
                    (Data::Float(_, from), Data::Float(_, to)) => self.note("a float as another", from != to),
                    _ => {}
                }
                Ok(converted)
            }
            _ => Err(Stuck::Wrong("the syntax is wrong")),
        }
    }

    pub(super) fn note_float(&mut self, operand: &Data, feature: &'static str) {
        if let Data::Float(_, format) = operand {
            self.note(feature, true);
            self.note(format.name(), true);
        }
    }

    pub(super) fn value(&mut self, term: TermId, env: &Env<'a>) -> Eval<Data> {
        self.eval(term, env, &[])?.value()
    }

    pub(super) fn values(&mut self, terms: &[TermId], env: &Env<'a>) -> Eval<Vec<Data>> {
        terms.iter().map(|&term| self.value(term, env)).collect()
    }

    pub(super) fn count(&mut self, term: TermId, env: &Env<'a>) -> Eval<usize> {
        self.value(term, env)?.count()
    }

    pub(super) fn annotated_value(&mut self, term: TermId, ty: Option<TypeId>, env: &Env<'a>) -> Eval<Data> {
        let value = self.value(term, env)?;
        match ty {
            Some(ty) => value.annotated(&self.value_type(ty, env)?),
            None => Ok(value),
        }
    }

    pub(super) fn variable(&mut self, declared: &Declaration, env: &Env<'a>) -> Eval<Place> {
        let value = self.value(declared.value, env)?;
        let ty = declared.ty.map_or(Ok(value.ty()), |ty| self.value_type(ty, env))?;
        Ok(Place::new(value.initial(&ty)?))
    }

    /// Performs a statement, and gives the scope of the rest of its block.
    fn statement(&mut self, statement: &'a Statement, env: Env<'a>) -> Eval<Env<'a>> {
        match statement {
            Statement::Let(pattern, ty, value) => {
                bind(pattern, self.annotated_value(*value, *ty, &env)?, env)
            }
            Statement::New(declared) => {
                let (binder, new) = (declared.binder, self.variable(declared, &env)?);
                let lasts = self.ast[binder].kind != BinderKind::New;
                Ok(env.with(binder, Thunk::place(if lasts { self.own_variable(binder, new) } else { new })))
            }
            Statement::Binding(binding) => {
                Ok(env.with(binding.binder, Thunk::Definition(binding, env.clone())))
            }
            Statement::Do(command) => self.eval(*command, &env, &[]).and(Ok(env)),
        }
    }

    fn branch(
        &mut self,
        guard: TermId,
        [yes, no]: [Option<TermId>; 2],
        env: &Env<'a>,
        arguments: &[Thunk<'a>],
    ) -> Eval<Outcome> {
        let (taken, other) = if self.value(guard, env)?.number()?.is_zero() { (no, yes) } else { (yes, no) };
        let outcome = taken.map_or(Ok(Outcome::Done), |term| self.eval(term, env, arguments))?;
        other.into_iter().try_fold(outcome, |outcome, term| self.typed_as(outcome, term, env, arguments))
    }

    /// Rehearses a branch not taken, because it may give the `outcome` of the other its type. Where that goes wrong,
    /// the guard must be one that is known at compile time, and the branch does not count.
    pub(super) fn typed_as(
        &mut self,
        outcome: Outcome,
        branch: TermId,
        env: &Env<'a>,
        arguments: &[Thunk<'a>],
    ) -> Eval<Outcome> {
        match (outcome, self.rehearse(|machine| machine.eval(branch, env, arguments))) {
            (_, Err(Stuck::TooLong)) => Err(Stuck::TooLong),
            (Outcome::Value(value), Ok(Outcome::Value(other))) => {
                Ok(Outcome::Value(value.meet(&other).unwrap_or(value)))
            }
            (outcome, _) => Ok(outcome),
        }
    }

    /// The scope of each iteration of a loop.
    fn iterations(&mut self, range: &Range, env: &Env<'a>) -> Eval<Vec<Env<'a>>> {
        let indices = self.count(range.low, env)?..self.count(range.high, env)?;
        Ok(indices.map(|index| env.with(range.index, Thunk::value(Data::untyped(index)))).collect())
    }

    fn fold(&mut self, fold: &Fold, env: &Env<'a>) -> Eval<Data> {
        let initial = self.value(fold.initial, env)?;
        let mut iterations = self.iterations(&fold.range, env)?.into_iter();
        iterations.try_fold(initial, |value, env| self.value(fold.next, &bind(&fold.pattern, value, env)?))
    }
}

pub(super) fn select(whole: Outcome, part: Part) -> Eval<Outcome> {
    match whole {
        Outcome::Place(mut place) => {
            place.path.push(part);
            Ok(Outcome::Place(place))
        }
        whole => whole.value()?.part(&part).map(Outcome::Value),
    }
}

pub(super) fn bind<'a>(pattern: &Pattern, value: Data, env: Env<'a>) -> Eval<Env<'a>> {
    match (pattern, value) {
        (Pattern::Ignore, _) => Ok(env),
        (Pattern::Name(binder), value) => Ok(env.with(*binder, Thunk::value(value))),
        (Pattern::Tuple(patterns, _), Data::Tuple(members)) if patterns.len() == members.len() => {
            patterns.iter().zip(members).try_fold(env, |env, (pattern, member)| bind(pattern, member, env))
        }
        _ => Err(Stuck::Wrong("a pattern does not match")),
    }
}
