//! Reads a design's files, each once, following its imports.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::data::Format;
use crate::names::{Intrinsic, Names, nearest};
use crate::source::FileId;
use crate::standard_library::{FLOAT_OPERATORS, LIBRARIES, Library};
pub use crate::standard_library::{STANDARD_LIBRARY, STANDARD_LIBRARY_NAME};
use crate::syntax::ast::{Ast, Item, TermId, TermKind};
use crate::syntax::forms::{DeclarationId, Form, TypeForm};
use crate::syntax::lexer::lex;
use crate::syntax::{self, Entry};
use crate::{Diagnostic, Limits, Sources, Span, table, text, with_stack};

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

/// How to read a design, apart from the limits.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct Reading {
    /// Each `NAME=VALUE` that replaces the value of a `const`.
    pub settings: Vec<Arc<str>>,
    /// Whether the source of each part is read too, where it is at hand, to be its model.
    pub has_models: bool,
}

/// What one entry of a file brings into scope.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Member {
    Import(FileId),
    /// An index into [`Ast::items`].
    Item(usize),
    Type(DeclarationId),
    /// An index into the tests.
    Test(usize),
    /// An index into the processes.
    Process(usize),
}

/// A design's files, parsed.
#[derive(Default)]
pub(crate) struct Loaded {
    pub sources: Sources,
    pub paths: Vec<PathBuf>,
    pub ast: Ast,
    pub members: IndexVec<FileId, Vec<Member>>,
    pub errors: Vec<Diagnostic>,
    /// The folder of each file that has source.
    folders: FxHashMap<FileId, PathBuf>,
}

/// Reads and parses `root` and all that it imports.
pub(crate) fn load(root: Root, reading: &Reading, limits: &Limits) -> Loaded {
    let has_models = reading.has_models;
    let mut loader = Loader {
        limits,
        has_models,
        loaded: Loaded::default(),
        seen: FxHashMap::default(),
        open: Vec::new(),
    };
    let outcome = match root {
        Root::Path(path) => loader.file(path).map(drop),
        Root::Text { name, text } => text::check_size(text.len(), name, limits).map(|()| {
            let path = Path::new(name);
            loader.add(path, identity(path), text::normalise(text));
        }),
    };
    loader.loaded.errors.extend(outcome.err());
    loader.set_constants(&reading.settings, 0);
    loader.add_float_operators();
    loader.loaded
}

/// What is the same for every path to one file.
fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_path_buf())
}

struct Loader<'a> {
    limits: &'a Limits,
    has_models: bool,
    loaded: Loaded,
    /// Each file read, by its identity.
    seen: FxHashMap<PathBuf, FileId>,
    /// The files whose imports are being followed, outermost first, with their identities.
    open: Vec<(FileId, PathBuf)>,
}

