//! Programs about the shape of storage: a memory of rows that is touched in parts, a table of rows, and a shift register.

use crate::fuzz::types::Type;

use super::Generator;
use super::scope::{OWN_STATE, Role};
use super::sort::{COM, array, exp, unsigned};

/// A declaration that only these statements know, so that no other reads it whole.
struct Declared {
    name: String,
    ty: Type,
}

struct Storage {
    memory: Declared,
    table: Declared,
    line: Declared,
    /// Whether the memory is sometimes read or written a row at a time.
    has_wide_accesses: bool,
}

impl Generator {
    pub(super) fn storage_program(&mut self) -> String {
        self.forbidden = OWN_STATE;
        let (mut items, inputs) = (Vec::new(), Vec::from_iter((0..3).map(|index| self.input(index))));
        let (rank, rows) = (self.pick(&[1, 1, 2, 2, 3]), self.between(1, 3));
        let memory = array(&self.nested(rank), rows);
        let table =
            (0..self.between(2, 3)).fold(self.nested_element(), |ty, _| array(&ty, self.between(2, 4)));
        let line = match self.chance(25) {
            true => unsigned(4 * self.between(5, 8)),
            false => array(&self.nested_element(), self.between(5, 9)),
        };
        let [memory, table, line] =
            [("memory", memory), ("const", table), ("state", line)].map(|(keyword, ty)| {
                let (name, form) =
                    (self.fresh_name(&keyword[..1]), if keyword == "const" { 2 } else { self.below(3) });
                let initial = if form == 0 { "0".into() } else { self.contents(&ty, "5", form == 2) };
                items.push(format!("{keyword} {name}: {ty} = {initial}\n"));
                Declared { name, ty }
            });
        let storage = Storage { memory, table, line, has_wide_accesses: self.chance(35) };
        let ty = self.int_type();
        let mut lines = vec![self.variable(&ty, 0)];
        lines.extend((0..self.between(3, 5)).map(|_| self.storage_statement(&storage, 1)));
        lines.push(self.shift(&storage.line));
        lines.push(self.read_part(&storage.memory, "!", storage.has_wide_accesses));
        lines.push(self.results(0));
        format!("{}def main({}) =\n  {}\n", items.concat(), inputs.join(", "), lines.join("\n  "))
    }

    fn nested_element(&mut self) -> Type {
        let rank = self.pick(&[0, 0, 0, 1]);
        self.nested(rank)
    }

    /// Arrays and records, so many deep.
    fn nested(&mut self, rank: u32) -> Type {
        match rank {
            0 => unsigned(self.pick(&[1, 3, 4, 8, 8, 11])),
            _ if self.chance(30) => {
                let field = |name: &&str| (name.to_string(), self.nested(rank - 1));
                Type::Record(["x", "y"].iter().map(field).chain([("z".into(), unsigned(5))]).collect())
            }
            _ => array(&self.nested(rank - 1), self.pick(&[1, 2, 3, 3, 4, 4, 5])),
        }
    }

    /// A constant whose integers follow from the number `seed`, and if `is_irregular` from their indices.
    fn contents(&mut self, ty: &Type, seed: &str, is_irregular: bool) -> String {
        match ty {
            Type::Array(element, length) => {
                let index = self.fresh_name("i");
                let seed = if is_irregular { format!("({seed} * 7 + {index})") } else { seed.into() };
                format!("[for {index} in 0..{length} => {}]", self.contents(element, &seed, is_irregular))
            }
            Type::Record(fields) => {
                let field = |(name, ty): &(String, Type)| {
                    format!("{name} = {}", self.contents(ty, seed, is_irregular))
                };
                format!("{{{}}}", fields.iter().map(field).collect::<Vec<_>>().join(", "))
            }
            _ => format!("({seed} * {} / 8) as {ty}", self.between(9, 999)),
        }
    }

