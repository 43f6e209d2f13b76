//! An open file, and what the compiler makes of it. Each stage runs when it is first needed.

use std::cell::OnceCell;

use gos_backend::Compiled;
use gos_frontend::core::Program;
use gos_frontend::diagnostic::{Label, Severity};
use gos_frontend::format::format;
use gos_frontend::names::Target;
use gos_frontend::syntax::ast::{BinderId, Binding, TermId};
use gos_frontend::{Analysis, Mode, Root, Span, analyse, elaborate, text};
use gos_inference::{CheckOptions, Checked};
use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, Location, Position, Range, TextEdit, Uri};

use super::Settings;
use super::places::{self, Locator, covers, is_in_root};
use crate::Diagnostic;

/// The result of a stage; `None` where an earlier one failed, or there is no top definition.
type Stage<T> = Option<Result<T, Vec<Diagnostic>>>;

pub struct Document<'a> {
    pub uri: Uri,
    pub version: i32,
    /// Whether the editor has the diagnostics of this text.
    pub is_published: bool,
    /// With `\n` at the end of each line, which moves no position.
    pub text: String,
    settings: &'a Settings,
    stages: Stages,
}

#[derive(Default)]
struct Stages {
    analysis: OnceCell<Analysis>,
    program: OnceCell<Stage<Program>>,
    compiled: OnceCell<Stage<Compiled>>,
    checked: OnceCell<Stage<Checked>>,
}

impl<'a> Document<'a> {
    pub fn new(uri: Uri, version: i32, text: &str, settings: &'a Settings) -> Self {
        let text = text::normalise(text);
        Document { uri, version, is_published: false, text, settings, stages: Stages::default() }
    }

    /// Drops all results, because a file that they may rest on has changed.
    pub fn forget(&mut self) {
        self.stages = Stages::default();
        self.is_published = false;
    }

    pub fn analysis(&self) -> &Analysis {
        self.stages.analysis.get_or_init(|| {
            analyse(Root::Text { name: &places::path_of(&self.uri), text: &self.text }, &self.settings.limits)
        })
    }

    /// The top definition, if the document itself has one and it can be elaborated.
    pub fn top(&self) -> Option<&Binding> {
        let analysis = Some(self.analysis()).filter(|analysis| !analysis.has_errors())?;
        analysis.top(&self.settings.top).ok().filter(|top| is_in_root(analysis.ast[top.binder].span))
    }

    /// A design is built if all its parameters are values, and is otherwise checked as an open term.
    pub fn mode(&self) -> Option<Mode> {
        let ast = &self.analysis().ast;
        let mut types = self.top()?.parameters.iter().map(|parameter| parameter.ty);
        Some(if types.all(|ty| ty.is_some_and(|ty| ast[ty].kind.is_value())) {
            Mode::Closed
        } else {
            Mode::Open
        })
    }

    fn elaborate(&self, mode: Mode) -> Result<Program, Vec<Diagnostic>> {
        elaborate(self.analysis(), &self.settings.top, mode, &self.settings.limits)
    }

    fn closed(&self) -> &Stage<Program> {
        self.stages
            .program
            .get_or_init(|| (self.mode()? == Mode::Closed).then(|| self.elaborate(Mode::Closed)))
    }

    fn build(&self) -> &Stage<Compiled> {
        self.stages.compiled.get_or_init(|| {
            let Settings { options, limits, .. } = self.settings;
            let compiled = gos_backend::compile(self.program()?, &self.analysis().sources, options, limits);
            Some(compiled.map_err(|error| vec![error]))
        })
    }

    fn check(&self) -> &Stage<Checked> {
        self.stages.checked.get_or_init(|| {
            let options = CheckOptions { limits: self.settings.limits, ..CheckOptions::default() };
            let check = |program| gos_inference::check(&program, &options).map_err(|error| vec![error]);
            self.top().map(|_| self.elaborate(Mode::Open).and_then(check))
        })
    }

