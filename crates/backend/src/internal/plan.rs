//! From a program to an optimised design with a schedule that meets the II asked for.

use gos_frontend::core::Program;
use gos_frontend::{Diagnostic, Limits};

use crate::internal::dataflow::Design;
use crate::internal::delay::DelayModel;
use crate::internal::options::Options;
use crate::internal::pass::Dumps;
use crate::internal::schedule::{self, Limit, Schedule, shortfall};
use crate::internal::{exclusive, lower, optimise, split};

/// How many slower clocks are tried for the advice in an error.
const CLOCKS_TRIED: usize = 6;

/// The optimised design of a closed program, and a schedule for it that meets `options.ii`.
pub fn plan(
    program: &Program,
    options: &Options,
    limits: &Limits,
    dumps: &mut Dumps,
) -> Result<(Design, Schedule), Diagnostic> {
    let (design, schedule) = best_effort(program, options, limits, dumps)?;
    if meets(&schedule, options) {
        return Ok((design, schedule));
    }
    Err(shortfall::missed_ii(&design, &schedule, options, working_clock(program, &schedule, options, limits)))
}

fn meets(schedule: &Schedule, options: &Options) -> bool {
    options.ii.is_none_or(|wanted| schedule.ii <= wanted)
}

/// Automatic sharing lengthens the recurrences that it touches, so it is given up if the II is then missed.
pub(super) fn best_effort(
    program: &Program,
    options: &Options,
    limits: &Limits,
    dumps: &mut Dumps,
) -> Result<(Design, Schedule), Diagnostic> {
    let mut attempt = |sharing: &Options| {
        exclusive::fastest(lower::lower(program, limits, dumps)?, options, dumps, |mut design, dumps| {
            let shared = optimise::run(&mut design, sharing, dumps)?;
            split::run(&mut design, options, limits, dumps)?;
            schedule::infer(&design, options, limits, dumps).map(|schedule| (design, schedule, shared))
        })
    };
    let (design, schedule, _) = match attempt(options)? {
        (_, schedule, true) if !meets(&schedule, options) => {
            attempt(&Options { ii: None, ..options.clone() })?
        }
        first => first,
    };
    Ok((design, schedule))
}

/// A slower clock at which a recurrence meets the II. The estimate is tried, since operators are cut differently there.
fn working_clock(program: &Program, schedule: &Schedule, options: &Options, limits: &Limits) -> Option<f64> {
    let Limit::Recurrence { nodes, .. } = &schedule.limit else { return None };
    let each_cycle = shortfall::logic_on(schedule, nodes) / u64::from(options.ii?);
    let estimate = DelayModel::of(options.target).clock_mhz(each_cycle).min(0.95 * options.clock_mhz);
    let clocks = std::iter::successors(Some(estimate), |mhz| Some(0.8 * mhz)).map(f64::floor);
    clocks.take(CLOCKS_TRIED).take_while(|&mhz| mhz >= 1.0).find(|&clock_mhz| {
        let slower = Options { clock_mhz, ..options.clone() };
        best_effort(program, &slower, limits, &mut Dumps::default())
            .is_ok_and(|(_, schedule)| meets(&schedule, &slower))
    })
}
