//! The names in scope at one point of a file, and what to say of a name that is not among them.

use rustc_hash::FxHashMap;

use super::{BUILTINS, INTRINSICS, Target, nearest};
use crate::standard_library::LIBRARIES;
use crate::syntax::ast::{Ast, BinderId, Item, Symbol};
use crate::syntax::forms::{TypeDeclaration, TypeDefinition};
use crate::{Diagnostic, Span};

pub(super) struct Scope<'a> {
    ast: &'a Ast,
    visible: FxHashMap<Symbol, BinderId>,
    /// Each binder in scope, outermost first, with the one that it hides.
    stack: Vec<(BinderId, Option<BinderId>)>,
    /// The definitions whose bodies enclose this point.
    pub defining: Vec<BinderId>,
}

impl<'a> Scope<'a> {
    pub fn new(ast: &'a Ast) -> Self {
        Scope { ast, visible: FxHashMap::default(), stack: Vec::new(), defining: Vec::new() }
    }

    /// Brings a binder into scope, and returns the one that it hides.
    pub fn bind(&mut self, binder: BinderId) -> Option<BinderId> {
        let hidden = self.visible.insert(self.ast[binder].name, binder);
        self.stack.push((binder, hidden));
        hidden
    }

    /// A mark for [`Scope::restore`].
    pub fn mark(&self) -> usize {
        self.stack.len()
    }

    /// Takes everything bound since `mark` out of scope.
    pub fn restore(&mut self, mark: usize) {
        for (binder, hidden) in self.stack.drain(mark..).rev() {
            let name = self.ast[binder].name;
            match hidden {
                Some(hidden) => self.visible.insert(name, hidden),
                None => self.visible.remove(&name),
            };
        }
    }

    pub fn find(&self, name: Symbol) -> Option<Target> {
        let builtin = || BUILTINS.iter().find(|(spelling, _)| **spelling == *self.ast[name]);
        let bound = self.visible.get(&name).map(|&binder| Target::Binder(binder));
        bound.or_else(|| builtin().map(|&(_, builtin)| Target::Builtin(builtin)))
    }

    /// The error for a use at `span` of a name that is not in scope.
    pub fn unknown(&self, symbol: Symbol, span: Span) -> Diagnostic {
        let ast = self.ast;
        let name = &*ast[symbol];
        let is_named = |binder: &BinderId| ast[*binder].name == symbol;
        if let Some(binder) = self.defining.iter().copied().rfind(is_named) {
            return Diagnostic::error(format!("`{name}` uses itself, and there is no recursion"))
                .label(span, "")
                .label(ast[binder].span, "in scope only after its own definition")
                .help("repeat with `for i in 0..n with x = first do next`, or with `while`");
        }
        let error = Diagnostic::error(format!("cannot find `{name}`")).label(span, "not in scope");
        if let Some(binder) = ast.visible_items().map(Item::binder).find(is_named) {
            let defined = ast[binder].span;
            return if defined.file == span.file {
                error.label(defined, "defined later").help("define it before its use; there is no recursion")
            } else {
                error.label(defined, "defined in another file").help("import that file above this use")
            };
        }
        if name == "while" {
            return error.help("a loop is written `while condition do command`");
        }
        if name == "match" {
            return error.help("a choice is written `match subject { case => term, … }`");
        }
        let headers = [format!("\ndef {name}("), format!("\nconst {name} ")];
        if let Some(library) =
            LIBRARIES.iter().find(|library| headers.iter().any(|header| library.text.contains(header)))
        {
            return error
                .help(format!("it is in the standard library: add `import \"{}\"` above", library.import));
        }
        let is_variant = |declared: &&TypeDeclaration| matches!(&declared.definition, TypeDefinition::Enum(variants) if variants.iter().any(|(label, _)| label.name == symbol));
        if let Some(declared) = ast.forms.declarations.iter().find(is_variant) {
            return error
                .help(format!("name a variant with its enum, as in `{}.{name}`", ast[declared.label.name]));
        }
        if ast.forms.declarations.iter().any(|declared| declared.label.name == symbol) {
            return error.help(format!(
                "`{name}` is a type; write a variant as `{name}.Variant`, and a record as `{{x = 1}}`"
            ));
        }
        let bound = self.stack.iter().rev().map(|&(binder, _)| &**ast.name(binder));
        let candidates = bound
            .chain(BUILTINS.map(|(spelling, _)| spelling))
            .chain(INTRINSICS.map(|(spelling, _)| spelling));
        match nearest(name, candidates.map(|candidate| (candidate, candidate))) {
            Some(similar) => error.help(format!("did you mean `{similar}`?")),
            None => {
                error.help("introduce it before this use, as a parameter or with `let`, `const` or `def`")
            }
        }
    }
}
