//! The error type of the library.

use std::fmt;
use std::sync::Arc;

use gos_frontend::{Diagnostic, Sources};

/// Why something failed: diagnostics, with the text that they point into.
#[derive(Clone)]
pub struct Error {
    /// The files that the diagnostics name.
    pub sources: Arc<Sources>,
    /// At least one error, and any warnings that came with it.
    pub diagnostics: Vec<Diagnostic>,
}

impl Error {
    /// One diagnostic that points into `sources`.
    pub fn new(sources: &Arc<Sources>, diagnostic: Diagnostic) -> Self {
        Error { sources: Arc::clone(sources), diagnostics: vec![diagnostic] }
    }

    /// Whether the fault is in `gos` itself, and not in what it was given.
    pub fn is_bug(&self) -> bool {
        self.diagnostics.iter().any(gos_frontend::internal::is_bug)
    }
}

/// For a diagnostic that points at no source.
impl From<Diagnostic> for Error {
    fn from(mut diagnostic: Diagnostic) -> Self {
        // Without their files, labels cannot be shown.
        diagnostic.labels.clear();
        Error::new(&Arc::default(), diagnostic)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rendered = self.diagnostics.iter().map(|diagnostic| diagnostic.render(&self.sources, false));
        f.write_str(&rendered.collect::<Vec<_>>().join("\n\n"))
    }
}

/// The same as `Display`, so that `unwrap` shows the messages and not whole files.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

/// The first `most` items, for a message.
pub(crate) fn list(mut items: impl Iterator<Item = String>, most: usize, separator: &str) -> String {
    let mut listed: Vec<_> = items.by_ref().take(most).collect();
    listed.extend(items.next().map(|_| "…".into()));
    if listed.is_empty() { "none".into() } else { listed.join(separator) }
}
