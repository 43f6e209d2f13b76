//! Name resolution: which binder or built-in each use of a name refers to.

mod resolver;
mod scope;
mod types;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

pub(crate) use resolver::resolve;
pub(crate) use types::{NamedType, Variant};

use crate::syntax::MAX_ERRORS;
use crate::syntax::ast::{Ast, BinderId, BinderKind, Item, TermId, TypeId};
use crate::syntax::forms::{DeclarationId, Label, PortKind};
use crate::{Diagnostic, Span};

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

/// The built-in names that are newer than [`Builtin`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Intrinsic {
    /// `assert(e, "text")`.
    Assert,
    /// `sqrt(x)`.
    Sqrt,
    /// `table("path")`.
    Table,
    /// `receive(s)`.
    Receive,
    /// `send(s, e)`.
    Send,
    /// Whether a value is a float. This and the next are for the libraries alone.
    IsFloat,
    /// The function of reals with this name.
    Real(&'static str),
}

const INTRINSICS: [(&str, Intrinsic); 5] = [
    ("assert", Intrinsic::Assert),
    ("sqrt", Intrinsic::Sqrt),
    ("table", Intrinsic::Table),
    ("receive", Intrinsic::Receive),
    ("send", Intrinsic::Send),
];

const REAL_FUNCTIONS: [&str; 10] =
    ["fabs", "sin", "cos", "tan", "atan", "exp", "log", "pow", "floor", "round"];

impl Intrinsic {
    fn named(name: &str, is_in_library: bool) -> Option<Intrinsic> {
        match name.strip_prefix('_').filter(|_| is_in_library) {
            Some("is_float") => Some(Intrinsic::IsFloat),
            Some(name) => REAL_FUNCTIONS.into_iter().find(|&function| function == name).map(Intrinsic::Real),
            None => INTRINSICS.iter().find(|(spelling, _)| *spelling == name).map(|&(_, found)| found),
        }
    }
}

/// The target of every use of a name.
#[derive(Debug)]
pub struct Names {
    targets: IndexVec<TermId, Option<Target>>,
    intrinsics: FxHashMap<TermId, Intrinsic>,
    types: FxHashMap<TypeId, NamedType>,
    /// By the place of the variant's name.
    variants: FxHashMap<Span, Variant>,
    /// Whether some term is too deep for later passes to walk.
    pub(crate) too_deep: bool,
}

impl Names {
    /// What `term` refers to, if it is a name that is in scope.
    pub fn target(&self, term: TermId) -> Option<Target> {
        self.targets[term]
    }

    /// The same for a name that has no [`Target`].
    #[doc(hidden)]
    pub fn intrinsic(&self, term: TermId) -> Option<Intrinsic> {
        self.intrinsics.get(&term).copied()
    }

    /// The enum and the number of the variant that the name after a point is, if it is no field.
    #[doc(hidden)]
    pub fn variant_number(&self, label: Label) -> Option<(DeclarationId, usize)> {
        self.variant(label).map(|variant| (variant.enumeration, variant.number))
    }

    /// The `type` or the `enum` that a written type names, if it does.
    #[doc(hidden)]
    pub fn declaration(&self, ty: TypeId) -> Option<DeclarationId> {
        if let NamedType::Declared(id) = self.named_type(ty)? { Some(id) } else { None }
    }

    pub(crate) fn variant(&self, label: Label) -> Option<Variant> {
        self.variants.get(&label.span).copied()
    }

    pub(crate) fn named_type(&self, ty: TypeId) -> Option<NamedType> {
        self.types.get(&ty).copied()
    }

    /// Whether some term names each binder.
    pub(crate) fn named(&self, ast: &Ast) -> IndexVec<BinderId, bool> {
        let mut used: IndexVec<BinderId, bool> = index_vec![false; ast.binders.len()];
        for target in &self.targets {
            if let Some(Target::Binder(binder)) = target {
                used[*binder] = true;
            }
        }
        used
    }

    /// Warnings for the parameters, states, memories and settings that nothing names.
    pub(crate) fn unused(&self, ast: &Ast) -> Vec<Diagnostic> {
        let mut used = self.named(ast);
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
                _ if ast.forms.ports.get(&binder) == Some(&PortKind::Setting) => "setting",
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

/// What to write in place of a field or a variant that is not one of `names`.
pub(crate) fn choose_among<'a>(name: &str, names: impl Iterator<Item = &'a str> + Clone) -> String {
    const MOST_LISTED: usize = 12;
    if let Some(similar) = nearest(name, names.clone().map(|name| (name, name))) {
        return format!("did you mean `{similar}`?");
    }
    let listed: Vec<String> = names.clone().take(MOST_LISTED).map(|name| format!("`{name}`")).collect();
    format!("choose one of {}{}", listed.join(", "), if names.count() > MOST_LISTED { ", …" } else { "" })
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
