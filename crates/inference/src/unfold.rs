//! A closed term with every call of a shared circuit written out, as `gos build` unfolds it.
//!
//! One type for all calls can ask more than the hardware does. A circuit that is called from its own client, on
//! another copy, needs a bound that includes a multiple of itself. An argument that is built once is counted at
//! each use. Here each call gets its own instance of the circuit's body, so no two calls have to agree on a type:
//!
//! ```text
//! share s = λe. e + e  in  s(M)    becomes    share s = λc. c  in  let r in s((r := M; r) + r)
//! ```
//!
//! The shared name stays around each instance, so its bound is still the schedule of its calls, and `Pipe` still
//! refuses calls that nest deeper than there are copies. Every argument now runs once, so the layout in program
//! order satisfies all other conditions. The order of evaluation, and which arguments run once, must be those of
//! the back end's `lower`.

use gos_frontend::core::{Ground, ParameterType, Signature};
use gos_frontend::{Limits, Span, with_stack};
use index_vec::{IndexVec, define_index_type};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::term::{BinderId, Constant, Head, Node, NodeId, Register, Role, Source, Term};

/// What an operation and a call count for against the limit on steps. It is no more than on a build.
const OPERATION_COST: u64 = 10;
const CALL_COST: u64 = 50;

define_index_type! {
    struct FrameId = u32;
}
define_index_type! {
    struct ClosureId = u32;
}

/// One run of a λ.
struct Frame {
    parent: Option<FrameId>,
    bindings: FxHashMap<BinderId, Binding>,
}

/// What an identifier of the original term stands for.
#[derive(Clone, Copy)]
enum Binding {
    Renamed(BinderId),
    Argument(ClosureId),
    Shared { renamed: BinderId, circuit: NodeId, frame: FrameId },
}

/// An argument of a call that has not returned.
struct Closure {
    node: NodeId,
    frame: FrameId,
    /// The leaf that repeats its result, once it has run without touching the store.
    memo: Option<(Head, Ground)>,
    /// What each use counts for against the limit on steps.
    cost: u64,
}

/// A node of the new term with its type; `None` past the limit on steps.
type Unfolded = Option<(NodeId, Ground)>;

struct Unfolder<'a> {
    original: &'a Term,
    term: Term,
    frames: IndexVec<FrameId, Frame>,
    closures: IndexVec<ClosureId, Closure>,
    /// The shared names and the registers of arguments. The root binds them all, since the products of bounds
    /// are computed once for each node that binds, and would otherwise be quadratic in the depth of calls.
    shared: Vec<BinderId>,
    registers: Vec<Register>,
    /// The readers and acceptors of variables.
    accessors: FxHashSet<BinderId>,
    /// The acceptors of the `new` variables that do not have their initial value yet.
    uninitialised: FxHashSet<BinderId>,
    /// How many reads and writes of the store there have been.
    accesses: u64,
    steps_left: u64,
}

/// Unfolds a term whose first `parameters` identifiers are values, and whose other components are externs.
/// `None` if that takes more steps than the limit.
pub fn unfold(original: &Term, parameters: usize, limits: &Limits) -> Option<Term> {
    let mut unfolder = Unfolder {
        original,
        term: Term::default(),
        frames: IndexVec::new(),
        closures: IndexVec::new(),
        shared: Vec::new(),
        registers: Vec::new(),
        accessors: FxHashSet::default(),
        uninitialised: FxHashSet::default(),
        accesses: 0,
        steps_left: limits.steps,
    };
    let frame = unfolder.frames.push(Frame { parent: None, bindings: FxHashMap::default() });
    let parameters = unfolder.rename_all(&original.nodes[original.root()].binders[..parameters], frame);
    let (body, _) = unfolder.node(original.root(), frame)?;
    Some(unfolder.finish(parameters, body))
}

