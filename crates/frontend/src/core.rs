//! The core term: what is left of a program when `def`s are copied, plain `for`s unrolled, constants folded,
//! and arrays and tuples split into integers.
//!
//! It is a simply typed λ-term with flat blocks. A value is in scope from the step that binds it to
//! the end of its block, nested blocks and λs included; a constant is in scope everywhere. By-name
//! identifiers are always applied to all their arguments. A `while` or a `share for` is the application of a
//! constant, whose name no source can spell and nothing binds.

use std::sync::Arc;

use dashu_int::UBig;
use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::op::Op;
use crate::source::Span;
use crate::syntax::ast::BinderId;
use crate::value_type::ValueType;
pub use crate::written_schedule::WrittenSchedule;

define_index_type! {
    /// An integer: a constant, a value parameter, or the result of a step.
    pub struct ValueId = u32;
}
define_index_type! {
    /// A by-name identifier: a shared circuit, or a by-name parameter.
    pub struct NameId = u32;
}
define_index_type! {
    /// One integer of a `new` or `state` variable.
    pub struct VariableId = u32;
}
define_index_type! {
    /// A `memory`.
    pub struct MemoryId = u32;
}
define_index_type! {
    /// An `extern`.
    pub struct ExternId = u32;
}

/// An elaborated design.
#[derive(Clone, Debug)]
pub struct Program {
    /// The name of the top definition.
    pub name: String,
    /// Where that name is defined.
    pub span: Span,
    /// The top definition. In a closed program every parameter is a [`Parameter::Value`].
    pub main: Lambda,
    /// The type of `main`: one entry for each of its parameters.
    pub signature: Signature,
    /// The parameters of a closed program, in the order of `main`'s.
    pub inputs: Vec<Input>,
    /// The type of a closed program's result; `None` for a command.
    pub result: Option<ValueType>,
    /// Every value.
    pub values: IndexVec<ValueId, Value>,
    /// Every by-name identifier.
    pub names: IndexVec<NameId, Name>,
    /// Every variable.
    pub variables: IndexVec<VariableId, Variable>,
    /// Every memory.
    pub memories: IndexVec<MemoryId, Memory>,
    /// Every extern.
    pub externs: IndexVec<ExternId, Extern>,
    /// For editors: the first few types that each name of a value has, in the copies of its definition.
    pub binder_types: FxHashMap<BinderId, Vec<ValueType>>,
}

/// A parameter of the top definition.
#[derive(Clone, Debug)]
pub struct Input {
    /// Its name in the source.
    pub name: String,
    /// Its type.
    pub ty: ValueType,
    /// Where it is declared.
    pub span: Span,
}

/// What is known about a value.
#[derive(Clone, Debug)]
pub struct Value {
    /// Bits, at least 1.
    pub width: u32,
    /// The bits, if it is a constant.
    pub constant: Option<UBig>,
    /// The first source name that it was bound to, such as `sum` or `window[2]`.
    pub name: Option<Arc<str>>,
}

/// What is known about a by-name identifier.
#[derive(Clone, Debug)]
pub struct Name {
    /// Its name in the source.
    pub name: Arc<str>,
    /// Where it is declared.
    pub span: Span,
    /// Its type.
    pub signature: Signature,
    /// For the acceptor of a `var` parameter, the reader of the same variable.
    pub reader: Option<NameId>,
}

/// The paper's base types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ground {
    /// An expression.
    Exp,
    /// A command.
    Com,
}

/// A simple type, with any schedules that the source wrote on it. A `var` is two parameters: its reader,
/// then its acceptor.
#[derive(Clone, Debug, PartialEq)]
pub struct Signature {
    /// The parameters.
    pub parameters: Vec<ParameterType>,
    /// The type when all are given.
    pub result: Ground,
}

/// One parameter of a [`Signature`].
#[derive(Clone, Debug, PartialEq)]
pub struct ParameterType {
    /// Whether the caller evaluates it, once, and passes an [`Argument::Value`].
    pub by_value: bool,
    /// When it is used, where the source says so.
    pub schedule: Option<WrittenSchedule>,
    /// Its own type.
    pub signature: Signature,
}

impl ParameterType {
    /// A by-name parameter of this type, with no written schedule.
    pub fn by_name(parameters: Vec<ParameterType>, result: Ground) -> Self {
        ParameterType { by_value: false, schedule: None, signature: Signature { parameters, result } }
    }

    /// `exp`.
    pub fn exp() -> Self {
        Self::by_name(Vec::new(), Ground::Exp)
    }

    /// `exp -> com`.
    pub fn acceptor() -> Self {
        Self::by_name(vec![Self::exp()], Ground::Com)
    }
}

