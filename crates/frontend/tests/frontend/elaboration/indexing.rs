//! One element of an array is read or written in a few steps, however long the array is.

use dashu_int::UBig;
use gos_frontend::interpret::Machine;
use gos_frontend::{Limits, Mode};

use super::{program, runs};

/// Checks that `main(i, j, x)` gives what it last stored at `i` and `j`, within far fewer steps than there are elements.
#[track_caller]
fn swaps_quickly(declaration: &str, place: &str) {
    let source = format!(
        "{declaration}\ndef main(i: u16, j: u8, x: u8): u8 = let old = !{place} in {place} := x; old"
    );
    let program = program(&source, Mode::Closed);
    let mut machine = Machine::new(&program, &Limits { steps: 20, ..Limits::default() });
    let rows: [([u16; 3], u8); 7] = [
        ([3, 1, 10], 0),
        ([29, 1, 20], 0),
        ([3, 1, 30], 10),
        ([999, 1, 40], 0),
        ([999, 1, 50], 0),
        ([29, 1, 0], 20),
        ([3, 1, 0], 30),
    ];
    for (inputs, old) in rows {
        assert_eq!(machine.run(&inputs.map(UBig::from)).unwrap(), [UBig::from(old)], "{inputs:?}");
    }
}

#[test]
fn in_a_row_a_grid_and_a_row_of_records() {
    swaps_quickly("state a: [u8; 500] = 0", "a[i + (j as u16)]");
    swaps_quickly("state a: [[u8; 30]; 30] = 0", "a[i][j]");
    swaps_quickly("state a: [{key: u4, value: u8}; 300] = 0", "a[i + (j as u16)].value");
}

#[test]
fn a_copy_keeps_what_the_array_held_when_it_was_read() {
    let source = "
        state a: [u8; 8] = 0
        def main(i: u3, x: u8) = let before = !a in a[i] := x; let after = !a in (before[i], after[i], after[i + 1], after[2])";
    assert_eq!(runs(source, &[[2, 5], [2, 6], [1, 7]]), [[0, 5, 0, 5], [5, 6, 0, 6], [0, 7, 6, 6]]);
}

#[test]
fn writes_under_one_comparison_keep_their_order_and_leave_it_to_its_other_users() {
    let source = "
        def main(i: u3) =
          new a: u8 := 0 in new b: u8 := 0 in
          let (one, two) = (i == 1, i == 2) in
          (if one then a := 1); (if two then a := 2); (if one then a := 3); (if two then b := 4);
          (!a, !b, two)";
    assert_eq!(runs(source, &[[0], [1], [2]]), [[0, 0, 0], [3, 0, 0], [2, 4, 1]]);
}
