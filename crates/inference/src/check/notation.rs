//! Types as the paper writes them, and as JSON.

use std::fmt::Display;

use gos_frontend::core::Ground;
use gos_frontend::with_stack;

use crate::derivation::Typed;
use crate::semiring::{Polynomial, Schedule, Tally, Usage};

/// A resource that can be printed.
pub trait Notation: Display {
    fn json(&self) -> String {
        self.to_string()
    }

    /// As it stands before a `·`.
    fn factor(&self) -> String {
        self.to_string()
    }
}

impl Notation for Polynomial {
    fn json(&self) -> String {
        format!("\"{self}\"")
    }

    fn factor(&self) -> String {
        if self.is_sum() { format!("({self})") } else { self.to_string() }
    }
}

impl Notation for Tally {
    fn json(&self) -> String {
        if *self == Tally::Many { format!("\"{self}\"") } else { self.to_string() }
    }
}

impl Notation for Usage {
    fn json(&self) -> String {
        if *self == Usage::Many { format!("\"{self}\"") } else { self.to_string() }
    }
}

impl Notation for Schedule {
    fn json(&self) -> String {
        let stages: Vec<String> = self
            .in_order()
            .iter()
            .map(|stage| format!("[\"{}\", \"{}\"]", stage.scale, stage.phase))
            .collect();
        format!("[{}]", stages.join(", "))
    }
}

pub fn ground(ground: Ground) -> &'static str {
    match ground {
        Ground::Exp => "exp",
        Ground::Com => "com",
    }
}

/// `J·θ`.
pub fn bounded<S: Notation>(ty: &Typed<S>) -> String {
    if ty.parameters.is_empty() {
        return format!("{}·{}", ty.bound.factor(), ground(ty.result));
    }
    let parameters: String =
        ty.parameters.iter().map(|parameter| with_stack(|| bounded(parameter)) + " ⊸ ").collect();
    format!("{}·({parameters}{})", ty.bound.factor(), ground(ty.result))
}

/// The type of a function of `parameters`.
pub fn json<'a, S: Notation + 'a>(
    parameters: impl ExactSizeIterator<Item = &'a Typed<S>>,
    result: Ground,
) -> String {
    let closing = "}".repeat(parameters.len());
    let arrow = |ty: &Typed<S>| {
        let argument = with_stack(|| json(ty.parameters.iter(), ty.result));
        format!("{{\"bound\": {}, \"arg\": {argument}, \"result\": ", ty.bound.json())
    };
    format!("{}\"{}\"{closing}", parameters.map(arrow).collect::<String>(), ground(result))
}
