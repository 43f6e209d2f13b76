//! What each identifier stands for while a term is unfolded.

use index_vec::{IndexVec, define_index_type, index_vec};

use crate::term::{BinderId, Constant, Head, NodeId, Role, Term, Visit};

define_index_type! {
    /// One run of a node that binds identifiers.
    pub struct FrameId = u32;
}

/// One lifetime of a variable: the run that made it, and its reader.
pub type Variable = (FrameId, BinderId);

pub enum Meaning {
    /// A node of the term, with its scope.
    Closure(NodeId, FrameId),
    /// Something that the term does not define. If it is half of a variable, which, and whether it writes.
    Outside(Option<(Variable, bool)>),
}

struct Frame {
    node: NodeId,
    outer: Option<FrameId>,
    call: Option<(NodeId, FrameId)>,
}

#[derive(Clone, Copy, Default)]
struct Binding {
    /// The λ that binds it, and its place there. `None` for a register.
    home: Option<(NodeId, usize)>,
    circuit: Option<NodeId>,
    /// The reader of the variable that it is half of.
    variable: Option<BinderId>,
    depth: u32,
}

pub struct Scopes<'a> {
    term: &'a Term,
    bindings: IndexVec<BinderId, Binding>,
    may_access: IndexVec<NodeId, bool>,
    frames: IndexVec<FrameId, Frame>,
}

impl<'a> Scopes<'a> {
    pub fn new(term: &'a Term) -> Self {
        let mut bindings = index_vec![Binding::default(); term.binders.len()];
        for (acceptor, binder) in term.binders.iter_enumerated() {
            if let Some(reader) = binder.reader {
                bindings[acceptor].variable = Some(reader);
                bindings[reader].variable = Some(reader);
            }
        }
        let may_access = index_vec![false; term.nodes.len()];
        let mut scopes = Scopes { term, bindings, may_access, frames: IndexVec::new() };
        scopes.survey();
        scopes
    }

    /// Finds the binders, and the nodes that name a variable or have a free parameter, which may stand for one.
    fn survey(&mut self) {
        // The least depth of a parameter's binder that each node depends on; 0 for a variable.
        let mut reach: IndexVec<NodeId, u32> = index_vec![u32::MAX; self.term.nodes.len()];
        let mut depth = 0;
        for visit in self.term.walk() {
            match visit {
                Visit::Enter(id) => {
                    depth += 1;
                    self.bind(id, depth);
                }
                Visit::Leave(id) => {
                    let node = &self.term.nodes[id];
                    let of_head = match node.head {
                        Head::Name(name) => match self.bindings[name] {
                            Binding { variable: Some(_), .. } => 0,
                            Binding { circuit: Some(circuit), .. } => reach[circuit],
                            Binding { depth, .. }
                                if matches!(self.term.binders[name].role, Role::Parameter) =>
                            {
                                depth
                            }
                            _ => u32::MAX,
                        },
                        Head::Constant(_) => u32::MAX,
                    };
                    let least =
                        node.arguments.iter().map(|&argument| reach[argument]).fold(of_head, u32::min);
                    self.may_access[id] = least != u32::MAX;
                    // To its parent, a node's own parameters are not free.
                    reach[id] = if least < depth { least } else { u32::MAX };
                    depth -= 1;
                }
            }
        }
    }

    fn bind(&mut self, id: NodeId, depth: u32) {
        let node = &self.term.nodes[id];
        for (place, &name) in node.binders.iter().enumerate() {
            self.bindings[name].home = Some((id, place));
            self.bindings[name].depth = depth;
        }
        if let (Head::Constant(Constant::Share), Some((&body, circuits))) =
            (&node.head, node.arguments.split_last())
        {
            for (&name, &circuit) in self.term.nodes[body].binders.iter().zip(circuits) {
                self.bindings[name].circuit = Some(circuit);
            }
        }
    }

    /// Whether a run of the node can reach a variable.
    pub fn may_access(&self, node: NodeId) -> bool {
        self.may_access[node]
    }

    /// The scope inside a run of `node`.
    pub fn open(&mut self, node: NodeId, outer: Option<FrameId>, call: Option<(NodeId, FrameId)>) -> FrameId {
        match outer {
            Some(outer) if self.term.nodes[node].binders.is_empty() => outer,
            _ => self.frames.push(Frame { node, outer, call }),
        }
    }

    pub fn meaning(&self, name: BinderId, frame: FrameId) -> Meaning {
        let Binding { home: Some((home, place)), circuit, variable, .. } = self.bindings[name] else {
            return Meaning::Outside(None);
        };
        let mut enclosing = std::iter::successors(Some(frame), |&frame| self.frames[frame].outer);
        let frame = enclosing.find(|&frame| self.frames[frame].node == home).expect("the name is in scope");
        match (circuit, self.frames[frame].call) {
            (Some(circuit), _) => Meaning::Closure(circuit, frame),
            (None, Some((call, scope))) => Meaning::Closure(self.term.nodes[call].arguments[place], scope),
            (None, None) => Meaning::Outside(variable.map(|reader| ((frame, reader), reader != name))),
        }
    }
}