impl Loader<'_> {
    fn file(&mut self, path: &Path) -> Result<FileId, Diagnostic> {
        let identity = identity(path);
        self.refuse_cycle(&identity)?;
        if let Some(&file) = self.seen.get(&identity) {
            return Ok(file);
        }
        let text = text::read(path, self.limits)?;
        self.loaded.paths.push(path.to_path_buf());
        Ok(self.add(path, identity, text))
    }

    fn refuse_cycle(&self, identity: &Path) -> Result<(), Diagnostic> {
        let Some(first) = self.open.iter().position(|(_, open)| open == identity) else { return Ok(()) };
        let cycle = self.open[first..].iter().chain([&self.open[first]]);
        let names: Vec<&str> = cycle.map(|&(file, _)| self.loaded.sources.file(file).name.as_str()).collect();
        Err(Diagnostic::error("these imports form a cycle")
            .note(names.join(" imports "))
            .help("move what the files have in common to a file that imports none of them"))
    }

    fn parse(&mut self, name: String, text: String, folder: &Path) -> (FileId, Vec<Entry>) {
        let Loaded { sources, ast, members, errors, folders, .. } = &mut self.loaded;
        let file = sources.add(name, text);
        let (entries, faults) = match lex(&sources.file(file).text, file) {
            Ok(lexed) => syntax::parse(&lexed, ast, self.limits),
            Err(faults) => (Vec::new(), faults),
        };
        errors.extend(faults);
        members.push(Vec::new());
        folders.insert(file, folder.into());
        (file, entries)
    }

    fn add(&mut self, path: &Path, identity: PathBuf, text: String) -> FileId {
        let folder = path.parent().unwrap_or(Path::new(""));
        let (file, entries) = self.parse(path.display().to_string(), text, folder);
        self.seen.insert(identity.clone(), file);
        self.open.push((file, identity));
        for entry in entries {
            let member = match entry {
                Entry::Import(target, span) => self.import(folder, &target, span).map(Member::Import),
                Entry::Item(item) => {
                    self.add_model(folder, &item);
                    self.loaded.ast.items.push(item);
                    Some(Member::Item(self.loaded.ast.items.len() - 1))
                }
                Entry::Type(declared) => {
                    Some(Member::Type(self.loaded.ast.forms.declarations.push(declared)))
                }
                Entry::Process(process) => {
                    self.loaded.ast.forms.processes.push(process);
                    Some(Member::Process(self.loaded.ast.forms.processes.len() - 1))
                }
                Entry::Test(test) => {
                    self.loaded.ast.forms.tests.push(test);
                    Some(Member::Test(self.loaded.ast.forms.tests.len() - 1))
                }
            };
            self.loaded.members[file].extend(member);
        }
        self.open.pop();
        file
    }

    fn import(&mut self, folder: &Path, target: &str, span: Span) -> Option<FileId> {
        let path = folder.join(target);
        // Only `std` was taken in the first release, so a file of another library's name comes first.
        let is_built_in = target == "std" || self.loaded.sources.is_library(span) || !path.is_file();
        if let Some(&library) = LIBRARIES.iter().find(|library| library.import == target && is_built_in) {
            return Some(self.library(library));
        }
        with_stack(|| self.file(&path))
            .map_err(|error| self.loaded.errors.push(error.label(span, "imported here")))
            .ok()
    }

    fn library(&mut self, Library { name, text, .. }: Library) -> FileId {
        let path = Path::new(name);
        self.seen.get(path).copied().unwrap_or_else(|| self.add(path, path.into(), text.into()))
    }

    /// Reads the source of a part, apart from all other files, since it has its own settings.
    fn add_model(&mut self, folder: &Path, item: &Item) {
        let part = self.loaded.ast.forms.parts.get(&item.binder()).filter(|_| self.has_models).cloned();
        let Some((part, [source, top, settings @ ..])) = part.as_ref().map(|part| (part, &part.origin[..]))
        else {
            return;
        };
        let (path, first) = (folder.join(&**source), self.loaded.ast.items.len());
        if !path.is_file() {
            return;
        }
        let seen = std::mem::take(&mut self.seen);
        let outcome = with_stack(|| self.file(&path));
        self.seen = seen;
        self.set_constants(settings, first);
        let model = self
            .last_item(first, |ast, item| matches!(item, Item::Binding(_)) && ast.name(item.binder()) == top);
        let missing = || {
            let error = Diagnostic::error(format!("`{}` has no definition called `{top}`", path.display()));
            error.help("build the part again, to bring its signature up to date")
        };
        let Loaded { ast, errors, .. } = &mut self.loaded;
        errors.extend(
            outcome
                .and(model.ok_or_else(missing))
                .err()
                .map(|error| error.label(part.span, "the source of this part")),
        );
        ast.forms.hidden.push(first..ast.items.len());
        ast.forms.parts.entry(item.binder()).and_modify(|part| part.model = model);
    }

    /// The last item from `first` on that is neither hidden nor in a library, and that `is_wanted`.
    fn last_item(&self, first: usize, mut is_wanted: impl FnMut(&Ast, &Item) -> bool) -> Option<usize> {
        let Loaded { ast, sources, .. } = &self.loaded;
        let is_own = |at: &usize| {
            ast.forms.hidden.iter().all(|range| !range.contains(at))
                && !sources.is_library(ast[ast.items[*at].binder()].span)
        };
        (first..ast.items.len()).rev().filter(is_own).find(|&at| is_wanted(ast, &ast.items[at]))
    }

    /// Gives new values to constants among the items from `first` on.
    fn set_constants(&mut self, settings: &[Arc<str>], first: usize) {
        for setting in settings {
            if self.loaded.errors.is_empty() {
                let outcome = self.set_constant(setting, first);
                self.loaded.errors.extend(outcome.err());
            }
        }
    }

    fn set_constant(&mut self, setting: &str, first: usize) -> Result<(), Diagnostic> {
        let malformed = || {
            Diagnostic::error(format!("`--set {setting}` is not of the form `NAME=VALUE`"))
                .help("write one name and one term")
        };
        let (name, value) =
            setting.split_once('=').map(|(name, value)| (name.trim(), value)).ok_or_else(malformed)?;
        let mut names = Vec::new();
        let found = self.last_item(first, |ast, item| {
            names.extend(matches!(item, Item::Const(_)).then(|| ast.name(item.binder()).clone()));
            names.last().is_some_and(|last| **last == *name)
        });
        let at = found.ok_or_else(|| {
            let help = match nearest(name, names.iter().map(|name| (&**name, name))) {
                Some(similar) => format!("did you mean `{similar}`?"),
                None => format!("declare it at the top of a file, as in `const {name} = 1`"),
            };
            Diagnostic::error(format!("there is no `const` called `{name}` for `--set` to replace"))
                .label(Span::default(), "")
                .help(help)
        })?;
        let declared_in = self.loaded.ast[self.loaded.ast.items[at].binder()].span.file;
        let folder = self.loaded.folders[&declared_in].clone();
        let (_, entries) = self.parse("<--set>".into(), format!("const {name} = {value}"), &folder);
        match (&entries[..], &mut self.loaded.ast.items[at]) {
            ([Entry::Item(Item::Const(new))], Item::Const(old)) => old.value = new.value,
            _ if self.loaded.errors.is_empty() => return Err(malformed()),
            _ => {}
        }
        Ok(())
    }

    /// Only a design that names a float type can have a float.
    fn add_float_operators(&mut self) {
        let ast = &self.loaded.ast;
        let is_float = |form: &TypeForm| matches!(form, TypeForm::Named(label, _) if Format::named(&ast[label.name]).is_some());
        if !ast.forms.types.values().any(is_float) {
            return;
        }
        let first = ast.items.len();
        let file = self.library(FLOAT_OPERATORS);
        let Loaded { ast, members, .. } = &mut self.loaded;
        ast.forms.hidden.push(first..ast.items.len());
        for &member in &members[file] {
            if let Member::Item(at) = member {
                ast.forms.operators.insert(ast.name(ast.items[at].binder()).clone(), at);
            }
        }
    }
}

