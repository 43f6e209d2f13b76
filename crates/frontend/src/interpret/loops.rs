//! Running `while` and `share for`, within a limit on the iterations of one run.

use dashu_int::UBig;

use super::{Cell, Machine, Task};
use crate::core::Lambda;
use crate::internal::Loop;
use crate::op::ones;
use crate::{Diagnostic, Span};

/// How many iterations one run may make, of all its loops together, unless `--max-iterations` says otherwise.
pub const DEFAULT_MAX_ITERATIONS: u64 = 20_000_000;

/// A refusal points at no more loops than this, from the inside out.
const MAX_LOOPS_SHOWN: usize = 4;

/// A loop that is under way.
pub(super) struct Repetition<'a> {
    form: Loop<'a>,
    span: Span,
    /// Each iteration starts with the fuel that the loop did, so `--max-steps` bounds one of them and not their sum.
    fuel_used: u64,
    /// The next index of a `share for`, if there is one.
    counter: Option<UBig>,
    /// Whether the condition of a `while` has just been evaluated.
    has_tested: bool,
}

impl<'a> Machine<'a> {
    /// Sets how many iterations one run may make.
    #[doc(hidden)]
    pub fn set_max_iterations(&mut self, iterations: u64) {
        self.max_iterations = iterations;
    }

    /// How many iterations the last run made.
    #[doc(hidden)]
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    pub(super) fn start_loop(&mut self, form: Loop<'a>, span: Span) {
        let mut counter = None;
        if let Loop::For(shared) = form {
            self.results = shared.initial.iter().map(|&id| self.value(id).clone()).collect();
            counter = (!self.value(shared.is_entered).is_zero()).then(|| self.value(shared.low).clone());
        }
        self.tasks.push(Task::Repeat(Box::new(Repetition {
            form,
            span,
            fuel_used: self.fuel_used,
            counter,
            has_tested: false,
        })));
    }

    /// Starts the next part of a loop, if it has not ended.
    pub(super) fn repeat(&mut self, mut repetition: Box<Repetition<'a>>) -> Result<(), Diagnostic> {
        let first_cell = self.cells.len();
        let next: &Lambda = match repetition.form {
            Loop::While { condition, .. } if !repetition.has_tested => condition,
            Loop::While { .. } if self.results[0].is_zero() => return Ok(()),
            Loop::While { body, .. } => self.count_iteration(&repetition).map(|()| body)?,
            Loop::For(shared) => {
                let Some(counter) = repetition.counter.take() else { return Ok(()) };
                self.count_iteration(&repetition)?;
                let next = (&counter + UBig::ONE) & ones(self.program.values[shared.low].width);
                repetition.counter = Some(next).filter(|next| next != self.value(shared.high));
                self.cells.extend([counter].into_iter().chain(self.results.drain(..)).map(Cell::Integer));
                shared.body
            }
        };
        repetition.has_tested ^= true;
        self.tasks.push(Task::Repeat(repetition));
        self.activate(next, self.frames.len() - 1, first_cell);
        Ok(())
    }

    fn count_iteration(&mut self, repetition: &Repetition) -> Result<(), Diagnostic> {
        (self.iterations, self.fuel_used) = (self.iterations + 1, repetition.fuel_used);
        if self.iterations <= self.max_iterations {
            return Ok(());
        }
        let (keyword, limit) = (repetition.form.keyword(), self.max_iterations);
        let error = Diagnostic::error(format!(
            "a `{keyword}` loop has not ended within the limit of {limit} iterations"
        ))
        .label(repetition.span, "the run was stopped in this loop")
        .note("the iterations of all loops in one run count together")
        .help("make sure that the loop ends, or raise the limit with `--max-iterations`");
        let around = self
            .tasks
            .iter()
            .rev()
            .filter_map(|task| if let Task::Repeat(outer) = task { Some(outer) } else { None });
        Err(around.take(MAX_LOOPS_SHOWN - 1).fold(error, |error, outer| {
            error.label(outer.span, format!("inside this `{}`", outer.form.keyword()))
        }))
    }
}
