//! Errors, warnings, summaries and progress, for people or for programs.

use std::io::{self, Write};

use anstream::{AutoStream, ColorChoice};
use gos::frontend::diagnostic::{Label, Severity};
use gos::{Diagnostic, Sources, frontend::Span};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::{Value, json};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum MessageFormat {
    Human,
    Json,
}

/// Where a subcommand's messages go.
pub struct Console {
    format: MessageFormat,
    colour: bool,
}

impl Console {
    pub fn new(format: MessageFormat) -> Self {
        Console { format, colour: AutoStream::choice(&io::stderr()) != ColorChoice::Never }
    }

    /// Prints errors and warnings on standard error.
    pub fn report(&self, diagnostics: &[Diagnostic], sources: &Sources) {
        for diagnostic in diagnostics {
            to_stderr(&match self.format {
                MessageFormat::Human => diagnostic.render(sources, self.colour) + "\n\n",
                MessageFormat::Json => format!("{}\n", diagnostic_json(diagnostic, sources)),
            });
        }
    }

    /// Prints the line that sums up a command: on standard output, unless an output has taken that.
    pub fn summary(&self, human: &str, json: &Value, stdout_is_taken: bool) -> Result<(), Diagnostic> {
        let line = match self.format {
            MessageFormat::Human => format!("{human}\n"),
            MessageFormat::Json => format!("{json}\n"),
        };
        if stdout_is_taken {
            to_stderr(&line);
            return Ok(());
        }
        gos::output::print(&line)
    }

    /// A bar for `length` steps, or else a count, drawn only on a terminal. Dropping it clears it.
    pub fn progress(&self, activity: &'static str, length: Option<usize>) -> ProgressBar {
        if self.format == MessageFormat::Json {
            return ProgressBar::hidden();
        }
        let (bar, template) = match length {
            Some(length) => (ProgressBar::new(length as u64), "{msg} {wide_bar} {pos}/{len}, {eta} left"),
            None => (ProgressBar::no_length(), "{msg} {pos}"),
        };
        let bar =
            bar.with_style(ProgressStyle::with_template(template).expect("the template is well formed"));
        bar.with_message(activity).with_finish(ProgressFinish::AndClear)
    }
}

fn to_stderr(text: &str) {
    // There is nowhere to say that this failed.
    let _ = io::stderr().write_all(text.as_bytes());
}

fn diagnostic_json(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let label = |Label { span, text }: &Label| {
        let end = Span { start: span.end, ..*span };
        json!({
            "file": sources.file(span.file).name,
            "line": sources.line(*span),
            "column": sources.column(*span),
            "end_line": sources.line(end),
            "end_column": sources.column(end),
            "text": text,
        })
    };
    json!({
        "kind": match diagnostic.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
        },
        "message": diagnostic.message,
        "labels": diagnostic.labels.iter().map(label).collect::<Vec<_>>(),
        "notes": diagnostic.notes,
        "help": diagnostic.help,
        "rendered": diagnostic.render(sources, false),
    })
}
