//! Terms of a given sort. Each is in brackets, or needs none.

use crate::fuzz::types::{Type, listed};

use super::Generator;
use super::scope::{Entry, Role};
use super::sort::{Ground, Sort, array, exp, unsigned};

impl Generator {
    /// A term of exactly this sort. `depth` bounds the nesting of forms.
    pub(super) fn term(&mut self, sort: &Sort, depth: u32) -> String {
        if depth == 0 || self.chance(15) {
            return self.leaf(sort, depth);
        }
        if sort.may_be_loop() && self.wants_loop(12) {
            return self.rolled_loop(sort, depth - 1);
        }
        let has_enum = self.data_types.iter().any(|ty| matches!(ty, Type::Enum(_)));
        if self.chance(if has_enum { 10 } else { 2 }) {
            return self.any_match(sort, depth - 1);
        }
        match (self.below(20), sort.value_type()) {
            (0..4, _) => self.any_call(sort, depth - 1),
            (4..6, _) => self.binder(sort, depth - 1),
            (6..16, Some(Type::Array(element, length))) => self.built_array(element, *length, depth - 1),
            (6..16, Some(Type::Tuple(members))) => {
                format!("({})", listed(members.iter().map(|ty| self.term(&exp(ty), depth - 1))))
            }
            (6..16, Some(Type::Record(fields))) => self.record(fields, depth - 1),
            (6..16, Some(Type::Enum(enumeration))) => {
                self.variant(enumeration, |this, ty| this.loose(&exp(ty), depth - 1))
            }
            (6..16, None) if !sort.parameters.is_empty() => self.leaf(sort, depth),
            _ => self.form(sort, depth - 1),
        }
    }

    /// A term for a position that gives a type to what has none.
    pub(super) fn loose(&mut self, sort: &Sort, depth: u32) -> String {
        match sort.value_type() {
            Some(ty) if self.chance(25) => self.untyped(ty, depth),
            _ => self.term(sort, depth),
        }
    }

    pub(super) fn guard(&mut self, depth: u32) -> String {
        match self.below(20) {
            0 => self.constant_below(2),
            1..4 => {
                let ty = self.int_type();
                self.term(&exp(&ty), depth)
            }
            _ => self.term(&exp(&unsigned(1)), depth),
        }
    }

    /// An unsigned integer about as wide as `length` needs, which is not known at compile time.
    pub(super) fn index(&mut self, length: u32, depth: u32) -> String {
        let enough = length.next_power_of_two().ilog2();
        let width = self.pick(&[enough, enough, enough, enough + 1, enough.saturating_sub(1), 66]);
        self.unknown(&unsigned(width.max(1)), depth)
    }

    /// An integer that is not known at compile time.
    pub(super) fn unknown(&mut self, ty: &Type, depth: u32) -> String {
        let source = self.find(|entry| matches!(entry.role, Role::Input | Role::Variable));
        match source.map(|position| self.call(position, 0)) {
            Some((text, ground)) if depth == 0 || self.chance(50) => self.value_of(&text, &ground, ty),
            Some((text, ground)) => {
                format!("({} ^ {})", self.term(&exp(ty), depth), self.value_of(&text, &ground, ty))
            }
            None => {
                let memories = self.with_role(&[Role::Memory]);
                format!("(new t := {} in !t)", self.avoiding(memories, |this| this.term(&exp(ty), depth)))
            }
        }
    }

    fn leaf(&mut self, sort: &Sort, depth: u32) -> String {
        if !sort.parameters.is_empty() {
            return self.function(sort, depth);
        }
        let plain = |entry: &Entry| entry.sort.parameters.is_empty() && yields(entry, &sort.ground);
        let source = self.find(plain).filter(|_| sort.ground != Ground::Com || self.chance(50));
        match (source, &sort.ground) {
            (Some(position), _) => self.call_for(position, &sort.ground, depth.saturating_sub(1)),
            (None, Ground::Exp(ty)) => format!("(let k: {ty} = {} in k)", self.literal(ty)),
            (None, Ground::Var(ty)) => format!("(new t: {ty} := {} in t)", self.literal(ty)),
            (None, Ground::Com) => match self.any_place(0) {
                Some((place, ty)) => format!("({place} := {})", self.term(&exp(&ty), 0)),
                None => "skip".into(),
            },
        }
    }

