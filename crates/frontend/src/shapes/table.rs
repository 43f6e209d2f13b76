//! Shapes with unknowns in them: unification, generalisation by levels, and instantiation.

use std::ops::Index;

use index_vec::{IndexVec, define_index_type, index_vec};
use rustc_hash::FxHashMap;

use super::Base;
use crate::with_stack;

define_index_type! {
    /// A shape in a [`Table`].
    pub struct NodeId = u32;
}

pub const EXP: NodeId = NodeId::from_raw_unchecked(0);
pub const COM: NodeId = NodeId::from_raw_unchecked(1);
pub const VAR: NodeId = NodeId::from_raw_unchecked(2);
pub const STREAM: NodeId = NodeId::from_raw_unchecked(3);

/// The level of an unknown that each use of a `def` replaces afresh.
const GENERIC: u32 = u32::MAX;

/// The shapes that an unknown may become. Each class holds `exp`, which is therefore the default.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Any,
    /// `exp` or `var`: what can be indexed.
    Data,
    /// `exp` or `com`.
    Ground,
}

#[derive(Clone, Copy, Debug)]
pub enum Node {
    Base(Base),
    /// To the elaborator it is a variable, which only `receive` reads and only `send` writes.
    Stream,
    Arrow(NodeId, NodeId),
    /// `level` counts the `def`s around the outermost place that can see it.
    Unknown {
        level: u32,
        class: Class,
    },
    Same(NodeId),
}

/// Why two shapes cannot be made equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnifyError {
    Different,
    /// One would have to hold itself.
    Infinite,
}

#[derive(Debug)]
pub struct Table {
    nodes: IndexVec<NodeId, Node>,
    /// Shapes can double with each definition, so work is counted. Once none is left, walks stop short.
    fuel_left: u64,
}

impl Index<NodeId> for Table {
    type Output = Node;

    /// Never [`Node::Same`].
    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[self.root(node)]
    }
}

