//! The syntax tree: arenas of nodes with typed ids, shared by all the files of a design.
//!
//! Runs of statements and of operators are flat, so a node is only as deep as the source is nested.

use std::ops::Index;
use std::sync::Arc;

use dashu_int::UBig;
use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use super::forms::Forms;
use super::loop_terms::LoopMark;
use crate::source::Span;
use crate::value_type::IntType;
use crate::written_schedule::WrittenSchedule;

define_index_type! {
    /// A [`Term`].
    pub struct TermId = u32;
}
define_index_type! {
    /// A [`Type`].
    pub struct TypeId = u32;
}
define_index_type! {
    /// A [`Binder`].
    pub struct BinderId = u32;
}
define_index_type! {
    /// The interned spelling of a name.
    pub struct Symbol = u32;
}

/// Every node of a design. Index it with any of the ids.
#[derive(Debug, Default)]
pub struct Ast {
    /// The items of every file, an imported file's before those of its importer.
    pub items: Vec<Item>,
    /// Every term.
    pub terms: IndexVec<TermId, Term>,
    /// Every written type.
    pub types: IndexVec<TypeId, Type>,
    /// Every place where a name is introduced.
    pub binders: IndexVec<BinderId, Binder>,
    pub(super) loops: FxHashMap<TermId, LoopMark>,
    pub(crate) forms: Forms,
    spellings: IndexVec<Symbol, Arc<str>>,
    symbols: FxHashMap<Arc<str>, Symbol>,
}

impl Ast {
    /// The one symbol with this spelling.
    pub fn intern(&mut self, spelling: &str) -> Symbol {
        if let Some(&symbol) = self.symbols.get(spelling) {
            return symbol;
        }
        let spelling: Arc<str> = spelling.into();
        let symbol = self.spellings.push(spelling.clone());
        self.symbols.insert(spelling, symbol);
        symbol
    }

    /// The name that a binder introduces.
    pub fn name(&self, binder: BinderId) -> &Arc<str> {
        &self[self[binder].name]
    }
}

macro_rules! index_by {
    ($($id:ty => $field:ident: $node:ty),*) => {$(
        impl Index<$id> for Ast {
            type Output = $node;

            fn index(&self, id: $id) -> &$node {
                &self.$field[id]
            }
        }
    )*};
}
index_by!(TermId => terms: Term, TypeId => types: Type, BinderId => binders: Binder, Symbol => spellings: Arc<str>);

/// A place where a name is introduced.
#[derive(Clone, Copy, Debug)]
pub struct Binder {
    /// The name.
    pub name: Symbol,
    /// The form that introduces it.
    pub kind: BinderKind,
    /// The name in the source.
    pub span: Span,
}

/// The forms that introduce a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinderKind {
    /// `const`.
    Const,
    /// `def`.
    Def,
    /// `share`.
    Share,
    /// `state`.
    State,
    /// `memory`.
    Memory,
    /// `extern`.
    Extern,
    /// A parameter.
    Parameter,
    /// A name in the pattern of a `let` or a `with`.
    Let,
    /// `new`.
    New,
    /// The index of a `for`.
    LoopIndex,
}

/// A declaration at the top of a file.
#[derive(Debug)]
pub enum Item {
    /// `const name: ty = value`.
    Const(Declaration),
    /// `def` or `share`.
    Binding(Binding),
    /// `state name: ty = value`; the type is always there.
    State(Declaration),
    /// `memory name: ty = value`; the type is always there.
    Memory(Declaration),
    /// `extern`.
    Extern(Extern),
}

impl Item {
    /// The name that it declares.
    pub fn binder(&self) -> BinderId {
        match self {
            Item::Const(declared) | Item::State(declared) | Item::Memory(declared) => declared.binder,
            Item::Binding(binding) => binding.binder,
            Item::Extern(module) => module.binder,
        }
    }
}

/// A constant or a variable, with its first value.
#[derive(Clone, Copy, Debug)]
pub struct Declaration {
    /// Its name.
    pub binder: BinderId,
    /// A value type.
    pub ty: Option<TypeId>,
    /// The initialiser.
    pub value: TermId,
}

/// A `def` or a `share`, as its binder's kind says.
#[derive(Debug)]
pub struct Binding {
    /// Its name.
    pub binder: BinderId,
    /// The `k` of `share[k]`.
    pub copies: Option<TermId>,
    /// Each is in scope in the types of later ones, in the result type and in the body.
    pub parameters: Vec<Parameter>,
    /// The type of the body.
    pub result: Option<TypeId>,
    /// The body.
    pub body: TermId,
}

/// A module written in Verilog.
#[derive(Debug)]
pub struct Extern {
    /// Its name.
    pub binder: BinderId,
    /// In scope in the model alone.
    pub parameters: Vec<Parameter>,
    /// A value type.
    pub result: TypeId,
    /// Cycles until the result.
    pub latency: TermId,
    /// Cycles between calls.
    pub interval: Option<TermId>,
    /// What it computes.
    pub model: Option<TermId>,
}

/// `name` or `name: ty`.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    /// Its name.
    pub binder: BinderId,
    /// Its type.
    pub ty: Option<TypeId>,
}

/// What a `let` or a `with` binds. Patterns nest at most [`Pattern::MAX_DEPTH`] deep.
#[derive(Debug)]
pub enum Pattern {
    /// A name.
    Name(BinderId),
    /// `_`.
    Ignore,
    /// Two or more patterns in parentheses.
    Tuple(Vec<Pattern>, Span),
}

