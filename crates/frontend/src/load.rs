//! Reads a design's files, each once, following its imports.

use std::path::{Path, PathBuf};

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::source::FileId;
pub use crate::standard_library::{STANDARD_LIBRARY, STANDARD_LIBRARY_NAME};
use crate::syntax::ast::Ast;
use crate::syntax::lexer::lex;
use crate::syntax::{self, Entry};
use crate::{Diagnostic, Limits, Sources, Span, text, with_stack};

/// The file that a design starts from.
#[derive(Clone, Copy, Debug)]
pub enum Root<'a> {
    /// A file on disk.
    Path(&'a Path),
    /// Text from somewhere else, such as standard input or an editor.
    Text {
        /// What messages call it. Its imports are found as if this were its path.
        name: &'a str,
        /// The source.
        text: &'a str,
    },
}

/// What one entry of a file brings into scope.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Member {
    Import(FileId),
    /// An index into [`Ast::items`].
    Item(usize),
}

/// A design's files, parsed.
#[derive(Default)]
pub(crate) struct Loaded {
    pub sources: Sources,
    pub paths: Vec<PathBuf>,
    pub ast: Ast,
    pub members: IndexVec<FileId, Vec<Member>>,
    pub errors: Vec<Diagnostic>,
}

/// Reads and parses `root` and all that it imports.
pub(crate) fn load(root: Root, limits: &Limits) -> Loaded {
    let mut loader =
        Loader { limits, loaded: Loaded::default(), seen: FxHashMap::default(), open: Vec::new() };
    let outcome = match root {
        Root::Path(path) => loader.file(path).map(drop),
        Root::Text { name, text } => text::check_size(text.len(), name, limits).map(|()| {
            let path = Path::new(name);
            loader.add(path, identity(path), text::normalise(text));
        }),
    };
    loader.loaded.errors.extend(outcome.err());
    loader.loaded
}

/// What is the same for every path to one file.
fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_path_buf())
}

struct Loader<'a> {
    limits: &'a Limits,
    loaded: Loaded,
    /// Each file read, by its identity.
    seen: FxHashMap<PathBuf, FileId>,
    /// The files whose imports are being followed, outermost first.
    open: Vec<FileId>,
}

impl Loader<'_> {
    fn file(&mut self, path: &Path) -> Result<FileId, Diagnostic> {
        let identity = identity(path);
        if let Some(&file) = self.seen.get(&identity) {
            return self.refuse_cycle(file);
        }
        let text = text::read(path, self.limits)?;
        self.loaded.paths.push(path.to_path_buf());
        Ok(self.add(path, identity, text))
    }

    fn refuse_cycle(&self, file: FileId) -> Result<FileId, Diagnostic> {
        let Some(first) = self.open.iter().position(|&open| open == file) else { return Ok(file) };
        let cycle = self.open[first..].iter().chain([&file]);
        let names: Vec<&str> = cycle.map(|&file| self.loaded.sources.file(file).name.as_str()).collect();
        Err(Diagnostic::error("these imports form a cycle")
            .note(names.join(" imports "))
            .help("move what the files have in common to a file that imports none of them"))
    }

    fn add(&mut self, path: &Path, identity: PathBuf, text: String) -> FileId {
        let Loaded { sources, ast, members, errors, .. } = &mut self.loaded;
        let file = sources.add(path.display().to_string(), text);
        let (entries, faults) = match lex(&sources.file(file).text, file) {
            Ok(lexed) => syntax::parse(&lexed, ast, self.limits),
            Err(faults) => (Vec::new(), faults),
        };
        errors.extend(faults);
        members.push(Vec::new());
        self.seen.insert(identity, file);
        self.open.push(file);
        for entry in entries {
            let member = match entry {
                Entry::Import(target, span) => self.import(path, &target, span).map(Member::Import),
                Entry::Item(item) => {
                    self.loaded.ast.items.push(item);
                    Some(Member::Item(self.loaded.ast.items.len() - 1))
                }
            };
            self.loaded.members[file].extend(member);
        }
        self.open.pop();
        file
    }

    fn import(&mut self, importer: &Path, target: &str, span: Span) -> Option<FileId> {
        if target == "std" {
            let path = Path::new(STANDARD_LIBRARY_NAME);
            let known = self.seen.get(path).copied();
            return known.or_else(|| Some(self.add(path, path.into(), STANDARD_LIBRARY.into())));
        }
        let path = importer.parent().unwrap_or(Path::new("")).join(target);
        with_stack(|| self.file(&path))
            .map_err(|error| self.loaded.errors.push(error.label(span, "imported here")))
            .ok()
    }
}
