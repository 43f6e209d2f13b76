//! The numbers in the file of a `table`: CSV as people save it, or the input of `$readmemh`.

use std::path::Path;

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};

use crate::cells::{self, Cell, SEPARATORS};
use crate::data::{Format, integer_as_real};
use crate::diagnostic::count;
use crate::{Diagnostic, Limits, Sources, Span};

/// The separator is chosen on this many rows.
const ROWS_SAMPLED: usize = 50;

/// The words that the addresses of a `$readmemh` file may reach.
const MOST_WORDS: usize = 1 << 24;

/// What programs write where they have no number. None of them is a heading.
const MISSING_NUMBERS: [&str; 7] = ["nan", "inf", "infinity", "na", "n/a", "null", "none"];

/// Rows of one length, which is not 0. There is at least one.
#[derive(Debug)]
pub struct Table {
    pub numbers: Vec<Number>,
    pub columns: usize,
}

#[derive(Clone, Debug)]
pub enum Number {
    Integer(IBig),
    Real(f64),
}

/// Reads the text at `file`, which was found at `path`.
pub fn read(sources: &Sources, file: Span, path: &Path, limits: &Limits) -> Result<Table, Diagnostic> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let as_words = |radix| words(sources, file, radix, limits);
    let table = match &*extension {
        "hex" | "mem" | "memh" | "vmem" => as_words(16),
        "memb" => as_words(2),
        "csv" | "tsv" => rows(sources, file, limits),
        _ => match (rows(sources, file, limits), as_words(16)) {
            (Ok(decimal), Ok(_)) if !decimal.numbers.is_empty() && has_bare_letters(sources, file) => {
                let error =
                    Diagnostic::error("this table could be decimal, or the hexadecimal words of a memory");
                Err(error
                    .label(Span { end: 0, ..file }, "")
                    .help("end the name of the file in `.csv` or in `.hex`"))
            }
            (Ok(decimal), Ok(words)) if decimal.numbers.is_empty() => Ok(words),
            (Err(_), Ok(words)) => Ok(words),
            (decimal, _) => decimal,
        },
    }?;
    if table.numbers.is_empty() {
        let error = Diagnostic::error("this table has no numbers").label(Span { end: 0, ..file }, "");
        return Err(error.help("write a row of numbers in each line"));
    }
    Ok(table)
}

/// Whether some word has a letter and no `0x` or `0b`, and so may be a heading or an exponent as well as hexadecimal.
fn has_bare_letters(sources: &Sources, file: Span) -> bool {
    let is_bare =
        |text: &str| text.contains(char::is_alphabetic) && !text.starts_with("0x") && !text.starts_with("0b");
    cells::rows(sources, file, b' ').flatten().any(|cell| is_bare(&cell.text))
}

fn rows(sources: &Sources, file: Span, limits: &Limits) -> Result<Table, Diagnostic> {
    let separator = separator(sources, file, limits);
    let mut rows: Vec<Vec<Cell>> = cells::rows(sources, file, separator).collect();
    for row in &mut rows {
        while row.pop_if(|cell| cell.text.is_empty()).is_some() {}
    }
    let has_decimal_commas =
        rows.iter().flatten().any(|cell| cell.text.contains(',') && !cell.may_have_thousands());
    let number = |cell: &Cell| number(cell, has_decimal_commas, limits);
    let headings = rows.iter().take_while(|row| is_heading(row, number)).count();
    // A spreadsheet may start the table in a later column, and pandas puts its index under an empty heading.
    let body = &rows[headings..];
    let blank = |row: &Vec<Cell>| row.iter().take_while(|cell| cell.text.is_empty()).count();
    let margin = body.iter().map(blank).min().max(rows[..headings].last().map(blank)).unwrap_or(0);
    let mut table =
        Table { numbers: Vec::new(), columns: body.first().map_or(0, Vec::len).saturating_sub(margin) };
    for row in body {
        let line = sources.line(row[0].span);
        if row.len() != margin + table.columns {
            let message = format!(
                "row {line} of this table has {}, and the first has {}",
                count(row.len(), "cell"),
                body[0].len()
            );
            let error = Diagnostic::error(message).label(row[row.len() - 1].span, "the row ends here");
            return Err(error.help("give every row a number in each column"));
        }
        for (column, cell) in (1..).zip(row).skip(margin) {
            table.numbers.push(number(cell).ok_or_else(|| not_a_number(cell, line, column))?);
        }
    }
    Ok(table)
}

/// A title or a header starts with words. One bad cell among numbers is a fault, and no heading.
fn is_heading(row: &[Cell], number: impl Fn(&Cell) -> Option<Number>) -> bool {
    let is_word = |cell: &Cell| {
        cell.text.trim_start_matches(['(', '[']).starts_with(char::is_alphabetic)
            && number(cell).is_none()
            && !MISSING_NUMBERS.iter().any(|word| word.eq_ignore_ascii_case(&cell.text))
    };
    let is_index = |(at, cell): (usize, &Cell)| cell.text == at.to_string();
    let is_numbered = row.len() > 1 && row[0].text.is_empty() && row[1..].iter().enumerate().all(is_index);
    is_numbered || row.iter().any(is_word) && row.iter().all(|cell| number(cell).is_none())
}

