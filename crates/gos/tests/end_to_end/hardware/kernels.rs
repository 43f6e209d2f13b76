//! The monitors of a design with loops fire on a wrong circuit.

use gos::Compiler;

use super::simulate_as;

const FIXED: &str = "
    share mul(a: u16, b: u16): u16 = a * b * a
    def main(x: u16): u16 = mul(share for i in 0..3 with p = x do mul(p, x) + mul(x, i as u16), 3)";

const VARIABLE: &str = "def main(x: u4): u4 = new y := x in (while !y > 2 do y := !y - 3); !y";

/// Asserts that a monitor says `fault` once `right` in the Verilog is `wrong`.
#[track_caller]
fn fires(text: &str, right: &str, wrong: &str, fault: &str) {
    let compiler = Compiler::new().monitors(true).clock_mhz(150.0);
    let design = compiler.read_text("design.pia", text).unwrap();
    let build = compiler.build(&design).unwrap();
    assert!(build.verilog().contains(right), "no {right:?} in:\n{}", build.verilog());
    simulate_as(&design, &build, build.verilog(), "").unwrap();
    let said =
        simulate_as(&design, &build, &build.verilog().replace(right, wrong), "").unwrap_err().to_string();
    assert!(said.contains(fault), "{said}");
}

#[test]
fn a_controller_that_loses_or_doubles_its_place() {
    fires(VARIABLE, "else at_head_1 <= ", "else at_head_1 <= 0 & ", "has stopped");
    fires(VARIABLE, "else at_head_1 <= ", "else at_head_1 <= !in_valid | ", "two heads at once");
}

#[test]
fn a_result_that_is_lost() {
    fires(VARIABLE, "else finished <= ", "else finished <= $time < 100 & ", "gos monitor: out_valid");
    fires(
        FIXED,
        "else finished <= ",
        "else finished <= 0 & ",
        "gos monitor: out_valid does not come exactly",
    );
}

#[test]
fn an_answer_that_goes_to_another_client() {
    fires(FIXED, "queued <= tag;", "queued <= 0;", "does not turn to the client that asked");
}
