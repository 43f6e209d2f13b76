//! The forms that bind names. What they bind is put to use, so that little of a program is dead.

use crate::fuzz::types::Type;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::Generator;
use super::scope::{OWN_STATE, REPEATER, Role};
use super::sort::{COM, Ground, Sort, exp, unsigned, var};

impl Generator {
    pub(super) fn binder(&mut self, sort: &Sort, depth: u32) -> String {
        match (self.below(10), sort.value_type()) {
            _ if self.may(OWN_STATE) && self.chance(25) => {
                self.scoped(|this| this.with_own_state(sort, depth)).0
            }
            (0..3, Some(ty)) => self.fold(ty, depth),
            (0..3, None) if *sort == COM => {
                let iterations = self.below(4);
                let (head, body) = self.in_loop(iterations, |this| this.term(&COM, depth));
                format!("({head} do {body})")
            }
            (3..7, None) if *sort == COM => self.parallel(depth),
            _ => {
                let block = |this: &mut Self| {
                    let start = this.scope.len();
                    let declaration = this.declaration(depth);
                    format!("({declaration} {})", this.body(start, sort, depth))
                };
                self.scoped(block).0
            }
        }
    }

    /// A term that declares a `state` or a `memory`.
    pub(super) fn with_own_state(&mut self, sort: &Sort, depth: u32) -> String {
        let start = self.scope.len();
        let declaration = if self.chance(80) { self.state() } else { self.memory() };
        self.reached |= OWN_STATE;
        format!("({declaration} in {})", self.body(start, sort, depth))
    }

    /// A `def`, each use of which has its own state.
    pub(super) fn definition_with_state(&mut self) -> String {
        let order = self.pick(&[0, 1, 1]);
        self.binding(order, false, |this, start, sort| {
            let inner = this.scoped(|this| this.with_own_state(sort, 0)).0;
            this.finish_body(start, sort, Vec::new(), inner)
        })
    }

    /// The head of a loop with so many iterations, and what `body` makes with its index in scope.
    pub(super) fn in_loop(
        &mut self,
        iterations: u32,
        body: impl FnOnce(&mut Self) -> String,
    ) -> (String, String) {
        let (index, low) = (self.fresh_name("i"), self.pick(&[0, 0, 1, 5]));
        let (body, _) = self.scoped(|this| {
            this.declare(&index, exp(&unsigned(32)), Role::Counter);
            body(this)
        });
        (format!("for {index} in {low}..{}", low + iterations), body)
    }

    fn fold(&mut self, ty: &Type, depth: u32) -> String {
        let (name, iterations) = (self.fresh_name("a"), self.below(4));
        let initial = self.term(&exp(ty), depth);
        let (head, next) = self.in_loop(iterations, |this| {
            let start = this.scope.len();
            this.declare(&name, exp(ty), Role::Value);
            this.body(start, &exp(ty), depth.max(1))
        });
        format!("({head} with {name} = {initial} do ({next}))")
    }

    /// Two commands that touch no variable in common, or that write two elements of one.
    pub(super) fn parallel(&mut self, depth: u32) -> String {
        let (unknown, store) =
            (self.with_role(&[Role::Parameter]), self.with_role(&[Role::Variable, Role::Memory]));
        let is_long = |sort: &Sort| matches!(sort.ground, Ground::Var(Type::Array(_, 2..)));
        let split = self.find(|entry| entry.role == Role::Variable && is_long(&entry.sort));
        let [left, right] = match split.filter(|_| self.chance(30)).map(|position| self.call(position, 0)) {
            Some((name, Ground::Var(Type::Array(element, _)))) => self.avoiding(unknown | store, |this| {
                [0, 1].map(|at| format!("{name}[{at}] := {}", this.term(&exp(&element), depth)))
            }),
            _ => {
                let spared = store & self.rng.random::<u128>();
                let (left, touched) =
                    self.avoiding(unknown | spared, |this| this.scoped(|this| this.term(&COM, depth)));
                [left, self.avoiding(unknown | (touched & store), |this| this.term(&COM, depth))]
            }
        };
        if self.chance(50) { format!("({left} || {right})") } else { format!("par({left}, {right})") }
    }

    fn declaration(&mut self, depth: u32) -> String {
        let ty = self.value_type();
        match self.below(10) {
            0..4 if self.chance(40) => {
                let value = self.loose(&exp(&ty), depth);
                format!("let {}: {} = {value} in", self.value_name(&ty), self.written(&ty))
            }
            0..4 => {
                let value = self.term(&exp(&ty), depth);
                self.bind(&value, &ty)
            }
            4..7 => self.variable(&ty, depth),
            _ => {
                let order = self.pick(&[0, 1, 1, 2]);
                format!("{} in", self.definition(order, depth))
            }
        }
    }

