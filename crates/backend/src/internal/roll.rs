//! Spends a slack II on area: tries the design with plain loops rolled, and keeps what is clearly smaller.

use gos_frontend::core::Program;
use gos_frontend::internal::{Cut, Cuts, PlainLoop, Roller, Surface, core_text, has_loops, is_bug};
use gos_frontend::{Analysis, Diagnostic, Limits, Sources, Span};

use crate::internal::circuit::Estimate;
use crate::internal::compile::{Compiled, compile, finish};
use crate::internal::options::Options;
use crate::internal::part;
use crate::internal::pass::{Dumps, Pass};
use crate::internal::plan::fastest;
use crate::internal::schedule::shortfall;

/// How many loops are tried, largest first. Each costs a build or more.
const MOST_LOOPS: usize = 6;

/// How often a loop is tried, with fewer calls each time that the II is missed.
const TRIES: usize = 3;

/// The estimate is rough, so rolling must save one LUT in this many.
const LEAST_SAVING: u64 = 8;

/// A closed program, and what it was elaborated from.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    /// The core term.
    pub program: &'a Program,
    /// What the core term has no room for.
    pub surface: &'a Surface,
    /// The syntax, in which the program's name is the top definition.
    pub analysis: &'a Analysis,
    /// The bounds on work with it.
    pub limits: &'a Limits,
}

impl<'a> Source<'a> {
    /// The loops that `--ii` would try to roll.
    pub fn loops(self) -> Vec<PlainLoop> {
        self.roller().map_or(Vec::new(), |(_, loops)| loops)
    }

    fn roller(self) -> Option<(Roller<'a>, Vec<PlainLoop>)> {
        if has_loops(self.program) {
            return None;
        }
        let roller = Roller::new(self.analysis, &self.program.name, self.limits)?;
        let (unrolled, mut loops) = roller.survey()?;
        loops.truncate(MOST_LOOPS);
        // A client of the library may have edited the core term, and then the syntax no longer describes it.
        (!loops.is_empty() && core_text(&unrolled) == core_text(self.program)).then_some((roller, loops))
    }

    /// Compiles the program, with loops rolled where `options.ii` leaves time for that.
    pub fn compile(self, options: &Options, dumps: &mut Dumps) -> Result<Compiled, Diagnostic> {
        // A client of the library may have edited the ports of the core term.
        if !self.surface.describes(self.program) {
            return Source { surface: &Surface::of(self.program), ..self }.smallest(options, dumps);
        }
        match &self.surface.part {
            None => self.smallest(options, dumps),
            Some(ports) => {
                let core = self.smallest(&part::core_options(self.program, ports, options), dumps)?;
                part::wrap(core, (ports, self.surface), options)
            }
        }
    }

    fn written(self) -> (&'a Sources, &'a Surface) {
        (&self.analysis.sources, self.surface)
    }

    fn smallest(self, options: &Options, dumps: &mut Dumps) -> Result<Compiled, Diagnostic> {
        let options = &Options { settings: self.surface.settings as u32, ..options.clone() };
        let mut best = compile(self.program, self.written(), options, self.limits, dumps)?;
        let Some(ii) = options.ii.filter(|&ii| ii > 1 && options.runs(Pass::ROLL)) else { return Ok(best) };
        let Some((roller, loops)) = self.roller() else { return Ok(best) };
        let mut chosen = Cuts::new();
        for each in loops {
            let turns = u64::from(ii).min(each.iterations) as u32;
            let ways: &[bool] = if each.iterations > turns.into() { &[true, false] } else { &[true] };
            for &has_long_chunks in ways {
                let (mut cuts, mut texts) = (chosen.clone(), dumps.afresh());
                cuts.insert(each.span, Cut { turns, has_long_chunks });
                match self.attempt(&roller, (&mut cuts, each.span), options, &mut texts) {
                    Ok(Some(rolled)) if is_better(&rolled, &best, options) => {
                        (best, chosen) = (rolled, cuts);
                        dumps.replace_with(texts);
                    }
                    Err(error) if is_bug(&error) => {
                        dumps.replace_with(texts);
                        return Err(error);
                    }
                    _ => {}
                }
            }
        }
        Ok(best)
    }

    /// The build with these loops rolled. While it misses the II, the `newest` of them gets fewer turns.
    fn attempt(
        self,
        roller: &Roller,
        (cuts, newest): (&mut Cuts, Span),
        options: &Options,
        dumps: &mut Dumps,
    ) -> Result<Option<Compiled>, Diagnostic> {
        for _ in 0..TRIES {
            let Some(program) = roller.roll(cuts) else { break };
            dumps.record(Pass::ROLL, || core_text(&program));
            let (design, mut schedule) = fastest(&program, options, self.limits, dumps)?;
            let Some(wanted) = options.ii.filter(|&wanted| schedule.ii > wanted) else {
                schedule.ii_is_least = false;
                schedule.latency += shortfall::padding(&design, &schedule, options)?;
                return finish(design, schedule, self.written(), options, dumps).map(Some);
            };
            cuts.entry(newest).and_modify(|cut| {
                let in_proportion = u64::from(cut.turns) * u64::from(wanted) / u64::from(schedule.ii);
                cut.turns = (in_proportion as u32).max(2).min(cut.turns - 1);
            });
        }
        Ok(None)
    }
}

fn is_better(rolled: &Compiled, other: &Compiled, options: &Options) -> bool {
    let [new, old] = [rolled, other].map(|compiled| Estimate::of(&compiled.circuit, options.target));
    (!rolled.misses_clock(options.clock_mhz) || other.misses_clock(options.clock_mhz))
        && new.dsps <= old.dsps
        && new.luts < old.luts - old.luts / LEAST_SAVING
        && new.luts + new.registers < old.luts + old.registers
}
