//! `assert` in each command, and `gos test`.

use gos::sim::Simulation;
use gos::vectors::Runs;
use gos::{Compiler, UBig};

use crate::support::Sandbox;

/// In each, `CHECK(x)` is reached with `x` = 7 if `a` is 7 and `c` is 1, and never if `c` is 0.
const GUARDED: [&str; 4] = [
    "def main(a: u8, c: bool) = (if c then CHECK(a)); a + 1",
    "def main(a: u8, c: bool) = share for _ in 0..3 with y = a - 2 do ((if c then CHECK(y)); y + 1)",
    "share f(x: u8): u8 = CHECK(x); x * x\ndef main(a: u8, c: bool) = f(1) + if c then f(a) else 0",
    "def main(a: u8, c: bool) = (match (c, a) { (false, _) => skip, (true, x) => CHECK(x) }); a",
];

fn checked(program: &str) -> String {
    format!("def CHECK(x) = assert(x != 7, \"100% \"\"lucky\"\" é\")\n{program}")
}

fn unchecked(program: &str) -> String {
    format!("def CHECK(x) = skip\n{program}")
}

#[test]
fn run_and_sim_stop_at_the_first_assertion_that_is_reached_and_false() {
    for program in GUARDED {
        let sandbox = Sandbox::new(&[("top.pia", &checked(program)), ("runs.csv", "a,c\n7,0\n20,1\n7,1\n")]);
        for command in ["run", "sim"] {
            let parts = ["an assertion fails: 100% \"lucky\" é", "top.pia:1:16", "in run 3"];
            sandbox.gos(&format!("{command} top.pia -i runs.csv")).fails(1, &parts);
        }
    }
}

#[test]
fn a_monitor_fires_in_the_same_runs() {
    let compiler = Compiler::new().monitors(true).assertions(true);
    for program in GUARDED {
        let build = compiler.build(&compiler.read_text("top.pia", &checked(program)).unwrap()).unwrap();
        let meaning = compiler.read_text("top.pia", &unchecked(program)).unwrap();
        let simulate = |rows: &[[u8; 2]]| {
            let runs = Runs::from(Vec::from_iter(rows.iter().map(|row| row.map(UBig::from).to_vec())));
            Simulation::default().run_build(&build, &[], &runs.inputs, &meaning.run(&runs).unwrap())
        };
        simulate(&[[7, 0], [20, 1], [7, 0]]).unwrap();
        let error = simulate(&[[20, 1], [7, 1]]).unwrap_err().to_string();
        assert!(error.contains("gos monitor: an assertion fails: 100% \"lucky\" é"), "{error}");
    }
}

#[test]
fn an_assertion_leaves_the_verilog_as_it_is_unless_monitors_are_asked_for() {
    let slow = "def main(a: u8, c: bool) = CHECK(a * a * a * a / (a + 1)); a + c as u8";
    for program in GUARDED.into_iter().chain([slow]) {
        let verilog = |text: String, flags: &str| {
            Sandbox::new(&[("top.pia", &text)]).gos(&format!("build top.pia -o - {flags}")).succeeds()
        };
        assert_eq!(verilog(checked(program), ""), verilog(unchecked(program), ""));
        assert!(verilog(checked(program), "--monitors").contains("lucky"));
    }
}

const TESTS: &str = "\
const STEP = 1
enum Reply { Nothing, Value(u8) }
state n: u8 = 0
def next = n := !n + STEP; !n
test good_first = next == 1
test good_afresh = assert(next == 1, \"from the initial state\")
test bad_value = {count = next, reply = Reply.Value(3)} == {count = 1, reply = Reply.Nothing}
test bad_assertion = assert(next == 2, \"not two\"); true
test bad_loop = while true do skip";

#[test]
fn each_test_starts_afresh_and_says_why_it_fails() {
    let sandbox = Sandbox::new(&[("lib.pia", TESTS), ("top.pia", "import \"lib.pia\"")]);
    let passed = sandbox.gos("test lib.pia good").succeeds();
    assert_eq!(passed, "good_first passed\ngood_afresh passed\n2 tests passed\n");
    let reasons =
        ["this is {count = 1, reply = Value(3)}", "not two", "--max-iterations", "3 of 5 tests failed"];
    sandbox.gos("test lib.pia --max-iterations 10").fails(1, &reasons);
    sandbox.gos("test lib.pia good --set STEP=2").fails(1, &["2 of 2 tests failed"]);
    sandbox.gos("test lib.pia ugly").fails(1, &["no test has `ugly`", "good_first"]);
    sandbox.gos("test top.pia").fails(1, &["has no tests"]);
}
