//! The records and enums in the ports, so that a test bench can take them apart.

use gos_frontend::internal::{Component, DataType, EnumType, Surface};
use serde::Serialize;

use super::Report;

/// One integer, float or enum in a port.
#[derive(Clone, Debug, Serialize)]
pub struct FieldFigures {
    /// The port's name in Verilog.
    pub port: String,
    /// The way to it from there, such as `.re` or `[2].valid`; empty for the whole port.
    pub path: String,
    /// Its lowest bit.
    pub low: u64,
    /// Bits.
    pub width: u64,
    /// Its type in the source.
    #[serde(rename = "type")]
    pub ty: String,
}

/// One enum.
#[derive(Clone, Debug, Serialize)]
pub struct EnumFigures {
    /// Its name.
    pub name: String,
    /// The low bits that hold the number of a variant.
    pub tag_width: u32,
    /// In the order of their numbers.
    pub variants: Vec<Variant>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Variant {
    name: String,
    /// The types of its values, from the lowest bits up.
    values: Vec<String>,
}

impl From<&EnumType> for EnumFigures {
    fn from(declared: &EnumType) -> Self {
        let variants = declared.variants.iter().map(|(name, values)| Variant {
            name: name.to_string(),
            values: values.iter().map(ToString::to_string).collect(),
        });
        EnumFigures {
            name: declared.name.to_string(),
            tag_width: declared.tag_width(),
            variants: variants.collect(),
        }
    }
}

impl Report {
    /// The report with the types of the ports as the source has them.
    pub(crate) fn with_types(self, surface: &Surface) -> Report {
        let results = surface.result.iter().flat_map(DataType::result_ports).map(|(_, ty)| ty);
        self.with_port_types(surface.inputs.iter().chain(results))
    }

    /// The same, given the type of each input and then of each output.
    pub(crate) fn with_port_types<'a>(mut self, types: impl Iterator<Item = &'a DataType>) -> Report {
        let inputs =
            self.inputs.iter_mut().chain(&mut self.settings).map(|input| (&input.port, &mut input.ty));
        let ports = inputs.chain(self.outputs.iter_mut().map(|output| (&output.port, &mut output.ty)));
        let (mut fields, mut enums) = (Vec::new(), Vec::new());
        for ((port, shown), ty) in ports.zip(types) {
            *shown = ty.to_string();
            if ty.contains(&mut |ty| matches!(ty, DataType::Record(_) | DataType::Enum(_))) {
                let field = |Component { path, low, ty }| FieldFigures {
                    port: port.clone(),
                    path,
                    low,
                    width: ty.width(),
                    ty: ty.to_string(),
                };
                fields.extend(ty.scalars().into_iter().map(field));
                ty.find_enums(&mut enums);
            }
        }
        Report { fields, enums: enums.iter().map(|declared| (&**declared).into()).collect(), ..self }
    }
}
