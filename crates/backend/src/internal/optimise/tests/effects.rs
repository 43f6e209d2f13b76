//! What the passes make of small programs.

use gos_frontend::op::Op;
use gos_frontend::{Limits, Mode, compile_text};
use index_vec::IndexVec;

use super::results;
use crate::internal::dataflow::{Design, Kind, Node, NodeId};
use crate::internal::lower::lower;
use crate::internal::options::Options;
use crate::internal::pass::Dumps;

/// A program after every pass, checked against the program before them.
fn optimised_for(ii: u32, text: &str) -> Design {
    let program = compile_text(text, "main", Mode::Closed).1.unwrap();
    let mut design = lower(&program, Default::default(), &Limits::default(), &mut Dumps::default()).unwrap();
    let expected = results(&design);
    super::super::run(&mut design, &Options { ii: Some(ii), ..Options::default() }, &mut Dumps::default())
        .unwrap();
    assert_eq!(results(&design), expected);
    design
}

fn optimised(text: &str) -> Design {
    optimised_for(1, text)
}

fn is_logic(node: &Node) -> bool {
    node.op().is_some_and(|op| !op.is_wiring())
}

/// The operations of the top graph that are not wiring, each with its width.
fn logic(design: &Design) -> Vec<(Op, u32)> {
    design
        .top
        .nodes
        .iter()
        .filter(|node| is_logic(node))
        .map(|node| (node.op().unwrap(), node.width))
        .collect()
}

/// The most operations on a path from a node of this kind.
fn depth_from(design: &Design, is_start: fn(&Kind) -> bool) -> u32 {
    let mut depths: IndexVec<NodeId, Option<u32>> = IndexVec::new();
    for node in &design.top.nodes {
        let before = node.operands.iter().filter_map(|&operand| depths[operand]).max();
        depths.push(
            before.map(|depth| depth + u32::from(is_logic(node))).or(is_start(&node.kind).then_some(0)),
        );
    }
    depths.into_iter().flatten().max().unwrap()
}

fn depth(design: &Design) -> u32 {
    depth_from(design, |kind| matches!(kind, Kind::Input(_) | Kind::Load(_)))
}

fn copies(design: &Design) -> Vec<(&str, u32)> {
    design.units.iter().map(|unit| (&*unit.name, unit.copies)).collect()
}

#[test]
fn what_only_moves_bits_becomes_wiring() {
    for body in ["(x << 3) | (x >> 13)", "x * 8", "x / 4", "x % 32", "(x & 0xff) + (y << 8)", "x + y - x"] {
        assert_eq!(logic(&optimised(&format!("def main(x: u16, y: u16): u16 = {body}"))), [], "{body}");
    }
}

#[test]
fn ranges_decide_comparisons() {
    assert_eq!(logic(&optimised("def main(z: s16): bool = z < 0")), []);
    assert_eq!(logic(&optimised("def main(z: s16): bool = z >= 0")), [(Op::Not, 1)]);
    assert_eq!(logic(&optimised("def main(x: u8): bool = (x as u16) + 3 < 300")), []);
}

#[test]
fn equal_work_is_done_once() {
    assert_eq!(logic(&optimised("def main(x: u8, y: u8): (u8, u8) = (x + y, y + x)")), [(Op::Add, 8)]);
}

#[test]
fn operations_are_as_wide_as_their_values_and_their_readers() {
    assert_eq!(logic(&optimised("def main(x: u8, y: u8): u32 = (x as u32) + (y as u32)")), [(Op::Add, 9)]);
    assert_eq!(logic(&optimised("def main(x: u32, y: u32): u8 = (x - y) as u8")), [(Op::Sub, 8)]);
    let design = optimised("def main(x: s16, y: s16): s64 = (x as s64) * (y as s64)");
    assert_eq!(logic(&design), [(Op::Mul { signed: true }, 32)]);
    let product = design.top.nodes.iter().find(|node| is_logic(node)).unwrap();
    assert!(product.operands.iter().all(|&factor| design.top[factor].width == 16));
}

#[test]
fn a_simple_constant_factor_takes_one_adder() {
    assert_eq!(logic(&optimised("def main(x: u16): u16 = x * 7")), [(Op::Sub, 16)]);
}

#[test]
fn a_kept_state_has_an_enable_and_an_idle_one_goes() {
    let design =
        optimised("state s: u8 = 0 def main(c: bool, x: u8): u8 = let old = !s in (if c then s := x); old");
    assert_eq!((logic(&design), design.states.len()), (vec![], 1));
    assert!(optimised("state s: u8 = 0 def main(x: u8): u8 = s := !s + x; !s & 0").states.is_empty());
}

#[test]
fn a_state_that_is_read_inverted_is_stored_so() {
    let design = optimised("state s: u8 = 3 def main(x: u8): u8 = s := (!s >> 1) ^ x; ~!s");
    let sinks: Vec<_> = design.top.nodes.iter().filter(|node| node.kind.is_sink()).collect();
    assert_eq!(sinks[0].operands[0], sinks[1].operands[0]);
    assert_eq!(design.states.raw[0].reset, 0xfc_u8.into());
}

#[test]
fn a_chain_becomes_a_tree_that_a_state_enters_last() {
    let sum = optimised("def main(a: [u16; 16]): u16 = for i in 0..16 with t = 0 as u16 do t + a[i]");
    assert_eq!((logic(&sum).len(), depth(&sum)), (15, 4));
    let total =
        optimised("state t: u16 = 0 def main(a: [u16; 8]): u16 = (for i in 0..8 do t := !t - a[i]); !t");
    assert_eq!(depth_from(&total, |kind| matches!(kind, Kind::Load(_))), 1);
}

