//! The typing rules, in any semiring.

use gos_frontend::core::{Ground, ParameterType, Signature};
use gos_frontend::with_stack;
use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use super::{Rule, Violation, require};
use crate::derivation::{Derivation, Typed};
use crate::loops::Loop;
use crate::semiring::{self, Semiring};
use crate::term::{BinderId, Constant, Head, NodeId, Role, Term, Visit};

/// Checks every rule, and shows `on_use` each use of an identifier with its product up to the binder.
pub fn check<S: Semiring>(
    term: &Term,
    derivation: &Derivation<S>,
    mut on_use: impl FnMut(BinderId, NodeId, &S) -> Result<(), Violation>,
) -> Result<(), Violation> {
    let root = term.root();
    let covers =
        derivation.arguments.len() == term.nodes.len() && derivation.binders.len() == term.binders.len();
    require(covers, Rule::Shape, term, root)?;
    require(derivation.arguments[root] == S::one(), Rule::Application, term, root)?;
    let mut checker = Checker {
        term,
        derivation,
        ancestors: Vec::new(),
        contexts: index_vec![None; term.binders.len()],
        grounds: index_vec![Ground::Exp; term.nodes.len()],
    };
    for visit in term.walk() {
        match visit {
            Visit::Enter(node) => {
                checker.enter(node)?;
                if let Head::Name(name) = term.nodes[node].head {
                    checker.contract(name, node, &mut on_use)?;
                }
            }
            Visit::Leave(node) => checker.leave(node)?,
        }
    }
    Ok(())
}

struct Checker<'a, S> {
    term: &'a Term,
    derivation: &'a Derivation<S>,
    /// The nodes from the root to the current one.
    ancestors: Vec<Ancestor<S>>,
    /// Of each identifier in scope, the depth of its binder and the sum of its uses so far.
    contexts: IndexVec<BinderId, Option<(usize, S)>>,
    grounds: IndexVec<NodeId, Ground>,
}

struct Ancestor<S> {
    node: NodeId,
    /// The products of the bounds from some depths down to this node, kept so that deep terms stay linear.
    products: SmallVec<[(usize, S); 1]>,
}

