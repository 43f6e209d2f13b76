//! The formatter.

use gos_frontend::Limits;
use gos_frontend::load::STANDARD_LIBRARY;
use proptest::prelude::*;

/// Every form, laid out as the formatter does it.
const TIDY: &str = r#"// A comment on the file.
import "std"

const TABLE: [s8; 4] = [
  // A comment on a row.
  1, -2,   // A comment on the side.
  0x3, 4 - -5,
]
state past: (u8, bool) = (0, true)
extern f(x: [(1/2, 0.1); (0.5, 1/5)] exp [u8; 2],
         y: [(1, 0)] (exp -> com)): u(4 * 2) latency 10 interval 2 =
  x[0] / 2

type Complex(n) = {re: s(n), im: s(n)}
enum Op { Add(u8, f32), Rest }
enum Long {
  First,
  Second(Op),
}
extern part(a: u8): u8 latency 2 speculative
  from "a""b"".pia" "main"
input rx: {data: u8, last: bool}
output tx: u8
setting gain: (u8, u8)
channel near: [u8; 2] depth 2 * 3
channel far: u8 depth (1 + depth(2))
process copy =
  let beat = receive(rx) in
  if beat.last then
    send(tx, beat.data)
test small = 1.5e-3 < 2.0
def apply(op: Op, z: Complex(8)) =
  state last: typeof(z) = 0 in
  match (op, z.re) {
    (Op.Add(n, _), -1) => {z with re = -z.re},
    _ =>
      match op { _ => {re = 1,
                       im = !last.im} },
  }

/* A block
     keeps its lines. */
share[2] step(v: var u8, n) = v := !v + ~n
def while(x) = x - 1
def drain(v) =
  while (!v) > while(3) do
    share[2] for i in 0..while(!v) do
      v := !v - 1;
  (while -!v do (skip; v := 0));
  share for i in 0..4 with sum = 0 do
    sum + i
def main(a: u8) =
  let (x, _) =
    for i in 0..len(TABLE) - 1 with (x, y) = (a, a) do
      if not x[i] then (y, x)
      // A comment on a branch.
      else if y > x then
        let t = x + y in
        skip;
        (t, t)
      else (x, y)
  in
  new v: u8 :=
    x as u8
  in
  def twice(c) =
    c;
    c
  in
  if x == 0 then
    step(v, 1);
  twice(step(v, 2)) || skip;
  let z = if a then 1
    else 2 in
  map(fun(e) =>
        e + z,
      [for i in 0..2 => i])[0]
    + new(fun(r, w) => w(1); r)
"#;

fn format(text: &str) -> String {
    gos_frontend::format::format("design.pia", text, &Limits::default()).1.unwrap()
}

/// The words of a text, and its other characters one by one.
fn lexemes(text: &str) -> Vec<&str> {
    let is_mark = |character: char| !character.is_alphanumeric() && character != '_';
    let pieces = text.split_inclusive(is_mark).flat_map(|piece| {
        let (word, mark) = piece.split_at(piece.trim_end_matches(is_mark).len());
        [word, mark.trim()]
    });
    pieces.filter(|piece| !piece.is_empty()).collect()
}

#[test]
fn indentation_is_restored() {
    let (before, after) = TIDY.split_once("     keeps").unwrap();
    let flatten = |text: &str| text.split('\n').map(str::trim_start).collect::<Vec<_>>().join("\n");
    assert_eq!(format(&format!("{}     keeps {}", flatten(before), flatten(after))), TIDY);
}

#[test]
fn spaces_and_blank_lines_are_settled() {
    let untidy = "\n\ndef  f ( a :u8 ,b )=a+- b [ 0 .. 1 ]*! b// note \r\n\n\n\n\tconst N=f (1,2)";
    assert_eq!(format(untidy), "def f(a: u8, b) = a + -b[0..1] * !b // note\n\nconst N = f(1, 2)\n");
    assert_eq!(format(" \n"), "");
}

#[test]
fn a_syntax_error_is_refused() {
    assert!(gos_frontend::format::format("design.pia", "def f = 1 +", &Limits::default()).1.is_err());
}

/// A valid source with other blanks and comments in place of its spaces.
fn respaced() -> impl Strategy<Value = String> {
    let gap = proptest::sample::select(vec![
        " ",
        " ",
        "\t ",
        "\n",
        "\n\n\n ",
        " /* a\n b */",
        " /**/ ",
        " // c \n",
    ]);
    let sources = proptest::sample::select(vec![TIDY, STANDARD_LIBRARY]);
    (sources, proptest::collection::vec(gap, 1..50)).prop_map(|(source, gaps)| {
        let code = source.lines().filter(|line| !line.contains("/*") && !line.contains("*/"));
        let words = code.filter_map(|line| line.split("//").next()).flat_map(str::split_whitespace);
        words.zip(gaps.into_iter().cycle()).flat_map(|(word, gap)| [word, gap]).collect()
    })
}

proptest! {
    #![proptest_config(crate::seeded(48))]

    #[test]
    fn only_blanks_change_and_only_once(text in respaced()) {
        let formatted = format(&text);
        prop_assert_eq!(lexemes(&formatted), lexemes(&text));
        prop_assert_eq!(format(&formatted), formatted);
    }
}
