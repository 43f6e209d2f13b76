//! Operations on floats. Each is a definition of `std/float.pia`, on the bits of its operands.
//!
//! A costly one is a `share` with as many copies as it has uses, so that `--ii` can make them take turns.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Elaborator;
use super::builder::ROOT;
use super::env::{Argument, Denotation};
use super::failure::{Result, refuse};
use super::spine::Spine;
use super::types::{BOOL, Type, unsigned};
use super::value::{SpannedValue, Value, Wire, common_type};
use crate::Span;
use crate::core::{self, Action, Ground, NameId, Parameter, ParameterType, Signature, ValueId};
use crate::data::Format;
use crate::op::Op;
use crate::syntax::ast::{BinaryOp, Item};
use crate::value_type::IntType;

/// The circuits of the costly operations, and their calls.
#[derive(Default)]
pub struct FloatCircuits {
    /// By the name of the circuit: the identifier, and the type of its result.
    circuits: FxHashMap<String, (NameId, IntType)>,
    calls: FxHashMap<(NameId, SmallVec<[ValueId; 2]>), Wire>,
}

/// One use of a definition of the library.
struct Operation<'o> {
    definition: &'o str,
    format: Format,
    /// The arguments after the two widths of the format, and before the operands.
    settings: &'o [u32],
    /// What its circuit is called after the format, if it has one.
    circuit: Option<&'o str>,
}

impl<'a> Elaborator<'a> {
    /// An infix operator with a float or a real on one side.
    pub(super) fn fractional_binary(
        &mut self,
        op: BinaryOp,
        left: &SpannedValue,
        right: &SpannedValue,
        span: Span,
    ) -> Result<Value> {
        use BinaryOp::*;
        if !matches!(op, Add | Sub | Mul | Div | Eq | Ne | Lt | Le | Gt | Ge) {
            let (value, at) = if left.0.is_fractional() { left } else { right };
            return integers_only("this operand", &value.ty(), *at);
        }
        let ty = common_type("the operands", (&left.0.ty(), left.1), (&right.0.ty(), right.1))?;
        let Some(format) = ty.format() else { return self.real_binary(op, [left, right], span) };
        let mut operands = [self.coerce(&left.0, &ty, left.1)?, self.coerce(&right.0, &ty, right.1)?];
        match op {
            Sub => operands[1] = self.negate_float(&operands[1], span)?,
            Gt | Ge => operands.reverse(),
            _ => {}
        }
        let (definition, circuit) = match op {
            Add | Sub => ("add", Some("adder")),
            Mul => ("multiply", Some("multiplier")),
            Div => ("divide", Some("divider")),
            Eq | Ne => ("equal", None),
            Lt | Gt => ("less", None),
            _ => ("at_most", None),
        };
        let bits = self.operate(Operation { definition, format, settings: &[], circuit }, &operands, span)?;
        match op {
            Ne => self.not(bits, span),
            _ if circuit.is_none() => Ok(bits),
            _ => Ok(Value::float(format, bits)),
        }
    }

    pub(super) fn negate_float(&mut self, value: &Value, span: Span) -> Result<Value> {
        let (bits, top) = (&value.parts()[0], value.ty().width() as usize - 1);
        let sign = self.bits(bits, top..top + 1, span)?;
        let halves = [self.bits(bits, 0..top, span)?, self.compute(Op::Not, &[sign], BOOL, span)?];
        Ok(Value::aggregate(value.ty(), vec![self.compute(Op::Concat, &halves, bits.ty().int(), span)?]))
    }

    pub(super) fn without_sign(&mut self, value: &Value, span: Span) -> Result<Value> {
        let bits = &value.parts()[0];
        let magnitude = self.bits(bits, 0..value.ty().width() as usize - 1, span)?;
        Ok(Value::aggregate(value.ty(), vec![self.resize(&magnitude, bits.ty().int(), span)?]))
    }

    pub(super) fn square_root(&mut self, argument: &Argument<'a>, span: Span) -> Result<Value> {
        let (value, at) = self.force_value(argument)?;
        match (value.ty().format(), value.real()) {
            (Some(format), _) => {
                let operation = Operation {
                    definition: "square_root",
                    format,
                    settings: &[],
                    circuit: Some("square root"),
                };
                Ok(Value::float(format, self.operate(operation, &[value], span)?))
            }
            (None, Some(real)) if !value.ty().is_typed() => Ok(Value::Real(libm::sqrt(real))),
            _ => refuse(
                format!("`sqrt` needs a float, not `{}`", value.ty()),
                at,
                "",
                "convert it with `as f32`, or take the root of an integer with `isqrt` from `import \"std\"`",
            ),
        }
    }

