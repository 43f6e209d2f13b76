//! The syntax that the released enums have no variant for.
//!
//! Such a term is a [`TermKind::Error`](super::ast::TermKind::Error) in the tree, such a type is a tuple, and the
//! tables here say what each really is. A `state` or a `memory` in a term is a `new` whose binder has that kind.

use std::ops::Range;
use std::sync::Arc;

use dashu_int::IBig;
use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use super::ast::{Ast, BinderId, Binding, Item, Symbol, TermId, TypeId};
use crate::Span;
use crate::table::Table;

define_index_type! {
    /// A [`TypeDeclaration`].
    pub struct DeclarationId = u32;
}

/// The side tables of an [`Ast`].
#[derive(Debug, Default)]
pub struct Forms {
    /// What each stand-in for a term is.
    pub terms: FxHashMap<TermId, Form>,
    /// What each stand-in for a type is.
    pub types: FxHashMap<TypeId, TypeForm>,
    /// Every `type` and `enum`.
    pub declarations: IndexVec<DeclarationId, TypeDeclaration>,
    /// Every `test`, as a `def` that nothing can name.
    pub tests: Vec<Binding>,
    /// Every `process`, in the same way.
    pub processes: Vec<Binding>,
    /// The streams and the settings. Each is a `state` among the items, whose value is its depth.
    pub ports: FxHashMap<BinderId, PortKind>,
    /// The externs that `gos` built.
    pub parts: FxHashMap<BinderId, Part>,
    /// The contents of the file that each text names, if it is the argument of `table`.
    pub(crate) tables: FxHashMap<TermId, Arc<Table>>,
    /// The items of the files that no source imports: the float operators, and the sources of parts.
    pub(crate) hidden: Vec<Range<usize>>,
    /// The item of each float operator.
    pub(crate) operators: FxHashMap<Arc<str>, usize>,
}

/// Which word declares a stream or a setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PortKind {
    /// `input`.
    Input,
    /// `output`.
    Output,
    /// `channel`.
    Channel,
    /// `setting`.
    Setting,
}

impl PortKind {
    pub(crate) const ALL: [PortKind; 4] =
        [PortKind::Input, PortKind::Output, PortKind::Channel, PortKind::Setting];

    /// The word.
    pub fn word(self) -> &'static str {
        match self {
            PortKind::Input => "input",
            PortKind::Output => "output",
            PortKind::Channel => "channel",
            PortKind::Setting => "setting",
        }
    }
}

/// The name of a field, a variant or a type, where it is written.
#[derive(Clone, Copy, Debug)]
pub struct Label {
    /// The name.
    pub name: Symbol,
    /// Its place.
    pub span: Span,
}

/// The newer forms of a term.
#[derive(Debug)]
pub enum Form {
    /// A literal with a point.
    Real(f64),
    /// Text in double quotes, without them.
    Text(Arc<str>),
    /// `{name = term, …}`. The names differ.
    Record(Vec<(Label, TermId)>),
    /// `{whole with name = term, …}`.
    Update(TermId, Vec<(Label, TermId)>),
    /// `whole.name`: a field of a value or a place, or a variant of an enum.
    Field(TermId, Label),
    /// `match subject { case => term, … }`, with at least one arm.
    Match(TermId, Vec<(Case, TermId)>),
}

/// What an arm of a `match` fits. Cases nest no deeper than patterns.
#[derive(Debug)]
pub struct Case {
    /// Its form.
    pub kind: CaseKind,
    /// Its place.
    pub span: Span,
}

/// The forms of a case.
#[derive(Debug)]
pub enum CaseKind {
    /// `_`, or a name.
    Any(Option<BinderId>),
    /// An integer. `true` is 1 and `false` is 0.
    Integer(IBig),
    /// Two or more cases in parentheses.
    Tuple(Vec<Case>),
    /// `enumeration.variant(values)`.
    Variant([Label; 2], Vec<Case>),
}

/// The newer forms of a value type.
#[derive(Debug)]
pub enum TypeForm {
    /// A name, with any arguments.
    Named(Label, Vec<TermId>),
    /// The names of the members of its tuple.
    Record(Vec<Label>),
}

/// A `type` or an `enum`.
#[derive(Debug)]
pub struct TypeDeclaration {
    /// Its name.
    pub label: Label,
    /// What it says.
    pub definition: TypeDefinition,
}

/// What a [`TypeDeclaration`] says.
#[derive(Debug)]
pub enum TypeDefinition {
    /// The parameters of a `type`, and what it stands for.
    Alias(Vec<BinderId>, TypeId),
    /// Each variant, with the types of its values.
    Enum(Vec<(Label, Vec<TypeId>)>),
}

/// What follows the timing of an extern that `gos` built.
#[derive(Clone, Debug)]
pub struct Part {
    /// Whether the module evaluates a by-name parameter in runs in which its source would not.
    pub is_speculative: bool,
    /// The place of the texts after `from`.
    pub span: Span,
    /// The file of its source, its top definition, and each `--set` that it was built with.
    pub origin: Vec<Arc<str>>,
    /// The item of that definition, if the source has been read.
    pub model: Option<usize>,
}

impl Form {
    /// The newer form that `term` is, if it is one.
    pub fn of(ast: &Ast, term: TermId) -> Option<&Form> {
        ast.forms.terms.get(&term)
    }
}

impl TypeForm {
    /// The newer form that `ty` is, if it is one. Ask this before reading a tuple.
    pub fn of(ast: &Ast, ty: TypeId) -> Option<&TypeForm> {
        ast.forms.types.get(&ty)
    }
}

impl Case {
    /// The cases directly inside it.
    pub fn parts(&self) -> &[Case] {
        match &self.kind {
            CaseKind::Tuple(parts) | CaseKind::Variant(_, parts) => parts,
            CaseKind::Any(_) | CaseKind::Integer(_) => &[],
        }
    }

    /// Shows `visit` the case and each one inside it.
    pub fn walk(&self, visit: &mut impl FnMut(&Case)) {
        visit(self);
        self.parts().iter().for_each(|part| part.walk(visit));
    }
}

impl Ast {
    /// The side tables.
    #[doc(hidden)]
    pub fn forms(&self) -> &Forms {
        &self.forms
    }

    /// The items of the root file and of what it imports.
    pub(crate) fn visible_items(&self) -> impl DoubleEndedIterator<Item = &Item> + Clone {
        let is_visible = |(at, _): &(usize, _)| self.forms.hidden.iter().all(|range| !range.contains(at));
        self.items.iter().enumerate().filter(is_visible).map(|(_, item)| item)
    }
}
