//! The meaning of each form of term.

use gos_frontend::internal::{Intrinsic, LoopTerm};
use gos_frontend::names::Target;
use gos_frontend::syntax::ast::{Declaration, Fold, Pattern, Range, Statement, TermId, TermKind, TypeId};

use super::data::{Data, Part};
use super::{Env, Eval, Machine, Outcome, Place, STEPS_IN_A_RUN, Stuck, Thunk};

impl<'a> Machine<'a> {
    /// Evaluates `term` applied to `arguments`, which are all that it takes.
    pub(super) fn eval(&mut self, term: TermId, env: &Env<'a>, arguments: &[Thunk<'a>]) -> Eval<Outcome> {
        self.steps += 1;
        if self.steps > STEPS_IN_A_RUN {
            return Err(Stuck::TooLong);
        }
        let ast = self.ast;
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
                None if self.names.intrinsic(term) == Some(Intrinsic::IsFloat) => {
                    Ok(Outcome::Value(Data::truth(false)))
                }
                None => Err(Stuck::Wrong("a name is not in scope")),
            },
            TermKind::Call(function, given) => {
                let given = given.iter().map(|&argument| Thunk::Term(argument, env.clone()));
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
                links
                    .iter()
                    .try_fold(first, |left, link| left.binary(link.op, self.value(link.operand, env)?))
            }
            TermKind::Unary(op, operand) => self.value(*operand, env)?.unary(*op),
            TermKind::Read(place) => self.eval(*place, env, &[])?.place()?.read(),
            TermKind::Cast(operand, ty) => self.value(*operand, env)?.cast(&self.value_type(*ty, env)?),
            _ => Err(Stuck::Wrong("the syntax is wrong")),
        }
    }

    pub(super) fn value(&mut self, term: TermId, env: &Env<'a>) -> Eval<Data> {
        self.eval(term, env, &[])?.value()
    }

    fn values(&mut self, terms: &[TermId], env: &Env<'a>) -> Eval<Vec<Data>> {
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

    pub(super) fn variable(&mut self, declared: &Declaration, env: &Env<'a>) -> Eval<Thunk<'a>> {
        let value = self.value(declared.value, env)?;
        let ty = declared.ty.map_or(Ok(value.ty()), |ty| self.value_type(ty, env))?;
        Ok(Thunk::Ready(Outcome::Place(Place::new(value.initial(&ty)?))))
    }

    /// Performs a statement, and gives the scope of the rest of its block.
    fn statement(&mut self, statement: &'a Statement, env: Env<'a>) -> Eval<Env<'a>> {
        match statement {
            Statement::Let(pattern, ty, value) => {
                bind(pattern, self.annotated_value(*value, *ty, &env)?, env)
            }
            Statement::New(declared) => Ok(env.with(declared.binder, self.variable(declared, &env)?)),
            Statement::Binding(binding) => {
                Ok(env.with(binding.binder, Thunk::Definition(binding, env.clone())))
            }
            Statement::Do(command) => self.eval(*command, &env, &[]).and(Ok(env)),
        }
    }

    /// The branch not taken is rehearsed, because it may give the other its type. Where that goes wrong, the
    /// guard must be one that is known at compile time, and the branch does not count.
    fn branch(
        &mut self,
        guard: TermId,
        [yes, no]: [Option<TermId>; 2],
        env: &Env<'a>,
        arguments: &[Thunk<'a>],
    ) -> Eval<Outcome> {
        let (taken, other) = if self.value(guard, env)?.number()?.is_zero() { (no, yes) } else { (yes, no) };
        let run = |machine: &mut Self, branch: Option<TermId>| {
            branch.map_or(Ok(Outcome::Done), |term| machine.eval(term, env, arguments))
        };
        match (run(self, taken)?, self.rehearse(|machine| run(machine, other))) {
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

fn select(whole: Outcome, part: Part) -> Eval<Outcome> {
    match whole {
        Outcome::Place(mut place) => {
            place.path.push(part);
            Ok(Outcome::Place(place))
        }
        whole => whole.value()?.part(part).map(Outcome::Value),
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
