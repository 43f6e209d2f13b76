//! The whole back end, in order.

use gos_frontend::core::Program;
use gos_frontend::{Diagnostic, Limits, Sources};

use crate::circuit::{self, Circuit};
use crate::dataflow::Design;
use crate::options::Options;
use crate::report::Report;
use crate::schedule::{Schedule, shortfall};
use crate::{plan, verilog};

/// A design in every form that the back end gives it.
#[derive(Clone, Debug)]
pub struct Compiled {
    /// The optimised dataflow.
    pub design: Design,
    /// When each part of it works.
    pub schedule: Schedule,
    /// The hardware.
    pub circuit: Circuit,
    /// The hardware as one Verilog file.
    pub verilog: String,
    /// The figures.
    pub report: Report,
    /// What the user should know.
    pub warnings: Vec<Diagnostic>,
}

/// Compiles a closed program.
pub fn compile(
    program: &Program,
    sources: &Sources,
    options: &Options,
    limits: &Limits,
) -> Result<Compiled, Diagnostic> {
    let (design, schedule) = plan(program, options, limits)?;
    let warnings = Vec::from_iter(shortfall::missed_clock(&design, &schedule, options));
    verilog::check_names(&design, options)?;
    let circuit = circuit::build(&design, &schedule, options);
    let report = Report::new(&design, &schedule, &circuit, sources, options);
    let verilog = verilog::emit(&circuit, &report, options);
    Ok(Compiled { design, schedule, circuit, verilog, report, warnings })
}
