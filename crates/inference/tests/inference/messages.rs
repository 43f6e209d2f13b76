//! Snapshots of what `gos check` says.

use gos_frontend::Limits;
use gos_inference::CheckOptions;

use crate::explained;

/// One test for each program, with a snapshot of its explanation or its refusal.
macro_rules! snapshots {
    ($($name:ident: $text:expr,)*) => {$(
        #[test]
        fn $name() {
            let said = explained($text, &CheckOptions::default());
            insta::assert_snapshot!(said.map_or_else(|refusal| refusal, |(_, explanation)| explanation));
        }
    )*};
}

snapshots! {
    adders: "def main(f: [(0.5, 0.1); (0.5, 0.2)] exp -> exp, x: exp) = (f(x) + f(x)) + (f(x) + f(x))",
    constants: "share inc(a: u8) = a + 1
def main(b, c, d) =
  new n: u8 := 0 in
  if b then seq(c, n := inc(!n)) else par(c; d, skip)",
    collision: "def main(f, x, add: [(0.5, 0.25)] exp -> [(0.5, 0.25)] exp -> exp) = add(f(x), f(x))",
    overtaking: "def main(h: [(0.8, 0)] exp -> [(0.1, 0.1)] exp -> exp, x) = h(x, x) + 1",
    together: "def main(job: com) = par(job, job)",
    nested: "share twice(c: com) = c; c\ndef main(d) = twice(twice(d))",
    written_overtaking: "def main(f: [(0.9, 0); (0.1, 0.5)] exp -> exp, x) = f(x)",
    not_contractive: "def main(f: [(0.75, 0.5)] exp -> exp, x) = f(x)",
    too_few_stages: "def main(x: [(0.25, 0.5)] exp) = x + x",
    out_of_order: "def main(c: [(0.25, 0.5)] com,\n         d: [(0.25, 0)] com) =\n  seq(c, d)",
    clients_disagree: "def main(h: (exp -> exp) -> exp) =\n  h(fun(y) => y) + h(fun(y) => y + 1)",
    divergence: "share twice(g: exp -> exp, x: exp) = g(x) + g(x)
def main(y) = twice(fun(z) => twice(fun(u) => u, z), y)",
    too_many_stages: "def ten(c) = share s(d: com) = (for i in 0..10 do d) in s(c)
def main(x) = ten(ten(ten(ten(ten(ten(ten(ten(x))))))))",
}

#[test]
fn out_of_effort() {
    let options =
        CheckOptions { limits: Limits { solver_effort: 10, ..Limits::default() }, ..CheckOptions::default() };
    insta::assert_snapshot!(explained("def main(x: [(0.25, 0.5)] exp) = x + 1", &options).unwrap_err());
}

#[test]
fn irrational() {
    let options = CheckOptions { pipeline: false, ..CheckOptions::default() };
    insta::assert_snapshot!(
        explained("def main(g: exp -> exp, x: [(0.5, 0)] exp) = g(g(x))", &options).unwrap_err()
    );
}
