//! Runs from CSV, as people and spreadsheets save it.

use std::sync::Arc;

use dashu_int::UBig;
use gos_frontend::internal::{Cell, SEPARATORS, rows};
use gos_frontend::{Diagnostic, Span, text};

use super::columns::{Column, Header, Names};
use super::pages::Page;
use super::{Expected, FAULTS_SHOWN, Row, Runs, Schema, Signal, cell, pack};
use crate::Error;

/// What the header of a file of runs says of its rows.
pub(super) struct Table {
    /// With no parameters, the header and every row may be empty lines.
    header: Option<Header>,
    columns: Vec<Column>,
    /// For each input, the place and the width of each of its columns, from the lowest bits.
    parts: Vec<Vec<(usize, usize)>>,
    parameters: usize,
    /// The first run, whose settings are those of all.
    first: Option<Row>,
    pub warnings: Vec<Diagnostic>,
}

impl Schema {
    /// One run for each row of `csv`, which messages call `name`.
    pub fn read(&self, name: &str, csv: &str) -> Result<Runs, Error> {
        let csv = text::normalise(csv);
        let too_long = |_| Diagnostic::error(format!("`{name}` is too large")).help("split the file");
        u32::try_from(csv.len()).map_err(too_long)?;
        let mut page = Page::new(name, csv, 0);
        let mut table = Table::new(self, &mut page)?;
        table.runs(&page).map(|runs| Runs { warnings: table.warnings, ..runs })
    }
}

impl Table {
    /// Takes the header off the first page.
    pub fn new(ports: &Schema, page: &mut Page) -> Result<Self, Error> {
        let (names, mut warnings) = (Names::new(ports), Vec::new());
        let header = names.find_header(&page.sources, page.rows);
        let (columns, start) = match &header {
            Some(header) => (
                names.columns(header, &mut warnings).map_err(|error| page.error(vec![error]))?,
                header.line.end,
            ),
            None if ports.inputs.is_empty() => (
                Vec::new(),
                page.sources.text(page.rows).split_inclusive('\n').next().map_or(0, str::len) as u32,
            ),
            None => {
                let error =
                    Diagnostic::error("the file of runs is empty").label(Span { end: 0, ..page.rows }, "");
                return Err(page.error(vec![error.help(names.listing())]));
            }
        };
        page.rows.start = start;
        warnings.truncate(FAULTS_SHOWN);
        let mut fields = Vec::from_iter(columns.iter().enumerate().filter_map(|(at, column)| match column {
            Column::Input(field) => Some((at, field)),
            _ => None,
        }));
        fields.sort_by_key(|(_, field)| field.offset);
        let mut parts = vec![Vec::new(); ports.inputs.len()];
        fields.iter().for_each(|&(at, field)| parts[field.port].push((at, field.width())));
        Ok(Table { header, columns, parts, parameters: ports.parameters().len(), first: None, warnings })
    }

    pub fn separator(&self) -> u8 {
        self.header.as_ref().map_or(SEPARATORS[0], |header| header.separator)
    }

    /// The runs on the next page.
    pub fn runs(&mut self, page: &Page) -> Result<Runs, Error> {
        let mut runs =
            Runs { sources: Arc::clone(&page.sources), lines_before: page.lines_before, ..Runs::default() };
        let Some(header) = &self.header else {
            return Ok(Runs {
                inputs: vec![Vec::new(); page.sources.text(page.rows).lines().count()],
                ..runs
            });
        };
        for column in &self.columns {
            if let Column::Expected(field) = column {
                runs.expected.push(Expected { field: field.clone(), cells: Vec::new() });
            }
        }
        let faults = rows(&page.sources, page.rows, header.separator).filter_map(|row| {
            check_length(&row, header, &self.columns).and_then(|()| self.add_run(&mut runs, &row)).err()
        });
        let faults: Vec<_> = faults.take(FAULTS_SHOWN).collect();
        self.first = self.first.take().or_else(|| runs.inputs.first().cloned());
        if faults.is_empty() { Ok(runs) } else { Err(page.error(faults)) }
    }

    fn add_run(&self, runs: &mut Runs, row: &[Cell]) -> Result<(), Diagnostic> {
        let first = self.first.as_ref().or(runs.inputs.first());
        let (mut values, mut expected) = (vec![UBig::ZERO; self.columns.len()], Vec::new());
        for ((column, cell), value) in self.columns.iter().zip(row).zip(&mut values) {
            match column {
                Column::Input(field) if let Some(first) = first.filter(|_| field.port >= self.parameters) => {
                    *value = field.extract(first);
                    if !cell.text.is_empty() && cell::value(cell, field)? != *value {
                        return Err(changed_setting(cell, field));
                    }
                }
                Column::Input(field) => *value = cell::value(cell, field)?,
                Column::Expected(_) if cell.text.is_empty() => expected.push(None),
                Column::Expected(field) => expected.push(Some((cell::value(cell, field)?, cell.span))),
                Column::Ignored => {}
            }
        }
        let input = |parts: &Vec<(usize, usize)>| pack(parts.iter().map(|&(at, width)| (&values[at], width)));
        runs.inputs.push(self.parts.iter().map(input).collect());
        runs.expected.iter_mut().zip(expected).for_each(|(column, cell)| column.cells.push(cell));
        Ok(())
    }
}

/// A row may lack only ignored cells, and have more than the header only empty ones.
pub(super) fn check_length(row: &[Cell], header: &Header, columns: &[Column]) -> Result<(), Diagnostic> {
    let surplus = row.iter().skip(columns.len()).find(|cell| !cell.text.is_empty());
    let lacks_cells = columns.iter().skip(row.len()).any(|column| !matches!(column, Column::Ignored));
    let Some(cell) = surplus.or(row.last().filter(|_| lacks_cells)) else { return Ok(()) };
    let (amount, remark) =
        if lacks_cells { ("fewer", "the row ends here") } else { ("more", "this has no column") };
    let separator = char::from(header.separator);
    Err(Diagnostic::error(format!("this row has {amount} cells than the header's {}", columns.len()))
        .label(cell.span, remark)
        .help(format!("write one cell for each column, with {separator:?} between cells and in no number")))
}

pub(super) fn changed_setting(cell: &Cell, setting: &Signal) -> Diagnostic {
    Diagnostic::error(format!("the setting `{}` has another value in the first row", setting.name))
        .label(cell.span, "")
        .help("a setting is held steady; leave its later cells empty")
}
