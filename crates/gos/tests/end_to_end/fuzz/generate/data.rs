//! Records, enums and `match`, and the names of types.

use std::rc::Rc;

use rand::seq::{IndexedRandom, SliceRandom};

use super::Generator;
use super::scope::Role;
use super::sort::{Sort, exp, unsigned};
use crate::fuzz::types::{Enumeration, Format, Type, listed};

/// Some are soft words of the language, or mean something to Verilog.
const FIELDS: [&str; 6] = ["re", "im", "last", "type", "reg", "match"];

impl Generator {
    /// Draws the float, the enums and the records of this program. Each may hold those before it.
    pub(super) fn draw_data_types(&mut self) {
        if self.chance(9) {
            let format = self.format();
            self.float = Some(format);
            self.data_types.push(Type::Float(format));
        }
        for _ in 0..self.pick(&[0, 0, 0, 0, 1, 1, 2, 3]) {
            let ty = if self.chance(50) { self.enum_type() } else { self.record_type() };
            self.data_types.push(ty);
        }
        self.has_aliases = self.chance(25);
    }

    /// Wide floats are slow to build and to simulate.
    pub(super) fn format(&mut self) -> Format {
        match self.below(20) {
            0..9 => Format::F16,
            9..17 => Format::Bf16,
            17..19 => Format::F32,
            _ => Format::F64,
        }
    }

    /// A type for a field or for a value of a variant.
    fn part_type(&mut self) -> Type {
        let ty = self.value_type();
        if ty.width() <= 80 { ty } else { unsigned(self.between(1, 3)) }
    }

    fn enum_type(&mut self) -> Type {
        let (name, count) = (self.fresh_name("E"), self.pick(&[1, 2, 3, 3, 3, 4, 5]));
        let variant = |name: char| {
            (name.to_string(), (0..self.pick(&[0, 0, 1, 1, 2])).map(|_| self.part_type()).collect())
        };
        let variants: Vec<(_, Vec<_>)> = ('A'..).take(count).map(variant).collect();
        let written = variants
            .iter()
            .map(|(name, values)| applied(name, values.iter().map(|ty| self.written(ty)).collect()));
        let declaration = format!("enum {name} {{ {} }}", listed(written));
        self.declarations.push(declaration);
        Type::Enum(Rc::new(Enumeration { name, variants }))
    }

    fn record_type(&mut self) -> Type {
        let (mut names, count) = (FIELDS, self.pick(&[1, 2, 2, 2, 3]));
        names.shuffle(&mut self.rng);
        let first = if self.chance(60) { Type::Int(self.palette[0]) } else { self.part_type() };
        let mut types: Vec<_> = (1..count).map(|_| self.part_type()).collect();
        types.insert(self.below(count) as usize, first);
        Type::Record(names.map(String::from).into_iter().zip(types).collect())
    }

    /// One of the program's float, enums and records that is `wanted`.
    pub(super) fn data_type(&mut self, wanted: fn(&Type) -> bool) -> Option<Type> {
        let candidates: Vec<_> = self.data_types.iter().filter(|ty| wanted(ty)).collect();
        candidates.choose(&mut self.rng).map(|&ty| ty.clone())
    }

    /// A type as an annotation has it, perhaps through aliases.
    pub(super) fn written(&mut self, ty: &Type) -> String {
        if !self.has_aliases || self.chance(40) {
            return ty.to_string();
        }
        match ty {
            Type::Int(int) if self.chance(60) => {
                let (sign, offset) = (if int.signed { 's' } else { 'u' }, self.below(int.width));
                format!(
                    "{}({}, {offset})",
                    self.alias("(n, m)", &format!("{sign}(n + m)")),
                    int.width - offset
                )
            }
            Type::Array(element, length) => {
                let element = self.written(element);
                format!("{}({length})", self.alias("(n)", &format!("[{element}; n]")))
            }
            Type::Record(fields) => {
                let fields = listed(fields.iter().map(|(name, ty)| format!("{name}: {}", self.written(ty))));
                self.alias("", &format!("{{{fields}}}"))
            }
            _ => self.alias("", &ty.to_string()),
        }
    }

    /// The name of the alias with this definition, which is declared the first time.
    fn alias(&mut self, parameters: &str, meaning: &str) -> String {
        let definition = format!("{parameters} = {meaning}");
        let is_it = |at: &usize| self.declarations[*at] == format!("type T{at}{definition}");
        let at = (0..self.declarations.len()).find(is_it).unwrap_or(self.declarations.len());
        if at == self.declarations.len() {
            self.declarations.push(format!("type T{at}{definition}"));
        }
        format!("T{at}")
    }

    /// Some variant, with what `value` makes for each of its values.
    pub(super) fn variant(
        &mut self,
        enumeration: &Enumeration,
        mut value: impl FnMut(&mut Self, &Type) -> String,
    ) -> String {
        let (name, types) = enumeration.variants.choose(&mut self.rng).expect("an enum has a variant");
        applied(&format!("{}.{name}", enumeration.name), types.iter().map(|ty| value(self, ty)).collect())
    }

