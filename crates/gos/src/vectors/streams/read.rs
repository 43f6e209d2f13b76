//! The items of a network from CSV, read a piece at a time. Each stream is a column, or a column for each field.

use std::io::Read;
use std::sync::Arc;

use dashu_int::UBig;
use gos_frontend::internal::{Cell, Pieces, rows};
use gos_frontend::{Diagnostic, Limits, Sources, Span};

use super::{Expected, Items, Tape};
use crate::Error;
use crate::vectors::columns::{Column, Header, Names};
use crate::vectors::read::{changed_setting, check_length};
use crate::vectors::{FAULTS_SHOWN, Schema, cell};

struct Table<'a> {
    schema: &'a Schema,
    header: Header,
    columns: Vec<Column>,
    items: Items,
    has_settings: bool,
}

fn as_file(name: &str, text: String) -> (Sources, Span) {
    let (mut sources, end) = (Sources::default(), text.len() as u32);
    let file = sources.add(name.into(), text);
    (sources, Span { file, start: 0, end })
}

impl Items {
    pub(crate) fn read(schema: &Schema, name: &str, csv: impl Read, limits: &Limits) -> Result<Items, Error> {
        let mut pieces = Pieces::new(csv, name, limits);
        let (sources, mut rest) = as_file(name, pieces.next().transpose()?.unwrap_or_default());
        let first = Arc::new(sources);
        let mut table = Table::new(schema, &first, rest).map_err(|error| Error::new(&first, error))?;
        (table.items.name, table.items.sources, rest.start) =
            (name.into(), Arc::clone(&first), table.header.line.end);
        let (mut sources, mut lines_before) = (first, 0);
        loop {
            let faults = rows(&sources, rest, table.header.separator).filter_map(|mut row| {
                let line = lines_before + sources.line(row[0].span);
                table.add(&mut row, line).err()
            });
            let (faults, text) = (Vec::from_iter(faults.take(FAULTS_SHOWN)), &sources.file(rest.file).text);
            if !faults.is_empty() {
                return Err(placed(name, text, lines_before, faults));
            }
            lines_before += text.matches('\n').count();
            let Some(next) = pieces.next().transpose()? else { break };
            let (next, whole) = as_file(name, next);
            (sources, rest) = (next.into(), whole);
        }
        if !table.has_settings && schema.settings > 0 {
            let error = Diagnostic::error("there is no row with the values of the settings")
                .label(table.header.line, "");
            return Err(Error::new(&table.items.sources, error.help("add one below the header")));
        }
        Ok(table.items)
    }
}

/// The faults of one piece, behind as many empty lines as came before it.
fn placed(name: &str, text: &str, lines_before: usize, mut diagnostics: Vec<Diagnostic>) -> Error {
    for label in diagnostics.iter_mut().flat_map(|diagnostic| &mut diagnostic.labels) {
        [&mut label.span.start, &mut label.span.end]
            .into_iter()
            .for_each(|offset| *offset += lines_before as u32);
    }
    Error { sources: as_file(name, "\n".repeat(lines_before) + text).0.into(), diagnostics }
}

impl<'a> Table<'a> {
    fn new(schema: &'a Schema, sources: &Sources, file: Span) -> Result<Self, Diagnostic> {
        let (names, mut items) = (Names::new(schema), Items::empty(schema));
        let header = names.find_header(sources, file);
        let header = header.ok_or_else(|| {
            Diagnostic::error("the file of items is empty")
                .label(Span { end: 0, ..file }, "")
                .help(names.listing())
        })?;
        let columns = names.columns(&header, &mut items.warnings)?;
        items.warnings.truncate(FAULTS_SHOWN);
        for column in &columns {
            if let Column::Expected(field) = column {
                items.expected.push(Expected {
                    field: field.clone(),
                    cells: Tape::new(field.width() + 64),
                    blanks: 0,
                });
            }
        }
        Ok(Table { schema, header, columns, items, has_settings: false })
    }

    fn add(&mut self, row: &mut Vec<Cell>, line: usize) -> Result<(), Diagnostic> {
        // The empty cells at the end of a row may be left out.
        let end = row[row.len() - 1].span;
        row.extend(
            (row.len()..self.columns.len())
                .map(|_| Cell { text: String::new(), span: Span { start: end.end, ..end } }),
        );
        check_length(row, &self.header, &self.columns)?;
        let (streams, is_first) = (self.items.inputs.len(), !std::mem::replace(&mut self.has_settings, true));
        let mut values: Vec<Option<UBig>> = (0..self.schema.inputs.len())
            .map(|port| (port >= streams && is_first).then_some(UBig::ZERO))
            .collect();
        let inputs = || {
            self.columns.iter().zip(&*row).filter_map(|(column, cell)| {
                if let Column::Input(field) = column { Some((field, cell)) } else { None }
            })
        };
        inputs()
            .filter(|(field, cell)| field.port < streams && !cell.text.is_empty())
            .for_each(|(field, _)| values[field.port] = Some(UBig::ZERO));
        for (field, cell) in inputs() {
            match &mut values[field.port] {
                Some(whole) => *whole |= cell::value(cell, field)? << field.offset,
                None if cell.text.is_empty()
                    || cell::value(cell, field)?
                        == field.bits_of(&self.items.settings[field.port - streams]) => {}
                None => return Err(changed_setting(cell, field)),
            }
        }
        if is_first {
            self.items.settings = values.drain(streams..).flatten().collect();
        }
        self.items
            .inputs
            .iter_mut()
            .zip(values)
            .try_for_each(|(tape, item)| item.map_or(Ok(()), |item| tape.push(&item)))?;
        let cells =
            self.columns.iter().zip(&*row).filter(|(column, _)| matches!(column, Column::Expected(_)));
        self.items.expected.iter_mut().zip(cells).try_for_each(|(column, (_, cell))| column.add(cell, line))
    }
}

impl Expected {
    fn add(&mut self, cell: &Cell, line: usize) -> Result<(), Diagnostic> {
        if cell.text.is_empty() {
            self.blanks += 1;
            return Ok(());
        }
        (0..std::mem::take(&mut self.blanks)).try_for_each(|_| self.cells.push(&UBig::ZERO))?;
        self.cells.push(&(UBig::from(line) << self.field.width() | cell::value(cell, &self.field)?))
    }
}
