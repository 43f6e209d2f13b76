//! Records and enums outside the language: in CSV, the report, messages and the cost of the hardware.

use serde_json::{Value, json};

use crate::support::Sandbox;

const DESIGN: &str = "\
enum Op { Load(u2, s4), Negate, Rest }
def main(op: Op, z: {re: s4, im: s4}) =
  (op, match op { Op.Load(_, n) => {z with re = n}, Op.Negate => {re = -z.re, im = -z.im}, Op.Rest => z })";

fn run(csv: &str) -> crate::support::Ran {
    Sandbox::new(&[("top.pia", DESIGN)]).gos_with_input("run top.pia -i -", csv)
}

#[test]
fn csv_has_fields_and_variants_by_name() {
    let results = "out_0,out_1.re,out_1.im\n\"Load(3, -2)\",-2,5\nNegate,-1,-5\n0x3,1,5\n";
    assert_eq!(run("op,z.im,z.re\n\"Load(3, -2)\",5,1\nOp.Negate,5,1\n3,5,1\n").succeeds(), results);
    assert_eq!(run("op,z\n0xec,0x51\nnegate,\"{re = 1, im = 5}\"\n3,81\n").succeeds(), results);
}

#[test]
fn a_bad_cell_or_column_is_refused_with_what_would_do() {
    run("op,z\nLod,0\n").fails(1, &["`Lod` is no value of the enum `Op`", "`Load(u2, s4)`"]);
    run("op,z\n\"Load(4, 0)\",0\n").fails(1, &["`4` does not fit"]);
    run("op,z.re\nRest,0\n").fails(1, &["no column for `z.im`"]);
    run("op,z.re,z.img\nRest,0,0\n").fails(1, &["z.img"]);
}

#[test]
fn a_mismatch_names_the_field_and_the_variant() {
    run("op,z,out_0,out_1.im\nNegate,0x51,Rest,5\n").fails(1, &["Negate", "Rest", "out_1.im", "-5"]);
    let wrong = "module same(input [1:0] x, output [1:0] out); assign out = 2; endmodule";
    let design = "\
enum Light { Red, Amber, Green }
extern same(x: Light): Light latency 0 = x
def main(a: {light: Light}) = {shown = same(a.light)}";
    let sandbox = Sandbox::new(&[("top.pia", design), ("same.v", wrong)]);
    let ran = sandbox.gos_with_input("sim top.pia --verilog same.v -i -", "a.light\nAmber\n");
    ran.fails(1, &["a.light = Amber", "out.shown", "Green"]);
}

#[test]
fn the_report_places_each_field_and_numbers_each_variant() {
    let printed = Sandbox::new(&[("top.pia", DESIGN)]).gos("build top.pia -o top.v --report -").succeeds();
    let report: Value = serde_json::from_str(&printed).unwrap();
    assert_eq!(report["inputs"][1]["type"], "{re: s4, im: s4}");
    assert_eq!(report["fields"][2], json!({"port": "z", "path": ".im", "low": 4, "width": 4, "type": "s4"}));
    assert_eq!(report["enums"][0]["tag_width"], 2);
    assert_eq!(report["enums"][0]["variants"][0], json!({"name": "Load", "values": ["u2", "s4"]}));
}

#[test]
fn records_and_enums_cost_no_more_than_tuples_and_if() {
    let named = "\
enum Op { Load(u8), Add(u8), Swap, Rest }
state z: {re: u8, im: u8} = 0
def main(op: Op) =
  z := match op {
    Op.Load(n) => {!z with re = n},
    Op.Add(n) => {!z with im = !z.im + n},
    Op.Swap => {re = !z.im, im = !z.re},
    Op.Rest => !z,
  };
  (!z, Op.Add(!z.re))";
    let plain = "\
state z: (u8, u8) = 0
def main(op: u10) =
  let (tag, n) = (op[0..2], op[2..10]) in
  let (re, im) = !z in
  z := if tag == 0 then (n, im) else if tag == 1 then (re, im + n) else if tag == 2 then (im, re) else (re, im);
  let (now, _) = !z in
  (!z, now ++ 1 as u2)";
    let sandbox = Sandbox::new(&[("named.pia", named), ("plain.pia", plain)]);
    let [named, plain] = ["named.pia", "plain.pia"].map(|name| {
        let rows = "op\n0x1c\n0x3fd\n2\n3\n0x25\n";
        let results = sandbox.gos_with_input(&format!("run {name} -i - --raw"), rows).succeeds();
        let sweep = sandbox.gos(&format!("explore {name} --clock 100 --ii 1 --json")).succeeds();
        (results, serde_json::from_str::<Value>(&sweep).unwrap()["points"][0].take())
    });
    assert_eq!(named.0, plain.0);
    for figure in ["ii", "latency", "luts", "registers"] {
        assert!(
            named.1[figure].as_u64().unwrap() <= plain.1[figure].as_u64().unwrap(),
            "{named:?} {plain:?}"
        );
    }
}
