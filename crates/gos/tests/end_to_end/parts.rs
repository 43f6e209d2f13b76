//! Separate compilation: `--interface extern --signature`, and the designs that import a signature.

use std::fs;

use gos::sim::lint;

use crate::support::Sandbox;

const MAC: &str = "def main(a: u8, b: u8): u16 = (a as u16) * (b as u16) + 1";

const SQUARES: &str = "\
share mul(a: u8, b: u8): u8 = a * b
def main(a: u8, b: u8): u8 = mul(a, a) + mul(b, b) - mul(a, b)";

const HORNER: &str = "def main(x: u8, c: [u8; 4]): u8 = share for i in 0..4 with y = 0 do y * x + c[i]";

const BY_NAME: &str = "def main(x: exp u8, k: u8, y: exp u8): u8 = (x * k - y) * x - x";

/// Builds `NAME.pia` as the module `NAME`, and gives what that prints.
fn build_part(sandbox: &Sandbox, name: &str, flags: &str) -> String {
    let outputs = format!("-o {name}.v --signature {name}.sig.pia");
    sandbox.gos(&format!("build {name}.pia --interface extern {outputs} {flags}")).succeeds()
}

/// Builds and lints a part, and simulates a caller of it. Gives what the build and the simulation print.
fn call(part: &str, flags: &str, caller: &str) -> (String, String) {
    let sandbox =
        Sandbox::new(&[("part.pia", part), ("top.pia", &format!("import \"part.sig.pia\"\n{caller}"))]);
    let built = build_part(&sandbox, "part", flags);
    lint(&sandbox.read("part.v"), "part", &[]).unwrap();
    (built, sandbox.gos("sim top.pia --verilog part.v --random 40 --resets 2").succeeds())
}

#[test]
fn a_part_takes_a_call_in_every_cycle_at_the_latency_asked_for() {
    let (built, called) = call(MAC, "--latency 5", "def main(x: u8, y: u8) = part(x, y) ^ part(y, 3)");
    assert!(built.contains("II 1, latency 5") && called.contains("II 1,"), "{built}{called}");
}

#[test]
fn calls_need_not_be_a_multiple_of_the_interval_apart() {
    let every_fourth_cycle = "\
share mix(a: u8): u8 = a * 5 + 1
def main(x: u8, y: u8) = part(mix(x) ^ mix(y), mix(x + y) ^ mix(x - y))";
    let (built, called) = call(SQUARES, "", every_fourth_cycle);
    assert!(built.contains("II 3,") && called.contains("II 4,"), "{built}{called}");
    call(SQUARES, "--latency 10", "def main(x: u8, n: u2) = share for _ in 0..n with y = x do part(y, x)");
}

#[test]
fn a_part_may_have_a_loop() {
    call(HORNER, "", "def main(x: u8, c: [u8; 4], n: u2) = share for _ in 0..n with y = x do part(y, c)");
}

#[test]
fn each_stage_evaluates_its_argument_again_and_the_caller_gets_the_reported_ii() {
    let counting =
        "def main(a: u8, b: u8) = new n := a in def next = n := !n * 5 + 1; !n in (part(next, b, next), !n)";
    call(BY_NAME, "", counting);
    let (built, called) = call(BY_NAME, "", "def main(a: u8, b: u8) = part(a, b, a + b)");
    assert!(built.contains("II 3,") && called.contains("II 3,"), "{built}{called}");
}

#[test]
fn a_signature_carries_records_enums_and_settings() {
    let part = "\
const STEP = 1
enum Op { Add(s8), Negate }
def main(op: Op, z: {re: s8, im: s8}) =
  match op { Op.Add(n) => {z with re = z.re + n + STEP}, Op.Negate => {re = -z.re, im = -z.im} }";
    let caller = "def main(op: Op, n: s8) = part(op, part(Op.Add(n), {re = n, im = 1})).re";
    call(part, "--set STEP=7", caller);
}

