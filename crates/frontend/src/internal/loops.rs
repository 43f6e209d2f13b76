//! `while` and `share for` in the core term.
//!
//! As in the paper, a construct is a constant applied to terms. A loop is an [`Action::Apply`] of a name that no
//! source can spell and nothing binds. [`Loop`] is the one way to read such a step.

use dashu_int::UBig;

use crate::core::{
    Action, Argument, Block, Ground, Lambda, Name, ParameterType, Program, Signature, Step, ValueId,
};
use crate::op::wrap;
use crate::{Span, with_stack};

const WHILE: &str = "while do";
const SHARED_FOR: &str = "share for";

/// A step that is a loop. Its span is the loop's keyword and header.
#[derive(Clone, Copy, Debug)]
pub enum Loop<'a> {
    /// Runs `body` for as long as `condition` gives 1.
    While {
        /// No parameters, and one result of one bit.
        condition: &'a Lambda,
        /// No parameters and no results.
        body: &'a Lambda,
    },
    /// A counted loop. The step's results are the last carried integers.
    For(SharedFor<'a>),
}

/// If `is_entered`, runs `body` for `low`, `low + 1`, … modulo the counter's width, until the next would be `high`.
#[derive(Clone, Copy, Debug)]
pub struct SharedFor<'a> {
    /// How many copies of the body may be built.
    pub copies: u32,
    /// One bit: whether there is any iteration. It is never the constant 0.
    pub is_entered: ValueId,
    /// The first value of the counter.
    pub low: ValueId,
    /// One past its last. It equals `low` in a loop that takes every value of the counter.
    pub high: ValueId,
    /// The carried integers before the first iteration.
    pub initial: &'a [ValueId],
    /// Takes the counter and, if there is a `with`, the carried integers. Gives the next carried integers.
    pub body: &'a Lambda,
}

impl<'a> Loop<'a> {
    /// The loop that `step` is, if it is one.
    pub fn of(program: &'a Program, step: &'a Step) -> Option<Loop<'a>> {
        let Action::Apply(name, arguments) = &step.action else { return None };
        match (&*program.names[*name].name, &arguments[..]) {
            (WHILE, [Argument::Lambda(condition), Argument::Lambda(body)]) => {
                Some(Loop::While { condition, body })
            }
            (SHARED_FOR, [Argument::Value(control), Argument::Value(initial), Argument::Lambda(body)]) => {
                let &[copies, is_entered, low, high] = &control[..] else { return None };
                let copies = u32::try_from(program.values[copies].constant.as_ref()?).ok()?;
                Some(Loop::For(SharedFor { copies, is_entered, low, high, initial, body }))
            }
            _ => None,
        }
    }

    /// The words that begin it in the source.
    pub fn keyword(&self) -> &'static str {
        match self {
            Loop::While { .. } => "while",
            Loop::For(_) => "share for",
        }
    }
}

impl SharedFor<'_> {
    /// The number of iterations, if the bounds are constants. It is from 1 to 2^64.
    pub fn trip_count(&self, program: &Program) -> Option<u128> {
        let constant = |id: ValueId| program.values[id].constant.as_ref();
        let (_, low, high) = (constant(self.is_entered)?, constant(self.low)?, constant(self.high)?);
        let after_first = wrap(high.as_ibig() - low - 1, program.values[self.low].width);
        u128::try_from(after_first + UBig::ONE).ok()
    }
}

/// Whether the design has a loop. The models of externs do not count, since they are never built.
pub fn has_loops(program: &Program) -> bool {
    program.names.iter().any(is_loop_constant) && holds_loop(program, &program.main.body)
}

/// Whether a name is the constant of a loop, which nothing binds.
pub fn is_loop_constant(name: &Name) -> bool {
    matches!(&*name.name, WHILE | SHARED_FOR)
}

fn holds_loop(program: &Program, block: &Block) -> bool {
    let inside = |block| with_stack(|| holds_loop(program, block));
    block.steps.iter().any(|step| match &step.action {
        Action::Apply(name, _) if is_loop_constant(&program.names[*name]) => true,
        Action::Apply(_, arguments) | Action::Extern(_, arguments) => arguments
            .iter()
            .any(|argument| matches!(argument, Argument::Lambda(lambda) if inside(&lambda.body))),
        Action::Share { circuit, .. } => inside(&circuit.body),
        Action::If(_, blocks) | Action::Seq(blocks) | Action::Par(blocks) => blocks.iter().any(inside),
        _ => false,
    })
}

/// The constant and the arguments that make a `while`.
pub(crate) fn encode_while(condition: Lambda, body: Lambda, span: Span) -> (Name, Vec<Argument>) {
    let parameters = vec![ParameterType::exp(), ParameterType::by_name(Vec::new(), Ground::Com)];
    (
        constant(WHILE, parameters, Ground::Com, span),
        vec![Argument::Lambda(condition), Argument::Lambda(body)],
    )
}

/// The same for a `share for`. `control` is the constant number of copies, then `is_entered`, `low` and `high`.
pub(crate) fn encode_shared_for(
    control: [ValueId; 4],
    initial: Vec<ValueId>,
    body: Lambda,
    span: Span,
) -> (Name, Vec<Argument>) {
    let value = ParameterType { by_value: true, ..ParameterType::exp() };
    let result = if initial.is_empty() { Ground::Com } else { Ground::Exp };
    let body_type = ParameterType::by_name(vec![value.clone(); body.parameters.len()], result);
    let arguments = vec![Argument::Value(control.into()), Argument::Value(initial), Argument::Lambda(body)];
    (constant(SHARED_FOR, vec![value.clone(), value, body_type], result, span), arguments)
}

fn constant(name: &str, parameters: Vec<ParameterType>, result: Ground, span: Span) -> Name {
    Name { name: name.into(), span, signature: Signature { parameters, result }, reader: None }
}
