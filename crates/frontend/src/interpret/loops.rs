//! Running `while` and `share for`, within a limit on the iterations of one run.

use dashu_int::UBig;

use super::{Cell, Integers, Machine};
use crate::core::{Lambda, Step};
use crate::internal::{Loop, SharedFor};
use crate::op::ones;
use crate::{Diagnostic, Span};

/// How many iterations one run may make, of all its loops together, unless `--max-iterations` says otherwise.
pub const DEFAULT_MAX_ITERATIONS: u64 = 20_000_000;

/// A refusal points at no more loops than this, from the inside out.
const MAX_LOOPS_SHOWN: usize = 4;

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

    #[inline(never)]
    pub(super) fn run_loop(&mut self, form: Loop<'a>, step: &Step) -> Result<Integers, Diagnostic> {
        let results = match form {
            Loop::While { condition, body } => self.run_while(condition, body),
            Loop::For(shared) => self.run_for(shared),
        };
        results.map_err(|stop| match stop {
            Stop::Limit => self.too_many_iterations(form, step.span),
            Stop::Inner(error)
                if self.iterations > self.max_iterations && error.labels.len() < MAX_LOOPS_SHOWN =>
            {
                error.label(step.span, format!("inside this `{}`", form.keyword()))
            }
            Stop::Inner(error) => error,
        })
    }

    fn run_while(&mut self, condition: &'a Lambda, body: &'a Lambda) -> Result<Integers, Stop> {
        let fuel_used = self.fuel_used;
        while !self.run_lambda(condition, [])?[0].is_zero() {
            self.count_iteration(fuel_used)?;
            self.run_lambda(body, [])?;
        }
        Ok(Integers::new())
    }

    fn run_for(&mut self, shared: SharedFor<'a>) -> Result<Integers, Stop> {
        let mut carried: Integers = shared.initial.iter().map(|&id| self.value(id).clone()).collect();
        let (mut counter, high) = (self.value(shared.low).clone(), self.value(shared.high).clone());
        let (mask, fuel_used) = (ones(self.program.values[shared.low].width), self.fuel_used);
        let mut goes_on = !self.value(shared.is_entered).is_zero();
        while goes_on {
            self.count_iteration(fuel_used)?;
            carried = self.run_lambda(shared.body, std::iter::once(counter.clone()).chain(carried))?;
            counter = (counter + UBig::ONE) & &mask;
            goes_on = counter != high;
        }
        Ok(carried)
    }

    /// Runs a λ that the current one holds, on the integers of all its parameters.
    fn run_lambda(
        &mut self,
        lambda: &'a Lambda,
        integers: impl IntoIterator<Item = UBig>,
    ) -> Result<Integers, Stop> {
        let first_cell = self.cells.len();
        self.cells.extend(integers.into_iter().map(Cell::Integer));
        self.activate(lambda, self.frames.len() - 1, first_cell).map_err(Stop::Inner)
    }

    /// Each iteration starts with the fuel that the loop did, so `--max-steps` bounds one of them and not their sum.
    fn count_iteration(&mut self, fuel_used: u64) -> Result<(), Stop> {
        (self.iterations, self.fuel_used) = (self.iterations + 1, fuel_used);
        if self.iterations <= self.max_iterations { Ok(()) } else { Err(Stop::Limit) }
    }

    fn too_many_iterations(&self, form: Loop, span: Span) -> Diagnostic {
        let (keyword, limit) = (form.keyword(), self.max_iterations);
        Diagnostic::error(format!("a `{keyword}` loop has not ended within the limit of {limit} iterations"))
            .label(span, "the run was stopped in this loop")
            .note("the iterations of all loops in one run count together")
            .help("make sure that the loop ends, or raise the limit with `--max-iterations`")
    }
}

/// Why a loop stops early.
enum Stop {
    /// Its next iteration would pass the limit.
    Limit,
    /// Its condition or its body failed.
    Inner(Diagnostic),
}
