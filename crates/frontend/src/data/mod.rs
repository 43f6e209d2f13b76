//! The types of values as the source has them. The core term knows only their integers.

mod float;

use std::fmt;
use std::sync::Arc;

use dashu_int::UBig;

pub use self::float::Format;
pub(crate) use self::float::integer_as_real;
use crate::op::number;
use crate::value_type::{IntType, ValueType};

/// The successor of [`ValueType`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DataType {
    /// An integer.
    Int(IntType),
    /// A float.
    Float(Format),
    /// An element type and a length.
    Array(Arc<DataType>, u32),
    /// Two or more members.
    Tuple(Arc<[DataType]>),
    /// The name and the type of each field.
    Record(Arc<[(Arc<str>, DataType)]>),
    /// An enum.
    Enum(Arc<EnumType>),
}

/// Two enums are one type if they are declared alike, so a signature can repeat the declaration of its part.
#[derive(Debug, PartialEq, Eq)]
pub struct EnumType {
    /// Its name.
    pub name: Arc<str>,
    /// The name of each variant, and the types of its values.
    pub variants: Vec<(Arc<str>, Vec<DataType>)>,
    /// The bits of the number, and of the widest values.
    pub width: u64,
    /// How deep the types of its values nest.
    pub(crate) depth: usize,
}

/// A value's elements, members or fields, or the parts of those.
#[derive(Clone, Debug)]
pub struct Component<'a> {
    /// The way to it, such as `[2]` or `.re`.
    pub path: String,
    /// Its lowest bit.
    pub low: u64,
    /// Its type.
    pub ty: &'a DataType,
}

impl EnumType {
    pub(crate) fn new(name: Arc<str>, variants: Vec<(Arc<str>, Vec<DataType>)>) -> Self {
        let widest = variants.iter().map(|(_, values)| total_width(values)).max().unwrap_or(0);
        let depth =
            variants.iter().flat_map(|(_, values)| values).map(DataType::depth).max().unwrap_or(0) + 1;
        let mut new = EnumType { name, variants, width: 0, depth };
        new.width = widest.saturating_add(new.tag_width().into());
        new
    }

    /// The low bits that hold a variant's number.
    pub fn tag_width(&self) -> u32 {
        self.variants.len().next_power_of_two().ilog2().max(1)
    }

    /// A variant with its values, as the source writes it after the point. `None` for bits that no such term has.
    fn show(&self, bits: &UBig) -> Option<String> {
        let (tag, values) = bits.clone().split_bits(self.tag_width() as usize);
        let (name, types) = self.variants.get(usize::try_from(tag).ok()?)?;
        (&values >> total_width(types) as usize).is_zero().then(|| match types.is_empty() {
            true => name.to_string(),
            false => format!("{name}{}", DataType::Tuple(types[..].into()).show(&values)),
        })
    }
}

fn total_width<'a>(types: impl IntoIterator<Item = &'a DataType>) -> u64 {
    types.into_iter().map(DataType::width).fold(0, u64::saturating_add)
}

fn listed(parts: impl Iterator<Item = String>) -> String {
    Vec::from_iter(parts).join(", ")
}

impl DataType {
    /// The total number of bits.
    pub fn width(&self) -> u64 {
        match self {
            DataType::Int(int) => int.width.into(),
            DataType::Float(format) => format.width().into(),
            DataType::Array(element, length) => element.width().saturating_mul((*length).into()),
            DataType::Tuple(members) => total_width(&**members),
            DataType::Record(fields) => total_width(fields.iter().map(|(_, ty)| ty)),
            DataType::Enum(enumeration) => enumeration.width,
        }
    }

    fn depth(&self) -> usize {
        match self {
            DataType::Int(_) | DataType::Float(_) => 0,
            DataType::Array(element, _) => element.depth() + 1,
            DataType::Tuple(members) => members.iter().map(DataType::depth).max().unwrap_or(0) + 1,
            DataType::Record(fields) => fields.iter().map(|(_, ty)| ty.depth()).max().unwrap_or(0) + 1,
            DataType::Enum(enumeration) => enumeration.depth,
        }
    }