impl<S: Semiring> Checker<'_, S> {
    fn require(&self, holds: bool, rule: Rule, node: NodeId) -> Result<(), Violation> {
        require(holds, rule, self.term, node)
    }

    fn enter(&mut self, node: NodeId) -> Result<(), Violation> {
        for name in self.term.nodes[node].bound_names() {
            let outer = self.contexts[name].replace((self.ancestors.len(), S::zero()));
            self.require(outer.is_none(), Rule::Shape, node)?;
            let ty = &self.derivation.binders[name];
            let (holds, rule) = match &self.term.binders[name].role {
                Role::Component(declared) => (is_component(ty, declared, false), Rule::Component),
                Role::Shared { signature, .. } => (has_shape(ty, signature), Rule::Shape),
                Role::Reader => (ty.parameters.is_empty() && ty.result == Ground::Exp, Rule::Shape),
                Role::Acceptor => (ty.parameters.is_empty() && ty.result == Ground::Com, Rule::Shape),
                Role::Parameter => continue,
            };
            self.require(holds, rule, node)?;
        }
        self.ancestors.push(Ancestor { node, products: SmallVec::new() });
        Ok(())
    }

    /// Adds a use, scaled by every application between it and its binder, to its identifier's sum.
    fn contract(
        &mut self,
        name: BinderId,
        node: NodeId,
        on_use: &mut impl FnMut(BinderId, NodeId, &S) -> Result<(), Violation>,
    ) -> Result<(), Violation> {
        let Some((home, sum)) = self.contexts[name].take() else {
            return self.require(false, Rule::Shape, node);
        };
        let product = self.product_below(home);
        on_use(name, node, &product)?;
        self.contexts[name] = Some((home, sum.plus(&product)));
        Ok(())
    }

    fn product_below(&mut self, home: usize) -> S {
        let known = (home + 1..self.ancestors.len()).rev().find_map(|depth| {
            let kept = self.ancestors[depth].products.iter().find(|(from, _)| *from == home);
            kept.map(|(_, product)| (depth, product.clone()))
        });
        let (depth, mut product) = known.unwrap_or_else(|| (home, S::one()));
        for ancestor in &mut self.ancestors[depth + 1..] {
            product = product.times(&self.derivation.arguments[ancestor.node]);
            if !self.term.nodes[ancestor.node].arguments.is_empty() {
                ancestor.products.push((home, product.clone()));
            }
        }
        product
    }

    fn leave(&mut self, id: NodeId) -> Result<(), Violation> {
        let node = &self.term.nodes[id];
        self.grounds[id] = match &node.head {
            &Head::Name(name) => self.application(id, name)?,
            Head::Constant(constant) => self.constant(id, constant)?,
        };
        for name in node.bound_names() {
            let bound = &self.derivation.binders[name].bound;
            if !self.contexts[name].take().is_some_and(|(_, sum)| bound.includes(&sum)) {
                return Err(Violation {
                    rule: Rule::Contraction,
                    node: id,
                    span: self.term.binders[name].span,
                });
            }
        }
        self.ancestors.pop();
        Ok(())
    }

    fn application(&self, id: NodeId, name: BinderId) -> Result<Ground, Violation> {
        let (arguments, ty) = (&self.term.nodes[id].arguments, &self.derivation.binders[name]);
        if matches!(self.term.binders[name].role, Role::Acceptor) {
            self.require(arguments.len() == 1 && self.grounds[arguments[0]] == Ground::Exp, Rule::Shape, id)?;
            self.each_once(arguments)?;
        } else {
            self.require(arguments.len() == ty.parameters.len(), Rule::Shape, id)?;
            arguments
                .iter()
                .zip(&ty.parameters)
                .try_for_each(|(&argument, ty)| self.has_type(argument, ty))?;
        }
        Ok(ty.result)
    }

    fn has_type(&self, argument: NodeId, ty: &Typed<S>) -> Result<(), Violation> {
        self.require(self.grounds[argument] == ty.result, Rule::Shape, argument)?;
        let binders = self.term.nodes[argument].binders.iter().map(|&name| &self.derivation.binders[name]);
        let agrees = self.derivation.arguments[argument] == ty.bound && binders.eq(&ty.parameters);
        self.require(agrees, Rule::Application, argument)
    }

    fn each_once(&self, arguments: &[NodeId]) -> Result<(), Violation> {
        arguments.iter().try_for_each(|&argument| {
            self.require(self.term.nodes[argument].binders.is_empty(), Rule::Shape, argument)?;
            self.require(self.derivation.arguments[argument].is_single(), Rule::Constant, argument)
        })
    }

    fn constant(&self, id: NodeId, constant: &Constant) -> Result<Ground, Violation> {
        let arguments = &self.term.nodes[id].arguments[..];
        let ground = self.constant_shape(constant, arguments);
        self.require(ground.is_some(), Rule::Shape, id)?;
        let bounds = &self.derivation.arguments;
        match (constant, arguments) {
            (Constant::New | Constant::State | Constant::Share, &[ref circuits @ .., body]) => {
                self.require(bounds[body] == S::one(), Rule::Constant, id)?;
                for (&circuit, &name) in circuits.iter().zip(&self.term.nodes[body].binders) {
                    self.has_type(circuit, &self.derivation.binders[name])?;
                }
            }
            (Constant::Par | Constant::If, &[.., left, right]) => {
                self.each_once(arguments)?;
                self.require(bounds[left] == bounds[right], Rule::Constant, id)?;
            }
            _ => match Loop::of(self.term, id) {
                Some(Loop { iteration, trips }) => {
                    self.each_once(&[arguments[0], arguments[2]])?;
                    self.require(self.term.nodes[iteration].binders.is_empty(), Rule::Shape, id)?;
                    self.require(bounds[iteration].is_iterations(trips), Rule::Constant, id)?;
                }
                None => self.each_once(arguments)?,
            },
        }
        Ok(ground.unwrap_or(Ground::Com))
    }

    /// The type of a constant's result, if its arguments are of the types that it takes.
    fn constant_shape(&self, constant: &Constant, arguments: &[NodeId]) -> Option<Ground> {
        let all =
            |ground| arguments.iter().all(|&argument| self.grounds[argument] == ground).then_some(ground);
        match (constant, arguments) {
            (&Constant::Literal(ground), []) => Some(ground),
            (Constant::Op, _) => all(Ground::Exp),
            (Constant::Seq | Constant::Par, [_, _]) => all(Ground::Com),
            (Constant::If, &[guard, yes, no]) => {
                let [guard, yes, no] = [guard, yes, no].map(|argument| self.grounds[argument]);
                (guard == Ground::Exp && yes == no).then_some(yes)
            }
            (Constant::Comp | Constant::Let(_), &[.., last]) | (Constant::New | Constant::State, &[last]) => {
                Some(self.grounds[last])
            }
            (Constant::Share, &[ref circuits @ .., body]) => {
                (circuits.len() == self.term.nodes[body].binders.len()).then_some(self.grounds[body])
            }
            _ => None,
        }
    }
}

fn has_shape<S>(ty: &Typed<S>, signature: &Signature) -> bool {
    let mut parameters = ty.parameters.iter().zip(&signature.parameters);
    ty.result == signature.result
        && ty.parameters.len() == signature.parameters.len()
        && parameters.all(|(ty, declared)| with_stack(|| has_shape(ty, &declared.signature)))
}

/// `outside` says that the outermost bound counts uses by the component, not by the term.
fn is_component<S: Semiring>(ty: &Typed<S>, declared: &ParameterType, outside: bool) -> bool {
    let bound_agrees = match &declared.schedule {
        Some(schedule) => ty.bound == semiring::written(schedule),
        None => !outside || ty.bound != S::zero(),
    };
    let mut parameters = ty.parameters.iter().zip(&declared.signature.parameters);
    bound_agrees
        && ty.result == declared.signature.result
        && ty.parameters.len() == declared.signature.parameters.len()
        && parameters.all(|(ty, declared)| with_stack(|| is_component(ty, declared, !outside)))
}