impl Pattern {
    /// Small enough that plain recursion over a pattern is safe.
    pub const MAX_DEPTH: usize = 64;
}

/// A term and its place.
#[derive(Debug)]
pub struct Term {
    /// Its form.
    pub kind: TermKind,
    /// Its place.
    pub span: Span,
}

/// The forms of a term.
#[derive(Debug)]
pub enum TermKind {
    /// A use of a name.
    Name(Symbol),
    /// An integer literal.
    Integer(UBig),
    /// `true` or `false`.
    Bool(bool),
    /// `skip`.
    Skip,
    /// `(a, b, …)`, with two or more members.
    Tuple(Vec<TermId>),
    /// `[a, …]`, never empty.
    Array(Vec<TermId>),
    /// `[for range => element]`.
    Comprehension(Range, TermId),
    /// One or more statements, then the term that gives the result.
    Block(Vec<Statement>, TermId),
    /// `fun(parameters) => body`; there may be no parameters.
    Fun(Vec<Parameter>, TermId),
    /// `a || b || …`, with two or more commands.
    Par(Vec<TermId>),
    /// `if guard then a else b`.
    If(TermId, TermId, Option<TermId>),
    /// `for range do command`.
    For(Range, TermId),
    /// `for range with pattern = initial do next`.
    Fold(Box<Fold>),
    /// `place := value`.
    Assign(TermId, TermId),
    /// An operand, and operators to apply to it from left to right: `a * b + c` is `a`, `* b`, `+ c`.
    Chain(TermId, Vec<Link>),
    /// A prefix operator.
    Unary(UnaryOp, TermId),
    /// `!place`.
    Read(TermId),
    /// `term as ty`.
    Cast(TermId, TypeId),
    /// `function(arguments)`; there may be no arguments.
    Call(TermId, Vec<TermId>),
    /// `whole[index]`, of a value or of a place.
    Index(TermId, TermId),
    /// `whole[low..high]`, of a value or of a place.
    Slice(TermId, TermId, TermId),
    /// Stands where a syntax error was reported, and for a form that is newer than this enum.
    Error,
}

/// One part of a [`TermKind::Block`]. What it binds is in scope for the rest of the block.
#[derive(Debug)]
pub enum Statement {
    /// `let pattern: ty = value in`.
    Let(Pattern, Option<TypeId>, TermId),
    /// `new name: ty := value in`.
    New(Declaration),
    /// `def … in` or `share … in`.
    Binding(Box<Binding>),
    /// `command;`.
    Do(TermId),
}

/// `index in low..high`.
#[derive(Clone, Copy, Debug)]
pub struct Range {
    /// The index.
    pub index: BinderId,
    /// Its first value.
    pub low: TermId,
    /// One past its last value.
    pub high: TermId,
}

/// `for range with pattern = initial do next`.
#[derive(Debug)]
pub struct Fold {
    /// The index is in scope in `next` alone.
    pub range: Range,
    /// In scope in `next`.
    pub pattern: Pattern,
    /// The first value.
    pub initial: TermId,
    /// Each later value.
    pub next: TermId,
}

/// An operator and its right operand.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// The operator.
    pub op: BinaryOp,
    /// The place of the operator alone.
    pub span: Span,
    /// The right operand.
    pub operand: TermId,
    /// Where that ends, with any parentheses around it.
    pub end: u32,
}

/// The infix operators on values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    /// `or`.
    Or,
    /// `and`.
    And,
    /// `==`.
    Eq,
    /// `!=`.
    Ne,
    /// `<`.
    Lt,
    /// `<=`.
    Le,
    /// `>`.
    Gt,
    /// `>=`.
    Ge,
    /// `|`.
    BitOr,
    /// `^`.
    BitXor,
    /// `&`.
    BitAnd,
    /// `++`.
    Concat,
    /// `<<`.
    Shl,
    /// `>>`.
    Shr,
    /// `+`.
    Add,
    /// `-`.
    Sub,
    /// `*`.
    Mul,
    /// `/`.
    Div,
    /// `%`.
    Rem,
}

/// The prefix operators on values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    /// `-`.
    Negate,
    /// `~`.
    Complement,
    /// `not`.
    Not,
}

/// A written type and its place.
#[derive(Debug)]
pub struct Type {
    /// Its form.
    pub kind: TypeKind,
    /// Its place.
    pub span: Span,
}

/// The forms of a type. The first four are the value types, and only they stand where a value type must.
#[derive(Debug)]
pub enum TypeKind {
    /// `u8`, `s16` or `bool`. The width is in range.
    Int(IntType),
    /// `u(width)` or `s(width)`.
    Sized {
        /// `s`, and not `u`.
        signed: bool,
        /// Bits.
        width: TermId,
    },
    /// `[element; length]`.
    Array(TypeId, TermId),
    /// `(a, b, …)`. It also stands for a value type that is newer than this enum.
    Tuple(Vec<TypeId>),
    /// `exp`, perhaps with a value type.
    Exp(Option<TypeId>),
    /// `com`.
    Com,
    /// `var`, perhaps with a value type.
    Var(Option<TypeId>),
    /// `parameter -> result`.
    Arrow(TypeId, TypeId),
    /// `[schedule] base`. The elaborator decides where one may stand.
    Scheduled(WrittenSchedule, TypeId),
}

impl TypeKind {
    /// Whether this is a value type, so that a parameter annotated with it is passed by value.
    pub fn is_value(&self) -> bool {
        matches!(self, TypeKind::Int(_) | TypeKind::Sized { .. } | TypeKind::Array(..) | TypeKind::Tuple(_))
    }
}
