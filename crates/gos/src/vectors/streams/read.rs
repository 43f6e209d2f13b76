//! The items of a network from CSV, read a piece at a time. Each stream is a column, or a column for each field.

use std::io::Read;
use std::sync::Arc;

use dashu_int::UBig;
use gos_frontend::internal::{Cell, rows};
use gos_frontend::{Diagnostic, Limits, Sources, Span};

use super::{Expected, Items, Tape};
use crate::Error;
use crate::vectors::columns::{Column, Header, Names};
use crate::vectors::pages::Pages;
use crate::vectors::read::{changed_setting, check_length};
use crate::vectors::{FAULTS_SHOWN, Schema, cell};

struct Table<'a> {
    schema: &'a Schema,
    header: Header,
    columns: Vec<Column>,
    items: Items,
    has_settings: bool,
}

impl Items {
    pub(crate) fn read(schema: &Schema, name: &str, csv: impl Read, limits: &Limits) -> Result<Items, Error> {
        let (mut first, pages) = Pages::open(csv, name, limits)?;
        let mut table =
            Table::new(schema, &first.sources, first.rows).map_err(|error| first.error(vec![error]))?;
        (table.items.name, table.items.sources, first.rows.start) =
            (name.into(), Arc::clone(&first.sources), table.header.line.end);
        let separator = table.header.separator;
        for page in pages.starting_with(first, separator) {
            let page = page?;
            let faults = rows(&page.sources, page.rows, separator).filter_map(|mut row| {
                let line = page.lines_before + page.sources.line(row[0].span);
                table.add(&mut row, line).err()
            });
            let faults = Vec::from_iter(faults.take(FAULTS_SHOWN));
            if !faults.is_empty() {
                return Err(page.error(faults));
            }
        }
        if !table.has_settings && schema.settings > 0 {
            let error = Diagnostic::error("there is no row with the values of the settings")
                .label(table.header.line, "");
            return Err(Error::new(&table.items.sources, error.help("add one below the header")));
        }
        Ok(table.items)
    }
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
