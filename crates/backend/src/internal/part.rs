//! A design as an extern of other designs: a module with the ports of an `extern`, around the usual one.
//!
//! The module registers each input, since its caller leaves it little of that cycle. A stage of a by-name parameter is
//! read a cycle before the core needs it, and asked for a cycle before that. Stages are first in, first out, so some
//! are read earlier and wait, and the core starts late enough for the first question.
//!
//! ```text
//! def main(x: exp u8): u8 = x + x      the core needs both stages in its cycle 0
//!
//! cycle   0        1              2         3             4
//! x_go    stage 0  stage 1
//! x                stage 0        stage 1
//! core                                      starts        gives `out`
//! ```

use std::sync::Arc;

use dashu_ratio::RBig;
use gos_frontend::Diagnostic;
use gos_frontend::core::{Extern, ExternParameter, Program};
use gos_frontend::internal::{DataType, EnumType, PartParameter, PartPorts, Surface};
use rustc_hash::FxHashSet;

use crate::internal::circuit::{InputPort, OutputPort, has_go};
use crate::internal::compile::Compiled;
use crate::internal::dataflow::controller::START;
use crate::internal::options::{Interface, Options};
use crate::internal::report::Report;
use crate::internal::verilog::names::Namespace;
use crate::internal::verilog::{check_ports, emit_part};

/// The longest latency that an `extern` can declare.
const MOST_CYCLES: u64 = 1 << 16;

/// The module around a core.
#[derive(Clone, Debug)]
pub struct Part {
    /// Its ports and timing, as a caller sees them.
    pub module: Extern,
    /// Its figures.
    pub report: Report,
    /// How each input of the core comes in.
    pub inlets: Vec<Inlet>,
    /// The cycle of a call at whose end the core is offered the run.
    pub start: u32,
    /// Whether the core starts runs only at multiples of its II, so that a call waits for the next of those.
    pub is_aligned: bool,
    /// The cycles by which the result is delayed to meet `--latency`.
    pub padding: u32,
    parameters: Vec<PartParameter>,
    result: DataType,
    is_speculative: bool,
}

/// The way from a port to one input of the core, in cycles of a call.
#[derive(Clone, Copy, Debug)]
pub struct Inlet {
    /// Whose port it is.
    pub parameter: usize,
    /// When the value is at the port.
    pub read: u32,
    /// When it goes into the register before the core.
    pub due: u32,
}

fn value_parameters(ports: &PartPorts) -> impl Iterator<Item = usize> {
    (0..ports.parameters.len()).filter(|&at| !ports.parameters[at].is_by_name)
}

/// How to build the core of a part that is built with `options`.
pub(super) fn core_options(program: &Program, ports: &PartPorts, options: &Options) -> Options {
    let mut modules: Namespace = program.externs.iter().map(|module| &*module.name).collect();
    Options {
        module: modules.numbered(&format!("{}_core", options.module)),
        interface: Interface::Valid,
        latency: None,
        first_late_input: Some(value_parameters(ports).count() as u32),
        ..options.clone()
    }
}

/// Puts the module of a part around its core.
pub(super) fn wrap(
    core: Compiled,
    (ports, surface): (&PartPorts, &Surface),
    options: &Options,
) -> Result<Compiled, Diagnostic> {
    let Compiled { design, schedule, .. } = &core;
    let refuse = |message: String, help: &str| Diagnostic::error(message).label(design.span, "").help(help);
    if !design.has_fixed_timing() {
        let help = "give each loop constant bounds, outside any run-time `if`";
        return Err(refuse("an extern has one latency, but this design has variable timing".into(), help));
    }
    if core.circuit.externs.iter().any(|module| *module.name == options.module) {
        let message = format!("this part would be called `{}`, like an extern inside it", options.module);
        return Err(refuse(message, "name the output file differently, or pass `--module NAME`"));
    }
    let ii = schedule.run_ii();
    let is_periodic = design.controller.as_ref().is_none_or(|controller| {
        controller.flow.transitions.iter().any(|each| (each.from, each.to) == (START, START))
    });
    let is_aligned = ii > 1 && is_periodic;
    let period = (0..ports.parameters.len()).map(|at| turns(ports, at)).fold(ii, u64::max);
    let (start, inlets) = inlets(ports, &schedule.input_cycles(design), period);
    let through_core = u64::from(start) + 1 + schedule.run_latency() + if is_aligned { ii } else { 0 };
    // A stage that nothing needs may be read last of all.
    let least = inlets.iter().map(|inlet| u64::from(inlet.read) + 1).fold(through_core, u64::max);
    let latency = options.latency.unwrap_or(least);
    if latency < least {
        return Err(refuse(
            format!("this part needs a latency of {least}, not {latency}"),
            "ask for at least that with `--latency`, or for a slower clock",
        ));
    }
    if latency.max(ii) > MOST_CYCLES {
        let message =
            format!("this part takes {} cycles, and an extern at most {MOST_CYCLES}", latency.max(ii));
        return Err(refuse(message, "move the outermost loop into the design that calls the part"));
    }
    let parameter = |(at, each): (usize, &PartParameter)| {
        let stages =
            inlets.iter().filter(|inlet| inlet.parameter == at).map(|inlet| (inlet.read - 1, inlet.read));
        ExternParameter {
            name: each.name.clone(),
            width: each.ty.width() as u32,
            stages: each.is_by_name.then(|| stages.collect()),
        }
    };
    let result = surface.result.clone().expect("a part gives a value");
    // Only an `interval` brings `rst` and `go` to a module without stages.
    let has_control =
        ii > 1 || design.controller.is_some() || core.circuit.externs.iter().any(|module| has_go(module));
    let module = Extern {
        name: options.module.as_str().into(),
        span: design.span,
        parameters: ports.parameters.iter().enumerate().map(parameter).collect(),
        width: result.width() as u32,
        latency: latency as u32,
        interval: has_control.then_some(ii as u32),
        model: None,
    };
    check_ports(&module, "")?;
    require_turns(ports, options)?;
    let part = Part {
        report: report(&module, period, &core.report)
            .with_port_types(ports.parameters.iter().map(|each| &each.ty).chain([&result])),
        module,
        inlets,
        start,
        is_aligned,
        padding: (latency - through_core) as u32,
        parameters: ports.parameters.clone(),
        result,
        is_speculative: ports.is_speculative,
    };
    Ok(Compiled {
        verilog: format!("{}\n\n{}", emit_part(&part, &core.report), core.verilog),
        part: Some(part),
        ..core
    })
}