#[test]
fn a_shared_sum_is_not_copied() {
    let design =
        optimised("def main(a: [u8; 5]): (u8, u8) = let s = a[0] + a[1] + a[2] in (s + a[3], s + a[4])");
    assert_eq!(logic(&design).len(), 4);
}

#[test]
fn a_select_of_like_operations_builds_one() {
    let main = |body| logic(&optimised(&format!("def main(c: bool, x: u16, y: u16, z: u16): u16 = {body}")));
    assert_eq!(main("if c then x - y else x + y"), [(Op::Xor, 16), (Op::Add, 16)]);
    assert_eq!(main("if c then x - 5 else x + 5"), [(Op::Select, 4), (Op::Add, 16)]);
    assert_eq!(main("if c then x * y else z * x"), [(Op::Select, 16), (Op::Mul { signed: false }, 16)]);
}

#[test]
fn two_selects_between_two_values_become_one() {
    for body in [
        "if c then x else if d then x else y",
        "if c then x else if d then y else x",
        "if c then (if d then x else y) else x",
        "if c then (if d then y else x) else x",
    ] {
        let mut built =
            logic(&optimised(&format!("def main(c: bool, d: bool, x: u16, y: u16): u16 = {body}")));
        built.retain(|&(_, width)| width > 1);
        assert_eq!(built, [(Op::Select, 16)], "{body}");
    }
}

#[test]
fn a_late_guard_stays_off_a_loop() {
    let design =
        optimised("state s: u16 = 0 def main(x: u16): u16 = s := if !s > x then !s - x else !s + x; !s");
    assert_eq!(depth(&design), 2);
}

#[test]
fn a_bit_serial_crc_becomes_shallow() {
    for step in [
        "(c >> 1) ^ (if c[0] then 0xa001 else 0)",
        "if c & 1 != 0 then (c >> 1) ^ 0xa001 else c >> 1",
        "if c[15] != x[i % 16] then (c << 1) ^ 0x1021 else c << 1",
        "(c >> 1) ^ (0xa001 & -(c & 1))",
        "(c >> 1) ^ (c & 1) * 0xa001",
        "(c >> 2) ^ [0, 0xf001, 0xa001, 0x5000][c[0..2]]",
    ] {
        let design = optimised(&format!("def main(x: u16): u16 = for i in 0..64 with c = x do {step}"));
        assert!(depth(&design) <= 4, "{step}");
    }
}

#[test]
fn arithmetic_on_a_few_bits_becomes_a_table() {
    assert_eq!(logic(&optimised("def main(x: u4): u16 = (x as u16) * 1237 / 11 + 4")), [(Op::Index, 11)]);
}

#[test]
fn a_slack_ii_shares_costly_circuits() {
    let dot = "def main(a: [s16; 8], b: [s16; 8]): s32 = \
               reduce(fun(x, y) => x + y, [for i in 0..8 => (a[i] as s32) * (b[i] as s32)])";
    for (ii, expected) in [(3, 3), (4, 2), (8, 1), (20, 1)] {
        assert_eq!(copies(&optimised_for(ii, dot)), [("multiplier", expected), ("accumulator", 1)]);
    }
    let taps = "def main(a: [u16; 3]): u16 = a[0] * 213 + a[1] * 467 + a[2] * 1129";
    assert_eq!(copies(&optimised_for(3, taps)), [("multiplier", 1), ("accumulator", 1)]);
    let divisions = optimised_for(2, "def main(a: u8, b: u8): (u8, u8, u8) = (a / b, a % b, b / a)");
    assert_eq!((copies(&divisions), divisions.calls.len()), (vec![("divider", 1)], 2));
    assert_eq!(copies(&optimised_for(2, "def main(a: u8, b: u8): (u8, u8) = (a + b, a + 9)")), []);
}

#[test]
fn a_comparison_is_the_borrow_of_the_same_subtraction() {
    for (body, chains) in [
        ("if a >= b then a - b else a", 1),
        ("if a > b then a - b else 0", 1),
        ("if a > b then a - b else b - a", 2),
        ("if a > 9 then a - 10 else a", 1),
        ("(a > b, a - b)", 1),
        ("(a < b, (a as s20) - (b as s20))", 1),
        ("((a as s16) < (b as s16), a - b)", 1),
    ] {
        let mut ops = logic(&optimised(&format!("def main(a: u16, b: u16) = {body}")));
        ops.retain(|(op, _)| matches!(op, Op::Sub | Op::Less { .. }));
        assert_eq!(ops.len(), chains, "{body}: {ops:?}");
    }
}

#[test]
fn a_network_of_extremes_builds_each_function_once() {
    let median = "def low(a: u8, b: u8) = if a < b then a else b
                  def high(a: u8, b: u8) = if b < a then a else b
                  def main(a: u8, b: u8, c: u8) =
                    (low(high(a, b), high(low(a, b), c)), high(low(a, b), low(high(a, b), c)))";
    let ops = logic(&optimised(median));
    assert_eq!((ops.iter().filter(|op| op.0 == Op::Select).count(), ops.len()), (4, 7), "{ops:?}");
}

#[test]
fn sums_rotations_and_exclusive_ors_stay_words() {
    let cipher = "def rotl(x: u32, n) = x[0..32 - n] ++ x[32 - n..32]
                  def main(a: u32, b: u32) =
                    for i in 0..20 with (a, b) = (a, b) do (rotl(a, 24) + b, rotl(b, 3) ^ (rotl(a, 24) + b))";
    let ops = logic(&optimised(cipher));
    assert!(ops.len() == 40 && ops.iter().all(|&(_, width)| width == 32), "{ops:?}");
}
