//! The values that go into and out of a design, and their parts.

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use gos_frontend::Diagnostic;
use gos_frontend::core::Program;
use gos_frontend::internal::{Component, DataType, Surface};
use gos_frontend::op::Op;

use super::Row;

/// The parameters and the results of a design.
#[derive(Clone, Debug)]
pub struct Schema {
    /// The parameters, by their names in the source, and then the settings.
    pub inputs: Vec<Signal>,
    /// How many the latter are.
    pub settings: usize,
    /// `out`, or `out_0`, `out_1`, … for a tuple. A command has none.
    pub outputs: Vec<Signal>,
}

/// A port, or an element or a field of one at any depth.
#[derive(Clone, Debug)]
pub struct Signal {
    /// Its name as a column: `a`, `a[2]` or `a.re`.
    pub name: String,
    /// The port's place in a [`Row`].
    pub port: usize,
    /// Its lowest bit in the port.
    pub offset: usize,
    pub ty: DataType,
}

/// How results are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// A column for each integer, float or enum, as the source would write it.
    Elements,
    /// A `0x` column for each port.
    Raw,
}

impl Schema {
    pub fn new(program: &Program, surface: &Surface) -> Self {
        let inputs =
            program.inputs.iter().map(|input| input.name.clone()).zip(surface.inputs.iter().cloned());
        let outputs =
            surface.result.iter().flat_map(DataType::result_ports).map(|(name, ty)| (name, ty.clone()));
        Schema { inputs: Signal::ports(inputs), settings: surface.settings, outputs: Signal::ports(outputs) }
    }

    /// The inputs that are no settings.
    pub fn parameters(&self) -> &[Signal] {
        &self.inputs[..self.inputs.len() - self.settings]
    }

    /// Refuses a row that is not one fitting value for each parameter.
    pub fn check_inputs(&self, row: &[UBig]) -> Result<(), Diagnostic> {
        if Signal::all_hold(&self.inputs, row) {
            return Ok(());
        }
        Err(Diagnostic::error("a run needs one value for each parameter, no wider than its type"))
    }

    /// The results of some runs as CSV.
    pub fn results_csv(&self, results: &[Row], notation: Notation) -> String {
        let table = ResultTable::new(self, notation);
        std::iter::once(table.header()).chain(results.iter().map(|row| table.line(row))).collect()
    }
}

/// The lines in which results are written. A command has no results, and so no text.
pub(crate) struct ResultTable {
    columns: Vec<Signal>,
    notation: Notation,
}

impl ResultTable {
    pub fn new(ports: &Schema, notation: Notation) -> Self {
        ResultTable { columns: notation.columns(&ports.outputs), notation }
    }

    pub fn header(&self) -> String {
        self.text(|column| column.name.clone())
    }

    pub fn line(&self, result: &[UBig]) -> String {
        self.text(|column| self.notation.cell(column, &result[column.port]))
    }

    fn text(&self, cell: impl Fn(&Signal) -> String) -> String {
        if self.columns.is_empty() { String::new() } else { csv_line(self.columns.iter().map(cell)) }
    }
}

impl Notation {
    pub(crate) fn columns(self, ports: &[Signal]) -> Vec<Signal> {
        match self {
            Notation::Elements => Signal::scalars(ports),
            Notation::Raw => ports.to_vec(),
        }
    }

    pub(crate) fn cell(self, column: &Signal, port: &UBig) -> String {
        match self {
            Notation::Elements => column.ty.show(&column.bits_of(port)),
            Notation::Raw => format!("{:#x}", column.bits_of(port)),
        }
    }
}

/// No name or value has a quote in it, and only a variant has a comma.
pub(crate) fn csv_line(cells: impl Iterator<Item = String>) -> String {
    Vec::from_iter(cells.map(|cell| if cell.contains(',') { format!("\"{cell}\"") } else { cell })).join(",")
        + "\n"
}

impl Signal {
    /// A whole port for each name and type.
    pub fn ports(ports: impl Iterator<Item = (String, DataType)>) -> Vec<Signal> {
        ports.enumerate().map(|(port, (name, ty))| Signal { name, port, offset: 0, ty }).collect()
    }

    /// Every integer, float and enum of the ports, from the lowest bits of the first.
    pub fn scalars(ports: &[Signal]) -> Vec<Signal> {
        ports.iter().flat_map(|port| port.ty.scalars().into_iter().map(|scalar| port.part(scalar))).collect()
    }

    /// Whether `row` is one fitting value for each of the ports.
    pub fn all_hold(ports: &[Signal], row: &[UBig]) -> bool {
        row.len() == ports.len() && ports.iter().zip(row).all(|(port, bits)| bits.bit_len() <= port.width())
    }

    pub fn part(&self, Component { path, low, ty }: Component) -> Signal {
        Signal {
            name: format!("{}{path}", self.name),
            port: self.port,
            offset: self.offset + low as usize,
            ty: ty.clone(),
        }
    }

    /// An element of an array, or a member of a tuple.
    pub(super) fn element(&self, index: usize) -> Option<Signal> {
        match &self.ty {
            DataType::Array(ty, length) if index < *length as usize => {
                Some(self.part(Component { path: format!("[{index}]"), low: ty.width() * index as u64, ty }))
            }
            DataType::Tuple(_) => self.ty.components().into_iter().nth(index).map(|member| self.part(member)),
            _ => None,
        }
    }

    /// A field of a record, whatever the case of its letters if no field has exactly that name.
    pub(super) fn field(&self, name: &str) -> Option<Signal> {
        let DataType::Record(fields) = &self.ty else { return None };
        let exact = fields.iter().position(|(field, _)| **field == *name);
        let at = exact.or_else(|| fields.iter().position(|(field, _)| field.eq_ignore_ascii_case(name)))?;
        Some(self.part(self.ty.components().swap_remove(at)))
    }

    pub fn width(&self) -> usize {
        self.ty.width() as usize
    }

    /// Its bits in a row of ports.
    pub fn extract(&self, row: &[UBig]) -> UBig {
        self.bits_of(&row[self.port])
    }

    /// Its bits in its port.
    pub fn bits_of(&self, port: &UBig) -> UBig {
        let (low, width) = (self.offset as u32, self.width() as u32);
        Op::Slice { low }.apply(&[(port, low + width)], width)
    }

    /// Its bits as a message shows them: in hexadecimal, after their meaning unless they are an array or a tuple.
    pub fn show(&self, bits: &UBig) -> String {
        match self.ty {
            DataType::Array(..) | DataType::Tuple(_) => format!("{bits:#x}"),
            _ => format!("{} ({bits:#x})", self.ty.show(bits)),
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
