//! Recognises a write that puts back some of the word that has just been read from the same address.

use gos_frontend::core::{Action, ValueId};
use gos_frontend::op::Op;

use super::definitions::{Definitions, Site};

/// Some neighbouring bits of a word that is written.
#[derive(Clone, Copy)]
pub struct Field {
    pub low: u32,
    pub width: u32,
    /// `None` for bits that stay.
    pub value: Option<ValueId>,
    /// They also stay where this is clear.
    pub guard: Option<ValueId>,
}

/// The fields of the word, lowest first, if the step is a write in which some may stay.
pub fn fields(definitions: &Definitions, site: Site) -> Option<Vec<Field>> {
    let Action::Put(memory, address, word) = &site.step.action else { return None };
    // With only operations between the two, nothing else can have written the word.
    let read = site.before.iter().rfind(|step| !matches!(step.action, Action::Op(..)))?;
    if !matches!(&read.action, Action::Fetch(from, at) if (from, at) == (memory, address)) {
        return None;
    }
    let old = read.results[0];
    let parts = match definitions.operation(*word) {
        Some((Op::Concat, parts)) => parts,
        _ => std::slice::from_ref(word),
    };
    let (mut fields, mut low) = (Vec::new(), 0);
    for &part in parts {
        let is_old =
            |value| value == old || definitions.operation(value) == Some((Op::Slice { low }, &[old]));
        let (value, guard) = match definitions.operation(part) {
            _ if is_old(part) => (None, None),
            Some((Op::Select, &[guard, set, clear])) if is_old(clear) => (Some(set), Some(guard)),
            _ => (Some(part), None),
        };
        fields.push(Field { low, width: definitions.width(part), value, guard });
        low += definitions.width(part);
    }
    fields.iter().any(|field| field.value.is_none() || field.guard.is_some()).then_some(fields)
}