    fn value_name(&mut self, ty: &Type) -> String {
        let name = self.fresh_name("v");
        self.declare(&name, exp(ty), Role::Value);
        name
    }

    pub(super) fn bind(&mut self, value: &str, ty: &Type) -> String {
        format!("let {} = {value} in", self.pattern(ty))
    }

    /// Declares names for a value of this type, or for its members.
    pub(super) fn pattern(&mut self, ty: &Type) -> String {
        match ty {
            Type::Tuple(members) if self.chance(70) => {
                format!("({}, {})", self.value_name(&members[0]), self.value_name(&members[1]))
            }
            _ => self.value_name(ty),
        }
    }

    pub(super) fn variable(&mut self, ty: &Type, depth: u32) -> String {
        let name = self.fresh_name("n");
        let text = match self.below(10) {
            0 => format!("new {name}: {} := 0 in", self.written(ty)),
            1..4 => format!("new {name}: {ty} := {} in", self.loose(&exp(ty), depth)),
            _ => format!("new {name} := {} in", self.term(&exp(ty), depth)),
        };
        self.declare(&name, var(ty), Role::Variable);
        text
    }

    /// A `def` or a `share` of this order.
    pub(super) fn definition(&mut self, order: u32, depth: u32) -> String {
        let shared = self.may(REPEATER) && self.chance(80);
        self.binding(order, shared, |this, start, sort| this.body(start, sort, depth))
    }

    /// `body` is given the position of the first parameter, and the sort that is left after the last.
    fn binding(
        &mut self,
        order: u32,
        shared: bool,
        body: impl FnOnce(&mut Self, usize, &Sort) -> String,
    ) -> String {
        let sort = self.sort(order);
        let (keyword, name) = match shared {
            true if self.chance(20) => (format!("share[{}]", self.between(1, 3)), self.fresh_name("s")),
            true => ("share".into(), self.fresh_name("s")),
            false => ("def".into(), self.fresh_name("f")),
        };
        let all = sort.parameters.len();
        let count = if self.chance(85) { all } else { self.below(all as u32 + 1) as usize };
        let ((parameters, body, by_name), reach) = self.scoped(|this| {
            let start = this.scope.len();
            let parameters =
                this.parameters(&sort.parameters[..count], if shared { Role::Input } else { Role::Value });
            let by_name =
                count < all || this.scope[start..].iter().any(|entry| entry.role == Role::Parameter);
            let body = |this: &mut Self| body(this, start, &sort.after(count));
            (parameters, if shared { this.repeated(body) } else { body(this) }, by_name)
        });
        let result = match sort.after(count) {
            _ if self.chance(35) => String::new(),
            rest => format!(": {}", rest.value_type().map_or(rest.to_string(), |ty| self.written(ty))),
        };
        let entry =
            self.declare(&name, sort, if shared && by_name { Role::Circuit } else { Role::Definition });
        entry.reach |= reach;
        entry.annotated = parameters.iter().map(|parameter| parameter.contains(':')).collect();
        let list = if count == 0 { String::new() } else { format!("({})", parameters.join(", ")) };
        format!("{keyword} {name}{list}{result} = {body}")
    }

    pub(super) fn lambda(&mut self, sort: &Sort, depth: u32) -> String {
        let function = |this: &mut Self| {
            let start = this.scope.len();
            let parameters = this.parameters(&sort.parameters, Role::Value);
            let body = this.body(start, &sort.after(parameters.len()), depth);
            format!("(fun({}) => {body})", parameters.join(", "))
        };
        self.scoped(function).0
    }

    /// Declares parameters. Those passed by value take the role `by_value`.
    fn parameters(&mut self, sorts: &[Sort], by_value: Role) -> Vec<String> {
        let parameter = |sort: &Sort| {
            let name = self.fresh_name("x");
            let (annotation, role) = match sort.value_type() {
                Some(ty) if self.chance(55) => (format!(": {}", self.written(ty)), by_value),
                // Nothing settles the type of a function that a shared circuit's clients never call.
                _ if (by_value == Role::Input && sort.takes_a_function()) || self.chance(70) => {
                    (format!(": {sort}"), Role::Parameter)
                }
                _ => (String::new(), Role::Parameter),
            };
            self.declare(&name, sort.clone(), role);
            name + &annotation
        };
        sorts.iter().map(parameter).collect()
    }

