//! What the commands say of loops that stay loops.

use serde_json::Value;

use crate::support::Sandbox;

const NEST: &str = "def main(x: u16, n: u4): u16 =
  new total := x in
  (share for i in 0..n do
     share for j in 0..8 do total := !total * !total * x + (j as u16));
  !total";

fn report(text: &str, flags: &str) -> (Value, String) {
    let sandbox = Sandbox::new(&[("design.pia", text)]);
    sandbox.gos(&format!("build design.pia -o top.v --report top.json {flags}")).succeeds();
    (serde_json::from_str(&sandbox.read("top.json")).unwrap(), sandbox.read("top.v"))
}

#[test]
fn the_trip_count_changes_only_the_counter() {
    let sizes = [1u64 << 8, 1 << 32].map(|trips| {
        let (report, verilog) =
            report(&format!("def main(x: u32) = share for i in 0..{trips} with p = x do p ^ p << 3"), "");
        assert_eq!((&report["timing"], &report["loops"][0]["trips"]), (&"fixed".into(), &trips.into()));
        assert_eq!(report["ii"], trips + 1);
        verilog.lines().count()
    });
    assert!(sizes[1] <= sizes[0] + 4, "{sizes:?}");
}

#[test]
fn a_build_gives_the_figures_of_each_loop() {
    let (report, _) = report(NEST, "");
    let (outer, inner) = (&report["loops"][0], &report["loops"][1]);
    assert_eq!((&report["timing"], &outer["line"], &inner["line"]), (&"variable".into(), &3.into(), &4.into()));
    assert_eq!((&inner["limit"], &outer["limit"]), (&"the loop through total".into(), &"the loops inside it".into()));
    assert_eq!(outer["ii"], 8 * inner["ii"].as_u64().unwrap(), "the nest drains");

    let ran = Sandbox::new(&[("design.pia", NEST)]).gos("build design.pia -o top.v");
    let line = format!("II {}, depth {}, 8 iterations; the II is set by the loop through total", inner["ii"], inner["depth"]);
    assert!(ran.stdout.contains(&line) && ran.stdout.contains("design.pia:4"), "{ran:?}");
}

#[test]
fn a_loop_that_never_ends_is_named() {
    let text = "def main(x: u8): u8 =\n  new y := x in\n  (while !y != 1 do y := !y * 2);\n  !y";
    let sandbox = Sandbox::new(&[("design.pia", text), ("runs.csv", "x\n1\n2\n")]);
    for command in ["run", "sim"] {
        let ran = sandbox.gos(&format!("{command} design.pia --input runs.csv --max-iterations 1000"));
        ran.fails(1, &["design.pia:3:", "--max-iterations"]);
    }
}

#[test]
fn both_timings_are_proved() {
    let fixed = "share mix(a: u4, b: u4): u4 = (a + b) * a
        def main(x: u4): u4 = mix(share for i in 0..3 with p = x do mix(p, x), 3)";
    let variable = "memory seen: [u3; 4] = 0
        def main(x: u3): u3 =
          new y := x in (while !y > 1 do (seen[!y as u2] := !seen[!y as u2] + 1; y := !y - 2)); !seen[2]";
    for (text, has_horizon) in [(fixed, false), (variable, true)] {
        let said = Sandbox::new(&[("design.pia", text)]).gos("prove design.pia --depth 2 --clock 300 --timeout 600").succeeds();
        assert!(said.starts_with("control proved") && said.contains("each run that ends has one result"), "{said}");
        assert!(said.contains("results bounded") && said.contains("end within") == has_horizon, "{said}");
    }
}

#[test]
fn a_run_that_is_too_long_to_unroll_still_has_its_control_proved() {
    let text = "def main(x: u8) = share for i in 0..1000000 with p = x do p + (p >> 1)";
    let ran = Sandbox::new(&[("design.pia", text)]).gos("prove design.pia --timeout 600");
    assert!(ran.stdout.starts_with("control proved"), "{ran:?}");
    ran.fails(1, &["too many to unroll", "--depth"]);
}