    /// `as` between two typed numbers, of which one at least is a float.
    pub(super) fn convert_number(&mut self, value: &Value, to: &Type, span: Span) -> Result<Value> {
        let from = value.ty();
        let (definition, format, settings, direction) = match (from.format(), to.format()) {
            (Some(old), Some(new)) => ("resize", old, [new.exponent, new.fraction], format!("to {to}")),
            (Some(old), None) => {
                ("to_integer", old, [to.int().signed.into(), to.int().width], format!("to {to}"))
            }
            (None, new) => {
                let settings = [from.int().signed.into(), from.int().width];
                ("from_integer", new.expect("one side is a float"), settings, format!("from {from}"))
            }
        };
        let is_cheap = from.format().zip(to.format()).is_some_and(|(old, new)| old.exponent == new.exponent);
        let circuit = format!("{direction} converter");
        let circuit = Some(&*circuit).filter(|_| !is_cheap);
        let bits = self.operate(
            Operation { definition, format, settings: &settings, circuit },
            std::slice::from_ref(value),
            span,
        )?;
        match to.format() {
            Some(format) => Ok(Value::float(format, bits)),
            None => self.resize(&bits, to.int(), span),
        }
    }

    /// Inside a shared circuit an operation takes turns with the rest of that, and so needs no circuit of its own.
    fn operate(&mut self, operation: Operation, operands: &[Value], span: Span) -> Result<Value> {
        let words = operands.iter().map(|operand| self.pack(operand, span)).collect::<Result<Vec<_>>>()?;
        let is_constant = words.iter().all(|word| self.builder.bits(word).is_some());
        let Some(circuit) = operation.circuit.filter(|_| !is_constant && !self.surroundings.is_in_circuit)
        else {
            return self.inline_operation(&operation, words, span);
        };
        let (name, ty) =
            self.float_circuit(format!("{} {circuit}", operation.format), &operation, &words, span)?;
        let ids = words.iter().map(|word| Ok(self.wire(word, span)?.id)).collect::<Result<_>>()?;
        let key = (name, ids);
        if let Some(&wire) =
            self.floats.calls.get(&key).filter(|wire| self.builder.is_in_scope(wire.scope_block))
        {
            return Ok(Value::Wire(wire));
        }
        let (arguments, wire) =
            (key.1.iter().map(|&id| core::Argument::Value(vec![id])).collect(), self.builder.wire(ty));
        self.emit(Action::Apply(name, arguments), &[wire.id], span)?;
        self.floats.calls.insert(key, wire);
        Ok(Value::Wire(wire))
    }

    fn float_circuit(
        &mut self,
        title: String,
        operation: &Operation,
        words: &[Value],
        span: Span,
    ) -> Result<(NameId, IntType)> {
        if let Some(&known) = self.floats.circuits.get(&title) {
            return Ok(known);
        }
        let (span, mut ty) = (self.user_span(span), unsigned(1));
        let name = self.declared_in(ROOT, |this| {
            let circuit = this.lambda(span, |this, parameters| {
                let mut operands = Vec::new();
                for (word, name) in words.iter().zip(["a", "b"]) {
                    let (operand, ids) = this.fresh(&word.ty(), span)?;
                    this.builder.assign_name(&operand, &name.into());
                    parameters.push(Parameter::Value(ids));
                    operands.push(operand);
                }
                let result = this.inline_operation(operation, operands, span)?;
                ty = result.ty().int();
                this.ids(&result, span)
            })?;
            let parameters = vec![ParameterType { by_value: true, ..ParameterType::exp() }; words.len()];
            let signature = Signature { parameters, result: Ground::Exp };
            let name =
                this.builder.name(core::Name { name: title.as_str().into(), span, signature, reader: None });
            this.emit(Action::Share { name, copies: u32::MAX, circuit: Box::new(circuit) }, &[], span)
                .map(|()| name)
        })?;
        Ok(*self.floats.circuits.entry(title).or_insert((name, ty)))
    }

    fn inline_operation(&mut self, operation: &Operation, words: Vec<Value>, span: Span) -> Result<Value> {
        let Item::Binding(binding) = &self.ast.items[self.ast.forms.operators[operation.definition]] else {
            unreachable!("the library of floats has only definitions")
        };
        let settings = [operation.format.exponent, operation.format.fraction]
            .into_iter()
            .chain(operation.settings.iter().copied());
        let argument = |value| Argument::new(Denotation::Value(value), span, Default::default());
        let arguments: Vec<Argument> = settings.map(Value::exact).chain(words).map(argument).collect();
        let (place, globals) = (self.user_span(span), self.globals.clone());
        let outer = self.user_call.replace(place);
        let result = self.enter_binding(binding, &globals, Spine::call(&arguments));
        self.user_call = outer;
        Ok(result?.value())
    }
}

pub fn integers_only<T>(what: &str, found: &Type, span: Span) -> Result<T> {
    let help = match found.format() {
        Some(format) => {
            format!("convert its value with `as`, or take its bits with `(x as [u{}; 1])[0]`", format.width())
        }
        None => "make it one with `round` or `floor` from `import \"math\"`".into(),
    };
    refuse(format!("{what} must be an integer"), span, format!("this is `{found}`"), help)
}
