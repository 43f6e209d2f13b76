//! `share for` and `while`. Every loop is short, and every `while` ends.

use crate::fuzz::types::Type;
use gos_frontend::value_type::IntType;

use super::Generator;
use super::scope::{OWN_STATE, REPEATER, Role};
use super::sort::{COM, Ground, Sort, exp, unsigned};

const DEEPEST_NEST: u32 = 3;

/// The index of a `share for` around the term being made.
#[derive(Clone)]
pub struct Index {
    pub name: String,
    /// `None` if the bounds have no type.
    pub ty: Option<IntType>,
    /// Bounds on its values.
    pub least: i32,
    pub greatest: i32,
}

impl Generator {
    /// Whether to make a loop here, which happens so often while the program may have more.
    pub(super) fn wants_loop(&mut self, percent: u32) -> bool {
        self.loops_left > 0 && self.may(REPEATER) && self.loop_depth < DEEPEST_NEST && self.chance(percent)
    }

    /// A loop that is a command or a plain expression.
    pub(super) fn rolled_loop(&mut self, sort: &Sort, depth: u32) -> String {
        match sort.value_type() {
            Some(ty) => self.shared_fold(ty, depth),
            None => self.repeat(|this| this.term(&COM, depth)),
        }
    }

    /// A statement of `main`: a loop around uses of the circuits and the store, which `main` also uses outside it.
    pub(super) fn loop_statement(&mut self) -> String {
        let command = match self.below(10) {
            0..3 => {
                let ty = self.value_type();
                let value = self.shared_fold(&ty, 1);
                return self.bind(&value, &ty);
            }
            3..7 if self.with_role(&[Role::Memory]) != 0 => {
                let iterations = self.pick(&[2, 3, 4, 5, 6, 8]);
                let (head, body) = self.in_shared_for(iterations, |this| this.read_modify_write());
                format!("({head} do ({body}))")
            }
            _ => self.repeat(Self::workload),
        };
        match self.below(20) {
            0..4 => format!("(if {} then {command});", self.guard(0)),
            4 => format!("seq({command}, {});", self.term(&COM, 1)),
            _ => command + ";",
        }
    }

    /// Statements for the body of a loop, perhaps with a loop among them.
    fn busy_statements(&mut self) -> String {
        let mut statements = Vec::from_iter(self.wants_loop(20).then(|| self.loop_statement()));
        for _ in 0..self.pick(&[1, 1, 2]) {
            let is_active = |role| !matches!(role, Role::Value | Role::Input | Role::Counter);
            let position = self.find(|entry| is_active(entry.role));
            statements.extend(position.map(|position| self.exercise(position, 0)));
        }
        statements.extend(self.wants_loop(20).then(|| self.loop_statement()));
        statements.extend(self.wants_assertion(25).then(|| self.assertion(0) + ";"));
        if self.may(OWN_STATE) && self.chance(40) {
            statements.push(self.scoped(|this| this.with_own_state(&COM, 0)).0 + ";");
        }
        statements.join(" ")
    }

    fn workload(&mut self) -> String {
        let start = self.scope.len();
        format!("({} {})", self.busy_statements(), self.body(start, &COM, 0))
    }

    /// A command that runs `body` a few times.
    fn repeat(&mut self, body: impl FnOnce(&mut Self) -> String) -> String {
        if self.chance(40) {
            return self.while_loop(body);
        }
        let iterations = self.iterations();
        let (head, body) = self.in_shared_for(iterations, body);
        format!("({head} do ({body}))")
    }

    fn iterations(&mut self) -> i32 {
        self.pick(if self.loop_depth == 0 { &[0, 1, 2, 2, 3, 3, 4, 4, 5, 7] } else { &[1, 2, 2, 3] })
    }

    fn shared_fold(&mut self, ty: &Type, depth: u32) -> String {
        let is_untyped = self.chance(30);
        let initial = if is_untyped { self.literal(ty) } else { self.term(&exp(ty), depth.min(1)) };
        let iterations = self.iterations();
        let mut pattern = String::new();
        let (head, next) = self.in_shared_for(iterations, |this| {
            let start = this.scope.len();
            pattern = this.pattern(ty);
            // The type of an untyped value is settled before any form that would give it the default.
            let settle =
                if is_untyped { format!("let {pattern}: {ty} = {pattern} in ") } else { String::new() };
            let busy = if this.chance(35) { this.busy_statements() } else { String::new() };
            format!("{settle}{busy} {}", this.body(start, &exp(ty), depth.max(1)))
        });
        format!("({head} with {pattern} = {initial} do ({next}))")
    }

    /// The head of a `share for` of about so many iterations, and what `body` makes with its index in scope.
    fn in_shared_for(&mut self, iterations: i32, body: impl FnOnce(&mut Self) -> String) -> (String, String) {
        let (range, index) = self.range(iterations);
        let copies = if self.chance(20) { format!("[{}]", self.between(1, 4)) } else { String::new() };
        let head = format!("share{copies} for {} in {range}", index.name);
        let body = self.inside_loop(|this| {
            let (ty, name) = (index.ty.map_or_else(|| this.int_type(), Type::Int), this.fresh_name("v"));
            let typed = format!("let {name} = {} as {ty} in", index.name);
            this.declare(&name, exp(&ty), Role::Input);
            let Index { name: j, least, greatest, .. } = &index;
            let check =
                format!("assert(let k = {j} as s40 in {least} <= k and k <= {greatest}, \"in range\"); ");
            let check = if this.wants_assertion(40) { check } else { String::new() };
            this.indices.push(index);
            let body = check + &this.repeated(body);
            this.indices.pop();
            if body.contains(&name) { format!("{typed} {body}") } else { body }
        });
        (head, body)
    }

