//! The values that go into and out of a design, and their parts.

use dashu_int::UBig;
use gos_frontend::core::Program;
use gos_frontend::op::number;
use gos_frontend::{Diagnostic, ValueType};

use super::Row;

/// The parameters and the results of a design.
#[derive(Clone, Debug)]
pub struct Ports {
    /// The parameters, by their names in the source.
    pub inputs: Vec<Port>,
    /// `out`, or `out_0`, `out_1`, … for a tuple. A command has none.
    pub outputs: Vec<Port>,
}

/// One parameter or result.
#[derive(Clone, Debug)]
pub struct Port {
    /// Its name.
    pub name: String,
    /// Its type.
    pub ty: ValueType,
}

/// A port, or an element of one at any depth.
#[derive(Clone, Debug)]
pub struct Field {
    /// Its name as a column: `a`, or `a[2]`.
    pub name: String,
    /// The port's place in a [`Row`].
    pub port: usize,
    /// Its lowest bit in the port.
    pub offset: usize,
    /// Its type.
    pub ty: ValueType,
}

/// How results are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// A decimal column for each integer.
    Elements,
    /// A `0x` column for each port.
    Raw,
}

impl Ports {
    /// The ports of a closed program.
    pub fn of(program: &Program) -> Self {
        let port = |name: &str, ty: &ValueType| Port { name: name.to_owned(), ty: ty.clone() };
        let results = program.result.iter().flat_map(ValueType::result_ports);
        let outputs = results.map(|(name, ty)| port(&name, ty)).collect();
        Ports { inputs: program.inputs.iter().map(|input| port(&input.name, &input.ty)).collect(), outputs }
    }

    /// Refuses a row that is not one fitting value for each parameter.
    pub(crate) fn check_inputs(&self, row: &[UBig]) -> Result<(), Diagnostic> {
        let fits = |(port, bits): (&Port, &UBig)| (bits >> port.ty.width() as usize).is_zero();
        if row.len() == self.inputs.len() && self.inputs.iter().zip(row).all(fits) {
            return Ok(());
        }
        Err(Diagnostic::error("a run needs one value for each parameter, no wider than its type"))
    }

    /// The results of some runs as CSV. A command has no results, and so no text.
    pub fn results_csv(&self, results: &[Row], notation: Notation) -> String {
        if self.outputs.is_empty() {
            return String::new();
        }
        let fields = match notation {
            Notation::Elements => Field::integers(&self.outputs),
            Notation::Raw => Field::whole(&self.outputs).collect(),
        };
        let cell = |field: &Field, row: &Row| match notation {
            Notation::Elements => field.decimal(&field.extract(row)),
            Notation::Raw => format!("{:#x}", row[field.port]),
        };
        let line = |cells: Vec<String>| cells.join(",") + "\n";
        let header = line(fields.iter().map(|field| field.name.clone()).collect());
        let rows = results.iter().map(|row| line(fields.iter().map(|field| cell(field, row)).collect()));
        std::iter::once(header).chain(rows).collect()
    }
}

impl Field {
    /// Each port as one field.
    pub fn whole(ports: &[Port]) -> impl Iterator<Item = Field> {
        let whole = |(port, Port { name, ty }): (usize, &Port)| Field {
            name: name.clone(),
            port,
            offset: 0,
            ty: ty.clone(),
        };
        ports.iter().enumerate().map(whole)
    }

    /// Every integer of the ports, from the lowest bits of the first.
    pub fn integers(ports: &[Port]) -> Vec<Field> {
        let mut fields = Vec::new();
        for (port, Port { name, ty }) in ports.iter().enumerate() {
            let mut offset = 0;
            for (path, int) in ty.scalars() {
                fields.push(Field { name: format!("{name}{path}"), port, offset, ty: ValueType::Int(int) });
                offset += int.width as usize;
            }
        }
        fields
    }

    /// An element of an array, or a member of a tuple.
    pub(super) fn element(&self, index: usize) -> Option<Field> {
        let (ty, below) = match &self.ty {
            ValueType::Array(element, length) if index < *length as usize => {
                (&**element, element.width() * index as u64)
            }
            ValueType::Tuple(members) => {
                (members.get(index)?, members[..index].iter().map(ValueType::width).sum())
            }
            _ => return None,
        };
        let name = format!("{}[{index}]", self.name);
        Some(Field { name, port: self.port, offset: self.offset + below as usize, ty: ty.clone() })
    }

    /// The number of its bits.
    pub fn width(&self) -> usize {
        self.ty.width() as usize
    }

    /// Its bits in a row of ports.
    pub fn extract(&self, row: &[UBig]) -> UBig {
        // Only the words that hold it are copied, since a port may be a long array.
        let (words, word_bits) = (row[self.port].as_words(), dashu_int::Word::BITS as usize);
        let end = (self.offset + self.width()).div_ceil(word_bits).min(words.len());
        let mut bits =
            UBig::from_words(&words[end.min(self.offset / word_bits)..end]) >> (self.offset % word_bits);
        bits.clear_high_bits(self.width());
        bits
    }

    /// Its bits as a message shows them: an integer in decimal and hexadecimal, anything else in hexadecimal.
    pub fn show(&self, bits: &UBig) -> String {
        match self.ty {
            ValueType::Int(_) => format!("{} ({bits:#x})", self.decimal(bits)),
            _ => format!("{bits:#x}"),
        }
    }

    fn decimal(&self, bits: &UBig) -> String {
        match self.ty {
            ValueType::Int(int) => number((bits, int.width), int.signed).to_string(),
            _ => bits.to_string(),
        }
    }
}

/// Joins values of the given widths, the first in the lowest bits.
pub(crate) fn pack<'a>(parts: impl IntoIterator<Item = (&'a UBig, usize)>) -> UBig {
    fn halves(parts: &[(&UBig, usize)]) -> (UBig, usize) {
        match parts {
            [] => (UBig::ZERO, 0),
            [(bits, width)] => ((*bits).clone(), *width),
            _ => {
                let (low, high) = parts.split_at(parts.len() / 2);
                let ((low, low_width), (high, high_width)) = (halves(low), halves(high));
                (low | (high << low_width), low_width + high_width)
            }
        }
    }
    halves(&Vec::from_iter(parts)).0
}
