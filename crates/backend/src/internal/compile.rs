//! The whole back end, in order.

use gos_frontend::core::Program;
use gos_frontend::internal::{Surface, core_text};
use gos_frontend::{Diagnostic, Limits, Sources};

use crate::internal::circuit::{self, Circuit};
use crate::internal::dataflow::Design;
use crate::internal::options::Options;
use crate::internal::part::Part;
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
    /// If it was built to be an extern, the module around all this.
    pub part: Option<Part>,
}

impl Compiled {
    /// The figures of the outermost module, which for a part is not the core.
    pub fn outer_report(&self) -> &Report {
        self.part.as_ref().map_or(&self.report, |part| &part.report)
    }

    /// Whether something is too slow for the clock. Without a warning, the estimate can be short of it only by the
    /// picoseconds that the scheduler sets aside for wiring.
    pub fn misses_clock(&self, mhz: f64) -> bool {
        !self.warnings.is_empty() && self.report.critical_path.estimated_mhz < mhz.floor()
    }
}

/// Compiles a closed program.
pub fn compile(
    program: &Program,
    written: (&Sources, &Surface),
    options: &Options,
    limits: &Limits,
    dumps: &mut Dumps,
) -> Result<Compiled, Diagnostic> {
    dumps.record(Pass::ELABORATE, || core_text(program));
    let (design, schedule) = plan(program, options, limits, dumps)?;
    finish(design, schedule, written, options, dumps)
}

/// Makes the hardware of a design that has its schedule.
pub(super) fn finish(
    design: Design,
    schedule: Schedule,
    (sources, surface): (&Sources, &Surface),
    options: &Options,
    dumps: &mut Dumps,
) -> Result<Compiled, Diagnostic> {
    let warnings = Vec::from_iter(shortfall::missed_clock(&design, &schedule, options));
    verilog::check_names(&design, options)?;
    let circuit = circuit::build(&design, &schedule, options, dumps)?;
    if design.controller.is_none() {
        circuit.verify_timing(&design, &schedule).map_err(|fault| Pass::CIRCUIT.broke(fault, design.span))?;
    }
    let report = Report::new(&design, &schedule, &circuit, sources, options).with_types(surface);
    let verilog = verilog::emit(&circuit, &report, Some(sources), options);
    Ok(Compiled { design, schedule, circuit, verilog, report, warnings, part: None })
}
