//! Random open programs.

use proptest::prelude::*;

const PARAMETERS: [&str; 7] = [
    "x: exp",
    "y: exp",
    "f: [(0.5, 0.1); (0.5, 0.2)] exp -> exp",
    "g: exp -> exp",
    "h: (exp -> exp) -> exp",
    "c: com",
    "v: var",
];

/// An expression over [`PARAMETERS`], a state `s` and a shared circuit `twice`.
#[derive(Clone, Debug)]
pub enum Expression {
    Leaf(&'static str),
    /// Text in which `A` and `B` stand for the two.
    Form(&'static str, Box<[Expression; 2]>),
    Sum(Box<[Expression; 2]>),
}

pub fn expression() -> impl Strategy<Value = Expression> {
    let leaf = prop::sample::select(&["x", "y", "!v", "!s", "(c; x)"][..]).prop_map(Expression::Leaf);
    let forms = &[
        "f(A) * B",
        "g(A) * B",
        "h(fun(z) => z + A) * B",
        "h(fun(z) => z * z) * A",
        "twice(A) * B",
        "let t = A in t * t * B",
        "new n := A in n := !n + B; !n",
        "v := A; B",
        "s := A; B",
        "if y then A else B",
        "seq(c, s := A); B",
    ][..];
    leaf.prop_recursive(3, 8, 2, move |inner| {
        let pair = prop::array::uniform2(inner).prop_map(Box::new);
        prop_oneof![
            1 => pair.clone().prop_map(Expression::Sum),
            4 => (prop::sample::select(forms), pair).prop_map(|(form, pair)| Expression::Form(form, pair)),
        ]
    })
}

impl Expression {
    pub fn program(&self) -> String {
        program(&PARAMETERS, &self.text(false))
    }

    /// The same uses with the structural rules applied otherwise: the parameters are exchanged and come after
    /// an unused one, each sum contracts its right side first, and the uses of `x` are contracted into a shared
    /// name before they reach `x`.
    pub fn rearranged(&self) -> String {
        let parameters: Vec<&str> = PARAMETERS.into_iter().chain(["unused: exp"]).rev().collect();
        program(&parameters, &format!("share x = x in {}", self.text(true)))
    }

    fn text(&self, mirrored: bool) -> String {
        let (form, pair) = match self {
            Expression::Leaf(text) => return (*text).to_owned(),
            Expression::Form(form, pair) => (*form, pair),
            Expression::Sum(pair) => (if mirrored { "B + A" } else { "A + B" }, pair),
        };
        format!("({})", form.replace('A', &pair[0].text(mirrored)).replace('B', &pair[1].text(mirrored)))
    }
}

fn program(parameters: &[&str], body: &str) -> String {
    let items = "state s: u32 = 0\nshare twice(e: exp u32): u32 = e + e";
    format!("{items}\ndef main({}) = {body}", parameters.join(", "))
}