/// The separator that gives the most rows of numbers alone. In `1,5;2,5` only the semicolon does.
fn separator(sources: &Sources, file: Span, limits: &Limits) -> u8 {
    let score = |&separator: &u8| {
        let is_fine = |cell: &Cell| cell.text.is_empty() || number(cell, true, limits).is_some();
        let rows = cells::rows(sources, file, separator).take(ROWS_SAMPLED);
        let counts = rows.map(|row| {
            (usize::from(row.iter().all(is_fine)), row.iter().filter(|cell| is_fine(cell)).count())
        });
        let (rows, cells) = counts.fold((0, 0), |sum, row| (sum.0 + row.0, sum.1 + row.1));
        std::cmp::Reverse((rows, cells))
    };
    SEPARATORS.into_iter().min_by_key(score).unwrap_or(SEPARATORS[0])
}

fn number(cell: &Cell, has_decimal_commas: bool, limits: &Limits) -> Option<Number> {
    if let Some((is_negative, digits, radix)) = cell.whole_number() {
        let magnitude = IBig::from(integer(&digits, radix, limits)?);
        return Some(Number::Integer(if is_negative { -magnitude } else { magnitude }));
    }
    let real = Format::F64.value(Format::F64.parse(&cell.decimal(has_decimal_commas)?)?);
    real.is_finite().then_some(Number::Real(real))
}

fn integer(digits: &str, radix: u32, limits: &Limits) -> Option<UBig> {
    let is_short = digits.trim_start_matches('0').len() as u64 <= limits.constant_bits;
    let number = is_short.then(|| UBig::from_str_radix(digits, radix).ok())??;
    (number.bit_len() as u64 <= limits.constant_bits).then_some(number)
}

fn not_a_number(cell: &Cell, row: usize, column: usize) -> Diagnostic {
    let subject = if cell.text.is_empty() { "the empty cell".into() } else { cell.quoted() };
    Diagnostic::error(format!("{subject} in row {row}, column {column} of this table is not a number"))
        .label(cell.span, "")
        .help("write it as `-12`, `0xff` or `1.5e-3`, with no separator of thousands")
}

/// Words between spaces and comments. `@` gives the next address, and what is left out is zero.
fn words(sources: &Sources, file: Span, radix: u32, limits: &Limits) -> Result<Table, Diagnostic> {
    let (text, mut numbers, mut address) = (sources.text(file), Vec::new(), 0);
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let after = |mark: &str| rest[2..].find(mark).map_or(rest.len(), |at| at + 2 + mark.len());
        let is_comment = rest.starts_with("//") || rest.starts_with("/*");
        let length = match is_comment {
            true => after(if rest.starts_with("//") { "\n" } else { "*/" }),
            false => {
                let mut letters = rest.char_indices().skip(1);
                letters
                    .find(|&(_, letter)| letter.is_whitespace() || letter == '/')
                    .map_or(rest.len(), |(at, _)| at)
            }
        };
        if !is_comment {
            let start = (text.len() - rest.len()) as u32;
            let cell = Cell {
                text: rest[..length].into(),
                span: Span { start, end: start + length as u32, ..file },
            };
            let digits = cell.text.replace('_', "");
            let (row, column) = (sources.line(cell.span), cell.span);
            let fault = |help: &str| {
                let place = format!("in row {row}, column {}", sources.column(column));
                Diagnostic::error(format!("{} {place} is no word of a memory", cell.quoted()))
                    .label(cell.span, "")
                    .help(help)
            };
            if let Some(digits) = digits.strip_prefix('@') {
                let given = usize::from_str_radix(digits, 16).ok().filter(|&given| given < MOST_WORDS);
                address = given.ok_or_else(|| {
                    fault(&format!("write an address in hexadecimal, below {MOST_WORDS:x}"))
                })?;
            } else {
                let digits = digits.strip_prefix("0x").filter(|_| radix == 16).unwrap_or(&digits);
                let word = integer(digits, radix, limits);
                let word = word
                    .ok_or_else(|| fault(&format!("write it in base {radix}, with no `x` or `z` digit")))?;
                numbers.resize(numbers.len().max(address + 1), Number::Integer(IBig::ZERO));
                numbers[address] = Number::Integer(word.into());
                address += 1;
            }
        }
        rest = rest[length..].trim_start();
    }
    Ok(Table { numbers, columns: 1 })
}

impl Table {
    /// The numbers as reals if any has a fraction, and otherwise as integers.
    pub fn of_one_kind(&self) -> impl Iterator<Item = Number> {
        let is_whole = |number: &Number| !matches!(number, Number::Real(real) if real.fract() != 0.0 || real.abs() >= 2f64.powi(53));
        let are_whole = self.numbers.iter().all(is_whole);
        self.numbers.iter().map(move |number| match (number, are_whole) {
            (&Number::Real(real), true) => Number::Integer((real as i64).into()),
            (Number::Integer(integer), false) => Number::Real(integer_as_real(integer)),
            (same, _) => same.clone(),
        })
    }
}
