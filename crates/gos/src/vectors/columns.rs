//! Finding the header, and what each of its columns means.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use gos_frontend::internal::{Cell, DataType, SEPARATORS, rows};
use gos_frontend::{Diagnostic, Sources, Span};

use super::{Schema, Signal};
use crate::error::list;

/// The header is looked for in this many lines that are not blank.
pub(super) const LINES_SEARCHED: usize = 50;

/// How many names a message lists.
const NAMES_LISTED: usize = 12;

/// The row that names the columns.
pub(super) struct Header {
    pub separator: u8,
    pub line: Span,
    pub cells: Vec<Cell>,
}

/// What a column holds.
pub(super) enum Column {
    Input(Signal),
    Expected(Signal),
    Ignored,
}

/// The ports by their names in lower case, inputs first.
pub(super) struct Names<'a> {
    ports: &'a Schema,
    folded: BTreeMap<String, Vec<(Side, Signal)>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Input,
    Output,
}

impl<'a> Names<'a> {
    pub fn new(ports: &'a Schema) -> Self {
        let mut folded: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (side, ports) in [(Side::Input, &ports.inputs), (Side::Output, &ports.outputs)] {
            for field in ports.iter().cloned() {
                folded.entry(field.name.to_lowercase()).or_default().push((side, field));
            }
        }
        Names { ports, folded }
    }

    /// The line and separator that name the most ports, and then the fewest other things.
    pub fn find_header(&self, sources: &Sources, file: Span) -> Option<Header> {
        let lines = sources.text(file).split_inclusive('\n').scan(file.start, |next, line| {
            let start = std::mem::replace(next, *next + line.len() as u32);
            Some(Span { start, end: start + line.trim_end_matches('\n').len() as u32, ..file })
        });
        let lines = lines.filter(|&line| !sources.text(line).trim().is_empty()).take(LINES_SEARCHED);
        let readings = lines.flat_map(|line| {
            let may_separate = move |separator: &u8| {
                *separator == SEPARATORS[0] || sources.text(line).as_bytes().contains(separator)
            };
            SEPARATORS.into_iter().filter(may_separate).filter_map(move |separator| {
                Some(Header { separator, line, cells: rows(sources, line, separator).next()? })
            })
        });
        readings.min_by_key(|header| {
            let known = header.cells.iter().filter(|cell| !self.ports_named(cell).is_empty()).count();
            let unknown = header.cells.iter().filter(|cell| !cell.text.is_empty()).count() - known;
            (Reverse(known), if known == 0 { 0 } else { unknown })
        })
    }

