//! The formatter. It settles spaces and indentation, and leaves the choice of line breaks to the author.

mod indent;
mod spacing;

use indent::Indenter;
use spacing::Spacing;

use crate::syntax::ast::Ast;
use crate::syntax::lexer::{Lexed, lex};
use crate::{Diagnostic, Limits, Sources, Span, syntax};

/// Formats the text of one file, which messages call `name`. Its imports are not read.
///
/// The result has the same tokens and comments, and formatting it again changes nothing. A text with
/// syntax errors is refused.
pub fn format(name: &str, text: &str, limits: &Limits) -> (Sources, Result<String, Vec<Diagnostic>>) {
    let mut sources = Sources::default();
    let file = sources.add(name.to_string(), crate::text::normalise(text));
    let formatted = lex(&sources.file(file).text, file).and_then(|lexed| {
        let mut ast = Ast::default();
        let (_, errors) = syntax::parse(&lexed, &mut ast, limits);
        if errors.is_empty() { Ok(lay_out(&lexed, &Spacing::new(&lexed, &ast))) } else { Err(errors) }
    });
    (sources, formatted)
}

fn lay_out(lexed: &Lexed, spacing: &Spacing) -> String {
    let mut printer = Printer { source: lexed.text, text: String::new(), line_start: 0, copied_until: 0 };
    let mut indenter = Indenter::new(lexed, spacing);
    let mut comments = lexed.comments.iter().copied().peekable();
    for (index, &span) in lexed.spans[..lexed.tokens.len()].iter().enumerate() {
        let mut spaces = usize::from(spacing.separates(index));
        while let Some(comment) = comments.next_if(|comment| comment.start < span.start) {
            printer.comment(comment, indenter.of_comment_before(index));
            spaces = 1;
        }
        let indent = indenter.before(index, printer.starts_line(span));
        printer.copy(span, indent, spaces);
        indenter.after(index, printer.text.len() - printer.line_start);
    }
    comments.for_each(|comment| printer.comment(comment, 0));
    if !printer.text.is_empty() {
        printer.text.push('\n');
    }
    printer.text
}

/// The formatted text so far.
struct Printer<'a> {
    source: &'a str,
    text: String,
    line_start: usize,
    /// The end, in the source, of the last token or comment.
    copied_until: usize,
}

impl Printer<'_> {
    fn gap_before(&self, span: Span) -> &str {
        &self.source[self.copied_until..span.start as usize]
    }

    fn starts_line(&self, span: Span) -> bool {
        self.text.is_empty() || self.gap_before(span).contains('\n')
    }

    /// A comment after code keeps its distance, so that a column of them stays one.
    fn comment(&mut self, span: Span, indent: usize) {
        self.copy(span, indent, self.gap_before(span).len().max(1));
    }

    /// Copies a piece of the source: after `indent` spaces if it starts a line, or else after `spaces`.
    fn copy(&mut self, span: Span, indent: usize, spaces: usize) {
        let starts_line = self.starts_line(span);
        if starts_line && !self.text.is_empty() {
            let line_breaks = self.gap_before(span).matches('\n').take(2).count();
            self.text.extend(std::iter::repeat_n('\n', line_breaks));
            self.line_start = self.text.len();
        }
        self.text.extend(std::iter::repeat_n(' ', if starts_line { indent } else { spaces }));
        let piece = self.source[span.start as usize..span.end as usize].trim_ascii_end();
        if let Some(last_break) = piece.rfind('\n') {
            self.line_start = self.text.len() + last_break + 1;
        }
        self.text.push_str(piece);
        self.copied_until = span.end as usize;
    }
}