    pub fn program(&self) -> Option<&Program> {
        self.closed().as_ref()?.as_ref().ok()
    }

    pub fn compiled(&self) -> Option<&Compiled> {
        self.build().as_ref()?.as_ref().ok()
    }

    pub fn checked(&self) -> Option<&Checked> {
        self.check().as_ref()?.as_ref().ok()
    }

    /// The messages of `gos build`, or for an open term those of `gos check`.
    pub fn diagnostics(&self, locator: &Locator) -> Vec<lsp_types::Diagnostic> {
        fn errors<T>(stage: &Stage<T>) -> impl Iterator<Item = &Diagnostic> {
            stage.iter().filter_map(|result| result.as_ref().err()).flatten()
        }
        let mut all: Vec<&Diagnostic> = self.analysis().diagnostics.iter().collect();
        all.extend(errors(self.closed()).chain(errors(self.build())));
        all.extend(self.compiled().iter().flat_map(|compiled| &compiled.warnings));
        if self.mode() == Some(Mode::Open) {
            all.extend(errors(self.check()));
        }
        all.into_iter().map(|diagnostic| self.convert(diagnostic, locator)).collect()
    }

    /// A fault in an imported file is shown where this one calls into it, or else at the very top.
    fn convert(&self, diagnostic: &Diagnostic, locator: &Locator) -> lsp_types::Diagnostic {
        let sources = &self.analysis().sources;
        let shown = diagnostic.labels.iter().position(|label| is_in_root(label.span));
        let related = |(_, Label { span, text }): (usize, &Label)| {
            let message = if text.is_empty() { "here" } else { text }.to_string();
            Some(DiagnosticRelatedInformation {
                location: locator.locate(&self.uri, sources, *span)?,
                message,
            })
        };
        let others = diagnostic.labels.iter().enumerate().filter(|(index, _)| Some(*index) != shown);
        let mut lines = vec![diagnostic.message.clone()];
        if let Some(Label { span, .. }) = diagnostic.labels.first().filter(|_| shown != Some(0)) {
            lines.push(format!("in {}:{}", sources.file(span.file).name, sources.line(*span)));
        }
        lines.extend(diagnostic.notes.iter().map(|note| format!("note: {note}")));
        lines.extend(diagnostic.help.iter().map(|help| format!("help: {help}")));
        lsp_types::Diagnostic {
            range: shown
                .map_or(Range::default(), |index| places::range(sources, diagnostic.labels[index].span)),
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

    /// The binder that is used or introduced at a byte, and the place of the name there.
    pub fn name_at(&self, at: u32) -> Option<(BinderId, Span)> {
        let Analysis { ast, names, .. } = self.analysis();
        let used = |term: TermId| match names.target(term)? {
            Target::Binder(binder) => Some((binder, ast[term].span)),
            Target::Builtin(_) => None,
        };
        let introduced = ast.binders.iter_enumerated().map(|(id, binder)| (id, binder.span));
        ast.terms.indices().filter_map(used).chain(introduced).find(|&(_, span)| covers(span, at))
    }

    pub fn definition(&self, position: Position, locator: &Locator) -> Option<Location> {
        let Analysis { ast, sources, .. } = self.analysis();
        let at = places::offset(&self.text, position);
        // A cursor just after a name is still on it.
        let (binder, _) = self.name_at(at).or_else(|| self.name_at(at.checked_sub(1)?))?;
        locator.locate(&self.uri, sources, ast[binder].span)
    }

    /// The edits that format the document; `None` if it has syntax errors.
    pub fn formatting(&self) -> Option<Vec<TextEdit>> {
        let formatted = format(self.uri.as_str(), &self.text, &self.settings.limits).1.ok()?;
        let whole = Range::new(Position::default(), places::end_of(&self.text));
        Some(Vec::from_iter((formatted != self.text).then(|| TextEdit::new(whole, formatted))))
    }
}
