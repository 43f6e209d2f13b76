//! The indices of an access, the value that it writes, and arguments that are passed by value.
//!
//! Each is evaluated where it is needed, which is in both branches of `(if c then a else b) := e` and of
//! `(if c then f else g)(e)`. But it is one copy of its term, with one of each `state` and `memory` in it.

use std::cell::RefCell;
use std::rc::Rc;

use super::Elaborator;
use super::env::{Argument, Denotation};
use super::failure::Result;
use super::spine::{Outcome, Spine};
use super::surroundings::Surroundings;

pub struct Operand<'a> {
    /// Those of the access or the call.
    surroundings: Surroundings,
    /// What its first evaluation declared, in order.
    variables: RefCell<Vec<Denotation<'a>>>,
}

/// The operands under evaluation, outermost first, each with how many of its variables have been met.
pub type OpenOperands<'a> = Vec<(Rc<Operand<'a>>, usize)>;

impl<'a> Elaborator<'a> {
    pub(super) fn operand(&self, mut argument: Argument<'a>) -> Argument<'a> {
        let new = || Rc::new(Operand { surroundings: self.surroundings, variables: RefCell::default() });
        argument.operand.get_or_insert_with(new);
        argument
    }

    /// The arguments of a function that branches.
    pub(super) fn as_operands(&self, arguments: &[Argument<'a>]) -> Vec<Argument<'a>> {
        arguments.iter().map(|argument| self.operand(argument.clone())).collect()
    }

    pub(super) fn force_operand(
        &mut self,
        argument: &Argument<'a>,
        operand: &Rc<Operand<'a>>,
    ) -> Result<Outcome> {
        self.open_operands.push((operand.clone(), 0));
        let inside = self.surroundings.repeated_as(operand.surroundings);
        let outcome = self.within(inside, |this| this.force(argument, Spine::default()));
        self.open_operands.pop();
        outcome
    }

    /// The variable of this copy of a `state` or a `memory`, which `declare` makes if no evaluation has yet.
    pub(super) fn own_variable(
        &mut self,
        declare: impl FnOnce(&mut Self) -> Result<Denotation<'a>>,
    ) -> Result<Denotation<'a>> {
        if self.builder.is_speculative {
            return declare(self);
        }
        let mut open = self.open_operands.iter();
        let earlier = open.find_map(|(operand, met)| operand.variables.borrow().get(*met).cloned());
        let variable = earlier.map_or_else(|| declare(self), Ok)?;
        for (operand, met) in &mut self.open_operands {
            if operand.variables.borrow().len() == *met {
                operand.variables.borrow_mut().push(variable.clone());
            }
            *met += 1;
        }
        Ok(variable)
    }
}
