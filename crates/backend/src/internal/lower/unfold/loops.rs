//! `while` and `share for`, each with its body unfolded once.

use dashu_int::UBig;
use gos_frontend::core::{Lambda, Parameter};
use gos_frontend::internal::SharedFor;
use gos_frontend::op::{Op, ones};
use gos_frontend::{Diagnostic, Span};

use super::frames::{Binding, FrameId};
use super::{Unfolder, Values};
use crate::internal::dataflow::controller::{Loop, LoopId};
use crate::internal::dataflow::{NodeId, Origin, StateId};
use crate::internal::lower::positions::StepId;
use crate::internal::lower::trace::Cursor;

/// What a loop counts for against the limit on steps. Each takes a search for several intervals.
pub(super) const LOOP_COST: usize = 10_000;

/// A `share for` that is being unfolded.
#[derive(Clone, Copy)]
struct Counted<'a> {
    body: &'a Lambda,
    frame: FrameId,
    step: StepId,
    span: Span,
    low: NodeId,
    high: NodeId,
    /// The copies of the body in one trip.
    copies: u32,
    /// The number of iterations, if it is constant.
    count: Option<u128>,
}

impl<'a> Unfolder<'a> {
    pub(super) fn repeat_while(
        &mut self,
        frame: FrameId,
        step: StepId,
        span: Span,
        [condition, body]: [&'a Lambda; 2],
    ) -> Result<(), Diagnostic> {
        let id = self.open_loop(span, true, None, 1)?;
        let head = self.trace.region();
        let guard = self.run_lambda(condition, frame, step, 0, Vec::new())?[0];
        let test = self.trace.region();
        let first = self.next_region(Some(guard));
        self.run_lambda(body, frame, step, 1, Vec::new())?;
        let latch = self.trace.region();
        // The calls of a simple body need not wait to hear whether there is another iteration.
        self.trace.extents[first].speculated_in = (test == head && latch == first).then_some(head);
        let exit = self.next_region(None);
        self.link(test, &[first, exit]);
        self.link(latch, &[head]);
        self.trace.flow.loops[id].regions.end = exit;
        Ok(())
    }

    pub(super) fn repeat_for(
        &mut self,
        frame: FrameId,
        step: StepId,
        span: Span,
        shared: SharedFor<'a>,
    ) -> Values {
        let [is_entered, low, high] =
            [shared.is_entered, shared.low, shared.high].map(|id| self.value(frame, id, span));
        let initial: Vec<NodeId> = shared.initial.iter().map(|&id| self.value(frame, id, span)).collect();
        let (graph, width) = (&self.trace.graph, self.trace.width(low));
        let last = graph
            .constant(low)
            .zip(graph.constant(high))
            .map(|(low, high)| (high + ones(width) - low) & ones(width));
        let is_constant = last.is_some() && graph.constant(is_entered).is_some_and(UBig::is_one);
        let count = last
            .filter(|_| is_constant)
            .and_then(|last| u64::try_from(last).ok())
            .map(|last| u128::from(last) + 1);
        // Loops run one after another, so a second copy of one would only wait for the first.
        let mut copies = if self.may_loop(&shared.body.body, frame) { 1 } else { shared.copies };
        if let Some(count) = count {
            copies = count.div_ceil(count.div_ceil(copies.into())) as u32;
        }
        let counted = Counted { body: shared.body, frame, step, span, low, high, copies, count };
        if is_constant {
            return self.trips(counted, initial);
        }
        self.diamond(is_entered, span, |this, nth| {
            if nth == 0 { this.trips(counted, initial.clone()) } else { Ok(initial.clone()) }
        })
    }

    /// Starts a region for the head of a loop.
    fn open_loop(
        &mut self,
        span: Span,
        is_while: bool,
        trips: Option<u64>,
        copies: u32,
    ) -> Result<LoopId, Diagnostic> {
        self.spend(LOOP_COST, span)?;
        self.accesses += 1;
        let before = self.trace.region();
        let head = self.next_region(None);
        self.link(before, &[head]);
        let is_conditional = self.conditions > 0;
        Ok(self.trace.flow.loops.push(Loop {
            span,
            is_while,
            trips,
            is_conditional,
            copies,
            regions: head..head,
        }))
    }

    fn run_lambda(
        &mut self,
        lambda: &'a Lambda,
        frame: FrameId,
        step: StepId,
        nth: usize,
        passed: Vec<NodeId>,
    ) -> Values {
        let closure = self.closure(lambda, frame, step, nth);
        self.enter(closure, self.frames[frame].call, passed.into_iter().map(Binding::Value).collect())
    }

    /// The iterations of a loop that has at least one. The test comes last, so leaving takes no trip of its own.
    fn trips(&mut self, counted: Counted<'a>, initial: Vec<NodeId>) -> Values {
        let Counted { span, low, copies, count, .. } = counted;
        let trips = count.map(|count| count.div_ceil(copies.into()));
        if trips == Some(1) {
            return self.trip(counted, low, initial).map(|(carried, _)| carried);
        }
        let parameters = counted.body.parameters.iter().flat_map(|parameter| match parameter {
            Parameter::Value(values) => &values[..],
            Parameter::Name(_) => &[],
        });
        let mut variables: Vec<StateId> = Vec::new();
        for (&parameter, value) in parameters.zip([low].into_iter().chain(initial)) {
            let origin = Origin { span, name: self.program.values[parameter].name.clone() };
            variables.push(self.temporary(origin, self.trace.width(value)));
            self.store.write(variables[variables.len() - 1], value);
        }
        let id =
            self.open_loop(span, false, trips.map(|trips| u64::try_from(trips).unwrap_or(u64::MAX)), copies)?;
        let head = self.trace.region();
        let mut carried: Vec<NodeId> = variables.iter().map(|&variable| self.read(variable)).collect();
        let counter = carried.remove(0);
        let (carried, is_last) = self.trip(counted, counter, carried)?;
        let next = self.offset(counter, copies.into(), span);
        variables
            .iter()
            .zip([next].into_iter().chain(carried))
            .for_each(|(&variable, value)| self.store.write(variable, value));
        let latch = self.trace.region();
        let exit = self.next_region(Some(is_last));
        self.link(latch, &[exit, head]);
        self.trace.flow.loops[id].regions.end = exit;
        Ok(variables[1..].iter().map(|&variable| self.read(variable)).collect())
    }

    /// The copies of the body, from the iteration `counter` on. It gives what they carry on, and whether no iteration is left.
    fn trip(
        &mut self,
        counted: Counted<'a>,
        counter: NodeId,
        mut carried: Vec<NodeId>,
    ) -> Result<(Vec<NodeId>, NodeId), Diagnostic> {
        let Counted { body, frame, step, span, copies, .. } = counted;
        let mut cursor = Cursor::new(self.frames[frame].call, step, Origin { span, name: None });
        let mut has_ended = None;
        for copy in 0..copies {
            self.spend(1, span)?;
            let index = self.index(counted, counter, copy);
            let passed = |carried: &[NodeId]| [&[index], carried].concat();
            carried = match has_ended {
                None => self.run_lambda(body, frame, step, copy as usize, passed(&carried))?,
                Some(has_ended) => self.select_between(&mut cursor, has_ended, |this, nth| match nth {
                    0 => Ok(carried.clone()),
                    _ => this.run_lambda(body, frame, step, copy as usize, passed(&carried)),
                })?,
            };
            if let Some(ends) = self.ends_after(counted, counter, copy) {
                let mut top = Cursor::top(Origin { span, name: Some("last".into()) });
                has_ended = Some(
                    has_ended.map_or(ends, |before| self.trace.op(&mut top, Op::Or, &[before, ends], 1)),
                );
            }
        }
        Ok((carried, has_ended.expect("some copy runs the last iteration")))
    }

    /// Whether the iteration of this copy is the last; `None` if it never is.
    fn ends_after(
        &mut self,
        Counted { span, low, high, copies, count, .. }: Counted,
        counter: NodeId,
        copy: u32,
    ) -> Option<NodeId> {
        let operands = match count {
            Some(count) if (count - 1) % u128::from(copies) != copy.into() => return None,
            Some(count) => [counter, self.offset(low, count - 1 - u128::from(copy), span)],
            None => [self.offset(counter, u128::from(copy) + 1, span), high],
        };
        Some(self.trace.op(
            &mut Cursor::top(Origin { span, name: Some("last".into()) }),
            Op::Eq,
            &operands,
            1,
        ))
    }

    /// The index that a copy works on. Where the counter's low bits are always clear, it takes no adder.
    fn index(&mut self, Counted { span, low, copies, .. }: Counted, counter: NodeId, copy: u32) -> NodeId {
        let (width, bits) = (self.trace.width(counter), copies.ilog2());
        let is_aligned = copies.is_power_of_two()
            && self.trace.graph.constant(low).is_some_and(|low| (low & ones(bits)).is_zero());
        if !is_aligned || !(1..width).contains(&bits) || counter == low {
            return self.offset(counter, copy.into(), span);
        }
        let mut cursor = Cursor::top(Origin { span, name: None });
        let parts = [
            self.trace.constant(copy.into(), bits, span),
            self.trace.op(&mut cursor, Op::Slice { low: bits }, &[counter], width - bits),
        ];
        self.trace.op(&mut cursor, Op::Concat, &parts, width)
    }

    fn offset(&mut self, value: NodeId, by: u128, span: Span) -> NodeId {
        let width = self.trace.width(value);
        let by = UBig::from(by) & ones(width);
        if let Some(bits) = self.trace.graph.constant(value) {
            return self.trace.constant((bits + by) & ones(width), width, span);
        }
        if by.is_zero() {
            return value;
        }
        let by = self.trace.constant(by, width, span);
        self.trace.op(&mut Cursor::top(Origin { span, name: None }), Op::Add, &[value, by], width)
    }
}
