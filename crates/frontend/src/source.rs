//! Source files and places in them.

use index_vec::IndexVec;

use crate::standard_library::is_library;

index_vec::define_index_type! {
    /// A file in [`Sources`].
    pub struct FileId = u32;
}

/// A range of bytes in a source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    /// The file.
    pub file: FileId,
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

impl Default for Span {
    fn default() -> Self {
        Span { file: FileId::new(0), start: 0, end: 0 }
    }
}

/// One decoded source file.
#[derive(Clone, Debug)]
pub struct SourceFile {
    /// The path as messages show it.
    pub name: String,
    /// The text.
    pub text: String,
    line_starts: Vec<u32>,
}

/// Every file that a design has read.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: IndexVec<FileId, SourceFile>,
}

impl Sources {
    /// Registers a file.
    pub fn add(&mut self, name: String, text: String) -> FileId {
        let after_newlines = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(after_newlines).collect();
        self.files.push(SourceFile { name, text, line_starts })
    }

    /// The file with this id.
    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id]
    }

    /// Whether `span` is in a library that is compiled in.
    pub fn is_library(&self, span: Span) -> bool {
        is_library(&self.files[span.file].name)
    }

    /// Every file, in the order read.
    pub fn files(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        self.files.iter_enumerated()
    }

    /// The line on which `span` starts, counted from 1.
    pub fn line(&self, span: Span) -> usize {
        self.files[span.file].line_starts.partition_point(|&start| start <= span.start)
    }

    /// The column at which `span` starts, counted in characters from 1.
    pub fn column(&self, span: Span) -> usize {
        let file = &self.files[span.file];
        let line_start = file.line_starts[self.line(span) - 1];
        file.text[line_start as usize..span.start as usize].chars().count() + 1
    }

    /// The text that `span` covers.
    pub fn text(&self, span: Span) -> &str {
        &self.files[span.file].text[span.start as usize..span.end as usize]
    }
}
