//! Names that clash with Verilog's, or with each other.

use std::collections::BTreeSet;

use gos::{Compiler, Interface, Options};

use super::Build;
use crate::support::{Sandbox, repository};

#[test]
fn only_taken_port_names_change() {
    let build = Build::of(
        "def main(reg: u4, reg_: u4, switch: u4, sc_in: u4, out: u4, out_0: u4, top: u4, run_c0: u4, unused: u4) =
           let wire = reg + reg_ in let clk = wire + switch in clk ^ sc_in ^ out ^ out_0 ^ top ^ run_c0",
    );
    let ports: Vec<&str> = build.compiled.report.inputs.iter().map(|input| &*input.port).collect();
    assert_eq!(ports, ["reg__", "reg_", "switch_", "sc_in_", "out_", "out_0", "top_", "run_c0", "unused"]);
    build.lint();
    build.simulate("").unwrap();
}

#[test]
fn any_file_name_gives_a_module_that_lints() {
    let text = "share verilator(a: u8): u8 = a * a  def main(sum: u8, u_core: u8) = verilator(sum) + verilator(u_core) + sum";
    for stem in [
        "my-top",
        "2x",
        "module",
        "",
        "größe",
        "clk",
        "out",
        "sum",
        "run_c1",
        "send_at",
        "u_core",
        "verilator",
        "q",
    ] {
        for interface in [Interface::Valid, Interface::Axis] {
            let module = gos::backend::verilog::module_name(stem);
            Build::with(text, Options { module, interface, ..Options::default() }).lint();
        }
    }
}

#[test]
fn an_extern_may_have_reserved_names_and_those_of_helpers() {
    let build = Build::of(
        "extern table(input: u8): u8 latency 0 = ~input
         extern top_keep(a: u8): u8 latency 0 = a
         def main(x: u8, y: u8, z: u8): u8 = top_keep(table(x)) + y + z",
    );
    let others = r"module \table (input [7:0] \input , output [7:0] out); assign out = ~\input ; endmodule
                   module top_keep(input [7:0] a, output [7:0] out); assign out = a; endmodule";
    build.simulate(others).unwrap();
}

#[test]
fn an_extern_that_cannot_be_instantiated_is_refused() {
    let refused = |declaration: &str, call: &str, cause: &str| {
        let sandbox =
            Sandbox::new(&[("design.pia", &format!("{declaration}\ndef main(x: u8): u8 = {call}"))]);
        sandbox.gos("build design.pia -o top.v").fails(1, &["design.pia:1:", cause]);
    };
    refused("extern top(a: u8): u8 latency 1", "top(x)", "the name of the module");
    refused("extern f(clk: u8): u8 latency 1", "f(x)", "`clk`");
    refused("extern f(go: u8): u8 latency 1 interval 2", "f(x)", "`go`");
    refused("extern f(a: [(0.5, 0)] exp u8, a_go: u8): u8 latency 2", "f(x, x)", "`a_go`");
}

#[test]
fn every_wire_recalls_the_source_and_every_group_its_line() {
    let sandbox = Sandbox::new(&[]);
    let cordic = std::fs::read_to_string(repository("examples/cordic.pia")).unwrap();
    let verilog = ["one", "other/deeper"].map(|folder| {
        sandbox.write(&format!("{folder}/cordic.pia"), &cordic);
        sandbox.gos(&format!("build {folder}/cordic.pia -o -")).succeeds()
    });
    assert_eq!(verilog[0], verilog[1]);
    let body = verilog[0].split("// Cycle 0").nth(1).unwrap().split("// Bits that").next().unwrap();
    let declarations =
        body.lines().filter_map(|line| line.strip_prefix("  wire ").or(line.strip_prefix("  reg ")));
    let first_word = |rest| str::split(rest, [' ', '_', ';']).find(|word| !word.starts_with('[')).unwrap();
    let words: BTreeSet<&str> = declarations.map(first_word).collect();
    assert_eq!(words, ["angle", "far", "out", "phase", "x", "y", "z"].into());
    for group in body.split("// Cycle") {
        assert!(group.lines().nth(1).unwrap().starts_with("  // from cordic.pia:"), "{group}");
    }
    assert!(body.contains("cordic.pia:17\n"), "the rounding has a group");
}

#[test]
fn the_name_of_a_source_file_stays_a_comment() {
    for name in ["verilator lint_of.pia", "a\nendmodule `b *\\.pia"] {
        let compiler = Compiler::new();
        let design = compiler.read_text(name, "def main(x: u8) = x * x").unwrap();
        gos::sim::lint(compiler.build(&design).unwrap().verilog(), "top", &[]).unwrap();
    }
}