/// One integer of store.
#[derive(Clone, Debug)]
pub struct Variable {
    /// Its name in the source, such as `total` or `past[2]`.
    pub name: Arc<str>,
    /// Where it is declared.
    pub span: Span,
    /// Bits.
    pub width: u32,
    /// The value after reset of a `state`; `None` for a variable that [`Action::New`] makes.
    pub reset: Option<UBig>,
}

/// A block RAM. Each element is packed into one word.
#[derive(Clone, Debug)]
pub struct Memory {
    /// Its name in the source.
    pub name: Arc<str>,
    /// Where it is declared.
    pub span: Span,
    /// Bits in a word.
    pub width: u32,
    /// The number of words.
    pub depth: u32,
    /// The first words at power-up. The rest are zero.
    pub contents: Vec<UBig>,
}

/// A module written in Verilog.
#[derive(Clone, Debug)]
pub struct Extern {
    /// The module's name.
    pub name: Arc<str>,
    /// Where it is declared.
    pub span: Span,
    /// Its parameters, each packed into one port.
    pub parameters: Vec<ExternParameter>,
    /// Bits of `out`.
    pub width: u32,
    /// Cycles from the start of a call to `out`.
    pub latency: u32,
    /// The least number of cycles between calls, if the source gave one.
    pub interval: Option<u32>,
    /// What it computes, with the same parameters. It touches no store of its own.
    pub model: Option<Lambda>,
}

/// One input port of an [`Extern`].
#[derive(Clone, Debug)]
pub struct ExternParameter {
    /// The port's name.
    pub name: Arc<str>,
    /// Bits.
    pub width: u32,
    /// For a by-name parameter, the cycles in which the module asks for it and reads it, earliest first.
    pub stages: Option<Vec<(u32, u32)>>,
}

/// A function, or with no parameters a suspended term.
#[derive(Clone, Debug, Default)]
pub struct Lambda {
    /// What it binds.
    pub parameters: Vec<Parameter>,
    /// What it does.
    pub body: Block,
}

/// What a [`Lambda`] binds for one argument.
#[derive(Clone, Debug)]
pub enum Parameter {
    /// The integers of a value that the caller evaluated.
    Value(Vec<ValueId>),
    /// A by-name parameter.
    Name(NameId),
}

/// What a call passes for one parameter.
#[derive(Clone, Debug)]
pub enum Argument {
    /// For a [`Parameter::Value`].
    Value(Vec<ValueId>),
    /// For a [`Parameter::Name`].
    Lambda(Lambda),
}

/// Steps in program order, and the integers of the result.
#[derive(Clone, Debug, Default)]
pub struct Block {
    /// The steps.
    pub steps: Vec<Step>,
    /// The result; empty for a command.
    pub results: Vec<ValueId>,
}

impl Drop for Block {
    fn drop(&mut self) {
        crate::with_stack(|| self.steps.clear());
    }
}

/// One action and the values it binds.
#[derive(Clone, Debug)]
pub struct Step {
    /// What happens.
    pub action: Action,
    /// What it binds.
    pub results: SmallVec<[ValueId; 2]>,
    /// The source of it.
    pub span: Span,
}

/// What a [`Step`] does.
#[derive(Clone, Debug)]
pub enum Action {
    /// Computes one value.
    Op(Op, SmallVec<[ValueId; 4]>),
    /// Uses a by-name identifier.
    Apply(NameId, Vec<Argument>),
    /// `(λname. rest of the block) circuit`: the contraction of all uses of `name`.
    Share {
        /// The identifier.
        name: NameId,
        /// How many circuits may be built.
        copies: u32,
        /// The circuit.
        circuit: Box<Lambda>,
    },
    /// Calls an extern. Each argument and the result are one packed integer.
    Extern(ExternId, Vec<Argument>),
    /// Runs the first block if the one-bit guard is set, and otherwise the second.
    If(ValueId, Box<[Block; 2]>),
    /// Two commands; the second starts when the first has finished.
    Seq(Box<[Block; 2]>),
    /// Two commands that do not interfere, side by side.
    Par(Box<[Block; 2]>),
    /// Makes a variable with this value, for the rest of the block.
    New(VariableId, ValueId),
    /// Reads a variable.
    Read(VariableId),
    /// Writes a variable.
    Write(VariableId, ValueId),
    /// Reads the word at an unsigned address of any width; zero when out of range.
    Fetch(MemoryId, ValueId),
    /// At an address, writes a word; nothing when out of range.
    Put(MemoryId, ValueId, ValueId),
}