impl Unfolder<'_> {
    /// `λ parameters. share circuits (λ names. let registers in body)`.
    fn finish(mut self, parameters: Vec<BinderId>, body: NodeId) -> Term {
        let span = self.term.nodes[body].span;
        let body = self.term.constant(Constant::Let(self.registers.into()), &[body], span);
        let mut arguments: Vec<NodeId> =
            self.shared.iter().map(|&name| define_as_identity(&mut self.term, name)).collect();
        arguments.push(self.term.lambda(self.shared, body));
        let root = self.term.constant(Constant::Share, &arguments, span);
        self.term.lambda(parameters, root);
        self.term
    }

    fn spend(&mut self, steps: u64) -> Option<()> {
        self.steps_left = self.steps_left.checked_sub(steps)?;
        Some(())
    }

    /// `None` for an extern.
    fn lookup(&self, name: BinderId, frame: FrameId) -> Option<Binding> {
        let mut frames = std::iter::successors(Some(frame), |&frame| self.frames[frame].parent);
        frames.find_map(|frame| self.frames[frame].bindings.get(&name).copied())
    }

    fn rename(&mut self, name: BinderId, frame: FrameId) -> BinderId {
        let binder = &self.original.binders[name];
        let renamed = self.term.binder(binder.name.clone(), binder.span, binder.role.clone());
        if let Some(Binding::Renamed(reader)) = binder.reader.and_then(|reader| self.lookup(reader, frame)) {
            self.term.binders[renamed].reader = Some(reader);
            self.accessors.extend([reader, renamed]);
        }
        self.frames[frame].bindings.insert(name, Binding::Renamed(renamed));
        renamed
    }

    fn rename_all(&mut self, names: &[BinderId], frame: FrameId) -> Vec<BinderId> {
        names.iter().map(|&name| self.rename(name, frame)).collect()
    }

    /// The body of a node, whose own binders are already in `frame`.
    fn node(&mut self, id: NodeId, frame: FrameId) -> Unfolded {
        let node = &self.original.nodes[id];
        with_stack(|| match node.head {
            Head::Constant(ref constant) => self.constant(node, constant, frame),
            Head::Name(name) => match self.lookup(name, frame) {
                Some(Binding::Renamed(renamed)) => self.variable_or_port(node, renamed, frame),
                Some(Binding::Argument(closure)) => self.argument(closure, node, frame),
                Some(Binding::Shared { renamed, circuit, frame: scope }) => {
                    let (instance, ground) = self.apply((circuit, scope), node, frame)?;
                    Some((self.term.name(renamed, &[instance], node.span), ground))
                }
                None => self.extern_call(node, name, frame),
            },
        })
    }

    /// The nodes, and the type of the last.
    fn nodes(&mut self, ids: &[NodeId], frame: FrameId) -> Option<(Vec<NodeId>, Option<Ground>)> {
        let unfolded: Vec<_> = ids.iter().map(|&id| self.node(id, frame)).collect::<Option<_>>()?;
        Some((unfolded.iter().map(|&(node, _)| node).collect(), unfolded.last().map(|&(_, ground)| ground)))
    }

    fn variable_or_port(&mut self, node: &Node, name: BinderId, frame: FrameId) -> Unfolded {
        let (arguments, _) = self.nodes(&node.arguments, frame)?;
        if self.accessors.contains(&name) && !self.uninitialised.remove(&name) {
            self.accesses += 1;
        }
        let ground = if arguments.is_empty() { Ground::Exp } else { Ground::Com };
        Some((self.term.name(name, &arguments, node.span), ground))
    }

    fn constant(&mut self, node: &Node, constant: &Constant, frame: FrameId) -> Unfolded {
        let constant = match constant {
            &Constant::Literal(ground) => {
                return Some((self.term.constant(constant.clone(), &[], node.span), ground));
            }
            Constant::New | Constant::State => return self.store(node, constant, frame),
            Constant::Share => return self.share(node, frame),
            Constant::Let(registers) => Constant::Let(
                registers.iter().map(|&register| self.rename_register(register, frame)).collect(),
            ),
            Constant::Comp => Constant::Comp,
            Constant::Op | Constant::Seq | Constant::Par | Constant::If => {
                self.spend(OPERATION_COST)?;
                constant.clone()
            }
        };
        let (arguments, ground) = self.nodes(&node.arguments, frame)?;
        Some((self.term.constant(constant, &arguments, node.span), ground.unwrap_or(Ground::Exp)))
    }

    fn rename_register(&mut self, Register { reader, source }: Register, frame: FrameId) -> Register {
        let source = match source {
            Source::Acceptor(acceptor) => Source::Acceptor(self.rename(acceptor, frame)),
            Source::Argument(_) => source,
        };
        Register { reader: self.rename(reader, frame), source }
    }

    fn store(&mut self, node: &Node, constant: &Constant, frame: FrameId) -> Unfolded {
        let accessors = self.rename_all(&self.original.nodes[node.arguments[0]].binders, frame);
        if matches!(constant, Constant::New) {
            self.uninitialised
                .extend(accessors.iter().filter(|&&name| self.term.binders[name].reader.is_some()));
        }
        let (body, ground) = self.node(node.arguments[0], frame)?;
        let body = self.term.lambda(accessors, body);
        Some((self.term.constant(constant.clone(), &[body], node.span), ground))
    }

    fn share(&mut self, node: &Node, frame: FrameId) -> Unfolded {
        let (&body, circuits) = node.arguments.split_last().expect("`share` has a body");
        for (&name, &circuit) in self.original.nodes[body].binders.iter().zip(circuits) {
            let renamed = self.rename(name, frame);
            self.frames[frame].bindings.insert(name, Binding::Shared { renamed, circuit, frame });
            self.shared.push(renamed);
        }
        self.node(body, frame)
    }

    /// β-reduces `function`, in its scope, on the arguments of `call`.
    fn apply(&mut self, (function, scope): (NodeId, FrameId), call: &Node, frame: FrameId) -> Unfolded {
        self.spend(CALL_COST)?;
        let (first, mut bindings) = (self.closures.len(), FxHashMap::default());
        let parameters = &self.original.nodes[function].binders;
        for (index, (&parameter, &node)) in parameters.iter().zip(&call.arguments).enumerate() {
            let cost = if self.passes_value(call, index) { OPERATION_COST } else { CALL_COST };
            let closure = self.closures.push(Closure { node, frame, memo: None, cost });
            bindings.insert(parameter, Binding::Argument(closure));
        }
        let inner = self.frames.push(Frame { parent: Some(scope), bindings });
        let body = self.node(function, inner);
        self.frames.truncate(inner.index());
        self.closures.truncate(first);
        body
    }

    fn passes_value(&self, call: &Node, index: usize) -> bool {
        let Head::Name(name) = call.head else { return false };
        let role = &self.original.binders[name].role;
        matches!(role, Role::Shared { signature, .. } if signature.parameters[index].by_value)
    }

    /// One use of a parameter.
    fn argument(&mut self, id: ClosureId, call: &Node, frame: FrameId) -> Unfolded {
        let Closure { node, frame: scope, .. } = self.closures[id];
        if call.arguments.is_empty() {
            self.force(id, call.span)
        } else {
            self.apply((node, scope), call, frame)
        }
    }

    /// Runs an argument of base type. One that does not touch the store runs only the first time.
    fn force(&mut self, id: ClosureId, span: Span) -> Unfolded {
        self.spend(self.closures[id].cost)?;
        let Closure { node, frame, ref memo, .. } = self.closures[id];
        if let Some((head, ground)) = memo.clone() {
            let leaf = Node { binders: Vec::new(), head, arguments: Default::default(), span };
            return Some((self.term.nodes.push(leaf), ground));
        }
        let accesses = self.accesses;
        let (mut result, ground) = self.node(node, frame)?;
        if self.accesses == accesses {
            let head = match ground {
                Ground::Com => Head::Constant(Constant::Literal(ground)),
                Ground::Exp if self.term.nodes[result].arguments.is_empty() => {
                    self.term.nodes[result].head.clone()
                }
                Ground::Exp => {
                    let reader;
                    (result, reader) = self.hold(result);
                    Head::Name(reader)
                }
            };
            self.closures[id].memo = Some((head, ground));
        }
        Some((result, ground))
    }

    /// `r := value; r`, for a new register `r`.
    fn hold(&mut self, value: NodeId) -> (NodeId, BinderId) {
        let span = self.term.nodes[value].span;
        let [reader, acceptor] =
            [Role::Reader, Role::Acceptor].map(|role| self.term.binder("_".into(), span, role));
        let steps = [self.term.name(acceptor, &[value], span), self.term.name(reader, &[], span)];
        self.registers.push(Register { reader, source: Source::Acceptor(acceptor) });
        (self.term.constant(Constant::Comp, &steps, span), reader)
    }

    /// An extern becomes an operator with an operand for each stage of its schedules, earliest first, since
    /// registers can hold each answer until the module reads it.
    fn extern_call(&mut self, call: &Node, name: BinderId, frame: FrameId) -> Unfolded {
        let Role::Component(module) = &self.original.binders[name].role else {
            unreachable!("only an extern is free")
        };
        let (first, mut operands, mut requests) = (self.closures.len(), Vec::new(), Vec::new());
        for (&argument, parameter) in call.arguments.iter().zip(&module.signature.parameters) {
            match &parameter.schedule {
                None => operands.push(self.node(argument, frame)?.0),
                Some(schedule) => {
                    let closure = self.closures.push(Closure { node: argument, frame, memo: None, cost: 0 });
                    requests.extend(schedule.stages.iter().map(|(_, phase)| (phase, closure)));
                }
            }
        }
        requests.sort();
        for (_, closure) in requests {
            operands.push(self.force(closure, call.span)?.0);
        }
        self.closures.truncate(first);
        Some((self.term.constant(Constant::Op, &operands, call.span), Ground::Exp))
    }
}

/// Gives a shared name the type of `λc. c` at its result, and makes that circuit.
fn define_as_identity(term: &mut Term, name: BinderId) -> NodeId {
    let binder = &mut term.binders[name];
    if let Role::Shared { signature, .. } = &mut binder.role {
        let Signature { parameters, result } = &mut **signature;
        *parameters = vec![ParameterType::by_name(Vec::new(), *result)];
    }
    let (text, span) = (binder.name.clone(), binder.span);
    let instance = term.binder(text, span, Role::Parameter);
    let body = term.name(instance, &[], span);
    term.lambda(vec![instance], body)
}
