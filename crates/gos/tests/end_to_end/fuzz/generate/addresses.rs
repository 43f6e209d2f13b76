//! Accesses to a memory whose addresses are related: equal, a fixed distance apart, or provably different.

use crate::fuzz::types::Type;

use super::Generator;
use super::loops::Index;
use super::scope::Role;
use super::sort::{Ground, exp, unsigned};

/// Addresses around the unsigned `$`.
const NEAR: [&str; 9] = ["$", "$", "$", "$", "$ - 1", "$ + 1", "$ + 2", "2 * $", "2 * $ + 1"];

impl Generator {
    /// An address that is affine in the index of a loop around it, if there is one.
    pub(super) fn affine_address(&mut self) -> Option<String> {
        let outwards = usize::from(self.indices.len() > 1 && self.chance(25));
        let Index { name, ty, least, .. } = self.indices.iter().nth_back(outwards)?.clone();
        Some(match ty {
            Some(ty) if !ty.signed => self.near(&name, true),
            // The naive evaluator does not wrap untyped integers.
            None if least >= 0 => self.near(&name, least > 0),
            _ => self.near(&format!("({name} as u3)"), true),
        })
    }

    fn near(&mut self, base: &str, may_subtract: bool) -> String {
        let form = self.pick(&NEAR);
        if form.contains('-') && !may_subtract { base.into() } else { form.replace('$', base) }
    }

    /// A command that writes an element of a memory, from what it reads of one or two others.
    pub(super) fn read_modify_write(&mut self) -> String {
        let Some(position) = self.find(|entry| entry.role == Role::Memory) else { return "skip".into() };
        let memory = self.mention(position);
        let Ground::Var(Type::Array(element, length)) = memory.sort.ground else {
            unreachable!("a memory is an array")
        };
        let width = length.next_power_of_two().ilog2().max(2);
        let (base, value) = (self.fresh_name("at"), self.unknown(&unsigned(width), 0));
        let (is_affine, is_banked) = (self.chance(70), self.chance(25));
        let address = |this: &mut Self| match this.affine_address().filter(|_| is_affine) {
            Some(address) => address,
            None if is_banked => format!("{base}[1..{width}] ++ {}", this.pick(&["false", "true"])),
            None if this.chance(15) => format!("{base} ^ 1"),
            None => this.near(&base, true),
        };
        let command = |this: &mut Self| {
            let start = this.scope.len();
            let mut reads = String::new();
            for _ in 0..this.pick(&[1, 1, 1, 2]) {
                let read = format!("!{}[{}]", memory.name, address(this));
                reads += &(this.bind(&read, &element) + " ");
            }
            let (written, depth) = (address(this), this.below(2));
            let write =
                format!("{}[{written}] := ({})", memory.name, this.body(start, &exp(&element), depth));
            if this.chance(20) { format!("{reads}if {} then {write}", this.guard(0)) } else { reads + &write }
        };
        format!("(let {base} = {value} in {})", self.scoped(command).0)
    }
}