    fn inside_loop(&mut self, body: impl FnOnce(&mut Self) -> String) -> String {
        (self.loops_left, self.loop_depth) = (self.loops_left.saturating_sub(1), self.loop_depth + 1);
        let (body, _) = self.scoped(body);
        self.loop_depth -= 1;
        body
    }

    fn range(&mut self, iterations: i32) -> (String, Index) {
        let name = self.fresh_name("j");
        let outer = self.indices.last().filter(|outer| outer.ty.is_none() && outer.least >= 0).cloned();
        let low = self.pick(&[0, 0, 0, 1, 1, 5]);
        let (range, ty, least, high) = match (self.below(20), outer) {
            (0..4, _) => return self.run_time_range(name),
            (4..7, Some(Index { name: outer, least, greatest, .. })) if self.chance(50) => {
                (format!("{outer}..{}", greatest.min(least + 3)), None, least, greatest)
            }
            (4..7, Some(Index { name: outer, least, greatest, .. })) => {
                (format!("{least}..{outer} + 1"), None, least, greatest + 1)
            }
            (7, _) => (format!("-2..{}", iterations - 2), None, -2, iterations - 2),
            (8, _) => (format!("{}..{low}", low + iterations), None, 0, 1),
            (9, _) => {
                let choice =
                    format!("{low}..(if {} then {} else 1)", self.unknown(&unsigned(1), 0), low + iterations);
                (choice, None, low, low + iterations)
            }
            (10..13, _) => {
                let ty = IntType { signed: self.chance(40), width: self.pick(&[5, 5, 6, 33]) };
                let low = if ty.signed { low - 3 } else { low };
                (format!("({low} as {ty})..{}", low + iterations), Some(ty), low, low + iterations)
            }
            _ => (format!("{low}..{}", low + iterations), None, low, low + iterations),
        };
        (range, Index { name, ty, least, greatest: (high - 1).max(least) })
    }

    /// The type is so narrow that any bounds make a short loop. Many run backwards.
    fn run_time_range(&mut self, name: String) -> (String, Index) {
        let ty = IntType {
            signed: self.chance(35),
            width: if self.loop_depth == 0 { self.between(2, 3) } else { 2 },
        };
        let least = if ty.signed { -1 << (ty.width - 1) } else { 0 };
        let greatest = least + (1 << ty.width) - 1;
        let depth = self.below(2);
        let first = self.unknown(&Type::Int(ty), depth);
        let range = match self.below(4) {
            0 => format!("{first}..{}", self.unknown(&Type::Int(ty), depth)),
            1 => format!("{first}..{greatest}"),
            _ => format!("{least}..{first}"),
        };
        (range, Index { name, ty: Some(ty), least, greatest })
    }

    /// The body cannot name the variable that brings the end nearer.
    fn while_loop(&mut self, body: impl FnOnce(&mut Self) -> String) -> String {
        let (left, start) = (self.fresh_name("w"), self.unknown(&unsigned(2), 0));
        let also = if self.chance(25) {
            format!(" and {}", self.term(&exp(&unsigned(1)), 1))
        } else {
            String::new()
        };
        let body = self.inside_loop(body);
        let repeated = match self.below(6) {
            0 => format!("while !{left} do ({body}; {left} := !{left} >> 1)"),
            1 => format!("while ({left} := !{left} + 1; !{left} != 0){also} do {body}"),
            2 => format!("until(not (!{left} != 0{also}), ({left} := !{left} - 1; {body}))"),
            3 => format!("while (!{left} < 3){also} do ({body}; {left} := !{left} + 1)"),
            _ if self.wants_assertion(70) => {
                format!(
                    "while !{left} != 0{also} do (assert(!{left}, \"some left\"); {left} := !{left} - 1; {body})"
                )
            }
            _ => format!("while !{left} != 0{also} do ({left} := !{left} - 1; {body})"),
        };
        let drained = if self.chance(15) { self.drain() } else { String::new() };
        format!("(new {left} := {start} in {drained}{repeated})")
    }

    /// A `while` whose condition reads a variable of the program, which two iterations clear.
    fn drain(&mut self) -> String {
        let is_integer = |sort: &Sort| matches!(sort.ground, Ground::Var(Type::Int(_)));
        let Some(position) = self.find(|entry| entry.role == Role::Variable && is_integer(&entry.sort))
        else {
            return String::new();
        };
        let name = self.mention(position).name;
        format!("(while !{name} do {name} := !{name} << (width({name}) + 1) / 2); ")
    }

    /// An untyped index, all of whose values fit `ty`.
    pub(super) fn untyped_index(&mut self, ty: IntType) -> Option<String> {
        let top = 1 << (ty.width.min(20) - u32::from(ty.signed));
        let least = if ty.signed { -top } else { 0 };
        let fits = |index: &&Index| index.ty.is_none() && least <= index.least && index.greatest < top;
        self.indices.iter().rfind(fits).map(|index| index.name.clone())
    }
}
