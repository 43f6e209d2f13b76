//! `while` and `share for`.

use dashu_int::IBig;
use gos_frontend::internal::{LoopTerm, SharedForTerm};

use super::data::Data;
use super::terms::bind;
use super::{Env, Eval, Machine, Outcome, Thunk};

impl<'a> Machine<'a> {
    /// A rehearsal drops its writes, so its loops might never end. It makes at most one iteration.
    pub(super) fn rolled_loop(&mut self, written: LoopTerm<'a>, env: &Env<'a>) -> Eval<Outcome> {
        let (condition, body) = match written {
            LoopTerm::While { condition, body, .. } => (condition, body),
            LoopTerm::For(shared) => return self.shared_for(&shared, env),
        };
        while !self.value(condition, env)?.number()?.is_zero() {
            self.eval(body, env, &[])?;
            self.copies.repeat();
            if self.rehearsing {
                break;
            }
        }
        Ok(Outcome::Done)
    }

    fn shared_for(&mut self, shared: &SharedForTerm<'a>, env: &Env<'a>) -> Eval<Outcome> {
        let (low, high) = (self.value(shared.range.low, env)?, self.value(shared.range.high, env)?);
        let (mut index, high) = (low.meet(&high)?, high.meet(&low)?);
        let mut carried = match shared.carried {
            Some((_, initial)) => {
                let initial = self.value(initial, env)?;
                Some(self.with_type_of_body(shared, &index, initial, env)?)
            }
            None => None,
        };
        while index.number()? < high.number()? {
            carried = self.iteration(shared, &index, carried, env)?;
            index = Data::untyped(index.number()? + IBig::ONE).meet(&index)?;
            if self.rehearsing {
                break;
            }
        }
        Ok(carried.map_or(Outcome::Done, Outcome::Value))
    }

    /// Gives the next carried value, if there is one.
    fn iteration(
        &mut self,
        shared: &SharedForTerm<'a>,
        index: &Data,
        carried: Option<Data>,
        env: &Env<'a>,
    ) -> Eval<Option<Data>> {
        let env = env.with(shared.range.index, Thunk::value(index.clone()));
        let Some(((pattern, _), current)) = shared.carried.zip(carried) else {
            return self.eval(shared.body, &env, &[]).map(|_| None);
        };
        self.value(shared.body, &bind(pattern, current.clone(), env)?)?.meet(&current).map(Some)
    }

    fn with_type_of_body(
        &mut self,
        shared: &SharedForTerm<'a>,
        index: &Data,
        mut initial: Data,
        env: &Env<'a>,
    ) -> Eval<Data> {
        loop {
            let by_default = initial.annotated(&initial.ty())?;
            if by_default == initial {
                return Ok(initial);
            }
            let next =
                self.rehearse(|machine| machine.iteration(shared, index, Some(initial.clone()), env))?;
            match next.map(|next| initial.meet(&next)).transpose()? {
                Some(typed) if typed != initial => initial = typed,
                _ => return Ok(by_default),
            }
        }
    }
}
