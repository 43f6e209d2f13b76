//! The node of a `while` or a `share for`.

use gos_frontend::Span;
use gos_frontend::core::{Ground, Lambda, Parameter, ValueId};
use gos_frontend::internal::{self, SharedFor};

use super::Translator;
use super::block::{Nest, Nesting, Pending};
use crate::loops::Loop;
use crate::term::{Constant, NodeId};

/// What becomes of a loop with constant bounds.
#[derive(Clone, Copy)]
pub enum Counted {
    /// It stays a loop.
    Rolled,
    /// Its iterations are written out as those of a plain `for` are, until the term has this many nodes.
    Unrolled { most_nodes: usize },
    /// Its first iteration stands for all.
    FirstIteration,
}

impl Translator<'_> {
    pub(super) fn rolled_loop(&mut self, form: internal::Loop, span: Span) -> NodeId {
        match form {
            internal::Loop::While { condition, body } => self.while_loop(condition, body, span),
            internal::Loop::For(shared) => self.shared_for(&shared, span),
        }
    }

    /// An iteration is `if condition then body`.
    fn while_loop(&mut self, condition: &Lambda, body: &Lambda, span: Span) -> NodeId {
        let start = self.term.constant(Constant::Literal(Ground::Com), &[], span);
        let guard = self.block(&condition.body, Pending::new(), span);
        let again = self.branch(&body.body, span);
        let exit = self.term.constant(Constant::Literal(Ground::Com), &[], span);
        let iteration = self.term.constant(Constant::If, &[guard, again, exit], span);
        Loop { iteration, trips: None }.add(&mut self.term, start, None, Ground::Com, span)
    }

    /// The counter and the carried integers are one register.
    fn shared_for(&mut self, shared: &SharedFor, span: Span) -> NodeId {
        let mut inputs = vec![shared.low];
        let others = [shared.high, shared.is_entered].into_iter().chain(shared.initial.iter().copied());
        inputs.extend(others.filter(|&value| self.defined_by[value].is_some()));
        let start = self.packed(&inputs, &mut Pending::new(), Nesting::None, span).0;
        let values = shared.body.parameters.iter().flat_map(|parameter| match parameter {
            Parameter::Value(values) => &values[..],
            Parameter::Name(_) => &[],
        });
        let carried: Vec<ValueId> = values.copied().collect();
        let mut pending = Pending::new();
        self.push(&mut pending, start, &carried, Nest::PLAIN);
        let trips = shared.trip_count(self.program);
        let (copies, most_nodes) = match (trips, self.counted) {
            (Some(trips), Counted::Unrolled { most_nodes }) => (trips, most_nodes),
            (Some(_), Counted::FirstIteration) => (1, usize::MAX),
            _ => {
                let iteration = self.block(&shared.body.body, Pending::new(), span);
                let result = if shared.initial.is_empty() { Ground::Com } else { Ground::Exp };
                let carried = self.steps[pending[0]].reader;
                return Loop { iteration, trips }.add(&mut self.term, start, carried, result, span);
            }
        };
        let mut last = self.block(&shared.body.body, Pending::new(), span);
        for _ in 1..copies {
            if self.term.nodes.len() > most_nodes {
                break;
            }
            self.push(&mut pending, last, &carried[1..], Nest::PLAIN);
            last = self.block(&shared.body.body, Pending::new(), span);
        }
        self.close(&pending, last, span)
    }
}
