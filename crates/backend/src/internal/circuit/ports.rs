//! The ports of the module that carry data.

use gos_frontend::ValueType;
use serde::Serialize;

use crate::internal::dataflow::Design;
use crate::internal::verilog::names::{CONTROL_PORTS, Namespace};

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
    /// The ports of `design` when it is built as `module`.
    pub(crate) fn for_design(design: &Design, module: &str) -> Ports {
        let output =
            |(port, ty): (_, &ValueType)| OutputPort { port, width: ty.width() as u32, ty: ty.to_string() };
        let outputs: Vec<_> = design.result.iter().flat_map(ValueType::result_ports).map(output).collect();
        let mut names: Namespace = CONTROL_PORTS
            .into_iter()
            .chain([module])
            .chain(outputs.iter().map(|output| &*output.port))
            .collect();
        // Every name that can stay is claimed first, so that no changed name takes its place.
        let stays: Vec<bool> = design.inputs.iter().map(|input| names.claim(&input.name)).collect();
        let inputs = design.inputs.iter().zip(stays).map(|(input, stays)| InputPort {
            name: input.name.clone(),
            port: if stays { input.name.clone() } else { names.underscored(&input.name) },
            width: input.ty.width() as u32,
            ty: input.ty.to_string(),
        });
        Ports { inputs: inputs.collect(), outputs }
    }
}
