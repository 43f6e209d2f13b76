//! The indices of an access, and the value that it writes.
//!
//! They are evaluated where the place reaches its variable: in each branch of `(if c then a else b) := e`, or in a
//! call of a shared circuit. But each is one copy of its term, with one of each `state` and `memory` in it.

use std::cell::RefCell;
use std::rc::Rc;

use super::Elaborator;
use super::env::{Argument, Denotation};
use super::failure::Result;
use super::spine::{Outcome, Spine};
use super::surroundings::Surroundings;

pub struct Operand<'a> {
    argument: Argument<'a>,
    /// Those of the access.
    surroundings: Surroundings,
    /// What its first evaluation declared, in order.
    variables: RefCell<Vec<Denotation<'a>>>,
}

/// The operands under evaluation, outermost first, each with how many of its variables have been met.
pub type OpenOperands<'a> = Vec<(Rc<Operand<'a>>, usize)>;

impl<'a> Elaborator<'a> {
    pub(super) fn operand(&self, argument: Argument<'a>) -> Argument<'a> {
        let (span, site) = (argument.span, argument.site);
        let operand = Operand { argument, surroundings: self.surroundings, variables: RefCell::default() };
        Argument { denotation: Denotation::Operand(Rc::new(operand)), span, site }
    }

    pub(super) fn force_operand(&mut self, operand: &Rc<Operand<'a>>) -> Result<Outcome> {
        self.open_operands.push((operand.clone(), 0));
        let inside = self.surroundings.repeated_as(operand.surroundings);
        let outcome = self.within(inside, |this| this.force(&operand.argument, Spine::default()));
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
