//! Bounds on the values of an untyped run-time integer. They size the counter of a loop that runs up to one.

use super::untyped::PendingOp;
use super::value::Value;
use crate::op::Op;
use crate::syntax::ast::BinaryOp;
use crate::value_type::IntType;

/// The integers from `least` to `greatest`, both included.
#[derive(Clone, Copy)]
pub struct Interval {
    pub least: i128,
    pub greatest: i128,
}

/// The values of the default type.
const DEFAULT: Interval = Interval::new(0, u32::MAX as i128);

impl Interval {
    pub const fn new(least: i128, greatest: i128) -> Self {
        Interval { least, greatest }
    }

    /// The values of an untyped integer that meets no type; `None` if they are huge, or come from outside.
    pub fn of(value: &Value) -> Option<Self> {
        match value {
            Value::Exact(exact) => i128::try_from(&**exact).ok().map(|number| Interval::new(number, number)),
            Value::Pending(pending) => pending.interval,
            _ => None,
        }
    }

    /// The same for an operation. Anything but a choice among constants is computed in the default type.
    pub fn of_pending(op: PendingOp, operands: &[Value], is_choice: bool) -> Option<Self> {
        let hull = |candidates: &[Value]| {
            let first = Interval::of(&candidates[0])?;
            candidates[1..].iter().try_fold(first, |all, each| Some(all.union(Interval::of(each)?)))
        };
        let exact = match op {
            PendingOp::Open | PendingOp::Real | PendingOp::Observed(_) => return None,
            // An index that is out of range gives zero.
            PendingOp::Choice(Op::Index) => hull(&operands[1..])?.union(Interval::new(0, 0)),
            PendingOp::Choice(_) | PendingOp::Counter => hull(&operands[1..])?,
            PendingOp::Unary(_) => Interval::of(&operands[0]).map(|_| DEFAULT)?,
            PendingOp::Binary(op) => {
                let right = match &operands[1] {
                    // Only the amount of a shift has a type.
                    Value::Wire(_) => DEFAULT,
                    amount @ Value::Known(..) => Interval::of(&Value::exact(amount.number()?))?,
                    untyped => Interval::of(untyped)?,
                };
                Interval::of(&operands[0])?.or_default().apply(op, right.or_default())
            }
        };
        Some(if is_choice { exact } else { exact.or_default() })
    }

    pub fn union(self, other: Self) -> Self {
        Interval::new(self.least.min(other.least), self.greatest.max(other.greatest))
    }

    /// The narrowest type that holds it, which is signed only if it must be.
    pub fn narrowest_type(self) -> IntType {
        let magnitude = |number: i128| i128::BITS - number.max(!number).leading_zeros();
        let (signed, bits) = (self.least < 0, magnitude(self.least).max(magnitude(self.greatest)));
        IntType { signed, width: (bits + u32::from(signed)).max(1) }
    }

    /// What is left of it after wrapping in the default type.
    fn or_default(self) -> Self {
        if DEFAULT.least <= self.least && self.greatest <= DEFAULT.greatest { self } else { DEFAULT }
    }

    /// The exact results, for operands within the default type.
    fn apply(self, op: BinaryOp, right: Self) -> Self {
        let Interval { least, greatest } = self;
        match op {
            BinaryOp::Add => Interval::new(least + right.least, greatest + right.greatest),
            BinaryOp::Sub => Interval::new(least - right.greatest, greatest - right.least),
            BinaryOp::Mul => Interval::new(least * right.least, greatest * right.greatest),
            BinaryOp::Div if right.least > 0 => Interval::new(least / right.greatest, greatest / right.least),
            BinaryOp::Rem if right.least > 0 => Interval::new(0, greatest.min(right.greatest - 1)),
            BinaryOp::BitAnd => Interval::new(0, greatest.min(right.greatest)),
            BinaryOp::Shl if right.greatest < 32 => {
                Interval::new(least << right.least, greatest << right.greatest)
            }
            BinaryOp::Shr => Interval::new(0, greatest >> right.least.min(32)),
            _ => DEFAULT,
        }
    }
}