impl Table {
    pub fn new(fuel: u64) -> Self {
        Table {
            nodes: index_vec![
                Node::Base(Base::Exp),
                Node::Base(Base::Com),
                Node::Base(Base::Var),
                Node::Stream
            ],
            fuel_left: fuel,
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.fuel_left == 0
    }

    pub fn unknown(&mut self, level: u32, class: Class) -> NodeId {
        self.nodes.push(Node::Unknown { level, class })
    }

    /// `parameters[0] -> parameters[1] -> … -> result`.
    pub fn function(&mut self, parameters: &[NodeId], result: NodeId) -> NodeId {
        parameters.iter().rfold(result, |result, &parameter| self.nodes.push(Node::Arrow(parameter, result)))
    }

    pub fn root(&self, mut node: NodeId) -> NodeId {
        while let Node::Same(next) = self.nodes[node] {
            node = next;
        }
        node
    }

    /// Takes a step to the root of `node`, and shortens the way there for the next time.
    fn visit(&mut self, mut node: NodeId) -> Option<NodeId> {
        self.fuel_left = self.fuel_left.checked_sub(1)?;
        let root = self.root(node);
        while let Node::Same(next) = self.nodes[node] {
            self.nodes[node] = Node::Same(root);
            node = next;
        }
        Some(root)
    }

    pub fn unify(&mut self, left: NodeId, right: NodeId) -> Result<(), UnifyError> {
        if left == right {
            return Ok(());
        }
        let (Some(left), Some(right)) = (self.visit(left), self.visit(right)) else { return Ok(()) };
        match (self.nodes[left], self.nodes[right]) {
            _ if left == right => Ok(()),
            (Node::Unknown { level, class }, _) => self.bind_unknown(left, level, class, right),
            (_, Node::Unknown { level, class }) => self.bind_unknown(right, level, class, left),
            (Node::Arrow(from, to), Node::Arrow(other_from, other_to)) => {
                with_stack(|| self.unify(from, other_from).and_then(|()| self.unify(to, other_to)))
            }
            _ => Err(UnifyError::Different),
        }
    }

    fn bind_unknown(
        &mut self,
        unknown: NodeId,
        level: u32,
        class: Class,
        shape: NodeId,
    ) -> Result<(), UnifyError> {
        match (class, &mut self.nodes[shape]) {
            (Class::Any, _) | (_, Node::Base(Base::Exp)) => {}
            (Class::Data, Node::Base(Base::Var)) | (Class::Ground, Node::Base(Base::Com)) => {}
            (_, Node::Unknown { class: other, .. }) if *other == Class::Any || *other == class => {
                *other = class
            }
            (_, other @ Node::Unknown { .. }) => *other = Node::Same(EXP),
            _ => return Err(UnifyError::Different),
        }
        let mut occurs = false;
        self.each_unknown(shape, |node, other_level| {
            occurs |= node == unknown;
            *other_level = level.min(*other_level);
        });
        if occurs {
            return Err(UnifyError::Infinite);
        }
        self.nodes[unknown] = Node::Same(shape);
        Ok(())
    }

    /// Calls `action` with each unknown in `shape` and its level.
    fn each_unknown(&mut self, shape: NodeId, mut action: impl FnMut(NodeId, &mut u32)) {
        let mut pending = smallvec::SmallVec::<[NodeId; 8]>::from_slice(&[shape]);
        while let Some(node) = pending.pop().and_then(|node| self.visit(node)) {
            match &mut self.nodes[node] {
                Node::Unknown { level, .. } => action(node, level),
                Node::Arrow(parameter, result) => pending.extend([*parameter, *result]),
                _ => {}
            }
        }
    }

    /// Makes generic the unknowns that nothing at `level` can see. Says whether there were any.
    pub fn generalise(&mut self, shape: NodeId, level: u32) -> bool {
        let mut any = false;
        self.each_unknown(shape, |_, own_level| {
            if *own_level > level {
                *own_level = GENERIC;
                any = true;
            }
        });
        any
    }

    /// A copy of `shape` with a new unknown, recorded in `fresh`, for each generic one.
    pub fn instantiate(
        &mut self,
        shape: NodeId,
        level: u32,
        fresh: &mut FxHashMap<NodeId, NodeId>,
    ) -> NodeId {
        let Some(shape) = self.visit(shape) else { return EXP };
        match self.nodes[shape] {
            Node::Unknown { level: GENERIC, class } => {
                *fresh.entry(shape).or_insert_with(|| self.unknown(level, class))
            }
            Node::Arrow(parameter, result) => with_stack(|| {
                let parameter = self.instantiate(parameter, level, fresh);
                let result = self.instantiate(result, level, fresh);
                self.function(&[parameter], result)
            }),
            _ => shape,
        }
    }

    /// The shapes as text, with the same letter for the same unknown.
    pub fn show<const N: usize>(&self, shapes: [NodeId; N]) -> [String; N] {
        let mut unknowns = Vec::new();
        shapes.map(|shape| {
            let mut text = String::new();
            self.write(shape, &mut unknowns, &mut text);
            text
        })
    }

    fn write(&self, shape: NodeId, unknowns: &mut Vec<NodeId>, text: &mut String) {
        const LONGEST: usize = 120;
        match self[shape] {
            Node::Base(Base::Exp) => text.push_str("exp"),
            Node::Base(Base::Com) => text.push_str("com"),
            Node::Base(Base::Var) => text.push_str("var"),
            Node::Stream => text.push_str("stream"),
            Node::Arrow(..) if text.len() > LONGEST => text.push('…'),
            Node::Arrow(parameter, result) => {
                let (open, close) =
                    if matches!(self[parameter], Node::Arrow(..)) { ("(", ")") } else { ("", "") };
                text.push_str(open);
                self.write(parameter, unknowns, text);
                text.extend([close, " -> "]);
                self.write(result, unknowns, text);
            }
            _ => {
                let root = self.root(shape);
                let number = unknowns.iter().position(|&seen| seen == root).unwrap_or_else(|| {
                    unknowns.push(root);
                    unknowns.len() - 1
                });
                text.push_str(&"'".repeat(1 + number / 26));
                text.push(char::from(b'a' + (number % 26) as u8));
            }
        }
    }
}
