//! Name resolution: which binder or built-in each use of a name refers to.

mod resolver;
mod scope;

use index_vec::{IndexVec, index_vec};

pub(crate) use resolver::resolve;

use crate::Diagnostic;
use crate::syntax::MAX_ERRORS;
use crate::syntax::ast::{Ast, BinderId, BinderKind, Item, TermId};

/// What a name refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// Something that the source introduces.
    Binder(BinderId),
    /// Something built in.
    Builtin(Builtin),
}

/// The names that need no definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    /// `map(f, a)`.
    Map,
    /// `reduce(f, a)`.
    Reduce,
    /// `comp(c, d)`.
    Comp,
    /// `seq(c, d)`.
    Seq,
    /// `par(c, d)`.
    Par,
    /// `new(fun(r, w) => t)`.
    New,
    /// `len(a)`.
    Len,
    /// `width(x)`.
    Width,
}

const BUILTINS: [(&str, Builtin); 8] = [
    ("map", Builtin::Map),
    ("reduce", Builtin::Reduce),
    ("comp", Builtin::Comp),
    ("seq", Builtin::Seq),
    ("par", Builtin::Par),
    ("new", Builtin::New),
    ("len", Builtin::Len),
    ("width", Builtin::Width),
];

/// The target of every use of a name.
#[derive(Debug)]
pub struct Names {
    targets: IndexVec<TermId, Option<Target>>,
    /// Whether some term is too deep for later passes to walk.
    pub(crate) too_deep: bool,
}

impl Names {
    /// What `term` refers to, if it is a name that is in scope.
    pub fn target(&self, term: TermId) -> Option<Target> {
        self.targets[term]
    }

    /// Warnings for the parameters, states and memories that nothing names.
    pub(crate) fn unused(&self, ast: &Ast) -> Vec<Diagnostic> {
        let mut used: IndexVec<BinderId, bool> = index_vec![false; ast.binders.len()];
        for target in &self.targets {
            if let Some(Target::Binder(binder)) = target {
                used[*binder] = true;
            }
        }
        // An extern's parameters are the ports of its module.
        for item in &ast.items {
            if let Item::Extern(module) = item {
                module.parameters.iter().for_each(|parameter| used[parameter.binder] = true);
            }
        }
        let warn = |binder: BinderId| {
            let what = match ast[binder].kind {
                BinderKind::Parameter => "parameter",
                BinderKind::State => "state",
                BinderKind::Memory => "memory",
                _ => return None,
            };
            let name = Some(ast.name(binder)).filter(|name| !name.starts_with('_'))?;
            let warning = Diagnostic::warning(format!("the {what} `{name}` is never used"));
            Some(
                warning
                    .label(ast[binder].span, "")
                    .help(format!("remove it, or call it `_{name}` to keep it")),
            )
        };
        ast.binders.indices().filter(|&binder| !used[binder]).filter_map(warn).take(MAX_ERRORS).collect()
    }
}

/// The first of the candidates that is most like `name`, if a slip of the hand could explain the difference.
pub(crate) fn nearest<'a, T>(name: &str, candidates: impl Iterator<Item = (&'a str, T)>) -> Option<T> {
    const LONGEST_COMPARED: usize = 100;
    let tolerance = (name.len() / 3).min(3);
    let lower = name.to_lowercase();
    candidates
        .filter(|(other, _)| other.len() <= LONGEST_COMPARED && other.len().abs_diff(name.len()) <= tolerance)
        .map(|(other, candidate)| (strsim::osa_distance(&lower, &other.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= tolerance)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}
