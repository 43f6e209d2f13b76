//! Runs from CSV, as people and spreadsheets save it.

use std::sync::Arc;

use dashu_int::UBig;
use gos_frontend::internal::{Cell, rows};
use gos_frontend::{Diagnostic, Sources, Span, text};

use super::columns::{Column, Header, Names};
use super::{Expected, FAULTS_SHOWN, Runs, Schema, Signal, cell};
use crate::Error;

impl Schema {
    /// One run for each row of `csv`, which messages call `name`.
    pub fn read(&self, name: &str, csv: &str) -> Result<Runs, Error> {
        let csv = text::normalise(csv);
        let too_long = |_| Diagnostic::error(format!("`{name}` is too large")).help("split the file");
        let end = u32::try_from(csv.len()).map_err(too_long)?;
        let mut sources = Sources::default();
        let file = Span { file: sources.add(name.to_owned(), csv), start: 0, end };
        let sources = Arc::new(sources);
        match read(self, &sources, file) {
            Ok(runs) => Ok(Runs { sources, ..runs }),
            Err(diagnostics) => Err(Error { sources, diagnostics }),
        }
    }
}

fn read(ports: &Schema, sources: &Sources, file: Span) -> Result<Runs, Vec<Diagnostic>> {
    let names = Names::new(ports);
    let Some(header) = names.find_header(sources, file) else {
        if ports.inputs.is_empty() {
            // With no parameters, the header and every row are empty lines.
            return Ok(Runs::from(vec![Vec::new(); sources.text(file).lines().skip(1).count()]));
        }
        let error = Diagnostic::error("the file of runs is empty").label(Span { end: 0, ..file }, "");
        return Err(vec![error.help(names.listing())]);
    };
    let mut runs = Runs::default();
    let columns = names.columns(&header, &mut runs.warnings).map_err(|error| vec![error])?;
    runs.warnings.truncate(FAULTS_SHOWN);
    for column in &columns {
        if let Column::Expected(field) = column {
            runs.expected.push(Expected { field: field.clone(), cells: Vec::new() });
        }
    }
    let rows = rows(sources, Span { start: header.line.end, ..file }, header.separator);
    let faults = rows.filter_map(|row| {
        check_length(&row, &header, &columns).and_then(|()| add_run(&mut runs, ports, &columns, &row)).err()
    });
    let faults: Vec<_> = faults.take(FAULTS_SHOWN).collect();
    if faults.is_empty() { Ok(runs) } else { Err(faults) }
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

fn add_run(runs: &mut Runs, ports: &Schema, columns: &[Column], row: &[Cell]) -> Result<(), Diagnostic> {
    let mut inputs = vec![UBig::ZERO; ports.inputs.len()];
    let mut expected = Vec::new();
    for (column, cell) in columns.iter().zip(row) {
        match column {
            Column::Input(field)
                if let Some(first) =
                    runs.inputs.first().filter(|_| field.port >= ports.parameters().len()) =>
            {
                if !cell.text.is_empty() && cell::value(cell, field)? != field.extract(first) {
                    return Err(changed_setting(cell, field));
                }
                inputs[field.port] = first[field.port].clone();
            }
            Column::Input(field) => inputs[field.port] |= cell::value(cell, field)? << field.offset,
            Column::Expected(_) if cell.text.is_empty() => expected.push(None),
            Column::Expected(field) => expected.push(Some((cell::value(cell, field)?, cell.span))),
            Column::Ignored => {}
        }
    }
    runs.inputs.push(inputs);
    runs.expected.iter_mut().zip(expected).for_each(|(column, cell)| column.cells.push(cell));
    Ok(())
}

pub(super) fn changed_setting(cell: &Cell, setting: &Signal) -> Diagnostic {
    Diagnostic::error(format!("the setting `{}` has another value in the first row", setting.name))
        .label(cell.span, "")
        .help("a setting is held steady; leave its later cells empty")
}
