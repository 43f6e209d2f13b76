//! What the source says of a design that its core term has no room for.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::core::Program;
use crate::data::DataType;
use crate::network::Stream;
use crate::syntax::ast::BinderId;
use crate::{Diagnostic, Span};

/// The companion of a [`Program`].
#[derive(Clone, Debug, Default)]
pub struct Surface {
    /// The type of each input.
    pub inputs: Vec<DataType>,
    /// The type of the result; `None` for a command.
    pub result: Option<DataType>,
    /// For editors: the types that [`Program::binder_types`] cannot describe.
    pub binder_types: FxHashMap<BinderId, Vec<DataType>>,
    /// What is legal but probably not meant.
    pub warnings: Vec<Diagnostic>,
    /// The ports, if the design is to be an extern.
    pub part: Option<PartPorts>,
    /// How many of the last inputs are settings.
    pub settings: usize,
    /// Every stream. In a process, each says where that first sends on it and receives from it.
    pub(crate) streams: Vec<Stream>,
    /// In a process, where it first names each `state`, `memory` and `share` of the top level.
    pub(crate) owned: BTreeMap<BinderId, Span>,
    /// For a test that ends in a comparison, its two sides. Their integers follow the verdict in the result.
    pub(crate) compared: Vec<(Side, Span)>,
}

/// One side of a comparison.
#[derive(Clone, Debug)]
pub(crate) enum Side {
    /// An untyped number.
    Text(String),
    Typed(DataType),
}

/// The parameters of a part. The inputs of its program are the value parameters, and then the stages.
#[derive(Clone, Debug, Default)]
pub struct PartPorts {
    /// In the order of the source.
    pub parameters: Vec<PartParameter>,
    /// The parameter that each stage evaluates, in program order. Each by-name parameter has at least one.
    pub stages: Vec<usize>,
    /// Whether the source may evaluate a by-name parameter more or less often than it has stages.
    pub is_speculative: bool,
}

/// One parameter of a part.
#[derive(Clone, Debug)]
pub struct PartParameter {
    /// Its name.
    pub name: Arc<str>,
    /// Where it is declared.
    pub span: Span,
    /// The type of its value.
    pub ty: DataType,
    /// Whether it is an `exp`.
    pub is_by_name: bool,
}

impl Surface {
    /// As much as a program says by itself.
    pub fn of(program: &Program) -> Surface {
        let inputs = program.inputs.iter().map(|input| (&input.ty).into()).collect();
        Surface { inputs, result: program.result.as_ref().map(Into::into), ..Surface::default() }
    }

    /// Whether it has the ports of `program`, which a client of the library may have edited.
    pub fn describes(&self, program: &Program) -> bool {
        self.inputs.iter().map(DataType::erased).eq(program.inputs.iter().map(|input| input.ty.clone()))
            && self.result.as_ref().map(DataType::erased) == program.result
    }
}
