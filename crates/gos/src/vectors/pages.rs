//! A CSV file of any length, a page of whole rows at a time.

use std::io::Read;
use std::sync::Arc;

use gos_frontend::internal::{Pieces, rows};
use gos_frontend::{Diagnostic, Limits, Sources, Span};

use super::columns::LINES_SEARCHED;
use crate::Error;

/// Some lines of a file, as a file of their own.
#[derive(Clone, Debug)]
pub(super) struct Page {
    pub sources: Arc<Sources>,
    /// The part that is still to be read.
    pub rows: Span,
    pub lines_before: usize,
}

pub(super) struct Pages<'a, R> {
    pieces: Pieces<'a, R>,
    limits: &'a Limits,
}

impl Page {
    pub fn new(name: &str, text: String, lines_before: usize) -> Self {
        let (mut sources, end) = (Sources::default(), text.len() as u32);
        let file = sources.add(name.into(), text);
        Page { sources: sources.into(), rows: Span { file, start: 0, end }, lines_before }
    }

    pub fn error(&self, diagnostics: Vec<Diagnostic>) -> Error {
        placed(&self.sources, self.lines_before, diagnostics)
    }

    /// Where the last row starts, if a cell of it in quotes may go on beyond the page.
    fn open_row(&self, separator: u8) -> Option<u32> {
        self.sources.text(self.rows).find('"')?;
        let last = rows(&self.sources, self.rows, separator).last()?;
        let after = Span { start: last.last()?.span.end, ..self.rows };
        let before = self.sources.text(Span { end: last[0].span.start, ..self.rows });
        let start = self.rows.start + before.rfind('\n').map_or(0, |end| end as u32 + 1);
        self.sources.text(after).trim().is_empty().then_some(start)
    }
}

/// The faults of one page, behind as many empty lines as came before it.
pub(super) fn placed(page: &Arc<Sources>, lines_before: usize, mut diagnostics: Vec<Diagnostic>) -> Error {
    let Some((_, file)) = page.files().next().filter(|_| lines_before > 0) else {
        return Error { sources: Arc::clone(page), diagnostics };
    };
    for label in diagnostics.iter_mut().flat_map(|diagnostic| &mut diagnostic.labels) {
        label.span.start += lines_before as u32;
        label.span.end += lines_before as u32;
    }
    Error { sources: Page::new(&file.name, "\n".repeat(lines_before) + &file.text, 0).sources, diagnostics }
}

impl<'a, R: Read> Pages<'a, R> {
    /// Reads the first page, which is long enough to have the header.
    pub fn open(csv: R, name: &str, limits: &'a Limits) -> Result<(Page, Self), Diagnostic> {
        let (mut pieces, mut text) = (Pieces::new(csv, name, limits), String::new());
        while text.lines().filter(|line| !line.trim().is_empty()).nth(LINES_SEARCHED).is_none()
            && text.len() as u64 <= longest_row(limits)
            && let Some(piece) = pieces.next()
        {
            text += &piece?;
        }
        Ok((Page::new(name, text, 0), Pages { pieces, limits }))
    }

    /// The `first` page, and then the others.
    pub fn starting_with(mut self, first: Page, separator: u8) -> impl Iterator<Item = Result<Page, Error>> {
        let mut upcoming = Some(first);
        std::iter::from_fn(move || {
            let mut page = upcoming.take()?;
            Some(self.after(&mut page, separator).map(|next| upcoming = next).map(|()| page))
        })
    }

    /// The page after `page`, which takes a row from it that may not be whole.
    fn after(&mut self, page: &mut Page, separator: u8) -> Result<Option<Page>, Error> {
        let Some(piece) = self.pieces.next().transpose()? else { return Ok(None) };
        page.rows.end = page.open_row(separator).unwrap_or(page.rows.end);
        let file = page.sources.file(page.rows.file);
        let (done, open) = file.text.split_at(page.rows.end as usize);
        let limit = longest_row(self.limits);
        if open.len() as u64 > limit {
            let error = Diagnostic::error(format!("this row is longer than the limit of {limit} bytes"))
                .label(Span { start: page.rows.end, ..page.rows }, "")
                .help("close its quotes, or raise the limit with `--max-file-size`");
            return Err(page.error(vec![error]));
        }
        Ok(Some(Page::new(
            &file.name,
            open.to_owned() + &piece,
            page.lines_before + done.matches('\n').count(),
        )))
    }
}

/// A page holds a few such rows, and its spans have 32 bits.
fn longest_row(limits: &Limits) -> u64 {
    limits.file_size.min(1 << 30)
}