/// When the core starts, and the way to each input that it reads in these cycles. Calls may be `period` apart.
fn inlets(ports: &PartPorts, cycles: &[u32], period: u64) -> (u32, Vec<Inlet>) {
    let (values, stages) = cycles.split_at(cycles.len() - ports.stages.len());
    // The stages are asked for in program order, one in a cycle, and each as late as those after it allow.
    let mut reads: Vec<i64> = stages.iter().map(|&cycle| cycle.into()).collect();
    let (mut latest, mut taken) = (i64::MAX, FxHashSet::default());
    for (read, &parameter) in reads.iter_mut().zip(&ports.stages).rev() {
        *read = latest.min(*read);
        // Calls overlap, so the stages of one port need different cycles modulo the period.
        while !taken.insert((parameter, i128::from(*read).rem_euclid(period.into()))) {
            *read -= 1;
        }
        latest = *read - 1;
    }
    let start = reads.first().map_or(0, |first| (1 - first).max(0));
    let inlet = |parameter, read: i64, &cycle: &u32| Inlet {
        parameter,
        read: read as u32,
        due: start as u32 + cycle,
    };
    let values = value_parameters(ports).zip(values).map(|(parameter, cycle)| inlet(parameter, 0, cycle));
    let stages = ports
        .stages
        .iter()
        .zip(reads)
        .zip(stages)
        .map(|((&parameter, read), cycle)| inlet(parameter, start + read, cycle));
    (start as u32, values.chain(stages).collect())
}

/// The stages of a parameter take turns on its port.
fn turns(ports: &PartPorts, parameter: usize) -> u64 {
    ports.stages.iter().filter(|&&of| of == parameter).count() as u64
}

fn require_turns(ports: &PartPorts, options: &Options) -> Result<(), Diagnostic> {
    let too_many = |&at: &usize| options.ii.is_some_and(|ii| turns(ports, at) > ii.into());
    let Some(at) = (0..ports.parameters.len()).find(too_many) else { return Ok(()) };
    let port = &ports.parameters[at];
    Err(Diagnostic::error(format!(
        "the port `{}` takes {} cycles of each call, which is more than the II",
        port.name,
        turns(ports, at)
    ))
    .label(port.span, "each use of a by-name parameter comes through its one port")
    .help("evaluate it once with `let`, or raise `--ii`"))
}

fn report(module: &Extern, ii: u64, core: &Report) -> Report {
    let input = |each: &ExternParameter| InputPort {
        name: each.name.to_string(),
        port: each.name.to_string(),
        width: each.width,
        ty: String::new(),
    };
    Report {
        module: module.name.to_string(),
        ii,
        latency: module.latency.into(),
        inputs: module.parameters.iter().map(input).collect(),
        outputs: vec![OutputPort { port: "out".into(), width: module.width, ty: String::new() }],
        ..core.clone()
    }
}

impl Part {
    /// Its `extern` declaration, on one line and without the words that say where its source is.
    pub fn declaration(&self) -> String {
        let Extern { name, latency, interval, .. } = &self.module;
        let fraction = |cycles: u32| RBig::from_parts(cycles.into(), (*latency).into());
        let parameter = |(PartParameter { name, ty, .. }, port): (&PartParameter, &ExternParameter)| {
            let Some(stages) = &port.stages else { return format!("{name}: {ty}") };
            let stages = stages
                .iter()
                .map(|&(asks, reads)| format!("({}, {})", fraction(reads - asks), fraction(asks)));
            format!("{name}: [{}] exp {ty}", Vec::from_iter(stages).join("; "))
        };
        let parameters =
            Vec::from_iter(self.parameters.iter().zip(&self.module.parameters).map(parameter)).join(", ");
        let interval = interval.map_or(String::new(), |cycles| format!(" interval {cycles}"));
        let speculative = if self.is_speculative { " speculative" } else { "" };
        format!("extern {name}({parameters}): {} latency {latency}{interval}{speculative}", self.result)
    }

    /// The enums that the declaration needs, each after those that it needs itself.
    pub fn enums(&self) -> Vec<Arc<EnumType>> {
        let mut enums = Vec::new();
        self.parameters
            .iter()
            .map(|each| &each.ty)
            .chain([&self.result])
            .for_each(|ty| ty.find_enums(&mut enums));
        enums
    }

    /// The parameters, in the order of the source.
    pub fn parameters(&self) -> &[PartParameter] {
        &self.parameters
    }
}
