//! Text split into rows of cells, each with its place.

use crate::{Sources, Span};

/// The separators that are tried, likeliest first.
pub const SEPARATORS: [u8; 5] = *b",;\t| ";

/// How much of a cell a message repeats.
const LETTERS_QUOTED: usize = 40;

/// One cell, without the quotes and spaces around it.
pub struct Cell {
    /// What it says.
    pub text: String,
    /// Its place.
    pub span: Span,
}

impl Cell {
    /// Its text for a message.
    pub fn quoted(&self) -> String {
        let mut letters = self.text.chars();
        let start: String = letters.by_ref().take(LETTERS_QUOTED).collect();
        format!("`{}{}`", start.escape_debug(), if letters.next().is_some() { "…" } else { "" })
    }

    /// Whether it is negative, its digits and their radix, if it is a whole number.
    pub fn whole_number(&self) -> Option<(bool, String, u32)> {
        let text = self.text.to_ascii_lowercase().replace('_', "");
        let negative = text.strip_prefix(['-', '−']);
        let text = negative.or(text.strip_prefix('+')).unwrap_or(&text);
        let (digits, radix) = match (text, text.split_at_checked(2)) {
            ("true", _) => ("1".into(), 10),
            ("false", _) => ("0".into(), 10),
            (_, Some(("0x", digits))) => (digits.into(), 16),
            (_, Some(("0b", digits))) => (digits.into(), 2),
            _ => (whole_part(text).unwrap_or_else(|| text.into()), 10),
        };
        (!digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix))).then_some((
            negative.is_some(),
            digits,
            radix,
        ))
    }

    /// Whether its comma may separate thousands, as in `1,000`.
    pub fn may_have_thousands(&self) -> bool {
        let is_group = |(whole, last): (&str, &str)| {
            last.len() == 3
                && last.bytes().all(|digit| digit.is_ascii_digit())
                && !whole.trim_start_matches(['-', '−', '+']).starts_with('0')
        };
        self.text.rsplit_once(',').is_some_and(is_group)
    }

    /// Its text with a plain minus and a decimal point. `None` if its comma is in doubt, and not `is_decimal`.
    pub fn decimal(&self, is_decimal: bool) -> Option<String> {
        (is_decimal || !self.may_have_thousands())
            .then(|| self.text.replace('−', "-").replace(',', ".").replace('_', ""))
    }
}

/// The digits of a whole number that is written as a float: `12.0`, `7e+00` or `1.200e+01`. `1.2e+03` may have
/// been rounded and `1.000` may be a thousand, so neither counts.
fn whole_part(text: &str) -> Option<String> {
    let (mantissa, exponent) = text.split_once('e').unzip();
    let mantissa = mantissa.unwrap_or(text);
    let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    let (moved, rest) = fraction.split_at_checked(exponent.map_or(Ok(0), str::parse).ok()?)?;
    let may_be_thousands = exponent.is_none() && fraction.len() == 3;
    (rest.bytes().all(|digit| digit == b'0') && !may_be_thousands).then(|| format!("{whole}{moved}"))
}

/// The rows within `span` that are neither blank nor comments.
pub fn rows(sources: &Sources, span: Span, separator: u8) -> impl Iterator<Item = Vec<Cell>> {
    let text = sources.text(span);
    let mut builder = csv::ReaderBuilder::new();
    let mut reader =
        builder.has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    let all = std::iter::from_fn(move || {
        let start = reader.position().byte() as usize;
        // Reading text from memory, with rows of any length, cannot fail.
        reader.read_record(&mut record).ok()?.then_some(())?;
        let raw = text[start..reader.position().byte() as usize].trim_start_matches('\n');
        let start = span.start + (reader.position().byte() as usize - raw.len()) as u32;
        let spans = cell_spans(raw, separator, Span { start, end: start, ..span });
        let cells = record.iter().zip(spans).map(|(text, span)| Cell { text: trim(text).to_owned(), span });
        // Any number of spaces is one separator.
        Some(cells.filter(|cell| separator != b' ' || !cell.text.is_empty()).collect::<Vec<_>>())
    });
    all.filter(|row| row.iter().any(|cell| !cell.text.is_empty()) && !is_comment(&row[0].text))
}

/// A `#` needs a space after it, since a spreadsheet's `#N/A` must not pass for a comment.
fn is_comment(text: &str) -> bool {
    text == "#" || text.starts_with("# ") || text.starts_with("//")
}

fn trim(text: &str) -> &str {
    let text =
        text.trim_matches(|letter: char| letter.is_whitespace() || "\u{feff}\u{200b}\u{1a}".contains(letter));
    // A quote that follows a space is no quote in CSV, but is meant as one.
    text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(text, str::trim)
}

/// Where each cell of a record is, which the `csv` crate does not tell. It never ends.
fn cell_spans(mut raw: &str, separator: u8, mut place: Span) -> impl Iterator<Item = Span> {
    std::iter::repeat_with(move || {
        let (opens, mut quoted) = (raw.starts_with('"'), false);
        let ends_cell = |byte: u8| {
            quoted ^= opens && byte == b'"';
            byte == separator && !quoted
        };
        let cell = &raw[..raw.bytes().position(ends_cell).unwrap_or(raw.trim_end_matches('\n').len())];
        let start = place.start + (cell.len() - cell.trim_start().len()) as u32;
        let span = Span { start, end: start + cell.trim().len() as u32, ..place };
        let used = raw.len().min(cell.len() + 1);
        place.start += used as u32;
        raw = &raw[used..];
        span
    })
}
