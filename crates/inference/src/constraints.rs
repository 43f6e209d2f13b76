//! The paper's constraint generation. It knows no semiring: it says which bounds there are, which sums of
//! products each must include, and what the constants ask of them.
//!
//! In a normal form every argument stands where the head's type gives it a bound and a type, so the paper's
//! equations between types become shared variables. An identifier's context entry is then the sum, over its
//! uses (contraction), of the product of the bounds on the way down to the use (application).

use std::sync::Arc;

use gos_frontend::Span;
use gos_frontend::core::{Ground, ParameterType, Signature, WrittenSchedule};
use index_vec::{IndexVec, define_index_type, index_vec};
use smallvec::SmallVec;

use crate::term::{BinderId, Constant, Head, NodeId, Register, Role, Source, Term};

define_index_type! {
    /// A variable that ranges over the semiring.
    pub struct BoundId = u32;
}

/// The constraints of a term.
#[derive(Clone, Debug)]
pub struct System {
    /// The variables.
    pub bounds: IndexVec<BoundId, Bound>,
    /// Where each node stands.
    pub positions: IndexVec<NodeId, Position>,
    /// The context entry of each identifier.
    pub entries: IndexVec<BinderId, Entry>,
    /// The side conditions of the constants. They bind schedules only.
    pub conditions: Vec<Condition>,
}

/// A variable that ranges over the semiring.
#[derive(Clone, Debug)]
pub struct Bound {
    /// What is known of it.
    pub extent: Extent,
    /// What it bounds.
    pub span: Span,
}

/// What is known of a bound before solving.
#[derive(Clone, Debug)]
pub enum Extent {
    /// The semiring's 1.
    Whole,
    /// One use, at an unknown stage.
    Once,
    /// What the source says.
    Written(Box<WrittenSchedule>),
    /// The least that includes the uses under it.
    Least,
    /// An outside component's use of its argument: the least that is not 0.
    AtLeastOnce,
}

/// The place of a node: an argument of `parent`, which uses it as `bound` says.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    /// `None` for the root.
    pub parent: Option<NodeId>,
    /// By which everything under the node is multiplied.
    pub bound: BoundId,
}

/// `J·θ`, with variables for bounds.
#[derive(Clone, Debug)]
pub struct Bounded {
    /// `J`.
    pub bound: BoundId,
    /// The parameters of `θ`.
    pub parameters: Option<Arc<[Bounded]>>,
    /// The result of `θ`.
    pub result: Ground,
}

/// `x : J·θ`, and the constraint that `J` includes the sum, over `uses`, of the product of the bounds
/// from `home` down to each.
#[derive(Clone, Debug)]
pub struct Entry {
    /// `J·θ`. Parameters of different arguments share it where they are passed to the same function.
    pub ty: Bounded,
    /// The node that binds it.
    pub home: NodeId,
    /// The nodes that it is the head of, in program order.
    pub uses: SmallVec<[NodeId; 4]>,
}

/// What a constant asks of the stages. `Pipe` follows from the roles of the identifiers, so it is not listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    /// `op`: this operand does not fill its operator's interval.
    Proper(NodeId),
    /// Within each run of the node `within`, every run of `first` ends before any run of `second` starts.
    Before {
        /// The `seq`, `if` or `let` that asks for it.
        within: NodeId,
        /// What comes first.
        first: NodeId,
        /// What waits.
        second: NodeId,
    },
    /// Uses of the two identifiers of a variable keep their program order wherever one of them writes.
    StoreOrder {
        /// The reader.
        reader: BinderId,
        /// The acceptor.
        acceptor: BinderId,
        /// Whether the order also holds against the next run.
        lasting: bool,
    },
}

impl Bounded {
    /// The parameters of the type.
    pub fn parameters(&self) -> &[Bounded] {
        self.parameters.as_deref().unwrap_or_default()
    }
}

/// The constraints of `term`, which must be simply typed.
pub fn generate(term: &Term) -> System {
    let mut bounds = IndexVec::with_capacity(term.nodes.len() + term.binders.len() + 1);
    let whole = bounds.push(Bound { extent: Extent::Whole, span: term.nodes[term.root()].span });
    let unbound = Bounded { bound: whole, parameters: None, result: Ground::Exp };
    let system = System {
        bounds,
        positions: index_vec![Position { parent: None, bound: whole }; term.nodes.len()],
        entries: index_vec![Entry { ty: unbound, home: term.root(), uses: SmallVec::new() }; term.binders.len()],
        conditions: Vec::new(),
    };
    let mut generator = Generator { term, whole, system };
    generator.bind_declared(term.root());
    let mut pending = vec![term.root()];
    while let Some(node) = pending.pop() {
        generator.application(node);
        pending.extend(term.nodes[node].arguments.iter().rev());
    }
    generator.store_conditions();
    generator.system
}

struct Generator<'a> {
    term: &'a Term,
    whole: BoundId,
    system: System,
}

