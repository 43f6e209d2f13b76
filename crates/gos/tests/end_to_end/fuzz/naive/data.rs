//! Values, whose integers are mathematical ones, and the operators on them.

use std::rc::Rc;

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};
use gos_frontend::syntax::ast::{BinaryOp, UnaryOp};
use gos_frontend::value_type::IntType;

use super::{Eval, Stuck, floats};
use crate::fuzz::types::{Enumeration, Format, Type};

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
    /// An untyped real.
    Real(f64),
    /// A float, and below an enum, by its bits.
    Float(u64, Format),
    Enum(UBig, Rc<Enumeration>),
    Array(Vec<Data>),
    Tuple(Vec<Data>),
    Record(Vec<(String, Data)>),
}

/// What `[i]`, `[low..high]` or `.name` picks.
#[derive(Clone)]
pub enum Part {
    One(usize),
    Range(usize, usize),
    Field(String),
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

fn position(fields: &[(String, Data)], wanted: &str) -> Option<usize> {
    fields.iter().position(|(name, _)| name == wanted)
}

impl Data {
    pub fn untyped(number: impl Into<IBig>) -> Data {
        Data::Int(number.into(), None)
    }

    pub fn truth(truth: bool) -> Data {
        Data::Int(truth.into(), Some(BOOL))
    }

    /// The value of type `ty` that has the low bits of `bits`.
    pub fn from_bits(bits: &IBig, ty: &Type) -> Data {
        let own = || low_bits(bits, ty.width() as usize).into_parts().1;
        let parts = Data::side_by_side(bits, ty.parts());
        match ty {
            Type::Int(int) => wrap(bits.clone(), Some(*int)),
            Type::Float(format) => Data::Float(own().try_into().expect("a float has few bits"), *format),
            Type::Enum(enumeration) => Data::Enum(own(), enumeration.clone()),
            Type::Array(..) => Data::Array(parts),
            Type::Tuple(_) => Data::Tuple(parts),
            Type::Record(fields) => {
                Data::Record(fields.iter().map(|(name, _)| name.clone()).zip(parts).collect())
            }
        }
    }

    /// A value of each type, the first from the lowest of `bits`.
    pub fn side_by_side<'t>(bits: &IBig, types: impl IntoIterator<Item = &'t Type>) -> Vec<Data> {
        let mut low = 0;
        let next = |ty: &Type| {
            let part = Data::from_bits(&(bits >> low), ty);
            low += ty.width() as usize;
            part
        };
        types.into_iter().map(next).collect()
    }

    pub fn bits(&self) -> UBig {
        match self {
            Data::Int(number, _) => low_bits(number, self.width()).into_parts().1,
            Data::Real(real) => real.to_bits().into(),
            Data::Float(bits, _) => (*bits).into(),
            Data::Enum(bits, _) => bits.clone(),
            _ => self.parts().iter().rfold(UBig::ZERO, |above, part| (above << part.width()) | part.bits()),
        }
    }

    fn parts(&self) -> Vec<&Data> {
        match self {
            Data::Array(parts) | Data::Tuple(parts) => parts.iter().collect(),
            Data::Record(fields) => fields.iter().map(|(_, field)| field).collect(),
            _ => Vec::new(),
        }
    }

    /// Its type, where a number that has none takes that in which it is computed.
    pub fn ty(&self) -> Type {
        match self {
            Data::Int(_, ty) => Type::Int(ty.unwrap_or(DEFAULT)),
            Data::Real(_) => Type::Float(Format::F64),
            Data::Float(_, format) => Type::Float(*format),
            Data::Enum(_, enumeration) => Type::Enum(enumeration.clone()),
            Data::Array(elements) => Type::Array(Box::new(elements[0].ty()), elements.len() as u32),
            Data::Tuple(members) => Type::Tuple(members.iter().map(Data::ty).collect()),
            Data::Record(fields) => {
                Type::Record(fields.iter().map(|(name, field)| (name.clone(), field.ty())).collect())
            }
        }
    }

    /// The value of a float or a real, and its format if it has one.
    pub fn real(&self) -> Option<(f64, Option<Format>)> {
        match *self {
            Data::Real(real) => Some((real, None)),
            Data::Float(bits, format) => Some((floats::value(format, bits), Some(format))),
            _ => None,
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
            (Data::Int(number, None), Data::Real(_)) => Ok(floats::of_integer(number, None)),
            (Data::Int(number, None), &Data::Float(_, format)) => {
                Ok(floats::of_integer(number, Some(format)))
            }
            (&Data::Real(real), &Data::Float(_, format)) => Ok(floats::rounded(real, Some(format))),
            (Data::Real(_) | Data::Float(..), Data::Real(_) | Data::Int(_, None)) => Ok(self.clone()),
            (Data::Float(..) | Data::Enum(..), _) if self.ty() == other.ty() => Ok(self.clone()),
            // The fields take the other's order too.
            (Data::Record(a), Data::Record(b)) if a.len() == b.len() => {
                let field = |(name, model): &(String, Data)| {
                    Ok((name.clone(), self.part(&Part::Field(name.clone()))?.meet(model)?))
                };
                b.iter().map(field).collect::<Eval<_>>().map(Data::Record)
            }
            (Data::Array(a), Data::Array(b)) if a.len() == b.len() => pairwise(a, b).map(Data::Array),
            (Data::Tuple(a), Data::Tuple(b)) if a.len() == b.len() => pairwise(a, b).map(Data::Tuple),
            _ => Err(Stuck::Wrong("two types differ")),
        }
    }

