//! Values as mathematical integers, and the operators on them.

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};
use gos_frontend::ValueType;
use gos_frontend::syntax::ast::{BinaryOp, UnaryOp};
use gos_frontend::value_type::IntType;

use super::{Eval, Stuck};

const BOOL: IntType = unsigned(1);
const DEFAULT: IntType = unsigned(32);

/// Larger shifts and indices all act alike.
const HUGE: usize = 1 << 16;

const fn unsigned(width: u32) -> IntType {
    IntType { signed: false, width }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Data {
    /// A number, with its type once it has met one.
    Int(IBig, Option<IntType>),
    Array(Vec<Data>),
    Tuple(Vec<Data>),
}

/// What `[i]` or `[low..high]` picks.
#[derive(Clone, Copy)]
pub enum Part {
    One(usize),
    Range(usize, usize),
}

fn low_bits(number: &IBig, width: usize) -> IBig {
    number & ((IBig::ONE << width) - 1)
}

fn wrap(number: IBig, ty: Option<IntType>) -> Data {
    let Some(IntType { signed, width }) = ty else { return Data::Int(number, None) };
    let bits = low_bits(&number, width as usize);
    let negative = signed && bits.bit(width as usize - 1);
    Data::Int(if negative { bits - (IBig::ONE << width as usize) } else { bits }, ty)
}

impl Data {
    pub fn untyped(number: impl Into<IBig>) -> Data {
        Data::Int(number.into(), None)
    }

    pub fn truth(truth: bool) -> Data {
        Data::Int(truth.into(), Some(BOOL))
    }

    /// The value of type `ty` that has the low bits of `bits`.
    pub fn from_bits(bits: &IBig, ty: &ValueType) -> Data {
        let mut rest = bits.clone();
        let mut next = |ty: &ValueType| {
            let part = Data::from_bits(&rest, ty);
            rest >>= ty.width() as usize;
            part
        };
        match ty {
            ValueType::Int(int) => wrap(bits.clone(), Some(*int)),
            ValueType::Array(element, length) => Data::Array((0..*length).map(|_| next(element)).collect()),
            ValueType::Tuple(members) => Data::Tuple(members.iter().map(next).collect()),
        }
    }

    pub fn bits(&self) -> UBig {
        match self {
            Data::Int(number, _) => low_bits(number, self.width()).into_parts().1,
            Data::Array(parts) | Data::Tuple(parts) => {
                parts.iter().rfold(UBig::ZERO, |above, part| (above << part.width()) | part.bits())
            }
        }
    }

    /// Its type, where an integer that has none takes the default.
    pub fn ty(&self) -> ValueType {
        match self {
            Data::Int(_, ty) => ValueType::Int(ty.unwrap_or(DEFAULT)),
            Data::Array(elements) => ValueType::Array(Box::new(elements[0].ty()), elements.len() as u32),
            Data::Tuple(members) => ValueType::Tuple(members.iter().map(Data::ty).collect()),
        }
    }

    pub fn width(&self) -> usize {
        self.ty().width() as usize
    }

    pub fn number(&self) -> Eval<&IBig> {
        match self {
            Data::Int(number, _) => Ok(number),
            _ => Err(Stuck::Wrong("an integer is needed")),
        }
    }

    /// An index, a length or a shift amount.
    pub fn count(&self) -> Eval<usize> {
        let number = UBig::try_from(self.number()?.clone()).or(Err(Stuck::Wrong("a count is negative")))?;
        Ok(usize::try_from(number).map_or(HUGE, |count| count.min(HUGE)))
    }

    pub fn elements(self) -> Eval<Vec<Data>> {
        match self {
            Data::Array(elements) => Ok(elements),
            _ => Err(Stuck::Wrong("an array is needed")),
        }
    }

    /// An array, all of whose elements have met.
    pub fn array(elements: Vec<Data>) -> Eval<Data> {
        let first = elements.first().ok_or(Stuck::Wrong("an array is empty"))?;
        let model = elements.iter().try_fold(first.clone(), |model, element| model.meet(element))?;
        Ok(Data::Array(elements.iter().map(|element| element.meet(&model)).collect::<Eval<_>>()?))
    }

    /// This value, whose untyped integers have taken the types of `other`'s.
    pub fn meet(&self, other: &Data) -> Eval<Data> {
        let pairwise = |a: &[Data], b: &[Data]| a.iter().zip(b).map(|(a, b)| a.meet(b)).collect::<Eval<_>>();
        match (self, other) {
            (Data::Int(number, None), Data::Int(_, ty)) => Ok(wrap(number.clone(), *ty)),
            (Data::Int(_, ty), Data::Int(_, other)) if other.is_none() || ty == other => Ok(self.clone()),
            (Data::Array(a), Data::Array(b)) if a.len() == b.len() => pairwise(a, b).map(Data::Array),
            (Data::Tuple(a), Data::Tuple(b)) if a.len() == b.len() => pairwise(a, b).map(Data::Tuple),
            _ => Err(Stuck::Wrong("two types differ")),
        }
    }

    pub fn annotated(&self, ty: &ValueType) -> Eval<Data> {
        self.meet(&Data::from_bits(&IBig::ZERO, ty))
    }

    /// The first value of a variable of type `ty`.
    pub fn initial(&self, ty: &ValueType) -> Eval<Data> {
        if *self == Data::untyped(0) { Ok(Data::from_bits(&IBig::ZERO, ty)) } else { self.annotated(ty) }
    }

    pub fn cast(&self, ty: &ValueType) -> Eval<Data> {
        match (self, ty) {
            (Data::Int(number, _), ValueType::Int(int)) => Ok(wrap(number.clone(), Some(*int))),
            _ if self.ty().width() == ty.width() => Ok(Data::from_bits(&self.bits().into(), ty)),
            _ => Err(Stuck::Wrong("a cast changes the width of an array")),
        }
    }

    pub fn part(&self, part: Part) -> Eval<Data> {
        match (self, part) {
            (Data::Int(number, ty), Part::One(bit)) => {
                Ok(Data::truth((ty.is_none() || bit < self.width()) && number.bit(bit)))
            }
            (Data::Int(number, _), Part::Range(low, high)) if low < high => {
                Ok(wrap(number >> low, Some(unsigned((high - low) as u32))))
            }
            (Data::Array(elements), Part::One(index)) => {
                Ok(elements.get(index).cloned().unwrap_or_else(|| elements[0].zeroed()))
            }
            (Data::Array(elements), Part::Range(low, high)) if low < high && high <= elements.len() => {
                Ok(Data::Array(elements[low..high].to_vec()))
            }
            _ => Err(Stuck::Wrong("there is no such part")),
        }
    }

    fn zeroed(&self) -> Data {
        match self {
            Data::Int(_, ty) => Data::Int(IBig::ZERO, *ty),
            Data::Array(elements) => Data::Array(elements.iter().map(Data::zeroed).collect()),
            Data::Tuple(members) => Data::Tuple(members.iter().map(Data::zeroed).collect()),
        }
    }

    /// Replaces the element that `path` leads to, unless an index is out of range.
    pub fn write(&mut self, path: &[Part], value: &Data) -> Eval<()> {
        match (self, path) {
            (whole, []) => value.meet(whole).map(|value| *whole = value),
            (Data::Array(elements), [Part::One(index), rest @ ..]) => {
                elements.get_mut(*index).map_or(Ok(()), |element| element.write(rest, value))
            }
            _ => Err(Stuck::Wrong("this is no place")),
        }
    }

    pub fn unary(&self, op: UnaryOp) -> Eval<Data> {
        let Data::Int(number, ty) = self else { return Err(Stuck::Wrong("an integer is needed")) };
        Ok(match op {
            UnaryOp::Negate => wrap(-number, *ty),
            UnaryOp::Complement => wrap(-number - 1, *ty),
            UnaryOp::Not => Data::truth(number.is_zero()),
        })
    }

    pub fn binary(self, op: BinaryOp, right: Data) -> Eval<Data> {
        match op {
            BinaryOp::Concat => self.concat(right),
            BinaryOp::Shl | BinaryOp::Shr => self.shift(op, &right),
            _ => match (self.meet(&right)?, right.meet(&self)?) {
                (a, b) if op == BinaryOp::Eq => Ok(Data::truth(a == b)),
                (a, b) if op == BinaryOp::Ne => Ok(Data::truth(a != b)),
                (Data::Int(a, ty), Data::Int(b, _)) => arithmetic(op, a, b, ty),
                _ => Err(Stuck::Wrong("an integer is needed")),
            },
        }
    }

    fn concat(self, right: Data) -> Eval<Data> {
        if let Data::Array(first) = self {
            return Data::array([first, right.elements()?].concat());
        }
        let ty = unsigned((self.width() + right.width()) as u32);
        Ok(wrap(((self.bits() << right.width()) | right.bits()).into(), Some(ty)))
    }

    fn shift(&self, op: BinaryOp, amount: &Data) -> Eval<Data> {
        let Data::Int(number, ty) = self else {
            return Err(Stuck::Wrong("an integer is needed"));
        };
        let shifted =
            if op == BinaryOp::Shl { number << amount.count()? } else { number >> amount.count()? };
        Ok(wrap(shifted, *ty))
    }
}

fn arithmetic(op: BinaryOp, a: IBig, b: IBig, ty: Option<IntType>) -> Eval<Data> {
    let number = match op {
        BinaryOp::Lt => return Ok(Data::truth(a < b)),
        BinaryOp::Le => return Ok(Data::truth(a <= b)),
        BinaryOp::Gt => return Ok(Data::truth(a > b)),
        BinaryOp::Ge => return Ok(Data::truth(a >= b)),
        BinaryOp::Or => return Ok(Data::truth(!a.is_zero() || !b.is_zero())),
        BinaryOp::And => return Ok(Data::truth(!a.is_zero() && !b.is_zero())),
        BinaryOp::Div | BinaryOp::Rem if b.is_zero() && ty.is_none() => {
            return Err(Stuck::Wrong("an untyped integer is divided by zero"));
        }
        BinaryOp::Div if b.is_zero() => IBig::NEG_ONE,
        BinaryOp::Rem if b.is_zero() => a,
        BinaryOp::Div => a / b,
        BinaryOp::Rem => a % b,
        BinaryOp::BitOr => a | b,
        BinaryOp::BitXor => a ^ b,
        BinaryOp::BitAnd => a & b,
        BinaryOp::Add => a + b,
        BinaryOp::Sub => a - b,
        BinaryOp::Mul => a * b,
        BinaryOp::Eq | BinaryOp::Ne | BinaryOp::Concat | BinaryOp::Shl | BinaryOp::Shr => {
            unreachable!("`Data::binary` does these")
        }
    };
    Ok(wrap(number, ty))
}
