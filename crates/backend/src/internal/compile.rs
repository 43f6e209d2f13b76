//! The whole back end, in order.

use gos_frontend::core::Program;
use gos_frontend::internal::{Surface, core_text};
use gos_frontend::{Diagnostic, Limits, Sources};

use crate::internal::circuit::{self, Circuit};
use crate::internal::dataflow::Design;
use crate::internal::network::SIDE_FIELDS;
use crate::internal::options::{Interface, Options};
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
    /// Whether one of them says that something does not fit a cycle.
    pub is_slow: bool,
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
        self.is_slow && self.report.critical_path.estimated_mhz < mhz.floor()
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
    let options = &Options { settings: written.1.settings as u32, ..options.clone() };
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
    let mut warnings = Vec::from_iter(shortfall::missed_clock(&design, &schedule, options));
    let is_slow = !warnings.is_empty();
    warnings.extend(side_signals_as_data(&design, options));
    verilog::check_names(&design, options)?;
    let mut circuit = circuit::build(&design, &schedule, options, dumps)?;
    if design.controller.is_none() {
        circuit.verify_timing(&design, &schedule).map_err(|fault| Pass::CIRCUIT.broke(fault, design.span))?;
    }
    circuit::store_long_lines(&mut circuit, options, dumps)
        .map_err(|fault| Pass::LONG_LINES.broke(fault, design.span))?;
    let report = Report::new(&design, &schedule, &circuit, sources, options);
    let report = if options.is_process { report } else { report.with_types(surface) };
    let verilog = verilog::emit(&circuit, &report, Some(sources), options);
    Ok(Compiled { design, schedule, circuit, verilog, report, warnings, is_slow, part: None })
}

/// Warns of each parameter that is named like a side signal of AXI-Stream, since it goes into `tdata` like any other.
fn side_signals_as_data<'a>(
    design: &'a Design,
    options: &Options,
) -> impl Iterator<Item = Diagnostic> + use<'a> {
    let parameters = if options.interface == Interface::Axis {
        &design.inputs[..design.settings.start as usize]
    } else {
        &[]
    };
    parameters.iter().filter_map(|input| {
        let field = input.name.strip_prefix('t').filter(|field| SIDE_FIELDS.contains(field))?;
        let warning = Diagnostic::warning(format!("`{}` is packed into `s_axis_tdata`, like every parameter", input.name));
        Some(warning.label(input.span, format!("this is not the port `s_axis_{}`", input.name)).help(format!(
            "to read that signal, declare a stream such as `input rx: {{data: u8, {field}: {}}}`, and `receive` it in a `process`",
            input.ty
        )))
    })
}
