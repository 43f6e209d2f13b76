//! The elaborator from text to text: a source in, and its core term out.

use gos_frontend::Mode;
use gos_frontend::core::{Action, Block, Step};
use gos_frontend::internal::core_text;
use insta::assert_snapshot;

use super::program;

fn closed(source: &str) -> String {
    core_text(&program(source, Mode::Closed))
}

#[test]
fn a_def_is_inlined_at_the_width_of_each_use() {
    let source = "def double(x) = x + x
        def main(a: u8, b: s16) = (double(a), double(b))";
    assert_snapshot!(closed(source), @"
    input a: u8
    input b: s16
    output (u8, s16)
    def main: (val exp, val exp) -> exp = fun(v0: 8, v1: 16) {  ; a, b
      v2: 8 = add v0, v0
      v3: 16 = add v1, v1
      return v2, v3
    }
    ");
}

#[test]
fn an_argument_with_effects_runs_at_each_use() {
    let source = "state n: u8 = 0
        def twice(c) = c; c
        def main() = twice(n := !n + 1)";
    assert_snapshot!(closed(source), @"
    state n.0: 8 = 8'd0
    def main: com = fun() {
      v0: 8 = read n.0
      v2: 8 = add v0, 8'd1
      write n.0, v2
      v3: 8 = read n.0
      v4: 8 = add v3, 8'd1
      write n.0, v4
    }
    ");
}

#[test]
fn a_loop_is_unrolled_and_an_array_split() {
    let source = "def main(a: [u8; 3]) = for i in 1..3 with sum = a[0] do sum + a[i]";
    assert_snapshot!(closed(source), @"
    input a: [u8; 3]
    output u8
    def main: (val exp) -> exp = fun([v0: 8, v1: 8, v2: 8]) {  ; a[0], a[1], a[2]
      v3: 8 = add v0, v1  ; sum
      v4: 8 = add v3, v2
      return v4
    }
    ");
}

#[test]
fn constants_fold_and_equal_operations_merge() {
    let source = "const N = 3
        def main(a: u8) = if N > 2 then a * (N * N + 1) + a * 10 else a / 0";
    assert_snapshot!(closed(source), @"
    input a: u8
    output u8
    def main: (val exp) -> exp = fun(v0: 8) {  ; a
      v2: 8 = mul v0, 8'd10
      v3: 8 = add v2, v2
      return v3
    }
    ");
}

#[test]
fn signedness_moves_from_the_types_to_the_operations() {
    let source = "def main(u: u8, s: s8) =
        (u < 3, s < 3, u / 3, s / 3, u % 3, s % 3, u >> u, s >> u, u as u9, s as s9, s[2..5])";
    assert_snapshot!(closed(source), @"
    input u: u8
    input s: s8
    output (u1, u1, u8, s8, u8, s8, u8, s8, u9, s9, u3)
    def main: (val exp, val exp) -> exp = fun(v0: 8, v1: 8) {  ; u, s
      v3: 1 = lt v0, 8'd3
      v4: 1 = slt v1, 8'd3
      v5: 8 = div v0, 8'd3
      v6: 8 = sdiv v1, 8'd3
      v7: 8 = rem v0, 8'd3
      v8: 8 = srem v1, 8'd3
      v9: 8 = shr v0, v0
      v10: 8 = sshr v1, v0
      v11: 9 = zext v0
      v12: 9 = sext v1
      v13: 3 = slice.2 v1
      return v3, v4, v5, v6, v7, v8, v9, v10, v11, v12, v13
    }
    ");
}

#[test]
fn a_share_is_bound_once_and_applied_at_each_use() {
    let source = "share[2] dot(p: [u8; 2], k: u8): u8 = p[0] * k + p[1]
        def main(a: u8, b: u8) = dot([a, b], 3) - dot([b, a], a)";
    assert_snapshot!(closed(source), @"
    input a: u8
    input b: u8
    output u8
    def main: (val exp, val exp) -> exp = fun(v0: 8, v1: 8) {  ; a, b
      share dot.0: (val exp, val exp) -> exp copies 2 = fun([v2: 8, v3: 8], v4: 8) {  ; p[0], p[1], k
        v5: 8 = mul v2, v4
        v6: 8 = add v5, v3
        return v6
      }
      v8: 8 = apply dot.0([v0, v1], 8'd3)
      v9: 8 = apply dot.0([v1, v0], v0)
      v10: 8 = sub v8, v9
      return v10
    }
    ");
}

#[test]
fn a_by_name_argument_of_a_share_becomes_a_lambda() {
    let source = "share twice(f: u8 -> u8, x: u8): u8 = f(x) + f(1)
        def main(a: u8) = twice(fun(v) => v ^ a, a)";
    assert_snapshot!(closed(source), @"
    input a: u8
    output u8
    def main: (val exp) -> exp = fun(v0: 8) {  ; a
      share twice.1: ((exp) -> exp, val exp) -> exp = fun(f.0: (exp) -> exp, v1: 8) {  ; x
        v2: 8 = apply f.0(fun() {
          return v1
        })
        v4: 8 = apply f.0(fun() {
          return 8'd1
        })
        v5: 8 = add v2, v4
        return v5
      }
      v8: 8 = apply twice.1(fun(f.1.2: exp) {
        v6: 8 = apply f.1.2()
        v7: 8 = xor v6, v0
        return v7
      }, v0)
      return v8
    }
    ");
}

#[test]
fn a_var_parameter_is_a_reader_and_an_acceptor() {
    let source = "state s: u8 = 0
        share bump(v: var u8) = v := !v + 1
        def main() = bump(s)";
    assert_snapshot!(closed(source), @"
    state s.0: 8 = 8'd0
    def main: com = fun() {
      share bump.2: (exp, (exp) -> com) -> com = fun(v.0: exp, v.1: (exp) -> com writes v.0) {
        apply v.1(fun() {
          v0: 8 = apply v.0()
          v2: 8 = add v0, 8'd1
          return v2
        })
      }
      apply bump.2(fun() {
        v3: 8 = read s.0
        return v3
      }, fun(v.3: exp) {
        v4: 8 = apply v.3()
        write s.0, v4
      })
    }
    ");
}

#[test]
fn store_is_one_variable_for_each_integer() {
    let source = "state past: [u8; 2] = [1, 2]
        def main(c: bool, a: u8) =
          new t := a in
          (if c then t := !past[0] else past[1] := a);
          !t";
    assert_snapshot!(closed(source), @"
    input c: u1
    input a: u8
    output u8
    state past[0].0: 8 = 8'd1
    state past[1].1: 8 = 8'd2
    def main: (val exp, val exp) -> exp = fun(v0: 1, v1: 8) {  ; c, a
      new t.2: 8 = v1
      if v0 {
        v2: 8 = read past[0].0
        write t.2, v2
      } else {
        write past[1].1, v1
      }
      v3: 8 = read t.2
      return v3
    }
    ");
}

#[test]
fn seq_and_par_keep_their_blocks() {
    let source = "state x: u8 = 0  state y: u8 = 0
        def main(a: u8) = seq(x := a || y := 1, x := 2)";
    assert_snapshot!(closed(source), @"
    input a: u8
    state x.0: 8 = 8'd0
    state y.1: 8 = 8'd0
    def main: (val exp) -> com = fun(v0: 8) {  ; a
      seq {
        par {
          write x.0, v0
        } and {
          write y.1, 8'd1
        }
      } then {
        write x.0, 8'd2
      }
    }
    ");
}

#[test]
fn a_write_to_part_of_a_memory_word_fetches_the_rest() {
    let source = "memory m: [[u4; 2]; 4] = [[1, 2], [3, 0], [0, 0], [0, 0]]
        def main(i: u2, a: u4) = m[i][1] := a";
    assert_snapshot!(closed(source), @"
    input i: u2
    input a: u4
    memory m.0: [8; 4] = [8'd33, 8'd3]
    def main: (val exp, val exp) -> com = fun(v0: 2, v1: 4) {  ; i, a
      v2: 8 = fetch m.0, v0
      v3: 4 = slice.0 v2
      v4: 4 = slice.4 v2
      v5: 8 = concat v3, v1
      put m.0, v0, v5
    }
    ");
}

#[test]
fn an_extern_keeps_its_timing_and_its_model() {
    let source = "extern mac(a: u8, b: u8): u8 latency 3 interval 2 = a * b
        extern pair(x: [(1/4, 0); (1/4, 1/2)] exp u8): u8 latency 4
        def main(a: u8) = pair(mac(a, 5))";
    assert_snapshot!(closed(source), @"
    input a: u8
    output u8
    extern mac.0(a: 8, b: 8): 8 latency 3 interval 2 = fun(v0: 8, v1: 8) {
      v2: 8 = mul v0, v1
      return v2
    }
    extern pair.1(x: 8 at [0..1, 2..3]): 8 latency 4
    def main: (val exp) -> exp = fun(v3: 8) {  ; a
      v6: 8 = extern pair.1(fun() {
        v5: 8 = extern mac.0(v3, 8'd5)
        return v5
      })
      return v6
    }
    ");
}

#[test]
fn an_open_term_shows_its_written_schedules() {
    let source = "def main(f: [(0.5, 0.25)] com -> com, c: com) = f(c)";
    assert_snapshot!(core_text(&program(source, Mode::Open)), @"
    def main: (([(1/2, 1/4)] com) -> com, com) -> com = fun(f.0: ([(1/2, 1/4)] com) -> com, c.1: com) {
      apply f.0(fun() {
        apply c.1()
      })
    }
    ");
}

/// The example at the head of `src/elaborate/mod.rs`.
#[test]
fn the_worked_example_is_true() {
    let header = include_str!("../../../src/elaborate/mod.rs").lines();
    let header: String = header
        .map_while(|line| line.strip_prefix("//!"))
        .map(|line| format!("{}\n", line.strip_prefix(' ').unwrap_or(line)))
        .collect();
    let listings: Vec<&str> =
        header.split("```text\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    let [source, core] = listings[..] else { panic!("a source and a core term") };
    assert_eq!(closed(source), core);
}

#[test]
fn deep_nesting_gives_text_of_linear_size() {
    const DEPTH: usize = 50_000;
    let mut program = program("def main() = skip", Mode::Closed);
    for _ in 0..DEPTH {
        let action = Action::Seq(Box::new([std::mem::take(&mut program.main.body), Block::default()]));
        program.main.body.steps.push(Step { action, results: Default::default(), span: program.span });
    }
    let text = core_text(&program);
    assert_eq!(text.matches("seq {").count(), DEPTH);
    assert!(text.len() < 200 * DEPTH);
}

#[test]
fn a_shared_loop_is_one_step_and_work_on_outer_values_leaves_it() {
    let source = "def main(a: u16, n: u4) =
          share[2] for i in 0..256 with t = 0 do share for j in 1..n with u = t do u * (a + 1) + i";
    assert_snapshot!(closed(source), @"
    input a: u16
    input n: u4
    output u16
    def main: (val exp, val exp) -> exp = fun(v0: 16, v1: 4) {  ; a, n
      v5: 1 = lt 4'd1, v1
      v9: 16 = add v0, 16'd1
      v31: 16 = share for 8'd0..8'd0 copies 2 with 16'd0 do fun(v19: 8, v20: 16) {  ; _, i, t
        v24: 16 = zext v19
        v26: 16 = share for 4'd1..v1 if v5 with v20 do fun(v21: 4, v22: 16) {  ; _, j, u
          v23: 16 = mul v22, v9
          v25: 16 = add v23, v24
          return v25
        }
        return v26
      }
      return v31
    }
    ");
}

#[test]
fn a_while_evaluates_its_condition_in_a_block_of_its_own() {
    assert_snapshot!(closed("state n: u8 = 9 def main() = while !n do n := !n >> 1"), @"
    state n.0: 8 = 8'd9
    def main: com = fun() {
      while {
        v0: 8 = read n.0
        v2: 1 = eq v0, 8'd0
        v3: 1 = not v2
        return v3
      } do {
        v4: 8 = read n.0
        v6: 8 = shr v4, 1'd1
        write n.0, v6
      }
    }
    ");
}