    /// The meaning of each column. Every bit of every parameter is in exactly one.
    pub fn columns(
        &self,
        header: &Header,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Vec<Column>, Diagnostic> {
        // The bits of each parameter that have a column: (parameter, lowest bit) → (width, heading).
        let mut given = BTreeMap::new();
        let mut columns = Vec::new();
        for cell in &header.cells {
            let column = self.column(cell, &given)?;
            match &column {
                Column::Input(field) => {
                    given.insert((field.port, field.offset), (field.width(), cell.span));
                }
                Column::Ignored if !cell.text.is_empty() => warnings.push(
                    Diagnostic::warning(format!("the column {} is ignored", cell.quoted()))
                        .label(cell.span, "not a parameter or a result")
                        .help(self.listing()),
                ),
                _ => {}
            }
            columns.push(column);
        }
        let missing =
            Signal::scalars(&self.ports.inputs).into_iter().find(|field| overlap(&given, field).is_none());
        match missing {
            None => Ok(columns),
            Some(field) => Err(self.missing(&field, header, &given)),
        }
    }

    fn column(&self, cell: &Cell, given: &Given) -> Result<Column, Diagnostic> {
        let ports = self.ports_named(cell);
        let (name, path) = split_heading(&cell.text);
        let exact: Vec<_> = ports.iter().filter(|(_, port)| port.name == name).collect();
        let meant = if exact.is_empty() { ports.iter().collect() } else { exact };
        if let Some((_, other)) = meant.iter().find(|(_, port)| port.name != meant[0].1.name) {
            let message = format!("{} could be `{}` or `{}`", cell.quoted(), meant[0].1.name, other.name);
            return Err(Diagnostic::error(message).label(cell.span, "").help("write the name exactly"));
        }
        // A parameter may be called `out`. Its column is then the first of that name.
        let mut fault = None;
        for (side, port) in meant {
            match (side, element(port, path)) {
                (_, None) => fault = Some(no_such_element(cell, port)),
                (Side::Output, Some(field)) => return Ok(Column::Expected(field)),
                (Side::Input, Some(field)) => match overlap(given, &field) {
                    None => return Ok(Column::Input(field)),
                    Some(earlier) => fault = Some(given_twice(cell, earlier)),
                },
            }
        }
        // To ignore `out` where the results are `out_0` and `out_1` would pass a test that checks nothing.
        if fault.is_none()
            && !path.trim_start_matches('.').starts_with(|first: char| first.is_ascii_digit())
            && name.to_lowercase().trim_end_matches(|c: char| c == '_' || c.is_ascii_digit()) == "out"
        {
            let error = Diagnostic::error(format!("there is no result called {}", cell.quoted()));
            fault = Some(error.label(cell.span, "").help(self.listing()));
        }
        fault.map_or(Ok(Column::Ignored), Err)
    }

    fn ports_named(&self, cell: &Cell) -> &[(Side, Signal)] {
        let (name, path) = split_heading(&cell.text);
        let ports = self.folded.get(&name.to_lowercase()).map_or(&[][..], Vec::as_slice);
        // A spreadsheet calls its second column `a` `a.1`, and that is no field.
        let has_fields = ports.iter().any(|(_, port)| matches!(port.ty, DataType::Record(_)));
        if path.starts_with('.') && !has_fields { &[] } else { ports }
    }

    fn missing(&self, field: &Signal, header: &Header, given: &Given) -> Diagnostic {
        let partly_given = given.keys().any(|&(port, _)| port == field.port);
        let name = if partly_given { &field.name } else { &self.ports.inputs[field.port].name };
        Diagnostic::error(format!("there is no column for `{name}`"))
            .label(header.line, "this is taken for the header")
            .help(self.listing())
    }

    /// The columns that a file may have.
    pub fn listing(&self) -> String {
        let names =
            |ports: &[Signal]| list(ports.iter().map(|port| format!("`{}`", port.name)), NAMES_LISTED, ", ");
        let Schema { inputs, outputs, .. } = self.ports;
        format!(
            "the header names each parameter ({}), and may name results ({})",
            names(inputs),
            names(outputs)
        )
    }
}

type Given = BTreeMap<(usize, usize), (usize, Span)>;

/// The heading of a column that holds some bit of `field`.
fn overlap(given: &Given, field: &Signal) -> Option<Span> {
    let mut below_its_end = given.range((field.port, 0)..(field.port, field.offset + field.width()));
    let (&(_, offset), &(width, heading)) = below_its_end.next_back()?;
    (offset + width > field.offset).then_some(heading)
}

/// `a[1].re` as `a` and `[1].re`.
fn split_heading(text: &str) -> (&str, &str) {
    let (name, path) = text.split_at(text.find(['[', '.']).unwrap_or(text.len()));
    (name.trim_end(), path)
}

fn element(port: &Signal, mut path: &str) -> Option<Signal> {
    let mut signal = port.clone();
    while !path.is_empty() {
        let (step, rest) = split_heading(&path[1..]);
        signal = match path.starts_with('.') {
            true => signal.field(step.trim())?,
            false => signal.element(step.strip_suffix(']')?.trim().parse().ok()?)?,
        };
        path = rest;
    }
    Some(signal)
}

fn no_such_element(cell: &Cell, Signal { name, ty, .. }: &Signal) -> Diagnostic {
    let (what, help) = match ty {
        DataType::Record(fields) => ("field", format!("name a field, as in `{name}.{}`", fields[0].0)),
        _ => ("element", format!("count the elements of an array or tuple from `{name}[0]`")),
    };
    Diagnostic::error(format!("{} is no {what} of `{name}: {ty}`", cell.quoted()))
        .label(cell.span, "")
        .help(format!("name the column `{name}`, or {help}"))
}

fn given_twice(cell: &Cell, earlier: Span) -> Diagnostic {
    Diagnostic::error(format!("{} is given twice", cell.quoted()))
        .label(cell.span, "")
        .label(earlier, "also given here")
        .help("remove one of the columns")
}
