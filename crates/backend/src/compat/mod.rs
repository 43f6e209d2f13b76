//! The items of the first release, which must keep compiling and working.
//!
//! Where the compiler has a successor in `internal`, the released type is declared here, with conversions to and
//! from it. Where the released type still serves, such as a `Graph`, it is only exported from here, and must not change.

pub mod circuit;
pub mod dataflow;
mod monitor;
pub mod options;
pub mod report;
pub mod schedule;

use gos_frontend::core::Program;
use gos_frontend::internal::{Surface, has_loops};
use gos_frontend::{Diagnostic, Limits, Sources};

use self::circuit::Circuit;
use self::dataflow::Design;
use self::options::Options;
use self::report::Report;
use self::schedule::Schedule;
use crate::internal;
use crate::internal::pass::Dumps;

/// A design in every form that the back end gives it.
#[derive(Clone, Debug)]
pub struct Compiled {
    /// The optimised dataflow.
    pub design: Design,
    /// When each part of it works.
    pub schedule: Schedule,
    /// The hardware.
    pub circuit: Circuit,
    /// The hardware as one Verilog file, as [`verilog::emit`] writes it.
    pub verilog: String,
    /// The figures.
    pub report: Report,
    /// What the user should know.
    pub warnings: Vec<Diagnostic>,
}

impl From<&Compiled> for internal::Compiled {
    fn from(old: &Compiled) -> Self {
        internal::Compiled {
            design: (&old.design).into(),
            schedule: (&old.schedule).into(),
            circuit: (&old.circuit).into(),
            verilog: old.verilog.clone(),
            report: (&old.report).into(),
            warnings: old.warnings.clone(),
            is_slow: !old.warnings.is_empty(),
            part: None,
        }
    }
}

impl From<internal::Compiled> for Compiled {
    fn from(
        internal::Compiled { design, schedule, circuit, verilog, report, warnings, .. }: internal::Compiled,
    ) -> Self {
        let (design, schedule, circuit, report) =
            (design.into(), schedule.into(), circuit.into(), report.into());
        Compiled { design, schedule, circuit, verilog, report, warnings }
    }
}

/// Compiles a closed program.
pub fn compile(
    program: &Program,
    sources: &Sources,
    options: &Options,
    limits: &Limits,
) -> Result<Compiled, Diagnostic> {
    let options = options.into();
    refuse_loops(program)?;
    let new = internal::compile(
        program,
        (sources, &Surface::of(program)),
        &options,
        limits,
        &mut Dumps::default(),
    )?;
    // `emit` has no sources, and must give the same text for these forms.
    let verilog = internal::verilog::emit(&new.circuit, &new.report, None, &options);
    Ok(Compiled { verilog, ..new.into() })
}

/// The optimised design of a closed program, and a schedule for it that meets `options.ii`.
pub fn plan(program: &Program, options: &Options, limits: &Limits) -> Result<(Design, Schedule), Diagnostic> {
    refuse_loops(program)?;
    let (design, schedule) = internal::plan(program, &options.into(), limits, &mut Dumps::default())?;
    Ok((design.into(), schedule.into()))
}

/// The released forms have no controller.
fn refuse_loops(program: &Program) -> Result<(), Diagnostic> {
    if !has_loops(program) {
        return Ok(());
    }
    Err(Diagnostic::error("this function cannot describe a design with `while` or `share for`")
        .label(program.span, "this design has one")
        .help("build it with `gos::Compiler`"))
}

/// Runs a pass on the successor of `design`.
fn rewrite<T>(design: &mut Design, pass: impl FnOnce(&mut internal::dataflow::Design, &mut Dumps) -> T) -> T {
    let mut new = (&*design).into();
    let outcome = pass(&mut new, &mut Dumps::default());
    *design = new.into();
    outcome
}

/// For the functions that were released without an error to return.
fn or_panic<T>(outcome: Result<T, Diagnostic>) -> T {
    outcome.unwrap_or_else(|bug| panic!("{}", bug.message))
}

pub mod delay {
    //! Estimated delays, routing included, in picoseconds.

    pub use crate::internal::delay::DelayModel;
}

pub mod lower {
    //! Core term → dataflow design.

    use super::{Design, Diagnostic, Dumps, Limits, Program, internal};

    /// The dataflow design of a closed program.
    pub fn lower(program: &Program, limits: &Limits) -> Result<Design, Diagnostic> {
        super::refuse_loops(program)?;
        internal::lower::lower(program, Default::default(), limits, &mut Dumps::default()).map(Into::into)
    }
}

pub mod optimise {
    //! Passes that make a design smaller or faster and keep its results.

    use super::{Design, Options, internal, or_panic, rewrite};

    pub mod area {
        //! A rough size for each operation, to compare two ways of building the same thing.

        pub use crate::internal::optimise::area::{luts, of};
    }

    /// Optimises a design, and returns whether it shared any circuit to make use of `options.ii`.
    ///
    /// # Panics
    ///
    /// If a pass breaks a rule of [`Design::verify`], which is a bug in that pass.
    pub fn run(design: &mut Design, options: &Options) -> bool {
        or_panic(rewrite(design, |design, dumps| internal::optimise::run(design, &options.into(), dumps)))
            .shared
    }
}

pub mod split {
    //! Cuts operations that are slower than a cycle into pieces that the scheduler can put registers between.

    use super::{Design, Diagnostic, Limits, Options, internal, rewrite};

    /// Turns large tables into ROMs, divisions into subtractions, products into ones that fit a DSP block,
    /// and whatever else is too slow for a cycle into faster pieces. It refuses a design that then has too many.
    pub fn run(design: &mut Design, options: &Options, limits: &Limits) -> Result<(), Diagnostic> {
        rewrite(design, |design, dumps| internal::split::run(design, &options.into(), limits, dumps))
    }
}

pub mod verilog {
    //! Writes a circuit as one Verilog-2005 file.

    use super::{Circuit, Design, Diagnostic, Options, Report, internal};
    pub use crate::internal::verilog::module_name;

    /// The text of the file, without the comments that name lines of the source.
    pub fn emit(circuit: &Circuit, report: &Report, options: &Options) -> String {
        internal::verilog::emit(&circuit.into(), &report.into(), None, &options.into())
    }

    /// An empty module for each extern of a circuit, with which Yosys can synthesize the rest.
    pub fn black_boxes(circuit: &Circuit) -> String {
        internal::verilog::black_boxes([&circuit.into()])
    }

    /// Refuses the externs that no Verilog could instantiate.
    pub fn check_names(design: &Design, options: &Options) -> Result<(), Diagnostic> {
        internal::verilog::check_names(&design.into(), &options.into())
    }
}
