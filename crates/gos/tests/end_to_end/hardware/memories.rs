//! Memories in synthesis.

use gos::{Compiler, Target};

use super::{Build, simulate_as};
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

/// With forwarding, the next run reads as this one writes. Without, they never fall in one cycle.
const TALLY: &str = "
    memory counts: [u16; 256] = 0
    def main(at: u2): u16 = let old = !counts[at] in counts[at] := old + 1; old";

/// Each iteration reads what one of the last few may have written.
const SCATTER: &str = "
    memory counts: [u8; 256] = 0
    def main(x: u16): u8 =
      (share for i in 0..8 do let at = (x >> 2 * i) as u2 in counts[at] := !counts[at] * 3 + 1);
      !counts[x as u2]";

const TABLE: &str = "
    memory table: [u8; 256] = [for i in 0..256 => i * i * i / 7 % 256]
    def main(at: u8): u8 = !table[at]";

pub fn synthesize(verilog: &str, script: &str) -> Sandbox {
    let sandbox = Sandbox::new(&[("design.v", verilog)]);
    sandbox.shell(&format!("yosys -q -p '{script}' design.v")).succeeds();
    sandbox
}

/// Of the three families, Yosys has a model of the block RAM for iCE40 only.
pub fn ice40_cells() -> String {
    let cells = Sandbox::new(&[])
        .shell(r#"cat "$(dirname "$(realpath "$(which yosys)")")/../share/yosys/ice40/cells_sim.v""#);
    format!("`define NO_ICE40_DEFAULT_ASSIGNMENTS\n{}", cells.succeeds())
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
        synthesize(
            &build.compiled.verilog,
            &format!("{flow}; select -assert-count 2 {cells}; select -assert-none t:$mem_v2"),
        );
    }
}

#[test]
fn a_read_of_an_address_just_written_is_right_before_and_after_synthesis() {
    let cells = ice40_cells();
    let compiler = Compiler::new().target(Target::Ice40).clock_mhz(50.0);
    for text in [ECHO, SWAP, TALLY, SCATTER, TABLE] {
        let design = compiler.read_text("design.pia", text).unwrap();
        let build = compiler.build(&design).unwrap();
        assert!(
            ![TALLY, SCATTER].contains(&text) || build.verilog().contains("last_word"),
            "{}",
            build.verilog()
        );
        simulate_as(&design, &build, &with_undefined_collisions(build.verilog()), "").unwrap();
        let script =
            "synth_ice40 -top top; select -assert-min 1 t:SB_RAM40_4K; write_verilog -noattr netlist.v";
        simulate_as(&design, &build, &synthesize(build.verilog(), script).read("netlist.v"), &cells).unwrap();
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