impl Loaded {
    /// Reads the file of each `table("…")`, and gives the faults in them.
    pub fn read_tables(&mut self, names: &Names, limits: &Limits) -> Vec<Diagnostic> {
        let (mut errors, mut read) = (Vec::new(), FxHashMap::default());
        for (text, path) in self.table_paths(names) {
            let span = self.ast[text].span;
            let table = read.entry(path).or_insert_with_key(|path| {
                let table = self.read_table(path, limits).map(Arc::new);
                table.map_err(|error| errors.push(error.label(span, "the table is read here"))).ok()
            });
            self.ast.forms.tables.extend(table.clone().map(|table| (text, table)));
        }
        errors
    }

    fn table_paths(&self, names: &Names) -> Vec<(TermId, PathBuf)> {
        let path = |kind: &TermKind| match kind {
            TermKind::Call(function, arguments) if names.intrinsic(*function) == Some(Intrinsic::Table) => {
                let text = *arguments.first()?;
                let Form::Text(name) = Form::of(&self.ast, text)? else { return None };
                Some((text, self.folders[&self.ast[text].span.file].join(&**name)))
            }
            _ => None,
        };
        self.ast.terms.iter().filter_map(|term| path(&term.kind)).collect()
    }

    fn read_table(&mut self, path: &Path, limits: &Limits) -> Result<table::Table, Diagnostic> {
        let text = text::read(path, limits)?;
        let end = text.len() as u32;
        self.paths.push(path.into());
        let file = self.sources.add(path.display().to_string(), text);
        table::read(&self.sources, Span { file, start: 0, end }, path, limits)
    }
}