    pub fn annotated(&self, ty: &Type) -> Eval<Data> {
        self.meet(&Data::from_bits(&IBig::ZERO, ty))
    }

    /// The first value of a variable of type `ty`.
    pub fn initial(&self, ty: &Type) -> Eval<Data> {
        if *self == Data::untyped(0) { Ok(Data::from_bits(&IBig::ZERO, ty)) } else { self.annotated(ty) }
    }

    pub fn cast(&self, ty: &Type) -> Eval<Data> {
        match (self, ty) {
            (Data::Int(number, _), Type::Int(int)) => Ok(wrap(number.clone(), Some(*int))),
            (Data::Enum(bits, _), Type::Int(int)) => Ok(wrap(bits.clone().into(), Some(*int))),
            (Data::Int(number, _), &Type::Float(format)) => Ok(floats::of_integer(number, Some(format))),
            (_, &Type::Float(format)) if let Some((real, _)) = self.real() => {
                Ok(floats::rounded(real, Some(format)))
            }
            (_, &Type::Int(int)) if let Some((real, _)) = self.real() => Ok(floats::to_integer(real, int)),
            _ if self.ty().width() == ty.width() => Ok(Data::from_bits(&self.bits().into(), ty)),
            _ => Err(Stuck::Wrong("a cast changes the width of an array")),
        }
    }

    pub fn part(&self, part: &Part) -> Eval<Data> {
        match (self, part.clone()) {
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
            (Data::Record(fields), Part::Field(name)) if let Some(at) = position(fields, &name) => {
                Ok(fields[at].1.clone())
            }
            _ => Err(Stuck::Wrong("there is no such part")),
        }
    }

    fn zeroed(&self) -> Data {
        match self {
            Data::Int(_, ty) => Data::Int(IBig::ZERO, *ty),
            Data::Array(elements) => Data::Array(elements.iter().map(Data::zeroed).collect()),
            Data::Tuple(members) => Data::Tuple(members.iter().map(Data::zeroed).collect()),
            Data::Record(fields) => {
                Data::Record(fields.iter().map(|(name, field)| (name.clone(), field.zeroed())).collect())
            }
            Data::Real(_) => Data::Real(0.0),
            Data::Float(..) | Data::Enum(..) => Data::from_bits(&IBig::ZERO, &self.ty()),
        }
    }

    /// Replaces the element that `path` leads to, unless an index is out of range.
    pub fn write(&mut self, path: &[Part], value: &Data) -> Eval<()> {
        match (self, path) {
            (whole, []) => value.meet(whole).map(|value| *whole = value),
            (Data::Array(elements), [Part::One(index), rest @ ..]) => {
                elements.get_mut(*index).map_or(Ok(()), |element| element.write(rest, value))
            }
            (Data::Record(fields), [Part::Field(name), rest @ ..]) => {
                let at = position(fields, name).ok_or(Stuck::Wrong("there is no such part"))?;
                fields[at].1.write(rest, value)
            }
            _ => Err(Stuck::Wrong("this is no place")),
        }
    }

    pub fn unary(&self, op: UnaryOp) -> Eval<Data> {
        Ok(match (op, self) {
            (UnaryOp::Negate, Data::Int(number, ty)) => wrap(-number, *ty),
            (UnaryOp::Negate, Data::Real(real)) => Data::Real(-real),
            (UnaryOp::Negate, &Data::Float(bits, format)) => {
                Data::Float(bits ^ (1 << (format.width() - 1)), format)
            }
            (UnaryOp::Complement, Data::Int(number, ty)) => wrap(-number - 1, *ty),
            (UnaryOp::Not, Data::Int(number, _)) => Data::truth(number.is_zero()),
            _ => return Err(Stuck::Wrong("an integer is needed")),
        })
    }

    pub fn binary(self, op: BinaryOp, right: Data) -> Eval<Data> {
        match op {
            BinaryOp::Concat => self.concat(right),
            BinaryOp::Shl | BinaryOp::Shr => self.shift(op, &right),
            _ => match (self.meet(&right)?, right.meet(&self)?) {
                (a, b) if op == BinaryOp::Eq => Ok(Data::truth(a.equals(&b))),
                (a, b) if op == BinaryOp::Ne => Ok(Data::truth(!a.equals(&b))),
                (Data::Int(a, ty), Data::Int(b, _)) => arithmetic(op, a, b, ty),
                (a, b) => {
                    let ((a, format), (b, _)) =
                        a.real().zip(b.real()).ok_or(Stuck::Wrong("a number is needed"))?;
                    floats::arithmetic(op, a, b, format)
                }
            },
        }
    }

    /// Floats are equal by their values, wherever they are but in an enum.
    fn equals(&self, other: &Data) -> bool {
        match self {
            Data::Int(..) | Data::Enum(..) => self == other,
            Data::Real(_) | Data::Float(..) => self.real() == other.real(),
            _ => self.parts().iter().zip(other.parts()).all(|(a, b)| a.equals(b)),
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