    fn storage_statement(&mut self, storage: &Storage, depth: u32) -> String {
        let block = |this: &mut Self| {
            let inside = |this: &mut Self| {
                let start = this.scope.len();
                let statements = [(); 2].map(|()| this.storage_statement(storage, 0));
                format!("({} {})", statements.join(" "), this.body(start, &COM, 0))
            };
            this.scoped(inside).0
        };
        match self.below(if depth == 0 { 8 } else { 11 }) {
            0..2 => self.read_part(&storage.memory, "!", storage.has_wide_accesses),
            2 => self.updates_of_one_word(&storage.memory),
            3..6 => {
                let (place, ty) = self.part_of(&storage.memory, storage.has_wide_accesses);
                let value = self.unknown_part(&ty);
                let is_update = matches!(ty, Type::Int(_)) && self.chance(30);
                if is_update {
                    format!("{place} := !{place} + {value};")
                } else {
                    format!("{place} := {value};")
                }
            }
            6 => self.read_part(&storage.table, "", true),
            7 => self.shift(&storage.line),
            8 => format!("(if {} then {} else {});", self.unknown(&unsigned(1), 0), block(self), block(self)),
            9 => {
                let name = self.fresh_name("c");
                format!("share {name} = {} in {name}; {name};", block(self))
            }
            _ => {
                let (name, bound) = (self.fresh_name("k"), self.unknown(&unsigned(2), 0));
                let body = |this: &mut Self| {
                    this.declare(&name, exp(&unsigned(2)), Role::Input).used = true;
                    block(this)
                };
                format!("(share for {name} in 0..{bound} do {});", self.scoped(body).0)
            }
        }
    }

    /// Writes to parts of one element, some under guards and some from what it held.
    fn updates_of_one_word(&mut self, memory: &Declared) -> String {
        let Type::Array(element, length) = &memory.ty else { unreachable!("a memory is an array") };
        let (at, index) = (self.fresh_name("at"), self.index(*length, 0));
        let word = Declared { name: format!("{}[{at}]", memory.name), ty: (**element).clone() };
        let update = |_| {
            let ((place, ty), (other, _)) = (self.part_of(&word, false), self.part_of(&word, false));
            let value =
                if self.chance(40) { format!("(!{other} as {ty}) + 1") } else { self.unknown(&ty, 0) };
            let guard = if self.chance(50) { self.unknown(&unsigned(1), 0) } else { "true".into() };
            format!("(if {guard} then {place} := {value});")
        };
        let updates: Vec<String> = (0..3).map(update).collect();
        let whole =
            if self.chance(60) { self.bind(&format!("!{}", word.name), &word.ty) } else { String::new() };
        format!("let {at} = {index} in {} {whole}", updates.join(" "))
    }

    /// Some integer of it. With `may_stop`, sometimes a row or a record.
    fn part_of(&mut self, whole: &Declared, may_stop: bool) -> (String, Type) {
        let (mut text, mut ty) = self.any_part(&whole.name, &whole.ty, 0);
        while !(matches!(ty, Type::Int(_)) || may_stop && self.chance(25)) {
            (text, ty) = self.any_part(&text, &ty, 0);
        }
        (text, ty)
    }

    fn read_part(&mut self, whole: &Declared, verb: &str, may_stop: bool) -> String {
        let (place, ty) = self.part_of(whole, may_stop);
        self.bind(&format!("{verb}{place}"), &ty)
    }

    /// A value that differs from run to run, mostly in all its parts.
    fn unknown_part(&mut self, ty: &Type) -> String {
        match ty {
            Type::Array(element, length) => {
                format!("[for {} in 0..{length} => {}]", self.fresh_name("_i"), self.unknown_part(element))
            }
            Type::Record(fields) => {
                let field = |(name, ty): &(String, Type)| format!("{name} = {}", self.unknown_part(ty));
                format!("{{{}}}", fields.iter().map(field).collect::<Vec<_>>().join(", "))
            }
            _ => self.unknown(ty, 0),
        }
    }

    /// Moves a line one step either way, perhaps under a guard, and reads its far end and perhaps a tap.
    fn shift(&mut self, Declared { name, ty }: &Declared) -> String {
        let (element, length, step) = match ty {
            Type::Array(element, length) => (array(element, 1), *length, 1),
            Type::Int(int) => (unsigned(4), int.width, 4),
            _ => unreachable!("a line is an array or an integer"),
        };
        let (new, is_upward) = (self.unknown_part(&element), self.seed % 4 < 2);
        let kept = if is_upward {
            format!("!{name}[0..{}]", length - step)
        } else {
            format!("!{name}[{step}..{length}]")
        };
        // An array has its first operand lowest, and an integer its second.
        let next =
            if is_upward == (step == 1) { format!("{new} ++ {kept}") } else { format!("{kept} ++ {new}") };
        let guard = if self.chance(40) {
            format!("if {} then ", self.unknown(&unsigned(1), 0))
        } else {
            String::new()
        };
        let taps = [if is_upward { length - step } else { 0 }, self.below(length - step)];
        let count = self.pick(&[1, 1, 2]);
        let read = |&at: &u32| self.bind(&format!("!{name}[{at}..{}]", at + step), &element);
        format!("{} ({guard}{name} := {next});", taps[..count].iter().map(read).collect::<Vec<_>>().join(" "))
    }
}
