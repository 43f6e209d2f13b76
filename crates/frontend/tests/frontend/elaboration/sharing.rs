//! A `share` means what a `def` means, at every type.

use gos_frontend::Mode;

use super::{program, result_type, runs};

/// Checks that the design keeps a shared circuit, and computes what it would with `def`s.
fn same_as_def(source: &str) {
    let source = format!("state n: u8 = 0  def next = n := !n + 1; !n\n{source}");
    assert!(!program(&source, Mode::Closed).names.is_empty());
    let copied = source.replace("share ", "def ");
    let rows = [[0, 0], [1, 200], [2, 3], [7, 1], [255, 2], [1, 0]];
    assert_eq!(runs(&source, &rows), runs(&copied, &rows));
    assert_eq!(result_type(&source), result_type(&copied));
}

macro_rules! same_as_def {
    ($($name:ident: $source:expr,)*) => {$(
        #[test]
        fn $name() {
            same_as_def($source);
        }
    )*};
}

same_as_def! {
    value_and_name_parameters: "share f(x, y: u8, z) = z + x + x - y
        def main(a: u8, b: u8) = (f(next, next, next), f(a, b, 1))",
    parameters_read_out_of_order: "share f(x, y) = y - x
        def main(a: u8, b: u8) = f(next, f(next * a, next + b))",
    literal_before_a_typed_use: "share mul(x, y) = x * y
        def main(a: u8, b: u8) = mul(3, 4) + mul(3, a) + mul(b, a)",
    only_the_result_meets_a_type: "share pick(c: bool) = if c then 1 else 2
        def main(a: u8, b: u8) = a + pick(b[0])",
    a_result_that_meets_no_type: "share pick(c: bool) = if c then 1 else 2
        def main(a: u8, b: u8) = pick(a < b)",
    compound_literals: "def f(p: [u8; 2]) = p[0] - p[1]  share g = f
        def main(a: u8, b: u8) = g([1, 2]) + a + b",
    dependent_annotations: "share f(x, y: u(width(x))): u(width(x) + 1) = x[0] ++ y
        def main(a: u8, b: u8) = f(a, 3) + f(b, a)",
    an_unused_parameter: "share first(x, f) = x  def main(a: u8, b: u8) = first(a, next) + first(b, 1000)",
    a_partial_application: "def f(x: u8, y: u8) = x - y  share g = f(next)
        def main(a: u8, b: u8) = g(next * a) + g(b)",
    third_order: "share h(g) = g(fun(x) => x + next) - g(fun(x) => x * x)
        def main(a: u8, b: u8) = h(fun(f) => f(a) ^ f(next)) + h(fun(f) => f(f(b)))",
    re_entered: "share twice(c) = new k := !n in c; c; n := !n ^ !k
        def main(a: u8, b: u8) = twice(twice(n := !n * a + b)); !n",
    a_scalar_variable: "share bump(v) = v := !v + next
        def main(a: u8, b: u8) = new x := a in bump(x); bump(n); (!x, !n + b)",
    a_place_with_effects: "share set(v: var [u8; 2], i: u8) = v[i] := next; v := [!v[1], !v[0]]
        def main(a: u8, b: u8) = new w: [[u8; 2]; 2] := 0 in
          set(w[next & 1], a); set((n := !n + b; w[0]), 1); (!w, !n)",
    a_memory_or_an_array: "memory m: [[u8; 2]; 3] = 0
        share add(v, i: u8) = v[i][next & 1] := !v[i][0] + next; !v[1..3][i]
        def main(a: u8, b: u8) = new w: [[u8; 2]; 3] := 0 in (add(m, a), add(w, b), add(m, 1), !w)",
    a_variable_result: "def main(a: u8, b: u8) = new x := a in share pick(c) = if c then x else n in
          pick(next[0]) := b; (!x, !pick(b[0]))",
    a_function_of_a_variable: "share with_one(f) = new t: u8 := 1 in f(t); f(n); !t
        def main(a: u8, b: u8) = with_one(fun(v) => v := !v + a) + with_one(fun(v) => v := b)",
    one_circuit_for_each_copy: "def sum(x, y) = share add(p, q) = p + q in add(add(x, y), 1)
        def main(a: u8, b: u8) = (sum(a, b), sum(a[0..3], b[0..3]), [for w in 2..4 => sum(a[0..w], 1) as u8])",
    local_to_a_shared_circuit: "share outer(x) = share inner(y) = y * x in inner(1) + inner(x)
        def main(a: u8, b: u8) = outer(a) + outer(b + next)",
    first_used_in_a_branch: "share sq(x: u8): u8 = x * x
        def main(a: u8, b: u8) = def s = sq(a) in share t(x: u8): u8 = x + s in
          (if b then s + t(b) else 0, t(1), s)",
    first_used_in_width: "share f(x: u8): u8 = x + next  def main(a: u8, b: u8) = width(f(a)) + f(b)",
    disjoint_elements_in_parallel: "share both(v: var [u8; 2]) = v[0] := !v[0] + 1 || v[1] := !v[1] * 2
        def main(a: u8, b: u8) = new w := [a, b] in both(w); !w",
}

#[test]
fn a_later_use_gives_a_literal_its_width() {
    let source = "share top(x) = x[width(x) - 1]  def main(a: u8) = let t = top(200) in (t, top(3), top(a))";
    assert_eq!(runs(source, &[[128]]), [[1, 0, 1]]);
    let source = "share wider(x) = x[0] ++ x  def main(a: u8) = (wider(3), wider(a))";
    assert_eq!(result_type(source), "(u9, u9)");
}