    /// A term that uses the entries from `start` on.
    pub(super) fn body(&mut self, start: usize, sort: &Sort, depth: u32) -> String {
        let mut parts = self.exercises(start, depth.saturating_sub(1));
        parts.extend(self.wants_assertion(6).then(|| self.assertion(0) + ";"));
        let result = self.term(sort, depth);
        self.finish_body(start, sort, parts, result)
    }

    /// Statements and a result, into which go the values from `start` on that nothing has used.
    fn finish_body(
        &mut self,
        start: usize,
        sort: &Sort,
        mut parts: Vec<String>,
        mut result: String,
    ) -> String {
        for position in self.unused_values(start) {
            let (value, Ground::Exp(from)) = self.call(position, 0) else { continue };
            if let Some(to @ Type::Int(_)) = sort.value_type() {
                let op = self.pick(&["^", "+", "-", "*"]);
                result = format!("({result} {op} {})", self.convert(&value, &from, to));
            } else if let Some((place, to)) = self.any_place(0) {
                parts.push(format!("{place} := {};", self.convert(&value, &from, &to)));
            }
        }
        parts.push(result);
        parts.join(" ")
    }

    pub(super) fn unused_values(&self, start: usize) -> Vec<usize> {
        let is_unused = |&position: &usize| {
            let entry = &self.scope[position];
            !entry.used && entry.role != Role::Counter && entry.sort.value_type().is_some()
        };
        (start..self.scope.len()).filter(is_unused).collect()
    }

    /// Statements that call the functions, run the commands and change the variables from `start` on.
    pub(super) fn exercises(&mut self, start: usize, depth: u32) -> Vec<String> {
        let mut uses = Vec::new();
        for position in start..self.scope.len() {
            let Self { scope, forbidden, .. } = &*self;
            let entry = &scope[position];
            let counts: &[usize] = match entry.role {
                _ if entry.reach & forbidden != 0 => &[0],
                Role::Value | Role::Input | Role::Counter => &[0],
                Role::Parameter if entry.sort.value_type().is_some() => &[0, 0, 1],
                Role::Parameter | Role::Variable => &[1, 1, 1, 2, 0],
                Role::Definition | Role::Circuit if entry.used => &[1, 1, 2],
                Role::Memory | Role::Definition | Role::Circuit => &[2, 2, 2, 3, 1],
            };
            uses.extend(std::iter::repeat_n(position, self.pick(counts)));
        }
        uses.shuffle(&mut self.rng);
        uses.into_iter().map(|position| self.exercise(position, depth)).collect()
    }

    pub(super) fn exercise(&mut self, position: usize, depth: u32) -> String {
        let role = self.scope[position].role;
        match role {
            Role::Memory if self.chance(35) => self.read_modify_write() + ";",
            Role::Memory | Role::Definition | Role::Circuit if self.chance(15) => {
                self.in_both_branches(position, depth)
            }
            _ => self.use_once(position, depth),
        }
    }

    /// Two uses that exclude each other, and so may have one turn.
    fn in_both_branches(&mut self, position: usize, depth: u32) -> String {
        let guard = self.unknown(&unsigned(1), 0);
        let branch = |this: &mut Self| {
            let start = this.scope.len();
            format!("({} {})", this.use_once(position, depth), this.body(start, &COM, 0))
        };
        format!("(if {guard} then {} else {});", self.scoped(branch).0, self.scoped(branch).0)
    }

    fn use_once(&mut self, position: usize, depth: u32) -> String {
        let command = match self.call(position, depth) {
            (command, Ground::Com) => command,
            (value, Ground::Exp(ty)) => return self.bind(&value, &ty),
            (place, Ground::Var(ty)) => {
                let (place, ty) =
                    if self.chance(10) { (place, ty) } else { self.place_within(place, ty, depth) };
                if self.chance(15) {
                    return self.bind(&format!("!{place}"), &ty);
                }
                self.update(&place, &ty, depth)
            }
        };
        if self.chance(25) { format!("(if {} then ({command}));", self.guard(depth)) } else { command + ";" }
    }

    /// An assignment that mostly depends on the old value, often through a call.
    fn update(&mut self, place: &str, ty: &Type, depth: u32) -> String {
        if self.chance(25) {
            return format!("{place} := {}", self.loose(&exp(ty), depth));
        }
        if let Type::Record(fields) = ty
            && self.chance(50)
        {
            return format!("{place} := {}", self.changed(&format!("!{place}"), fields, depth));
        }
        let update = |this: &mut Self| {
            let start = this.scope.len();
            let old = this.bind(&format!("!{place}"), ty);
            let new =
                if this.chance(40) { this.any_call(&exp(ty), 0) } else { this.body(start, &exp(ty), depth) };
            format!("{place} := ({old} {new})")
        };
        self.scoped(update).0
    }
}
