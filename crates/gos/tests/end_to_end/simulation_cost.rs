//! The Verilog has none of the forms that make a simulator's time grow with the square of a design's size.

use gos::tool::Tool;

use crate::support::{Ran, Sandbox, repository};

/// The Verilog as Icarus sees it, once it has passed a simulation.
fn simulated(program: &str, flags: &str) -> String {
    let sandbox = Sandbox::new(&[("design.pia", program)]);
    sandbox.gos(&format!("sim design.pia --random 70 --resets 2 {flags}")).succeeds();
    sandbox.gos(&format!("build design.pia -o top.v --monitors {flags}")).succeeds();
    Ran::of(Tool::IVERILOG.command(&sandbox.path("")).args(["-E", "-o", "-", "top.v"])).succeeds()
}

#[test]
fn bits_that_nothing_needs_are_not_gathered() {
    let sort = std::fs::read_to_string(repository("examples/sort.pia")).unwrap();
    let padded = "input rx: u6\noutput tx: u6\nprocess copy = send(tx, receive(rx))";
    for program in [&sort, padded] {
        let verilog = simulated(program, "");
        assert!(verilog.contains("Bits that nothing needs") && !verilog.contains("unused"), "{verilog}");
    }
}

#[test]
fn a_long_array_is_joined_once_in_a_cycle() {
    let verilog = simulated("def main(a: [u8; 100]): [u8; 100] = map(fun(x) => x + 3, a)", "");
    assert!(verilog.contains("always @* result_joined = {"), "{verilog}");
}

#[test]
fn variables_that_are_stored_together_share_a_block() {
    let program = "
        const N = 1
        state past: [u8; N] = [for i in 0..N => i]
        def main(x: u8) = let old = !past in past := [x] ++ old[0..N - 1]; reduce(fun(a, b) => a ^ b, old)";
    let blocks =
        |length: u32| simulated(program, &format!("--set N={length} --clock 1")).matches("always").count();
    assert_eq!(blocks(64), blocks(128));
}

#[test]
fn a_monitor_takes_consecutive_cycles_as_one_slice() {
    let program =
        "share flip(a: u8): u8 = ~a\ndef main(a: [u8; 20]) = reduce(fun(a, b) => a ^ b, map(flip, a))";
    let verilog = simulated(program, "");
    assert!(verilog.contains("monitor_runs[0 +: 20]"), "{verilog}");
}
