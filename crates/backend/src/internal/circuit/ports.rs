//! The ports of the module that carry data.

use gos_frontend::ValueType;
use serde::Serialize;

use super::process;
use crate::internal::dataflow::Design;
use crate::internal::options::Options;
use crate::internal::verilog::names::{CONTROL_PORTS, Namespace, module_name};

/// The port of one parameter.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct InputPort {
    /// The parameter's name in the source.
    pub name: String,
    /// Its name in Verilog.
    pub port: String,
    /// Bits.
    pub width: u32,
    /// Its type in the source.
    #[serde(rename = "type")]
    pub ty: String,
}

/// The port of the result, or of one member of a tuple.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct OutputPort {
    /// Its name in Verilog.
    pub port: String,
    /// Bits.
    pub width: u32,
    /// Its type in the source.
    #[serde(rename = "type")]
    pub ty: String,
}

/// The data ports, in the order of the source.
#[derive(Clone, Debug)]
pub struct Ports {
    /// One for each parameter.
    pub inputs: Vec<InputPort>,
    /// None for a command.
    pub outputs: Vec<OutputPort>,
}

impl Ports {
    /// The ports of `design` when it is built with `options`.
    pub(crate) fn for_design(design: &Design, options: &Options) -> Ports {
        let output =
            |(port, ty): (_, &ValueType)| OutputPort { port, width: ty.width() as u32, ty: ty.to_string() };
        let outputs: Vec<_> = match &design.controller {
            Some(controller) if design.process().is_some() => process::output_ports(controller, options),
            _ => design.result.iter().flat_map(ValueType::result_ports).map(output).collect(),
        };
        let mut names: Namespace = CONTROL_PORTS
            .into_iter()
            .chain([&*options.module])
            .chain(outputs.iter().map(|output| &*output.port))
            .collect();
        // Every name that can stay is claimed first, so that no changed name takes its place.
        // A setting is a port of the stream adapter too.
        let wanted = |at: usize| match design.settings.contains(&(at as u32)) {
            true => module_name(&design.inputs[at].name),
            false => design.inputs[at].name.clone(),
        };
        let stays: Vec<bool> = (0..design.inputs.len()).map(|at| names.claim(&wanted(at))).collect();
        let inputs = design.inputs.iter().zip(stays).enumerate().map(|(at, (input, stays))| InputPort {
            name: input.name.clone(),
            port: if stays { wanted(at) } else { names.underscored(&wanted(at)) },
            width: input.ty.width() as u32,
            ty: input.ty.to_string(),
        });
        Ports { inputs: inputs.collect(), outputs }
    }
}
