//! The shapes that are inferred.

use gos_frontend::Analysis;
use gos_frontend::shapes::{Base, Instance, Shape};
use gos_frontend::syntax::ast::{BinderId, TermId, TermKind};

use super::accept;

fn binder(analysis: &Analysis, name: &str) -> BinderId {
    analysis.ast.binders.indices().find(|&binder| &**analysis.ast.name(binder) == name).unwrap()
}

fn uses(analysis: &Analysis, name: &str) -> Vec<TermId> {
    let ast = &analysis.ast;
    let is_use = |term: &TermId| matches!(ast[*term].kind, TermKind::Name(symbol) if &*ast[symbol] == name);
    ast.terms.indices().filter(is_use).collect()
}

fn base(result: Base) -> Shape {
    Shape { parameters: Vec::new(), result }
}

#[test]
fn most_general_shapes() {
    for (source, expected) in [
        ("def main(f, x) = f(f(x))", "('a -> 'a) -> 'a -> 'a"),
        ("def main(c, d) = c || d", "com -> com -> com"),
        ("def main(b, x, y) = if b then x else y", "exp -> 'a -> 'a -> 'a"),
        ("def main(c, f) = (c; f)(1)", "com -> (exp -> 'a) -> 'a"),
        ("def main(v, i) = v[i][0..1] := 1", "var -> exp -> com"),
        ("def at(a) = a[0]\ndef main(v, x) = at(v) := at(x) + len(v)", "var -> exp -> com"),
        ("def main(x) = def same = x in same + 1", "exp -> exp"),
        ("def main(t) = new(t) + 1", "(exp -> (exp -> com) -> exp) -> exp"),
        ("def map = skip\ndef main = map", "com"),
        ("share main(x) = x\ndef user = main(skip)", "com -> com"),
    ] {
        let analysis = accept(source);
        assert_eq!(analysis.shapes.describe(binder(&analysis, "main")).unwrap(), expected, "{source}");
    }
}

#[test]
fn what_nothing_constrains_is_an_expression() {
    let analysis = accept("def main(c, unused, a) = c; a[0]");
    let shape = analysis.shapes.of(binder(&analysis, "main"), &Instance::default()).unwrap();
    assert_eq!(
        shape,
        Shape { parameters: [Base::Com, Base::Exp, Base::Exp].map(base).into(), result: Base::Exp }
    );
}

#[test]
fn a_share_has_the_shape_of_each_copy() {
    let analysis = accept(
        "def inner(x) = share s = x in s
         def outer(y) = inner(y)
         def main(v: var) = outer(skip); outer(v)",
    );
    let (shapes, top) = (&analysis.shapes, Instance::default());
    let in_copy = |outer: TermId| {
        let inner = shapes.enter(uses(&analysis, "inner")[0], &shapes.enter(outer, &top, &top), &top);
        shapes.of(binder(&analysis, "s"), &inner).unwrap()
    };
    let found: Vec<Shape> = uses(&analysis, "outer").into_iter().map(in_copy).collect();
    assert_eq!(found, [Base::Com, Base::Var].map(base));
}
