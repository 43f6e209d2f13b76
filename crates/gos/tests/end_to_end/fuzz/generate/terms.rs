//! Terms of a given sort. Each is in brackets, or needs none.

use gos_frontend::ValueType;

use super::Generator;
use super::scope::{Entry, Role};
use super::sort::{COM, Ground, Sort, array, exp, unsigned};

impl Generator {
    /// A term of exactly this sort. `depth` bounds the nesting of forms.
    pub(super) fn term(&mut self, sort: &Sort, depth: u32) -> String {
        if depth == 0 || self.chance(15) {
            return self.leaf(sort, depth);
        }
        if (*sort == COM || sort.value_type().is_some()) && self.wants_loop(12) {
            return self.rolled_loop(sort, depth - 1);
        }
        match (self.below(20), sort.value_type()) {
            (0..4, _) => self.any_call(sort, depth - 1),
            (4..6, _) => self.binder(sort, depth - 1),
            (6..16, Some(ty @ (ValueType::Array(..) | ValueType::Tuple(_)))) => self.aggregate(ty, depth - 1),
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
    pub(super) fn unknown(&mut self, ty: &ValueType, depth: u32) -> String {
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
        let arguments = self.avoiding(busy, |this| {
            let argument = |(index, sort)| match callee.annotated.get(index) {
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
            Ground::Var(ValueType::Array(element, length)) if role == Role::Memory => {
                (self.element(&text, length, depth), Ground::Var(*element))
            }
            ground => (text, ground),
        }
    }

    /// A call of an entry that [`yields`] what is `wanted`.
    fn call_for(&mut self, position: usize, wanted: &Ground, depth: u32) -> String {
        let (mut text, mut ground) = self.call(position, depth);
        if let Ground::Exp(ty) = wanted {
            return self.value_of(&text, &ground, ty);
        }
        while ground != *wanted
            && let Ground::Var(ValueType::Array(element, length)) = ground
        {
            (text, ground) = (self.element(&text, length, depth), Ground::Var(*element));
        }
        text
    }

    /// Some variable or element, and its type.
    pub(super) fn any_place(&mut self, depth: u32) -> Option<(String, ValueType)> {
        let is_place = |sort: &Sort| sort.parameters.is_empty() && matches!(sort.ground, Ground::Var(_));
        let position = self.find(|entry| is_place(&entry.sort))?;
        let (text, Ground::Var(ty)) = self.call(position, depth) else { return None };
        Some(self.place_within(text, ty, depth))
    }

    pub(super) fn place_within(&mut self, text: String, ty: ValueType, depth: u32) -> (String, ValueType) {
        match ty {
            ValueType::Array(element, length) if self.chance(80) => {
                let text = self.element(&text, length, depth);
                self.place_within(text, *element, depth)
            }
            ty => (text, ty),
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

    fn value_of(&mut self, text: &str, ground: &Ground, wanted: &ValueType) -> String {
        match ground {
            Ground::Exp(ty) => self.convert(text, ty, wanted),
            Ground::Var(ValueType::Array(element, length)) if self.chance(60) => {
                let text = self.element(text, *length, 0);
                self.value_of(&text, &Ground::Var((**element).clone()), wanted)
            }
            Ground::Var(ty) => self.convert(&format!("(!{text})"), ty, wanted),
            Ground::Com => unreachable!("a command has no value"),
        }
    }

    /// A value of type `to` that depends on `text`, which is evaluated once.
    pub(super) fn convert(&mut self, text: &str, from: &ValueType, to: &ValueType) -> String {
        match (from, to) {
            _ if from == to => text.into(),
            (ValueType::Int(int), ValueType::Int(_)) if int.width > 1 && self.chance(25) => {
                format!("({text}[{}..{}] as {to})", self.below(int.width), int.width)
            }
            (ValueType::Int(_), ValueType::Int(_)) => format!("({text} as {to})"),
            (ValueType::Array(element, _), _)
                if is_flat(element) && from.width() < 300 && self.chance(30) =>
            {
                let bits = unsigned(from.width() as u32);
                self.convert(&format!("({text} as {bits})"), &bits, to)
            }
            (ValueType::Array(element, length), _) => {
                let text = self.element(text, *length, 0);
                self.convert(&text, element, to)
            }
            (ValueType::Tuple(members), _) => {
                let (pattern, member) = self.pick(&[("(m, _)", &members[0]), ("(_, m)", &members[1])]);
                self.convert(&format!("(let {pattern} = {text} in m)"), member, to)
            }
            (_, ValueType::Array(element, _)) if is_flat(element) && self.chance(30) => {
                format!("(({text} as u{}) as {to})", to.width())
            }
            (_, ValueType::Array(element, length)) => {
                let mut elements: Vec<_> = (1..*length).map(|_| self.loose(&exp(element), 0)).collect();
                elements.insert(self.below(*length) as usize, self.convert(text, from, element));
                format!("[{}]", elements.join(", "))
            }
            (_, ValueType::Tuple(members)) => {
                format!("({}, {})", self.convert(text, from, &members[0]), self.term(&exp(&members[1]), 0))
            }
        }
    }

    /// An array or a tuple, built from its parts.
    fn aggregate(&mut self, ty: &ValueType, depth: u32) -> String {
        let ValueType::Array(element, length) = ty else {
            let ValueType::Tuple(members) = ty else { unreachable!("an integer has no parts") };
            return format!(
                "({}, {})",
                self.term(&exp(&members[0]), depth),
                self.term(&exp(&members[1]), depth)
            );
        };
        let part = |length| exp(&array(element, length));
        let cut = self.below(*length);
        match self.below(6) {
            0 if cut > 0 => {
                format!("({} ++ {})", self.term(&part(cut), depth), self.loose(&part(length - cut), depth))
            }
            1 => format!("{}[{cut}..{}]", self.term(&part(length + cut), depth), length + cut),
            2 => {
                let from = self.int_type();
                let function = self.term(&Sort { parameters: vec![exp(&from)], ..exp(element) }, depth);
                format!("map({function}, {})", self.term(&exp(&array(&from, *length)), depth))
            }
            3 => {
                let (head, body) = self.in_loop(*length, |this| this.term(&exp(element), depth));
                format!("[{head} => {body}]")
            }
            _ => {
                let mut elements: Vec<_> = (1..*length).map(|_| self.loose(&exp(element), depth)).collect();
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
        (Ground::Var(ValueType::Array(element, _)), Ground::Var(ty)) if entry.role == Role::Memory => {
            contains(element, ty)
        }
        (Ground::Var(whole), Ground::Var(ty)) => contains(whole, ty),
        (Ground::Exp(_) | Ground::Var(_), Ground::Exp(_)) | (Ground::Com, Ground::Com) => true,
        _ => false,
    }
}

fn contains(whole: &ValueType, part: &ValueType) -> bool {
    whole == part || matches!(whole, ValueType::Array(element, _) if contains(element, part))
}

/// Whether `as` can take a value of this type apart.
fn is_flat(ty: &ValueType) -> bool {
    match ty {
        ValueType::Int(_) => true,
        ValueType::Array(element, _) => is_flat(element),
        ValueType::Tuple(_) => false,
    }
}
