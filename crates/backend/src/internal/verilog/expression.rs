//! Each operation as one expression, with no implicit extension or sign.

use gos_frontend::op::Op;

use super::syntax::{concat, list, replicate, zero, zero_extend};
use super::wires::Wires;
use crate::internal::circuit::CellId;
use crate::internal::dataflow::address_width;

/// Verilator has no signed multiplication of more bits.
const WIDEST_SIGNED_PRODUCT: u32 = 512;

/// The text of an operation.
pub enum Expression {
    /// The result.
    Exact(String),
    /// A difference one bit wider than the operands, whose top bits are the result.
    TopOf { difference: String, width: u32 },
}

pub fn expression(wires: &mut Wires, op: Op, inputs: &[CellId], width: u32) -> Expression {
    Expression::Exact(match (op, inputs) {
        // Yosys builds `a < b` with a needless test for equality, and Verilator warns where it is constant.
        (Op::Less { signed }, &[left, right]) => {
            let width = wires.width(left) + 1;
            let [left, right] = [left, right].map(|operand| extend(wires, operand, width, signed));
            return Expression::TopOf { difference: format!("{left} - {right}"), width };
        }
        // In this form the borrow rides on the one carry chain.
        (Op::Sub, &[left, right, borrow]) => {
            let [left, right, borrow] = [left, right, borrow].map(|operand| wires.all(operand));
            return Expression::TopOf {
                difference: format!("{{{left}, 1'b0}} - {{{right}, {borrow}}}"),
                width: width + 1,
            };
        }
        (Op::Add, _) => list(inputs.iter().map(|&term| extend(wires, term, width, false)), " +"),
        (Op::Sub, _) => list(wires.each(inputs), " -"),
        (Op::And, _) => list(wires.each(inputs), " &"),
        (Op::Or, _) => list(wires.each(inputs), " |"),
        (Op::Xor, _) => list(wires.each(inputs), " ^"),
        (Op::Eq, _) => list(wires.each(inputs), " =="),
        (Op::Not, _) => format!("~{}", wires.all(inputs[0])),
        (Op::Parity, _) => format!("^{}", wires.all(inputs[0])),
        (Op::Mul { signed }, _) => product(wires, inputs, width, signed),
        (Op::Shl | Op::Shr { .. }, _) => shift(wires, op, inputs[0], inputs[1]),
        (Op::Select, _) => {
            format!("{} ? {} : {}", wires.all(inputs[0]), wires.all(inputs[1]), wires.all(inputs[2]))
        }
        (Op::Index, _) => index(wires, inputs[0], &inputs[1..], width),
        (Op::Slice { low }, _) => wires.bits(inputs[0], low, width),
        (Op::Concat, _) => concat(wires.each(inputs)),
        (Op::Extend { signed }, _) => extend(wires, inputs[0], width, signed),
        (Op::Less { .. }, _) => unreachable!("a comparison has two operands"),
        (Op::Div { .. } | Op::Rem { .. }, _) => unreachable!("a division is a module"),
    })
}

fn extend(wires: &mut Wires, id: CellId, width: u32, signed: bool) -> String {
    let (value, from) = (wires.all(id), wires.width(id));
    if signed && from < width {
        format!("{{{}, {value}}}", replicate(&wires.sign(id), width - from))
    } else {
        zero_extend(&value, from, width)
    }
}

/// The operands keep their own widths and signs, which is how synthesis sees that they fit one DSP block.
fn product(wires: &mut Wires, factors: &[CellId], width: u32, signed: bool) -> String {
    let factor = |&id: &CellId| match signed {
        false => wires.all(id),
        true if width <= WIDEST_SIGNED_PRODUCT => format!("$signed({})", wires.all(id)),
        true => extend(wires, id, width, true),
    };
    list(factors.iter().map(factor), " *")
}

fn shift(wires: &mut Wires, op: Op, value: CellId, amount: CellId) -> String {
    let width = wires.width(value);
    let useful = address_width(width).min(wires.width(amount));
    let (whole, by) = (wires.all(value), wires.bits(amount, 0, useful));
    let (shifted, emptied) = match op {
        Op::Shl => (format!("{whole} << {by}"), zero(width)),
        Op::Shr { signed: false } => (format!("{whole} >> {by}"), zero(width)),
        _ => (format!("$unsigned($signed({whole}) >>> {by})"), replicate(&wires.sign(value), width)),
    };
    unless_above(wires, amount, useful, &emptied, shifted)
}

/// `usual`, or `beyond` where `number` has a bit set above its lowest `bits`.
fn unless_above(wires: &mut Wires, number: CellId, bits: u32, beyond: &str, usual: String) -> String {
    match wires.width(number) - bits {
        0 => usual,
        above => format!("|{} ? {beyond} : {usual}", wires.bits(number, bits, above)),
    }
}

fn index(wires: &mut Wires, index: CellId, candidates: &[CellId], width: u32) -> String {
    let bits = address_width(candidates.len() as u32).min(wires.width(index));
    let tree = decision_tree(wires, index, bits, candidates, width, 2);
    unless_above(wires, index, bits, &zero(width), tree)
}

/// Chooses by the lowest `bits` of `index`, one at a time, which maps to less logic than a `case`.
fn decision_tree(
    wires: &mut Wires,
    index: CellId,
    bits: u32,
    candidates: &[CellId],
    width: u32,
    depth: usize,
) -> String {
    let Some(&first) = candidates.first() else { return zero(width) };
    let Some(bit) = bits.checked_sub(1) else { return wires.all(first) };
    let (low, high) = candidates.split_at(candidates.len().min(1 << bit));
    let [high, low] = [high, low].map(|half| decision_tree(wires, index, bit, half, width, depth + 1));
    let gap = if bits > 2 { format!("\n{}", "  ".repeat(depth)) } else { " ".into() };
    format!("({}{gap}? {high}{gap}: {low})", wires.bits(index, bit, 1))
}
