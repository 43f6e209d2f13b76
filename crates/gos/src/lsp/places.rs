//! Between the compiler's files and bytes, and the protocol's URIs and UTF-16 positions.

use std::cell::OnceCell;
use std::path::{self, Path, PathBuf};

use gos_frontend::{Sources, Span};
use lsp_types::{Location, Position, Range, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use tempfile::TempDir;

pub const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// The path of a document, or for one that was never saved its name.
pub fn path_of(uri: &Uri) -> String {
    let path = percent_decode_str(uri.path().as_str()).decode_utf8_lossy();
    // On Windows the path of a URI has a slash before the drive.
    path.strip_prefix('/').filter(|_| cfg!(windows)).unwrap_or(&path).to_string()
}

fn uri_of(path: &Path) -> Option<Uri> {
    let mut plain = PathBuf::new();
    for part in path::absolute(path).ok()?.components() {
        if part == path::Component::ParentDir {
            // Through a link, only the file system knows the parent.
            plain = plain.join(part).canonicalize().ok()?;
        } else {
            plain.push(part);
        }
    }
    let slashed = plain.to_str()?.replace(path::MAIN_SEPARATOR, "/");
    format!("file:///{}", utf8_percent_encode(slashed.trim_start_matches('/'), ESCAPED)).parse().ok()
}

/// The byte of `text` at a position. A position beyond its line stands for the end of the line.
pub fn offset(text: &str, position: Position) -> u32 {
    let line_start: usize = text.split_inclusive('\n').take(position.line as usize).map(str::len).sum();
    let mut units = 0;
    let before = text[line_start..].chars().take_while(|&character| {
        units += character.len_utf16();
        character != '\n' && units <= position.character as usize
    });
    (line_start + before.map(char::len_utf8).sum::<usize>()) as u32
}

/// The position just after `text`.
pub fn end_of(text: &str) -> Position {
    let last_line = text.rsplit('\n').next().unwrap_or_default();
    Position::new(text.matches('\n').count() as u32, last_line.encode_utf16().count() as u32)
}

pub fn range(sources: &Sources, span: Span) -> Range {
    let text = &sources.file(span.file).text;
    Range::new(end_of(&text[..span.start as usize]), end_of(&text[..span.end as usize]))
}

/// Whether a span is in the document itself, and not in one of its imports.
pub fn is_in_root(span: Span) -> bool {
    span.file == Span::default().file
}

/// Whether a span holds this byte of the document.
pub fn covers(span: Span, at: u32) -> bool {
    is_in_root(span) && (span.start..span.end).contains(&at)
}

/// Finds the files that spans are in.
#[derive(Default)]
pub struct Locator {
    /// An editor can only open files, so each built-in library is written out when it is first needed.
    libraries: OnceCell<Option<TempDir>>,
}

impl Locator {
    /// Where `span` is, in the design whose root is the document `root`.
    pub fn locate(&self, root: &Uri, sources: &Sources, span: Span) -> Option<Location> {
        let file = sources.file(span.file);
        let uri = match file.name.as_str() {
            _ if is_in_root(span) => root.clone(),
            name if sources.is_library(span) => uri_of(&self.library_path(name, &file.text)?)?,
            path => uri_of(Path::new(path))?,
        };
        Some(Location::new(uri, range(sources, span)))
    }

    fn library_path(&self, name: &str, text: &str) -> Option<PathBuf> {
        let folder = self.libraries.get_or_init(|| TempDir::new().ok()).as_ref()?;
        let path = folder.path().join(name.trim_matches(['<', '>'])).with_extension("pia");
        (path.exists() || std::fs::write(&path, text).is_ok()).then_some(path)
    }
}
