//! The whole back end, in order.

use gos_frontend::core::Program;
use gos_frontend::internal::core_text;
use gos_frontend::{Diagnostic, Limits, Sources};

use crate::internal::circuit::{self, Circuit};
use crate::internal::dataflow::Design;
use crate::internal::options::Options;
use crate::internal::pass::{Dumps, Pass};
use crate::internal::report::Report;
use crate::internal::schedule::{Schedule, shortfall};
use crate::internal::{plan, verilog};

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
    dumps: &mut Dumps,
) -> Result<Compiled, Diagnostic> {
    dumps.record(Pass::ELABORATE, || core_text(program));
    let (design, schedule) = plan(program, options, limits, dumps)?;
    let warnings = Vec::from_iter(shortfall::missed_clock(&design, &schedule, options));
    verilog::check_names(&design, options)?;
    let circuit = circuit::build(&design, &schedule, options, dumps)?;
    if design.controller.is_none() {
        circuit.verify_timing(&design, &schedule).map_err(|fault| Pass::CIRCUIT.broke(fault, design.span))?;
    }
    let report = Report::new(&design, &schedule, &circuit, sources, options);
    let verilog = verilog::emit(&circuit, &report, Some(sources), options);
    Ok(Compiled { design, schedule, circuit, verilog, report, warnings })
}
