//! The result of building a network.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use gos_backend::internal::network::{CompiledNetwork, compile_network};
use gos_backend::internal::pass::Dumps;
use gos_backend::internal::verilog::with_memory_files;
use gos_frontend::{Diagnostic, Sources, Span};

use super::Network;
use crate::build::{loop_summaries, require_externs};
use crate::show::{self, Format};
use crate::{Compiler, Dump, Error, Target};

/// A network as Verilog, with its figures.
#[derive(Clone)]
pub struct NetworkBuild {
    pub(crate) compiled: CompiledNetwork,
    pub(crate) has_monitors: bool,
    target: Target,
    pub(crate) sources: Arc<Sources>,
    /// The place of each process, and then of each stream.
    declared: Vec<Span>,
}

impl Compiler {
    /// Schedules each process of a network, sizes its buffers and makes its Verilog. Its ports are always AXI-Stream.
    pub fn build_network(&self, network: Network) -> Result<NetworkBuild, Error> {
        self.network_with(network, &mut Dumps::default())
    }

    /// The same, with the text of every process after each pass.
    pub fn build_network_with_dumps(&self, network: Network) -> (Result<NetworkBuild, Error>, Vec<Dump>) {
        let mut dumps = Dumps::kept();
        (
            self.network_with(network, &mut dumps),
            dumps.into_texts().map(|(pass, text)| Dump::new(pass, &text)).collect(),
        )
    }

    fn network_with(
        &self,
        Network { design, parts }: Network,
        dumps: &mut Dumps,
    ) -> Result<NetworkBuild, Error> {
        let compiled =
            compile_network(parts, &design.sources, &self.options_for(design)?, &design.limits, dumps);
        let processes = parts.processes.iter().map(|process| process.program.span);
        Ok(NetworkBuild {
            declared: processes.chain(parts.streams.iter().map(|stream| stream.span)).collect(),
            compiled: compiled.map_err(|error| design.error(error))?,
            has_monitors: self.options.monitors,
            target: self.options.target,
            sources: Arc::clone(&design.sources),
        })
    }
}

impl NetworkBuild {
    /// One self-contained Verilog-2005 file.
    pub fn verilog(&self) -> &str {
        &self.compiled.verilog
    }

    /// As [`crate::Build::verilog_with_memory_files`].
    pub fn verilog_with_memory_files(&self) -> (String, Vec<(String, String)>) {
        let circuits = self.compiled.processes.iter().map(|process| &process.circuit);
        with_memory_files(self.verilog(), circuits, (self.module(), self.target))
    }

    /// The name of its top module.
    pub fn module(&self) -> &str {
        &self.compiled.report.module
    }

    /// A line for each process, each of its loops, and each channel.
    pub fn summaries(&self) -> Vec<String> {
        let (report, mut lines) = (&self.compiled.report, Vec::new());
        for process in &report.processes {
            lines.push(format!("process `{}`: {}", process.name, process.summary()));
            lines.extend(loop_summaries(&process.loops).into_iter().map(|line| format!("  {line}")));
        }
        let channels = report.streams.iter().filter(|stream| stream.signals.is_empty());
        lines.extend(
            channels.filter_map(|stream| Some(format!("channel `{}` {}", stream.name, stream.summary()?))),
        );
        lines
    }

    /// Every figure and port, as `--report` writes them.
    pub fn report_json(&self) -> String {
        serde_json::to_string_pretty(&self.compiled.report).expect("a report is plain data") + "\n"
    }

    /// What the user should know. They point into the sources of the design.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.compiled.warnings
    }

    /// A picture of the network, with the schedule or the circuit of each process.
    pub fn draw(&self, title: &str, format: Format) -> String {
        show::network::draw(&self.compiled, &self.declared, &self.sources, title, format)
    }

    /// Refuses a build that has an extern if there are no `files` to hold its module.
    pub fn require_externs(&self, files: &[PathBuf]) -> Result<(), Error> {
        let missing = self
            .compiled
            .processes
            .iter()
            .try_for_each(|process| require_externs(&process.circuit.externs, files));
        missing.map_err(|error| Error::new(&self.sources, error))
    }
}

/// For the fuzzer, which plants faults. None of it is part of the API.
#[doc(hidden)]
impl NetworkBuild {
    /// The network in every form that the back end gave it.
    pub fn internal(&self) -> &CompiledNetwork {
        &self.compiled
    }

    /// A build that makes the same promises, with other text to simulate.
    pub fn with_verilog(&self, verilog: String) -> NetworkBuild {
        let mut altered = self.clone();
        altered.compiled.verilog = verilog;
        altered
    }
}

/// Only the figures, so that `unwrap` does not print whole graphs.
impl fmt::Debug for NetworkBuild {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NetworkBuild").field("report", &self.compiled.report).finish_non_exhaustive()
    }
}
