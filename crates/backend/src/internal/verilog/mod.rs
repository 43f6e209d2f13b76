//! Writes a circuit as one Verilog-2005 file.

mod banks;
mod body;
mod clears;
mod contents;
mod expression;
mod externs;
mod fifo;
mod helpers;
mod long_line;
mod monitors;
pub(crate) mod names;
mod network;
mod part;
mod ram;
mod relations;
mod reserved;
mod stems;
mod stream;
mod syntax;
mod wires;

use askama::Template;
use gos_frontend::Sources;

pub(crate) use externs::check_ports;
pub use externs::{black_boxes, check_names};
pub use names::module_name;
pub(crate) use network::emit_network;
pub(crate) use part::emit_part;
pub use ram::with_memory_files;
pub use stream::Adapter;

use crate::internal::circuit::Circuit;
use crate::internal::options::{Interface, Options};
use crate::internal::report::{Report, Timing};
use helpers::Helpers;
use names::{Namespace, inert};
use syntax::range;

#[derive(Template)]
#[template(path = "module.v", escape = "none")]
struct Module<'a> {
    report: &'a Report,
    adapter: Option<Adapter<'a>>,
    /// The module that holds the pipeline.
    core: &'a str,
    body: String,
    helpers: Vec<String>,
    /// A process has only the ports of its streams.
    is_process: bool,
}

/// The text of the file. With `sources`, each group of statements says which line it comes from.
pub fn emit(circuit: &Circuit, report: &Report, sources: Option<&Sources>, options: &Options) -> String {
    let mut taken: Vec<&str> =
        circuit.externs.iter().map(|module| &*module.name).chain([&*options.module]).collect();
    let mut modules: Namespace = taken.iter().copied().collect();
    let is_stream = options.interface == Interface::Axis;
    let core = if is_stream {
        modules.numbered(&format!("{}_core", options.module))
    } else {
        options.module.clone()
    };
    // Verilator warns of a signal that is named like the instance that it is in.
    let mut ports: Namespace =
        circuit.ports.inputs.iter().map(|input| &*input.port).chain([&*options.module]).collect();
    let label = ports.numbered("u_core");
    taken.extend([&*core, &*label]);
    let mut helpers = Helpers::new(&options.module, modules, options.monitors);
    let body = body::statements(circuit, sources, &taken, &mut helpers, options.target);
    let adapter = is_stream.then(|| Adapter::new(report, &core, &label));
    format!(
        "{}\n",
        Module { report, adapter, core: &core, body, helpers: helpers.texts, is_process: options.is_process }
    )
}
