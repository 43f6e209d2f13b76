//! Runaway and very deep input, with memory capped at 2 GB.

use crate::support::{Ran, Sandbox};

const DEPTH: usize = 50_000;

fn capped(program: &str, arguments: &str) -> Ran {
    Sandbox::new(&[("design.pia", program)]).shell(&format!(r#"ulimit -v 2000000; "$GOS" {arguments}"#))
}

fn build(program: &str, flags: &str) -> Ran {
    capped(program, &format!("build design.pia -o top.v {flags}"))
}

fn nested(open: &str, inside: &str, close: &str, depth: usize) -> String {
    format!("def main(x: u8) = {}{inside}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn a_file_without_end_meets_the_size_limit() {
    capped("", "build /dev/zero -o top.v").fails(1, &["limit", "--max-file-size"]);
    capped("def main(x: u8) = x", "run design.pia --input /dev/zero").fails(1, &["limit", "--max-file-size"]);
}

#[test]
fn runaway_programs_meet_a_limit_that_names_its_flag() {
    let doubling: String = (1..64).map(|n| format!("def f{n}(x: u8) = f{0}(f{0}(x))\n", n - 1)).collect();
    for (program, flag) in [
        (format!("def f0(x: u8) = x * x + 1\n{doubling}def main(x: u8) = f63(x)"), "--max-steps"),
        ("def main(x: u8) = [for i in 0..4_000_000_000 => x][0]".into(), "--max-steps"),
        ("def main(x: u8) = x + (for i in 0..99 with n = 3 do n * n) as u8".into(), "--max-constant-bits"),
        (nested("(", "x", ")", DEPTH), "--max-nesting"),
    ] {
        build(&program, "").fails(1, &["design.pia:", "limit", flag]);
    }
}

#[test]
fn the_pieces_of_wide_operations_count_against_the_limit() {
    build("def main(a: u4096, b: u4096) = a * b", "--max-steps 100000")
        .fails(1, &["design.pia:1:32", "1000 operations"]);
}

#[test]
fn each_flag_moves_its_limit() {
    let program =
        "def main(x: u8) = ((((x + ((1 << 200) >> 199) as u8)))) + (for i in 0..50 with s = x do s * x)";
    build(program, "").succeeds();
    for flag in ["--max-file-size 20", "--max-nesting 2", "--max-steps 20", "--max-constant-bits 100"] {
        build(program, flag).fails(1, &["limit", flag.split(' ').next().unwrap()]);
    }
}

#[test]
fn a_run_that_does_not_end_meets_the_limit_on_iterations() {
    let program = "def main(x: u8) =\n  new n := x in (while !n != 0 do n := !n - 2); !n";
    let run = |x, limit| {
        capped(program, &format!(r"run design.pia --max-iterations {limit} --input - <<< $'x\n{x}'"))
    };
    assert_eq!(run(6, 3).succeeds(), "out\n0\n");
    run(6, 2).fails(1, &["limit of 2 iterations"]);
    run(7, 10_000).fails(1, &["design.pia:2:18", "`while`", "--max-iterations"]);
}

#[test]
fn deep_loops_are_run_and_checked_or_meet_a_limit() {
    let program = nested("share for i in 0..1 with x = x do ", "x + 1", "", 3000);
    assert_eq!(capped(&program, r"run design.pia --input - <<< $'x\n3'").succeeds(), "out\n4\n");
    capped(&program, "check design.pia").succeeds();
    capped(&program.replace("0..1", "0..2"), "check design.pia --max-solver-effort 1000")
        .fails(1, &["limit"]);
    let inferred = nested("share for i in 0..1 with t = 0 do ", "x", "", 100);
    capped(&inferred, "check design.pia --max-steps 100000").fails(1, &["limit", "--max-steps"]);
}

#[test]
fn deep_programs_do_not_overflow_the_stack() {
    for (open, close, result) in [
        ("(", ")", 3),
        ("~", "", 3),
        ("", " + 1", (3 + DEPTH) % 256),
        ("let x = x + 1 in ", "", (3 + DEPTH) % 256),
        ("skip; ", "", 3),
        ("if x == 0 then 0 else ", "", 3),
        ("[", "][0]", 3),
        ("(fun(y: u8) => y)(", ")", 3),
    ] {
        let program = nested(open, "x", close, DEPTH);
        let printed =
            capped(&program, r"run design.pia --max-nesting 1000000 --input - <<< $'x\n3'").succeeds();
        assert_eq!(printed, format!("out\n{result}\n"), "{open}x{close}");
    }
}

#[test]
fn deep_branches_build() {
    build(&nested("if x == 0 then 0 else ", "x", "", 9_000), "").succeeds();
}

#[test]
fn an_import_cycle_is_reported() {
    let sandbox =
        Sandbox::new(&[("a.pia", "import \"b.pia\"\ndef main(x: u8) = x"), ("b.pia", "import \"a.pia\"")]);
    sandbox.gos("build a.pia -o top.v").fails(1, &["b.pia:1:", "cycle"]);
}
