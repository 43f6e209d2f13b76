//! `ii_is_least` speaks of the program as written.

use gos::{Build, Compiler};

fn build(compiler: Compiler, text: &str) -> Build {
    compiler.build(&compiler.read_text("design.pia", text).unwrap()).unwrap()
}

#[track_caller]
fn doubted(compiler: Compiler, text: &str, why: &str) {
    let build = build(compiler, text);
    assert!(build.ii() > 1 && !build.ii_is_least(), "II {}", build.ii());
    assert!(build.doubt_about_ii().unwrap().contains(why), "{:?}", build.doubt_about_ii());
}

#[test]
fn what_the_program_itself_orders_is_proved() {
    for text in [
        "share square(a: u16): u16 = a * a  def main(x: u16, y: u16) = (square(x), square(y))",
        "state s: u16 = 3  def main(x: u16) = s := !s * !s * !s * x; !s",
        "memory m: [u8; 64] = 0  def main(a: u6, b: u6) = let v = !m[~a] in m[a] := 1; m[b] := 2; v",
    ] {
        let build = build(Compiler::new(), text);
        assert!(build.ii() > 1 && build.ii_is_least(), "{text}: {:?}", build.doubt_about_ii());
        let compiler = Compiler::new().ii(build.ii() as u32 - 1);
        assert!(compiler.build(&compiler.read_text("design.pia", text).unwrap()).is_err(), "{text}");
    }
}

#[test]
fn an_order_between_addresses_that_may_never_meet_proves_nothing() {
    // The square of an odd number is odd, so no read is of a word that is written.
    let text = "memory m: [u16; 64] = 0
                def main(a: u6, b: u6) =
                  let v = !m[(a | 1) * (a | 1)] in m[b * 2] := v * v * v * v; v";
    doubted(Compiler::new(), text, "accesses to a memory keep their order");
}

#[test]
fn nor_do_turns_that_gos_chose() {
    let reads =
        "memory m: [u8; 64] = 0  def main(a: u6, b: u6) = let v = !m[a] ^ !m[b] in m[a] := a as u8; v";
    doubted(Compiler::new(), reads, "can copy a memory");
    let branches = "share square(a: u16): u16 = a * a
                    def main(c: bool, x: u16, y: u16) = if c then square(x) else square(y) + 1";
    doubted(Compiler::new().skip_pass("exclusive").unwrap(), branches, "exclude each other");
    let rolled = "def main(x: u32): u32 = for i in 0..16 with h = x do (h + i) ^ (h - (h >> 3))";
    for text in ["def main(x: u16, y: u16) = (x * x, y * y, x * y, x * 999)", rolled] {
        let build = build(Compiler::new().ii(4), text);
        assert_eq!((build.ii(), build.ii_is_least()), (4, false), "{text}");
    }
}

#[test]
fn nor_does_a_wait_in_a_shift_register_or_for_another_loop() {
    let ring = "state ring: [u16; 4] = [1, 2, 3, 4]
                def main(c: bool, x: u16) =
                  let v = !ring[3] * x * !ring[3] * x in (if c then ring := [v] ++ !ring[0..3]); v";
    doubted(Compiler::new(), ring, "waits in each state");
    let loops = "def main(x: u8) = new a := x in new b := x in
                   ((share for i in 0..9 do a := !a + 3) || (share for i in 0..9 do b := !b ^ i)); (!a, !b)";
    doubted(Compiler::new(), loops, "one at a time");
}
