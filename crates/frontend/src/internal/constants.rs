//! Assertions, transfers and float operators in the core term. Each is an identifier with a name that no source can spell.

use crate::Span;
use crate::core::{Action, Argument, Ground, Name, ParameterType, Program, Signature, Step, ValueId};
use crate::data::Format;

const ASSERT: &str = "assert: ";
const SEND: &str = "send: ";
const RECEIVE: &str = "receive: ";

/// A step that checks a condition. Nothing binds its constant.
#[derive(Clone, Copy, Debug)]
pub struct Assertion<'a> {
    /// One bit, which must be set.
    pub holds: ValueId,
    /// The user's message.
    pub text: &'a str,
}

impl<'a> Assertion<'a> {
    /// The assertion that `step` is, if it is one.
    pub fn of(program: &'a Program, step: &Step) -> Option<Self> {
        let Action::Apply(name, arguments) = &step.action else { return None };
        let text = program.names[*name].name.strip_prefix(ASSERT)?;
        if let [Argument::Value(values)] = &arguments[..] {
            Some(Assertion { holds: *values.first()?, text })
        } else {
            None
        }
    }

    /// What to say when one with this message fails.
    pub fn failure(text: &str) -> String {
        format!("an assertion fails: {text}")
    }

    pub(crate) fn constant(text: &str, span: Span) -> Name {
        let parameters = vec![ParameterType { by_value: true, ..ParameterType::exp() }];
        Name {
            name: format!("{ASSERT}{text}").into(),
            span,
            signature: Signature { parameters, result: Ground::Com },
            reader: None,
        }
    }
}

/// A step that takes an item from a stream, or gives one to it, as one word. Nothing binds its constant.
#[derive(Clone, Copy, Debug)]
pub struct Transfer<'a> {
    /// The number of the stream in its network.
    pub stream: usize,
    /// Its name.
    pub name: &'a str,
    /// What is sent. Otherwise the item is the step's result.
    pub sent: Option<ValueId>,
}

impl<'a> Transfer<'a> {
    /// The transfer that `step` is, if it is one.
    pub fn of(program: &'a Program, step: &Step) -> Option<Self> {
        let Action::Apply(name, arguments) = &step.action else { return None };
        let name = &program.names[*name].name;
        let (number, name) =
            name.strip_prefix(SEND).or_else(|| name.strip_prefix(RECEIVE))?.split_once(' ')?;
        let sent =
            if let [Argument::Value(values)] = &arguments[..] { values.first().copied() } else { None };
        Some(Transfer { stream: number.parse().ok()?, name, sent })
    }

    pub(crate) fn constant(stream: usize, name: &str, is_sent: bool, span: Span) -> Name {
        let parameters =
            Vec::from_iter(is_sent.then(|| ParameterType { by_value: true, ..ParameterType::exp() }));
        let (verb, result) = if is_sent { (SEND, Ground::Com) } else { (RECEIVE, Ground::Exp) };
        Name {
            name: format!("{verb}{stream} {name}").into(),
            span,
            signature: Signature { parameters, result },
            reader: None,
        }
    }
}

/// Whether a shared circuit is a float operator, such as `f32 adder`. It is pure, and may have any number of copies.
pub fn is_float_operator(name: &str) -> bool {
    name.split_once(' ').is_some_and(|(first, _)| Format::named(first).is_some())
}
