//! The compiler's messages in the protocol's form.

use gos_frontend::diagnostic::{Label, Severity};
use gos_frontend::{Diagnostic, Sources};
use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, Range, Uri};

use super::places::{self, Locator, is_in_root};

/// A fault in an imported file is shown where `root` calls into it, or else at the very top.
pub fn convert(
    diagnostic: &Diagnostic,
    root: &Uri,
    sources: &Sources,
    locator: &Locator,
) -> lsp_types::Diagnostic {
    let shown = diagnostic.labels.iter().position(|label| is_in_root(label.span));
    let related = |(_, Label { span, text }): (usize, &Label)| {
        let message = if text.is_empty() { "here" } else { text }.to_string();
        Some(DiagnosticRelatedInformation { location: locator.locate(root, sources, *span)?, message })
    };
    let others = diagnostic.labels.iter().enumerate().filter(|(index, _)| Some(*index) != shown);
    let mut lines = vec![diagnostic.message.clone()];
    if let Some(Label { span, .. }) = diagnostic.labels.first().filter(|_| shown != Some(0)) {
        lines.push(format!("in {}:{}", sources.file(span.file).name, sources.line(*span)));
    }
    lines.extend(diagnostic.notes.iter().map(|note| format!("note: {note}")));
    lines.extend(diagnostic.help.iter().map(|help| format!("help: {help}")));
    lsp_types::Diagnostic {
        range: shown.map_or(Range::default(), |index| places::range(sources, diagnostic.labels[index].span)),
        severity: Some(match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
        }),
        source: Some("gos".into()),
        message: lines.join("\n"),
        related_information: Some(others.filter_map(related).collect()),
        ..lsp_types::Diagnostic::default()
    }
}
