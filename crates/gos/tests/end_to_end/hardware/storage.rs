//! Narrow RAMs, lanes, long lines and first contents, in simulation and in synthesis.

use std::fs;

use gos::sim::Simulation;
use gos::vectors::Runs;
use gos::{Build, Compiler, Design, Target};

use super::memories::{ice40_cells, synthesize};
use crate::support::{Sandbox, repository, with_undefined_collisions};

fn build(compiler: &Compiler, name: &str) -> (Design, Build) {
    let design = compiler.read_file(repository(&format!("tests/programs/storage/{name}.pia"))).unwrap();
    let build = compiler.build(&design).unwrap();
    (design, build)
}

/// With enough runs to go twice round each line.
fn agrees((design, build): &(Design, Build), verilog: &str, others: &str) -> bool {
    let (sandbox, runs) = (Sandbox::new(&[("others.v", others)]), Runs::random(&design.ports(), 100, 1));
    let (simulation, build) =
        (Simulation { resets: 3, ..Simulation::default() }, build.with_verilog(verilog.into()));
    simulation
        .run_build(&build, &[sandbox.path("others.v")], &runs.inputs, &design.run(&runs).unwrap())
        .is_ok()
}

#[test]
fn each_shape_is_right_before_and_after_synthesis() {
    let (compiler, cells) = (Compiler::new().target(Target::Ice40).clock_mhz(50.0), ice40_cells());
    for name in ["rows_of_records", "forwarded_lanes", "line_of_records", "preloaded_line"] {
        let built = build(&compiler, name);
        assert!(agrees(&built, &with_undefined_collisions(built.1.verilog()), ""), "{name}");
        let script =
            "synth_ice40 -top top; select -assert-min 1 t:SB_RAM40_4K; write_verilog -noattr netlist.v";
        assert!(agrees(&built, &synthesize(built.1.verilog(), script).read("netlist.v"), &cells), "{name}");
    }
}

#[test]
fn a_line_of_middling_length_goes_into_luts() {
    let flows = [
        (Target::Ecp5, "synth_ecp5 -top top -run :map_ffram; select -assert-count 6 t:TRELLIS_DPR16X4"),
        (Target::Xilinx7, "synth_xilinx -flatten -top top; select -assert-count 12 t:SRLC32E"),
    ];
    for (target, script) in flows {
        let built = build(&Compiler::new().target(target), "line_of_records");
        assert!(agrees(&built, built.1.verilog(), ""));
        synthesize(built.1.verilog(), script);
    }
}

#[test]
fn a_reset_must_hide_what_a_line_held() {
    let text = "state line: [u32; 33] = 0  def main(x: u32): u32 = let old = !line in line := [x] ++ old[0..32]; old[32]";
    let design = Compiler::new().read_text("design.pia", text).unwrap();
    let build = Compiler::new().build(&design).unwrap();
    let forgetful =
        build.verilog().replace("reg is_full;", "reg is_full = 0;").replace("is_full <= 1'b0", "");
    let built = (design, build);
    assert!(agrees(&built, built.1.verilog(), "") && !agrees(&built, &forgetful, ""));
}

/// Every bit that is written is set, so only the first contents keep Yosys from making a constant of it.
#[test]
fn yosys_clears_the_words_that_it_is_not_given() {
    let text =
        "memory seen: [u2; 8192] = 0  def main(at: u13): u2 = let old = !seen[at] in seen[at] := 3; old";
    let verilog = |target| {
        let compiler = Compiler::new().target(target);
        compiler.build(&compiler.read_text("design.pia", text).unwrap()).unwrap().verilog().to_owned()
    };
    let script = "hierarchy -top top; select -assert-count 1 t:$meminit*; synth_ecp5 -top top -run :map_ffram; dump -o ram.il t:DP16KD";
    let ram = synthesize(&verilog(Target::Ecp5), script).read("ram.il");
    let values: Vec<&str> = ram.lines().filter(|line| line.contains("INITVAL")).collect();
    assert_eq!(values.len(), 64, "{ram}");
    assert!(values.iter().all(|line| line.ends_with(&format!("'{}", "0".repeat(320)))), "{values:?}");
    assert!(!verilog(Target::Ice40).contains("GOS_OMITS_ZEROS"));
}

/// Runs of equal words, stretches of different ones, and single words between them.
const MIXED: &str = "
    memory m: [u9; 700] = [for i in 0..700 => if i < 3 or i > 100 and i < 400 then i * i % 509 else if i < 600 then 77 else 0]
    def main(at: u10): u9 = !m[at]";

#[test]
fn first_contents_are_the_same_from_the_verilog_and_from_files() {
    let bench = "module bench; top_m ram(); integer at;
                 initial begin #1 for (at = 0; at < 700; at = at + 1) $display(\"%0d\", ram.words[at]); end endmodule";
    let sandbox = Sandbox::new(&[("m.pia", MIXED), ("bench.v", bench)]);
    let word = |i: u32| if i < 3 || i > 100 && i < 400 { i * i % 509 } else { 77 * u32::from(i < 600) };
    let expected: String = (0..700).map(|i| format!("{}\n", word(i))).collect();
    let netlists = ["", "--memory-files"].map(|flag| {
        sandbox.gos(&format!("build m.pia -o top.v {flag}")).succeeds();
        assert_eq!(sandbox.read("top.v").contains("$readmemh(\"top.0.m.hex\""), !flag.is_empty());
        assert!(fs::metadata(sandbox.path("top.v")).unwrap().len() < 6000);
        assert_eq!(sandbox.shell("iverilog -s bench top.v bench.v && vvp -n a.out").succeeds(), expected);
        let dump = sandbox.shell("yosys -q -p 'hierarchy -top top; proc; opt_clean; memory_collect; dump -o m.il t:$mem_v2' top.v; grep INIT.6300 m.il");
        dump.succeeds()
    });
    assert_eq!(netlists[0], netlists[1]);
    sandbox.gos("build m.pia -o - --memory-files").fails(2, &["needs `-o` to name a file"]);
}