    /// A record from its fields, or as a changed copy.
    pub(super) fn record(&mut self, fields: &[(String, Type)], depth: u32) -> String {
        let ty = Type::Record(fields.into());
        match self.below(4) {
            0 => format!("{{{}}}", self.fields(fields, |this, ty| this.term(&exp(ty), depth))),
            1 => format!(
                "(let k: {} = {{{}}} in k)",
                self.written(&ty),
                self.shuffled(fields, fields.len(), depth)
            ),
            _ => {
                let whole = self.term(&exp(&ty), depth);
                self.changed(&whole, fields, depth)
            }
        }
    }

    pub(super) fn changed(&mut self, whole: &str, fields: &[(String, Type)], depth: u32) -> String {
        let count = self.pick(&[1, 2]);
        format!("{{{whole} with {}}}", self.shuffled(fields, count, depth))
    }

    /// Values for so many of the fields, in any order.
    fn shuffled(&mut self, fields: &[(String, Type)], count: usize, depth: u32) -> String {
        let mut some = fields.to_vec();
        some.shuffle(&mut self.rng);
        some.truncate(count);
        self.fields(&some, |this, ty| this.loose(&exp(ty), depth))
    }

    pub(super) fn fields(
        &mut self,
        fields: &[(String, Type)],
        mut value: impl FnMut(&mut Self, &Type) -> String,
    ) -> String {
        listed(fields.iter().map(|(name, ty)| format!("{name} = {}", value(self, ty))))
    }

    pub(super) fn any_field(&mut self, whole: &str, fields: &[(String, Type)]) -> (String, Type) {
        let (name, ty) = fields.choose(&mut self.rng).expect("a record has a field");
        (format!("{whole}.{name}"), ty.clone())
    }

    /// A `match` on an enum, a small integer or a pair of those.
    pub(super) fn any_match(&mut self, sort: &Sort, depth: u32) -> String {
        let simple = |this: &mut Self| {
            let enumeration = this.data_type(|ty| matches!(ty, Type::Enum(_))).filter(|_| this.chance(75));
            enumeration.unwrap_or_else(|| {
                if this.chance(60) { unsigned(this.between(1, 2)) } else { this.int_type() }
            })
        };
        let ty = if self.chance(25) { Type::Tuple(vec![simple(self), simple(self)]) } else { simple(self) };
        let subject = self.term(&exp(&ty), depth);
        self.match_on(&subject, &ty, sort, depth)
    }

    /// A few cases at random, and then enough to leave nothing out. Some may be unreachable.
    pub(super) fn match_on(&mut self, subject: &str, ty: &Type, sort: &Sort, depth: u32) -> String {
        let count = self.pick(&[0, 1, 1, 2]);
        let mut arms: Vec<_> =
            (0..count).map(|_| self.arm(sort, depth, |this| this.narrow_case(ty))).collect();
        match ty {
            Type::Enum(enumeration) if count == 0 || self.chance(40) => {
                let mut variants: Vec<_> = enumeration.variants.iter().collect();
                variants.shuffle(&mut self.rng);
                for (name, types) in variants {
                    let name = format!("{}.{name}", enumeration.name);
                    arms.push(self.arm(sort, 0, |this| {
                        applied(&name, types.iter().map(|ty| this.wide_case(ty)).collect())
                    }));
                }
            }
            _ if *ty == unsigned(1) => {
                arms.extend(["false", "true"].map(|case| self.arm(sort, depth, |_| case.into())))
            }
            _ => arms.push(self.arm(sort, depth, |this| this.wide_case(ty))),
        }
        format!("(match {subject} {{ {} }})", listed(arms))
    }

    fn arm(&mut self, sort: &Sort, depth: u32, case: impl FnOnce(&mut Self) -> String) -> String {
        let arm = |this: &mut Self| {
            let start = this.scope.len();
            format!("{} => ({})", case(this), this.body(start, sort, depth))
        };
        self.scoped(arm).0
    }

    /// A case that fits some values of `ty`.
    fn narrow_case(&mut self, ty: &Type) -> String {
        let part = |this: &mut Self, ty: &Type| {
            if this.chance(55) { this.narrow_case(ty) } else { this.wide_case(ty) }
        };
        match ty {
            Type::Int(int) => self.number(*int).replace(['(', ')'], ""),
            Type::Enum(enumeration) => self.variant(enumeration, part),
            Type::Tuple(members) => format!("({})", listed(members.iter().map(|ty| part(self, ty)))),
            _ => self.wide_case(ty),
        }
    }

    /// A case that fits every value.
    fn wide_case(&mut self, ty: &Type) -> String {
        if self.chance(30) {
            return "_".into();
        }
        let name = self.fresh_name("c");
        self.declare(&name, exp(ty), Role::Value);
        name
    }
}

/// A variant with its values, if it has any.
fn applied(name: &str, values: Vec<String>) -> String {
    if values.is_empty() { name.into() } else { format!("{name}({})", listed(values)) }
}
