//! The verifier, on turns that are wrong.

use gos_frontend::op::Op;
use gos_frontend::{Limits, Mode, compile_text};

use super::flat::Flat;
use super::turns::Merge;
use super::verify::verify;
use crate::internal::dataflow::CallId;
use crate::internal::lower::lower;
use crate::internal::pass::Dumps;

/// The verdict on merging `pairs` on the guard `c`, and on giving each call the place in `moved`.
fn verdict(body: &str, pairs: &[(usize, usize)], moved: &[usize]) -> Result<(), String> {
    let text = format!("memory m: [u8; 256] = 0\ndef main(c: bool, x: u8, y: u8) = {body}");
    let program = compile_text(&text, "main", Mode::Closed).1.unwrap();
    let old = lower(&program, Default::default(), &Limits::default(), &mut Dumps::default()).unwrap();
    let flat = Flat::new(&old);
    let select = flat.graph.nodes.iter().rfind(|node| node.op() == Some(Op::Select)).unwrap();
    let literal = flat.literal(select.operands[0]);
    let merge =
        |&(set, clear): &(usize, usize)| Merge { guard: literal.guard, set: set.into(), clear: clear.into() };
    let mut new = old.clone();
    old.calls.iter().zip(moved).for_each(|(call, &at)| new.calls.raw[at] = call.clone());
    let moved = moved.iter().map(|&at| Some(CallId::new(at))).collect();
    verify(&old, &flat, &Vec::from_iter(pairs.iter().map(merge)), |_, _| Some(literal), (&new, &moved))
}

#[track_caller]
fn is_refused(verdict: Result<(), String>, fault: &str) {
    assert!(verdict.as_ref().is_err_and(|said| said.contains(fault)), "{verdict:?}");
}

#[test]
fn calls_that_share_a_turn_must_exclude_each_other() {
    let exclusive = "if c then !m[x] else !m[y]";
    assert_eq!(verdict(exclusive, &[(0, 1)], &[0, 0]), Ok(()));
    is_refused(verdict(exclusive, &[(1, 0)], &[0, 0]), "a run may need both");
    is_refused(verdict(exclusive, &[], &[0, 0]), "does not exclude");
    is_refused(verdict("(if c then !m[x] else !m[y]) + !m[x]", &[(0, 1)], &[0, 0]), "a run may need both");
    let writes = "(if c then m[x] := 1); m[y] := 2; if c then !m[0] else 0";
    is_refused(verdict(writes, &[(0, 1)], &[0, 0, 1]), "a run may need both");
}

#[test]
fn only_accesses_that_exclude_each_other_may_change_places() {
    assert_eq!(verdict("if c then (m[x] := 1; 0) else !m[y]", &[], &[1, 0]), Ok(()));
    is_refused(verdict("m[x] := 1; if c then 0 else !m[y]", &[], &[1, 0]), "overtakes");
}