    /// Its elements, members or fields; none for a scalar.
    pub fn components(&self) -> Vec<Component<'_>> {
        let parts: Vec<(String, &DataType)> = match self {
            DataType::Array(element, length) => {
                (0..*length).map(|at| (format!("[{at}]"), &**element)).collect()
            }
            DataType::Tuple(members) => {
                (0..).zip(&**members).map(|(at, ty)| (format!("[{at}]"), ty)).collect()
            }
            DataType::Record(fields) => fields.iter().map(|(name, ty)| (format!(".{name}"), ty)).collect(),
            DataType::Int(_) | DataType::Float(_) | DataType::Enum(_) => Vec::new(),
        };
        let placed = parts.into_iter().scan(0, |next, (path, ty)| {
            Some(Component { path, low: std::mem::replace(next, *next + ty.width()), ty })
        });
        placed.collect()
    }

    /// Its integers, floats and enums, from the lowest bits up. Each is one integer of the core term.
    pub fn scalars(&self) -> Vec<Component<'_>> {
        let (mut pending, mut scalars) =
            (vec![Component { path: String::new(), low: 0, ty: self }], Vec::new());
        while let Some(whole) = pending.pop() {
            let parts = whole.ty.components();
            if parts.is_empty() {
                scalars.push(whole);
                continue;
            }
            let within = parts.into_iter().map(|Component { path, low, ty }| Component {
                path: whole.path.clone() + &path,
                low: whole.low + low,
                ty,
            });
            pending.extend(within.rev());
        }
        scalars
    }

    /// Whether `is_wanted` holds of it, or of a type inside it. The values of variants do not count.
    pub fn contains(&self, is_wanted: &mut impl FnMut(&DataType) -> bool) -> bool {
        is_wanted(self)
            || match self {
                DataType::Array(element, _) => element.contains(is_wanted),
                DataType::Tuple(members) => members.iter().any(|ty| ty.contains(is_wanted)),
                DataType::Record(fields) => fields.iter().any(|(_, ty)| ty.contains(is_wanted)),
                DataType::Int(_) | DataType::Float(_) | DataType::Enum(_) => false,
            }
    }

    /// Adds the enums in it that `found` lacks, each after those that its own values need.
    pub fn find_enums(&self, found: &mut Vec<Arc<EnumType>>) {
        self.contains(&mut |ty| {
            if let DataType::Enum(enumeration) = ty
                && !found.contains(enumeration)
            {
                enumeration
                    .variants
                    .iter()
                    .flat_map(|(_, values)| values)
                    .for_each(|ty| ty.find_enums(found));
                found.push(enumeration.clone());
            }
            false
        });
    }

    /// The ports that a result of this type has: `out`, or for a tuple `out_0`, `out_1` and so on.
    pub fn result_ports(&self) -> Vec<(String, &DataType)> {
        match self {
            DataType::Tuple(members) => {
                (0..).zip(&**members).map(|(at, ty)| (format!("out_{at}"), ty)).collect()
            }
            whole => vec![("out".into(), whole)],
        }
    }

    /// A value as the source would write it, in decimal.
    pub fn show(&self, bits: &UBig) -> String {
        let parts = || {
            self.components().into_iter().map(|Component { path, low, ty }| {
                let text = ty.show(&((bits >> low as usize) & UBig::ones(ty.width() as usize)));
                path.strip_prefix('.').map_or(text.clone(), |name| format!("{name} = {text}"))
            })
        };
        match self {
            DataType::Int(int) => number((bits, int.width), int.signed).to_string(),
            DataType::Float(format) => format.show(u64::try_from(bits).unwrap_or_default()),
            DataType::Array(..) => format!("[{}]", listed(parts())),
            DataType::Tuple(_) => format!("({})", listed(parts())),
            DataType::Record(_) => format!("{{{}}}", listed(parts())),
            DataType::Enum(enumeration) => enumeration.show(bits).unwrap_or_else(|| format!("{bits:#x}")),
        }
    }

    /// The released type with the same integers and the same ports. So a record is an array of one tuple.
    pub fn erased(&self) -> ValueType {
        match self {
            DataType::Int(int) => ValueType::Int(*int),
            DataType::Float(_) | DataType::Enum(_) => {
                ValueType::Int(IntType { signed: false, width: self.width() as u32 })
            }
            DataType::Array(element, length) => ValueType::Array(element.erased().into(), *length),
            DataType::Tuple(members) => ValueType::Tuple(members.iter().map(DataType::erased).collect()),
            DataType::Record(fields) => ValueType::Array(
                Box::new(match &fields[..] {
                    [(_, only)] => only.erased(),
                    all => ValueType::Tuple(all.iter().map(|(_, ty)| ty.erased()).collect()),
                }),
                1,
            ),
        }
    }
}

impl From<&ValueType> for DataType {
    fn from(ty: &ValueType) -> Self {
        match ty {
            ValueType::Int(int) => DataType::Int(*int),
            ValueType::Array(element, length) => DataType::Array(Arc::new((&**element).into()), *length),
            ValueType::Tuple(members) => DataType::Tuple(members.iter().map(DataType::from).collect()),
        }
    }
}

impl fmt::Display for DataType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            DataType::Int(int) => int.fmt(f),
            DataType::Float(format) => format.fmt(f),
            DataType::Array(element, length) => write!(f, "[{element}; {length}]"),
            DataType::Tuple(members) => write!(f, "({})", listed(members.iter().map(ToString::to_string))),
            DataType::Record(fields) => {
                write!(f, "{{{}}}", listed(fields.iter().map(|(name, ty)| format!("{name}: {ty}"))))
            }
            DataType::Enum(enumeration) => f.write_str(&enumeration.name),
        }
    }
}

/// Its declaration.
impl fmt::Display for EnumType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let variant = |(name, values): &(Arc<str>, Vec<DataType>)| match values.is_empty() {
            true => name.to_string(),
            false => format!("{name}({})", listed(values.iter().map(ToString::to_string))),
        };
        write!(f, "enum {} {{ {} }}", self.name, listed(self.variants.iter().map(variant)))
    }
}
