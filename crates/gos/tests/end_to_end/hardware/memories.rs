//! Memories in synthesis.

use gos::Options;

use super::Build;
use crate::support::{Sandbox, with_undefined_collisions};

/// Each run reads what it or one of the three before it wrote. The first words are not zero.
const ECHO: &str = "
    memory line: [u8; 256] = [for i in 0..256 => if i > 250 then i else 0]
    state head: u8 = 0
    def main(x: u8, back: u2): (u8, u8) =
      let old = !line[!head - 1] in
      line[!head] := x;
      let now = !line[!head - (back as u8)] in
      head := !head + 1;
      (old, now)";

/// The read and the write of one address fall in the same cycle.
const SWAP: &str = "
    memory last: [u8; 256] = 0
    def main(x: u8, at: u1): u8 = let old = !last[at] in last[at] := x; old";

/// The write follows the read, so they never fall in one cycle.
const TALLY: &str = "
    memory counts: [u16; 256] = 0
    def main(at: u2): u16 = let old = !counts[at] in counts[at] := old + 1; old";

const TABLE: &str = "
    memory table: [u8; 256] = [for i in 0..256 => i * i * i / 7 % 256]
    def main(at: u8): u8 = !table[at]";

fn synthesize(build: &Build, script: &str) -> Sandbox {
    let sandbox = Sandbox::new(&[("design.v", &build.compiled.verilog)]);
    sandbox.shell(&format!("yosys -q -p '{script}' design.v")).succeeds();
    sandbox
}

#[test]
fn memories_become_block_ram_on_every_family() {
    // Each flow is stopped once its memories are mapped.
    let flows = [
        ("synth_ecp5 -top top -run :map_ffram", "t:DP16KD t:PDPW16KD"),
        ("synth_ice40 -top top -run :map_ffram", "t:SB_RAM40_4K"),
        ("synth_xilinx -flatten -top top -run :map_ffram", "t:RAMB18E1 t:RAMB36E1"),
    ];
    let text = "
        memory counts: [u16; 256] = 0
        memory squares: [u16; 256] = [for i in 0..256 => i * i]
        def main(at: u8): u16 = let old = !counts[at] in counts[at] := old + !squares[at]; old";
    let build = Build::of(text);
    for (flow, cells) in flows {
        synthesize(&build, &format!("{flow}; select -assert-count 2 {cells}; select -assert-none t:$mem_v2"));
    }
}

#[test]
fn a_read_of_an_address_just_written_is_right_before_and_after_synthesis() {
    // Of the three families, Yosys has a model of the block RAM for iCE40 only.
    let cells = Sandbox::new(&[])
        .shell(r#"cat "$(dirname "$(realpath "$(which yosys)")")/../share/yosys/ice40/cells_sim.v""#);
    let cells = format!("`define NO_ICE40_DEFAULT_ASSIGNMENTS\n{}", cells.succeeds());
    for text in [ECHO, SWAP, TALLY, TABLE] {
        let mut build =
            Build::with(text, Options { target: gos::Target::Ice40, clock_mhz: 50.0, ..Options::default() });
        build.simulate("").unwrap();
        let script =
            "synth_ice40 -top top; select -assert-min 1 t:SB_RAM40_4K; write_verilog -noattr netlist.v";
        build.compiled.verilog = synthesize(&build, script).read("netlist.v");
        build.simulate(&cells).unwrap();
    }
}

#[test]
fn only_a_memory_that_is_never_read_while_written_is_spared_the_collision_logic() {
    let mut apart = Build::of(TALLY);
    assert!(apart.compiled.verilog.contains("no_rw_check"));
    apart.compiled.verilog = with_undefined_collisions(&apart.compiled.verilog);
    apart.simulate("").unwrap();

    let mut together = Build::of(SWAP);
    assert!(!together.compiled.verilog.contains("no_rw_check"));
    together.replace("\"block\"", "\"block\", no_rw_check");
    together.compiled.verilog = with_undefined_collisions(&together.compiled.verilog);
    assert!(together.simulate("").is_err());
}

#[test]
fn a_large_zeroed_memory_takes_few_lines() {
    let build = Build::of(
        "memory m: [u8; 60000] = 0  def main(at: u16, x: u8): u8 = let old = !m[at] in m[at] := x; old",
    );
    assert!(build.compiled.verilog.lines().count() < 200);
    build.lint();
    build.simulate("").unwrap();
}
