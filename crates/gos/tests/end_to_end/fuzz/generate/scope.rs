//! The names that a term may use, and what using them sets in motion.

use rand::seq::IndexedRandom;

use super::Generator;
use super::sort::Sort;

/// A set of positions in the scope, and of the two marks below.
pub type Reach = u128;

/// A `state` or a `memory` in a term.
pub const OWN_STATE: Reach = 1 << 127;
/// Whatever runs one copy of a term for several uses, and so refuses [`OWN_STATE`] in it.
pub const REPEATER: Reach = 1 << 126;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// A value that may be known at compile time.
    Value,
    /// A value that never is.
    Input,
    /// A loop index or an untyped constant: small, and not negative.
    Counter,
    Variable,
    Memory,
    /// A by-name parameter, which may do anything.
    Parameter,
    Definition,
    /// A shared circuit with a by-name parameter, whose calls must not nest.
    Circuit,
}

#[derive(Clone)]
pub struct Entry {
    pub name: String,
    pub sort: Sort,
    pub role: Role,
    /// For its first parameters, whether each has an annotation, and so accepts untyped integers.
    pub annotated: Vec<bool>,
    /// The entries that a use of this one may use.
    pub reach: Reach,
    pub used: bool,
}

impl Generator {
    pub(super) fn fresh_name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    pub(super) fn declare(&mut self, name: &str, sort: Sort, role: Role) -> &mut Entry {
        let reach = 1 << self.scope.len();
        self.scope.push_mut(Entry {
            name: name.into(),
            sort,
            role,
            annotated: Vec::new(),
            reach,
            used: false,
        })
    }

    /// Runs `work` in an inner scope. Also gives what it reached of the outer one.
    pub(super) fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, Reach) {
        let (depth, before) = (self.scope.len(), std::mem::take(&mut self.reached));
        let result = work(self);
        self.scope.truncate(depth);
        let reached = self.reached & (((1 << depth) - 1) | OWN_STATE | REPEATER);
        self.reached = before | reached;
        (result, reached)
    }

    /// Runs `work` without any entry that reaches one of `forbidden`.
    pub(super) fn avoiding<T>(&mut self, forbidden: Reach, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.forbidden;
        self.forbidden |= forbidden;
        let result = work(self);
        self.forbidden = before;
        result
    }

    pub(super) fn may(&self, mark: Reach) -> bool {
        self.forbidden & mark == 0
    }

    /// Runs `work` for the inside of a [`REPEATER`].
    pub(super) fn repeated<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.reached |= REPEATER;
        self.avoiding(OWN_STATE, work)
    }

    /// What the parts of a call must avoid, so that none hands state of its own to another that repeats it.
    pub(super) fn kept_from_call(&mut self, callee: Reach) -> Reach {
        let repeaters = self.repeaters();
        if self.may(OWN_STATE) && callee & repeaters == 0 && self.chance(70) { repeaters } else { OWN_STATE }
    }

    /// A function that is a parameter may be a shared circuit.
    pub(super) fn repeaters(&self) -> Reach {
        REPEATER | self.positions(|entry| entry.role == Role::Parameter && !entry.sort.parameters.is_empty())
    }

    fn positions(&self, wanted: impl Fn(&Entry) -> bool) -> Reach {
        self.scope
            .iter()
            .enumerate()
            .filter(|(_, entry)| wanted(entry))
            .map(|(position, _)| 1 << position)
            .sum()
    }

    pub(super) fn with_role(&self, roles: &[Role]) -> Reach {
        self.positions(|entry| roles.contains(&entry.role))
    }

    /// The position of an entry that may be used and is `wanted`. Those not yet used are likelier.
    pub(super) fn find(&mut self, wanted: impl Fn(&Entry) -> bool) -> Option<usize> {
        let usable = |(_, entry): &(usize, &Entry)| entry.reach & self.forbidden == 0 && wanted(entry);
        let candidates: Vec<_> = self.scope.iter().enumerate().filter(usable).collect();
        let chosen = candidates.choose_weighted(&mut self.rng, |(_, entry)| if entry.used { 1 } else { 4 });
        chosen.ok().map(|&(position, _)| position)
    }

    /// Notes a use of an entry.
    pub(super) fn mention(&mut self, position: usize) -> Entry {
        let entry = &mut self.scope[position];
        entry.used = true;
        self.reached |= entry.reach;
        entry.clone()
    }
}
