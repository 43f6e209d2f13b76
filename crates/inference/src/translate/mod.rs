//! A core program as a term of the paper's calculus.
//!
//! A value that is used once, in its own block, nests back into its consumer, so an expression becomes the tree
//! that was written. Every other value is a register of one flat `let`.

mod block;
mod loops;
mod steps;
mod uses;

use std::sync::Arc;

use gos_frontend::Span;
use gos_frontend::core::{Lambda, MemoryId, NameId, Parameter, Program, ValueId, VariableId};
use index_vec::{IndexVec, index_vec};

use crate::term::{BinderId, Constant, Head, NodeId, Role, Term};
use block::{StepId, TranslatedStep};
pub(crate) use loops::Counted;

/// The term of `program`. Its root binds the parameters of the top definition, and after them one component for
/// each call of an extern that has a written schedule.
pub fn translate(program: &Program) -> Term {
    translate_with(program, Counted::Rolled)
}

pub(crate) fn translate_with(program: &Program, counted: Counted) -> Term {
    let mut translator = Translator {
        program,
        counted,
        term: Term::default(),
        uses: uses::count(program),
        steps: IndexVec::new(),
        defined_by: index_vec![None; program.values.len()],
        names: index_vec![None; program.names.len()],
        variables: index_vec![None; program.variables.len()],
        memories: IndexVec::new(),
        externs: Vec::new(),
    };
    translator.top();
    translator.term
}

/// The reader and the acceptor of a variable.
type Accessors = [BinderId; 2];

#[derive(Clone, Copy)]
struct Identifier {
    binder: BinderId,
    /// Whether an outside component stands behind it.
    outside: bool,
}

/// What a λ is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Function {
    /// A shared circuit.
    Circuit,
    /// An argument of something that the design defines.
    ForCircuit,
    /// An argument of an outside component.
    ForComponent,
}

struct Translator<'a> {
    program: &'a Program,
    counted: Counted,
    term: Term,
    uses: IndexVec<ValueId, u32>,
    steps: IndexVec<StepId, TranslatedStep>,
    defined_by: IndexVec<ValueId, Option<StepId>>,
    names: IndexVec<NameId, Option<Identifier>>,
    variables: IndexVec<VariableId, Option<Accessors>>,
    memories: IndexVec<MemoryId, Accessors>,
    externs: Vec<BinderId>,
}

impl Translator<'_> {
    fn top(&mut self) {
        let program = self.program;
        let states = program.variables.iter_enumerated().filter(|(_, variable)| variable.reset.is_some());
        let mut lasting: Vec<BinderId> = states.flat_map(|(id, _)| self.declare_variable(id)).collect();
        self.memories =
            program.memories.iter().map(|memory| self.term.variable(&memory.name, memory.span)).collect();
        lasting.extend(self.memories.iter().flatten());

        let roles = program.signature.parameters.iter().map(|ty| Role::Component(Box::new(ty.clone())));
        let mut binders = self.parameters(&program.main, roles, true, program.span);
        for (&binder, input) in binders.iter().zip(&program.inputs) {
            self.term.binders[binder].name = input.name.as_str().into();
            self.term.binders[binder].span = input.span;
        }
        let mut root = self.body(&program.main, &binders, program.span);
        if !lasting.is_empty() {
            let body = self.term.lambda(lasting, root);
            root = self.term.constant(Constant::State, &[body], program.span);
        }
        binders.append(&mut self.externs);
        self.term.lambda(binders, root);
    }

    fn lambda(&mut self, lambda: &Lambda, kind: Function, span: Span) -> NodeId {
        let outside = kind == Function::ForComponent;
        let binders = self.parameters(lambda, std::iter::repeat(Role::Parameter), outside, span);
        let mut body = self.body(lambda, &binders, span);
        // The clients of a shared circuit must agree on when they use their parameters.
        if kind == Function::ForCircuit && !binders.is_empty() {
            body = self.padded(body);
        }
        self.term.lambda(binders, body)
    }

    /// Lets a use take less than the whole of its place, as a delay in the circuit would.
    fn padded(&mut self, node: NodeId) -> NodeId {
        match self.term.nodes[node].head {
            Head::Name(_) | Head::Constant(Constant::Share) => {
                self.term.constant(Constant::Comp, &[node], self.term.nodes[node].span)
            }
            Head::Constant(_) => node,
        }
    }

    fn parameters(
        &mut self,
        lambda: &Lambda,
        roles: impl Iterator<Item = Role>,
        outside: bool,
        span: Span,
    ) -> Vec<BinderId> {
        let declare = |(parameter, role): (&Parameter, Role)| match parameter {
            &Parameter::Name(name) => self.declare(name, role, outside),
            Parameter::Value(values) => {
                // The integers of an array or a tuple are named `a[0]` or `a.0`.
                let whole = self.value_name(values[0]);
                self.term.binder(whole.split(['[', '.']).next().unwrap_or_default().into(), span, role)
            }
        };
        lambda.parameters.iter().zip(roles).map(declare).collect()
    }

    fn declare(&mut self, id: NameId, role: Role, outside: bool) -> BinderId {
        let name = &self.program.names[id];
        let binder = self.term.binder(name.name.clone(), name.span, role);
        self.term.binders[binder].reader = name.reader.map(|reader| self.identifier(reader).binder);
        self.names[id] = Some(Identifier { binder, outside });
        binder
    }

    fn identifier(&self, name: NameId) -> Identifier {
        self.names[name].expect("a name is bound before it is used")
    }

    fn declare_variable(&mut self, id: VariableId) -> Accessors {
        let variable = &self.program.variables[id];
        let accessors = self.term.variable(&variable.name, variable.span);
        *self.variables[id].insert(accessors)
    }

    fn variable(&self, id: VariableId) -> Accessors {
        self.variables[id].expect("a variable is made before it is used")
    }

    fn value_name(&self, value: ValueId) -> Arc<str> {
        self.program.values[value].name.clone().unwrap_or_else(|| "_".into())
    }
}
