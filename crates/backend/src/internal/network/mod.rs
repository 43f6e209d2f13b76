//! A network as hardware: a module for each process, and a buffer on each stream that a process sends on.

mod buffers;
mod dsps;
mod pace;
mod report;

use gos_frontend::internal::{Network, Process};
use gos_frontend::{Diagnostic, Limits, Sources};

pub use self::buffers::{Buffer, Storage};
pub use self::report::{NetworkReport, ProcessFigures, SIDE_FIELDS, StreamFigures, StreamSignal};
use crate::internal::compile::{Compiled, compile};
use crate::internal::options::{Interface, Options};
use crate::internal::pass::Dumps;
use crate::internal::report::describe;
use crate::internal::schedule::Limit;
use crate::internal::verilog::emit_network;
use crate::internal::verilog::names::stem;

/// A network in every form that the back end gives it.
#[derive(Clone, Debug)]
pub struct CompiledNetwork {
    /// Each process, as a module of its own.
    pub processes: Vec<Compiled>,
    /// The whole network as one Verilog file.
    pub verilog: String,
    /// The figures.
    pub report: NetworkReport,
    /// What the user should know.
    pub warnings: Vec<Diagnostic>,
}

/// Compiles each process, and joins them.
pub fn compile_network(
    network: &Network,
    sources: &Sources,
    options: &Options,
    limits: &Limits,
    dumps: &mut Dumps,
) -> Result<CompiledNetwork, Diagnostic> {
    if options.latency.is_some() {
        return Err(Diagnostic::error("`--latency` needs fixed timing, and a network waits for its streams")
            .label(network.processes[0].program.span, "this makes the design a network")
            .help("leave out `--latency`"));
    }
    let compile_process = |number: usize, max_dsps: Option<u32>, dumps: &mut Dumps| {
        let Process { program, surface } = &network.processes[number];
        // With the number, no module of one process can have the name of a helper of another.
        let module = format!("{}_p{number}_{}", options.module, stem(&program.name));
        let own = Options {
            module,
            ii: None,
            interface: Interface::Valid,
            is_process: true,
            max_dsps,
            ..options.clone()
        };
        compile(program, (sources, surface), &own, limits, dumps)
    };
    let mut bounds = vec![options.max_dsps; network.processes.len()];
    if let Some(most @ 1..) = options.max_dsps.filter(|_| bounds.len() > 1) {
        let alone = |number| Ok(compile_process(number, Some(most), &mut Dumps::default())?.design);
        let designs = (0..bounds.len()).map(alone).collect::<Result<Vec<_>, Diagnostic>>()?;
        bounds = dsps::bounds(&designs, most).into_iter().map(Some).collect();
    }
    let mut processes = Vec::new();
    for (number, Process { program, .. }) in network.processes.iter().enumerate() {
        let mut texts = dumps.afresh();
        let compiled = compile_process(number, bounds[number], &mut texts);
        dumps.append(&program.name, texts);
        let compiled = compiled?;
        crate::internal::verilog::check_names(&compiled.design, options)?;
        require_ii(&program.name, &compiled, options)?;
        processes.push(compiled);
    }
    let report =
        NetworkReport::new(network, &processes, buffers::size(network, &processes, options.target), options);
    let warnings = processes.iter().flat_map(|process| process.warnings.clone()).collect();
    Ok(CompiledNetwork {
        verilog: emit_network(network, &report, &processes, options),
        processes,
        report,
        warnings,
    })
}

/// In a network, `--ii` bounds every transition that repeats.
fn require_ii(
    name: &str,
    Compiled { design, schedule, .. }: &Compiled,
    options: &Options,
) -> Result<(), Diagnostic> {
    let (flow, timing) = pace::control(design, schedule);
    let Some((slowest, wanted)) =
        timing.slowest(flow, |_| true).zip(options.ii).filter(|&(id, wanted)| timing.intervals[id] > wanted)
    else {
        return Ok(());
    };
    let needed = timing.intervals[slowest];
    let cause = describe(&timing.limits[slowest], design)
        .map_or(String::new(), |limit| format!("that is set by {limit}"));
    let other_way = match timing.limits[slowest] {
        Limit::Unit(unit) if design.units[unit].kind.port_name().is_some() => "",
        Limit::Unit(_) => "; or allow more copies with `share[k]`",
        _ => "; or ask for a slower `--clock`",
    };
    Err(Diagnostic::error(format!(
        "`--ii {wanted}` cannot be met: a step of the process `{name}` takes {needed} cycles"
    ))
    .label(design.span, cause)
    .help(format!("`--ii {needed}` would work{other_way}")))
}
