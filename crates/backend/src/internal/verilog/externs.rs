//! The ports of the modules that externs stand for.

use std::collections::BTreeMap;

use gos_frontend::Diagnostic;
use gos_frontend::core::Extern;
use rustc_hash::FxHashSet;

use super::names::escaped;
use super::syntax::{list, range};
use crate::internal::circuit::{Circuit, has_go};
use crate::internal::dataflow::{Design, UnitKind};
use crate::internal::options::Options;

/// One port of an extern's module.
pub struct Port {
    pub name: String,
    pub width: u32,
    pub joins: Joint,
}

/// What a [`Port`] is joined to.
#[derive(Clone, Copy)]
pub enum Joint {
    /// The design's own port of the same name.
    Global,
    /// This input of the extern's cell.
    Input(usize),
    /// The cell's wire, from this bit up.
    Output(u32),
}

impl Port {
    /// Its direction, its range and its name.
    pub fn declaration(&self) -> String {
        let direction = if matches!(self.joins, Joint::Output(_)) { "output" } else { "input " };
        format!("{direction} wire {}{}", range(self.width), escaped(&self.name))
    }
}

pub fn ports(module: &Extern) -> Vec<Port> {
    let port = |name: &str, width, joins| Port { name: name.into(), width, joins };
    let (parameters, is_timed) = (&module.parameters, has_go(module));
    let mut ports = Vec::new();
    ports.extend((module.latency > 0).then(|| port("clk", 1, Joint::Global)));
    ports.extend(is_timed.then(|| port("rst", 1, Joint::Global)));
    ports.extend(
        parameters.iter().enumerate().map(|(at, each)| port(&each.name, each.width, Joint::Input(at))),
    );
    ports.extend(is_timed.then(|| port("go", 1, Joint::Input(parameters.len()))));
    let by_name = parameters.iter().filter(|each| each.stages.is_some()).zip(module.width..);
    ports.extend(by_name.map(|(each, bit)| port(&format!("{}_go", each.name), 1, Joint::Output(bit))));
    ports.push(port("out", module.width, Joint::Output(0)));
    ports
}

/// An empty module for each extern of some circuits, with which Yosys can synthesize the rest.
pub fn black_boxes<'a>(circuits: impl IntoIterator<Item = &'a Circuit>) -> String {
    let modules: BTreeMap<_, _> = circuits
        .into_iter()
        .flat_map(|circuit| &circuit.externs)
        .map(|module| (&module.name, ports(module)))
        .collect();
    let modules = modules.into_iter().map(|(name, ports)| {
        format!(
            "(* blackbox *) module {}({}); endmodule\n",
            escaped(name),
            list(ports.iter().map(Port::declaration), ",")
        )
    });
    modules.collect()
}

/// Refuses the externs that no Verilog could instantiate.
pub fn check_names(design: &Design, options: &Options) -> Result<(), Diagnostic> {
    let externs = design.units.iter().filter_map(|unit| match &unit.kind {
        UnitKind::Extern(module) => Some(module),
        _ => None,
    });
    for module in externs {
        let name = &module.name;
        if **name == options.module {
            return Err(Diagnostic::error(format!(
                "the extern `{name}` has the name of the module being built"
            ))
            .label(module.span, "the module would contain itself")
            .help("name the output file differently, or pass `--module NAME`"));
        }
        check_ports(module, ", here and in the Verilog module")?;
    }
    Ok(())
}

/// Refuses two ports of one name. `places` says where to rename the parameter.
pub fn check_ports(module: &Extern, places: &str) -> Result<(), Diagnostic> {
    let mut seen = FxHashSet::default();
    let Some(port) = ports(module).into_iter().map(|port| port.name).find(|name| !seen.insert(name.clone()))
    else {
        return Ok(());
    };
    Err(Diagnostic::error(format!("the extern `{}` would have two ports called `{port}`", module.name))
        .label(module.span, "")
        .note("besides its parameters, an extern has `out`, and may have `clk`, `rst`, `go` and `NAME_go`")
        .help(format!("rename the parameter `{port}`{places}")))
}