    /// A call of some function in scope, if there is one.
    pub(super) fn any_call(&mut self, sort: &Sort, depth: u32) -> String {
        let callee = self.find(|entry| !entry.sort.parameters.is_empty() && yields(entry, &sort.ground));
        match callee.filter(|_| sort.parameters.is_empty()) {
            Some(position) => self.call_for(position, &sort.ground, depth),
            None => self.form(sort, depth),
        }
    }

    /// A function in scope, perhaps with some of its arguments, or else a `fun`.
    fn function(&mut self, sort: &Sort, depth: u32) -> String {
        let fits = |entry: &Entry| {
            entry.sort.ground == sort.ground && entry.sort.parameters.ends_with(&sort.parameters)
        };
        match self.find(fits).filter(|_| self.chance(60)) {
            Some(position) => {
                let count = self.scope[position].sort.parameters.len() - sort.parameters.len();
                self.apply(position, count, depth.saturating_sub(1))
            }
            None => self.lambda(sort, depth),
        }
    }

    /// An entry with its first `count` arguments.
    fn apply(&mut self, position: usize, count: usize, depth: u32) -> String {
        let callee = self.mention(position);
        if count == 0 {
            return callee.name;
        }
        let busy = if self.chance(97) { callee.reach & self.with_role(&[Role::Circuit]) } else { 0 };
        let avoided = busy | self.kept_from_call(callee.reach);
        let arguments = self.avoiding(avoided, |this| {
            let argument = |(index, sort): (usize, &Sort)| match callee.annotated.get(index) {
                _ if callee.role == Role::Circuit && sort.may_be_loop() && this.wants_loop(25) => {
                    this.rolled_loop(sort, 0)
                }
                Some(true) => this.loose(sort, depth),
                _ => this.term(sort, depth),
            };
            callee.sort.parameters[..count].iter().enumerate().map(argument).collect::<Vec<_>>()
        });
        format!("{}({})", callee.name, arguments.join(self.pick(&[", ", ", ", ", ", ")("])))
    }

    /// An entry with all its arguments. A memory is only ever seen through one element.
    pub(super) fn call(&mut self, position: usize, depth: u32) -> (String, Ground) {
        let Entry { sort, role, .. } = self.scope[position].clone();
        let text = self.apply(position, sort.parameters.len(), depth);
        match sort.ground {
            Ground::Var(Type::Array(element, length)) if role == Role::Memory => {
                (self.element(&text, length, depth), Ground::Var(*element))
            }
            ground => (text, ground),
        }
    }

    /// A call of an entry that [`yields`] what is `wanted`.
    fn call_for(&mut self, position: usize, wanted: &Ground, depth: u32) -> String {
        let (mut text, ground) = self.call(position, depth);
        if let Ground::Exp(ty) = wanted {
            return self.value_of(&text, &ground, ty);
        }
        let (Ground::Var(mut ty), Ground::Var(wanted)) = (ground, wanted) else { return text };
        while ty != *wanted {
            if let Type::Record(fields) = &mut ty {
                fields.retain(|(_, field)| contains(field, wanted));
            }
            (text, ty) = self.any_part(&text, &ty, depth);
        }
        text
    }

    /// Some variable, element or field, and its type.
    pub(super) fn any_place(&mut self, depth: u32) -> Option<(String, Type)> {
        let is_place = |sort: &Sort| sort.parameters.is_empty() && matches!(sort.ground, Ground::Var(_));
        let position = self.find(|entry| is_place(&entry.sort))?;
        let (text, Ground::Var(ty)) = self.call(position, depth) else { return None };
        Some(self.place_within(text, ty, depth))
    }

