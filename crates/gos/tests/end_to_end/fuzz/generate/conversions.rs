//! Ways from a value of any type to one of any other.

use super::Generator;
use super::sort::{exp, unsigned};
use crate::fuzz::types::Type;

impl Generator {
    /// A value of type `to` that depends on `text`, which is evaluated once.
    pub(super) fn convert(&mut self, text: &str, from: &Type, to: &Type) -> String {
        let bits = unsigned(from.width());
        match (from, to) {
            _ if from == to => text.into(),
            (Type::Int(int), Type::Int(_)) if int.width > 1 && self.chance(25) => {
                format!("({text}[{}..{}] as {to})", self.below(int.width), int.width)
            }
            (Type::Int(_), Type::Int(_)) => format!("({text} as {to})"),
            // Converting the value is a large circuit, so mostly the bits are taken.
            (Type::Float(_), Type::Int(_)) | (Type::Int(_), Type::Float(_)) if self.chance(15) => {
                format!("({text} as {to})")
            }
            (Type::Float(_), _) => self.convert(&format!("({text} as [{bits}; 1])[0]"), &bits, to),
            // The arms use other values, which may be enums again.
            (Type::Enum(_), Type::Int(_)) if self.matches_left > 0 && self.chance(50) => {
                self.matches_left -= 1;
                self.match_on(text, from, &exp(to), 0)
            }
            (Type::Enum(_), _) => self.convert(&format!("({text} as {bits})"), &bits, to),
            (Type::Array(..) | Type::Record(_), _)
                if is_flat(from) && from.width() < 300 && self.chance(30) =>
            {
                self.convert(&format!("({text} as {bits})"), &bits, to)
            }
            (Type::Array(..) | Type::Record(_), _) => {
                let (text, part) = self.any_part(text, from, 0);
                self.convert(&text, &part, to)
            }
            (Type::Tuple(members), _) => {
                let (pattern, member) = self.pick(&[("(m, _)", &members[0]), ("(_, m)", &members[1])]);
                self.convert(&format!("(let {pattern} = {text} in m)"), member, to)
            }
            (Type::Int(_), _) => self.around_integer(text, from, to),
        }
    }

    fn around_integer(&mut self, text: &str, from: &Type, to: &Type) -> String {
        let bits = format!("({text} as u{})", to.width());
        let parts = to.parts();
        match to {
            Type::Float(_) => return format!("([{bits}] as {to})"),
            _ if parts.is_empty() || is_flat(to) && self.chance(30) => return format!("({bits} as {to})"),
            _ => {}
        }
        let (chosen, mut at) = (self.below(parts.len() as u32), 0..);
        let mut part = |this: &mut Self, ty: &Type| match to {
            _ if at.next() == Some(chosen) => this.convert(text, from, ty),
            Type::Array(..) => this.loose(&exp(ty), 0),
            _ => this.term(&exp(ty), 0),
        };
        if let Type::Record(fields) = to {
            return format!("{{{}}}", self.fields(fields, part));
        }
        let parts = parts.iter().map(|ty| part(self, ty)).collect::<Vec<_>>().join(", ");
        if let Type::Array(..) = to { format!("[{parts}]") } else { format!("({parts})") }
    }
}

/// Whether `as` can take a value of this type apart.
fn is_flat(ty: &Type) -> bool {
    !matches!(ty, Type::Tuple(_)) && ty.parts().into_iter().all(is_flat)
}