#[test]
fn two_levels_of_parts_agree_with_the_program_built_whole() {
    let inner =
        "share mul(a: u8, b: u8): u8 = a * b\ndef inner(x: exp u8, k: u8): u8 = mul(x, k) - mul(x, 3)";
    let middle = "def middle(a: u8, b: u8): u8 = new n := a in inner((n := !n + b; !n), b) ^ !n";
    let top = "state sum: u8 = 0\ndef main(a: u8, b: u8): u8 = sum := !sum + middle(a, b); middle(!sum, a)";
    let sandbox = Sandbox::new(&[
        ("inner.pia", inner),
        ("middle.pia", &format!("import \"inner.sig.pia\"\n{middle}")),
        ("top.pia", &format!("import \"middle.sig.pia\"\n{top}")),
        ("whole.pia", &[inner, middle, top].join("\n")),
    ]);
    build_part(&sandbox, "inner", "--top inner");
    build_part(&sandbox, "middle", "--top middle");
    let results = |design| sandbox.gos(&format!("run {design} --random 40")).succeeds();
    assert_eq!(results("top.pia"), results("whole.pia"));
    sandbox.gos("sim whole.pia --random 40").succeeds();
    sandbox.gos("sim top.pia --random 40 --verilog inner.v --verilog middle.v").succeeds();

    let with_sources = sandbox.gos("build top.pia -o -").succeeds();
    for name in ["inner.pia", "inner.sig.pia", "middle.pia"] {
        fs::remove_file(sandbox.path(name)).unwrap();
    }
    assert_eq!(sandbox.gos("build top.pia -o -").succeeds(), with_sources);
    lint(&with_sources, "top", &["inner.v", "middle.v"].map(|name| sandbox.path(name))).unwrap();
    sandbox.gos("check top.pia").succeeds();
    sandbox.gos("run top.pia --random 1").fails(1, &["`middle` has no model", "put its source"]);
}

#[test]
fn the_source_is_the_model_wherever_the_signature_lies() {
    let top = "import \"out/mac.sig.pia\"\ntest square = mac(3, 3) == 10\ndef main(x: u8) = mac(x, x)";
    let sandbox = Sandbox::new(&[("src/mac.pia", MAC), ("top.pia", top), ("out/mac.v", "")]);
    sandbox.gos("build src/mac.pia --interface extern -o out/mac.v --signature out/mac.sig.pia").succeeds();
    assert_eq!(sandbox.gos_with_input("run top.pia -i -", "x\n20\n").succeeds(), "out\n401\n");
    sandbox.gos("test top.pia").succeeds();
    sandbox.write("src/mac.pia", MAC.replace("+ 1", "+ 2"));
    sandbox.gos("sim top.pia --random 5 --verilog out/mac.v").fails(1, &["disagree"]);
    sandbox.write("src/mac.pia", "def main(a: u8) = a");
    sandbox.gos("run top.pia --random 1").fails(1, &["does not fit", "build the part again"]);
}

#[test]
fn the_other_commands_take_a_part() {
    let sandbox = Sandbox::new(&[("part.pia", BY_NAME), ("tiny.pia", "def main(x: exp u2): u2 = x + x")]);
    let gos = |arguments: &str| sandbox.gos(&format!("{arguments} --interface extern")).succeeds();
    let built = gos("build part.pia -o part.v");
    let figures = built.trim().trim_start_matches("part: ");
    assert!(gos("sim part.pia --random 20").contains(figures));
    assert!(gos("show part.pia -o -").contains(figures));
    assert!(gos("explore part.pia --clock 100 --json").contains("\"ii\": 3"));
    assert!(gos("prove tiny.pia --depth 1").contains("control proved"));
}

#[test]
fn what_no_extern_can_be_is_refused() {
    for (part, flags, words) in [
        ("state s: u8 = 0\ndef main(a: u8) = s := a; !s", "", "keeps nothing from call to call"),
        ("def main(a: u8) = state s: u8 = 0 in !s + a", "", "keeps nothing from call to call"),
        ("def main(n: u8) = share for i in 0..n with y = n do y + i", "", "variable timing"),
        ("def main(_a: u8) = skip", "", "must give a value"),
        ("def main(f: exp u8 -> u8) = f(1)", "", "needs a value type"),
        ("def main(out: u8) = out", "", "two ports called `out`"),
        (SQUARES, "--latency 3", "needs a latency of"),
        (BY_NAME, "--ii 2", "`x` takes 3 cycles"),
    ] {
        let sandbox = Sandbox::new(&[("part.pia", part)]);
        let command = format!("build part.pia --interface extern -o part.v --signature sig.pia {flags}");
        sandbox.gos(&command).fails(1, &[words, "part.pia:"]);
        assert!(!sandbox.path("sig.pia").exists());
    }
}

#[test]
fn an_argument_with_effects_is_refused_where_the_source_might_skip_it() {
    let top = "import \"pick.sig.pia\"\ndef main(c: bool, a: u8) = new n := a in pick(c, (n := !n + 1; !n))";
    let sandbox =
        Sandbox::new(&[("pick.pia", "def main(c: bool, x: exp u8) = if c then x else 0"), ("top.pia", top)]);
    build_part(&sandbox, "pick", "");
    sandbox.gos("build top.pia -o top.v").fails(1, &["has effects", "top.pia:2"]);
}