    pub(super) fn place_within(&mut self, text: String, ty: Type, depth: u32) -> (String, Type) {
        match ty {
            Type::Array(..) | Type::Record(_) if self.chance(80) => {
                let (text, ty) = self.any_part(&text, &ty, depth);
                self.place_within(text, ty, depth)
            }
            ty => (text, ty),
        }
    }

    /// An element or a field of a value or a place, and its type.
    pub(super) fn any_part(&mut self, whole: &str, ty: &Type, depth: u32) -> (String, Type) {
        match ty {
            Type::Array(element, length) => (self.element(whole, *length, depth), (**element).clone()),
            Type::Record(fields) => self.any_field(whole, fields),
            _ => unreachable!("`{ty}` has neither elements nor fields"),
        }
    }

    fn element(&mut self, whole: &str, length: u32, depth: u32) -> String {
        if let Some(address) = self.affine_address().filter(|_| self.chance(50)) {
            return format!("{whole}[{address}]");
        }
        let at_run_time = self.chance(if length > 4 { 75 } else { 35 });
        let index = if at_run_time { self.index(length, depth) } else { self.constant_below(length) };
        format!("{whole}[{index}]")
    }

    fn value_of(&mut self, text: &str, ground: &Ground, wanted: &Type) -> String {
        match ground {
            Ground::Exp(ty) => self.convert(text, ty, wanted),
            Ground::Var(ty @ (Type::Array(..) | Type::Record(_))) if ty != wanted && self.chance(70) => {
                let (text, part) = self.any_part(text, ty, 0);
                self.value_of(&text, &Ground::Var(part), wanted)
            }
            Ground::Var(ty) => self.convert(&format!("(!{text})"), ty, wanted),
            Ground::Com => unreachable!("a command has no value"),
        }
    }

    fn built_array(&mut self, element: &Type, length: u32, depth: u32) -> String {
        let part = |length| exp(&array(element, length));
        let cut = self.below(length);
        match self.below(6) {
            0 if cut > 0 => {
                format!("({} ++ {})", self.term(&part(cut), depth), self.loose(&part(length - cut), depth))
            }
            1 => format!("{}[{cut}..{}]", self.term(&part(length + cut), depth), length + cut),
            2 => {
                let from = self.int_type();
                let function = self.term(&Sort { parameters: vec![exp(&from)], ..exp(element) }, depth);
                format!("map({function}, {})", self.term(&exp(&array(&from, length)), depth))
            }
            3 => {
                let (head, body) = self.in_loop(length, |this| this.term(&exp(element), depth));
                format!("[{head} => {body}]")
            }
            _ => {
                let mut elements: Vec<_> = (1..length).map(|_| self.loose(&exp(element), depth)).collect();
                elements.insert(cut as usize, self.term(&exp(element), depth));
                format!("[{}]", elements.join(", "))
            }
        }
    }
}

/// Whether something of the kind `wanted` can be had from a full call of `entry`.
fn yields(entry: &Entry, wanted: &Ground) -> bool {
    match (&entry.sort.ground, wanted) {
        _ if entry.role == Role::Counter => false,
        (Ground::Var(Type::Array(element, _)), Ground::Var(ty)) if entry.role == Role::Memory => {
            contains(element, ty)
        }
        (Ground::Var(whole), Ground::Var(ty)) => contains(whole, ty),
        (Ground::Exp(_) | Ground::Var(_), Ground::Exp(_)) | (Ground::Com, Ground::Com) => true,
        _ => false,
    }
}

/// Whether a variable of type `whole` has a place of type `part`.
fn contains(whole: &Type, part: &Type) -> bool {
    whole == part || !matches!(whole, Type::Tuple(_)) && whole.parts().iter().any(|ty| contains(ty, part))
}
