//! Everything that is known about a design before it is elaborated.

use std::path::PathBuf;

use crate::diagnostic::Severity;
use crate::load::{Loaded, Reading, Root, load};
use crate::names::{self, Names, nearest};
use crate::shapes::{self, Shapes};
use crate::syntax::ast::{Ast, Binding, Item};
use crate::{Diagnostic, Limits, Sources, Span};

/// A design's syntax, names and shapes. Where there are errors, the tables hold what could be worked out.
#[derive(Debug)]
pub struct Analysis {
    /// The text of every file, the root first.
    pub sources: Sources,
    /// Every file that was read from disk.
    pub paths: Vec<PathBuf>,
    /// The syntax of every file.
    pub ast: Ast,
    /// What each name refers to.
    pub names: Names,
    /// The shape of each binder.
    pub shapes: Shapes,
    /// The errors, or if there are none the warnings.
    pub diagnostics: Vec<Diagnostic>,
}

/// Reads a design, resolves its names and infers its shapes.
pub fn analyse(root: Root, limits: &Limits) -> Analysis {
    analyse_with(root, &Reading::default(), limits)
}

/// The same, with constants replaced or the sources of parts read.
pub fn analyse_with(root: Root, reading: &Reading, limits: &Limits) -> Analysis {
    let mut loaded = load(root, reading, limits);
    let (names, mut diagnostics) = names::resolve(&loaded, limits);
    diagnostics.extend(loaded.read_tables(&names, limits));
    let Loaded { sources, paths, ast, errors, .. } = loaded;
    let (shapes, shape_errors) = shapes::infer(&ast, &names, &sources, limits);
    diagnostics.extend(shape_errors);
    diagnostics.sort_by_key(|error| error.labels.first().map(|label| label.span));
    if !errors.is_empty() {
        // With a part of the text unread, other errors would be guesses.
        diagnostics = errors;
    } else if diagnostics.is_empty() {
        diagnostics = names.unused(&ast);
    }
    Analysis { sources, paths, ast, names, shapes, diagnostics }
}

impl Analysis {
    /// Whether the design must not be elaborated.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }

    /// The last `def` or `share` with this name at the top of a file.
    pub fn top(&self, name: &str) -> Result<&Binding, Diagnostic> {
        let ast = &self.ast;
        match ast.visible_items().rfind(|item| &**ast.name(item.binder()) == name) {
            Some(Item::Binding(binding)) => Ok(binding),
            Some(other) => Err(Diagnostic::error(format!("`{name}` cannot be the top definition"))
                .label(ast[other.binder()].span, "this is not a `def`")
                .help("write a `def` that uses it, and name that with `--top`")),
            None => Err(self.no_top(name)),
        }
    }

    fn no_top(&self, name: &str) -> Diagnostic {
        let ast = &self.ast;
        let error = Diagnostic::error(format!("there is no definition called `{name}`"));
        let bindings = ast.visible_items().filter(|item| matches!(item, Item::Binding(_))).map(Item::binder);
        let similar = nearest(name, bindings.clone().map(|binder| (&**ast.name(binder), binder)));
        let last_in_root = || bindings.rev().find(|&binder| ast[binder].span.file == Span::default().file);
        let Some(binder) = similar.or_else(last_in_root) else {
            return error
                .label(Span::default(), "")
                .help(format!("add one, such as `def {name}(x: u8) = x + 1`"));
        };
        let other = ast.name(binder);
        error
            .label(ast[binder].span, "")
            .help(format!("define `{name}`, or choose this one with `--top {other}`"))
    }
}