impl Generator<'_> {
    fn fresh(&mut self, extent: Extent, span: Span) -> BoundId {
        self.system.bounds.push(Bound { extent, span })
    }

    /// Gives every arrow of a type a variable. `outside` says whose use the outermost bound counts, an
    /// outside component's or the term's; the two alternate down the type. `None` is a type wholly inside.
    fn annotate(&mut self, ty: &ParameterType, outside: Option<bool>, span: Span) -> Bounded {
        let bound = match &ty.schedule {
            Some(written) => self.fresh(Extent::Written(Box::new(written.clone())), written.span),
            None if outside == Some(true) => self.fresh(Extent::AtLeastOnce, span),
            None => self.fresh(Extent::Least, span),
        };
        self.annotate_signature(bound, &ty.signature, outside.map(|outside| !outside), span)
    }

    fn annotate_signature(
        &mut self,
        bound: BoundId,
        ty: &Signature,
        outside: Option<bool>,
        span: Span,
    ) -> Bounded {
        let mut annotate = |parameter| gos_frontend::with_stack(|| self.annotate(parameter, outside, span));
        let parameters = ty.parameters.iter().map(&mut annotate).collect();
        Bounded { bound, parameters: Some(parameters), result: ty.result }
    }

    /// Enters an identifier whose role gives its type.
    fn declare(&mut self, name: BinderId, home: NodeId) {
        let binder = &self.term.binders[name];
        let ty = match &binder.role {
            Role::Component(ty) => self.annotate(ty, Some(false), binder.span),
            Role::Shared { signature, .. } => {
                let bound = self.fresh(Extent::Least, binder.span);
                self.annotate_signature(bound, signature, None, binder.span)
            }
            role => {
                let result = if matches!(role, Role::Acceptor) { Ground::Com } else { Ground::Exp };
                Bounded { bound: self.fresh(Extent::Least, binder.span), parameters: None, result }
            }
        };
        self.bind(name, home, ty);
    }

    fn bind(&mut self, name: BinderId, home: NodeId, ty: Bounded) {
        self.system.entries[name] = Entry { ty, home, uses: SmallVec::new() };
    }

    fn bind_declared(&mut self, node: NodeId) {
        for &name in &self.term.nodes[node].binders {
            self.declare(name, node);
        }
    }

    fn place(&mut self, argument: NodeId, parent: NodeId, bound: BoundId) {
        self.system.positions[argument] = Position { parent: Some(parent), bound };
    }

    /// Places arguments of base type, each at a stage of its own.
    fn place_once(&mut self, arguments: &[NodeId], parent: NodeId) {
        for &argument in arguments {
            self.place_together(&[argument], parent);
        }
    }

    fn place_together(&mut self, arguments: &[NodeId], parent: NodeId) {
        let stage = self.fresh(Extent::Once, self.term.nodes[arguments[0]].span);
        for &argument in arguments {
            self.place(argument, parent, stage);
        }
    }

    /// The rules for application and abstraction: `argument` has the type `ty`.
    fn pass(&mut self, argument: NodeId, parent: NodeId, ty: &Bounded) {
        self.place(argument, parent, ty.bound);
        for (&name, ty) in self.term.nodes[argument].binders.iter().zip(ty.parameters()) {
            self.bind(name, argument, ty.clone());
        }
    }

    fn application(&mut self, id: NodeId) {
        let node = &self.term.nodes[id];
        match &node.head {
            Head::Constant(constant) => self.constant(id, constant, &node.arguments),
            &Head::Name(name) => {
                self.system.entries[name].uses.push(id);
                if matches!(self.term.binders[name].role, Role::Acceptor) {
                    return self.place_once(&node.arguments, id);
                }
                let ty = self.system.entries[name].ty.clone();
                for (&argument, ty) in node.arguments.iter().zip(ty.parameters()) {
                    self.pass(argument, id, ty);
                }
            }
        }
    }

    fn constant(&mut self, id: NodeId, constant: &Constant, arguments: &[NodeId]) {
        let in_order = || Condition::Before { within: id, first: arguments[0], second: arguments[1] };
        match constant {
            Constant::Literal(_) | Constant::Comp => self.place_once(arguments, id),
            Constant::Op => {
                self.place_once(arguments, id);
                self.system.conditions.extend(arguments.iter().copied().map(Condition::Proper));
            }
            Constant::Seq => {
                self.place_once(arguments, id);
                self.system.conditions.push(in_order());
            }
            Constant::Par => self.place_together(arguments, id),
            Constant::If => {
                self.place_once(&arguments[..1], id);
                self.place_together(&arguments[1..], id);
                self.system.conditions.push(in_order());
            }
            Constant::Let(registers) => {
                self.place_once(arguments, id);
                for register in registers {
                    self.declare(register.reader, id);
                    if let Source::Acceptor(acceptor) = register.source {
                        self.declare(acceptor, id);
                    }
                }
            }
            Constant::New | Constant::State => {
                self.place(arguments[0], id, self.whole);
                self.bind_declared(arguments[0]);
            }
            Constant::Share => {
                let (circuits, rest) = (&arguments[..arguments.len() - 1], arguments[arguments.len() - 1]);
                self.place(rest, id, self.whole);
                self.bind_declared(rest);
                for (&circuit, &name) in circuits.iter().zip(&self.term.nodes[rest].binders) {
                    let ty = self.system.entries[name].ty.clone();
                    self.pass(circuit, id, &ty);
                }
            }
        }
    }

    /// The conditions of `let`, `new` and `state`, which speak of uses and so come when all are known.
    fn store_conditions(&mut self) {
        let System { entries, positions, conditions, .. } = &mut self.system;
        for (within, node) in self.term.nodes.iter_enumerated() {
            let Head::Constant(Constant::Let(registers)) = &node.head else { continue };
            for &Register { reader, source } in registers {
                let writes = match source {
                    Source::Argument(index) => std::slice::from_ref(&node.arguments[index as usize]),
                    Source::Acceptor(acceptor) => &entries[acceptor].uses,
                };
                for &first in writes {
                    let reads = entries[reader].uses.iter();
                    conditions.extend(reads.map(|&second| Condition::Before { within, first, second }));
                }
            }
        }
        for (acceptor, binder) in self.term.binders.iter_enumerated() {
            let Some(reader) = binder.reader else { continue };
            let made_by = positions[entries[acceptor].home].parent.map(|node| &self.term.nodes[node].head);
            let lasting = matches!(made_by, Some(Head::Constant(Constant::State)));
            conditions.push(Condition::StoreOrder { reader, acceptor, lasting });
        }
    }
}
