//! How terms group.

use gos_frontend::Analysis;
use gos_frontend::internal::LoopTerm;
use gos_frontend::syntax::ast::{Statement, TermId, TermKind};

use super::accept;

/// The term with braces around every form whose extent the grammar decides.
fn grouped(analysis: &Analysis, term: TermId) -> String {
    let show = |term: &TermId| grouped(analysis, *term);
    match LoopTerm::of(&analysis.ast, term) {
        Some(LoopTerm::While { condition, body, .. }) => {
            return format!("{{while {} do {}}}", show(&condition), show(&body));
        }
        Some(LoopTerm::For(shared)) => return format!("{{share for {}}}", show(&shared.body)),
        None => {}
    }
    let inner = match &analysis.ast[term].kind {
        TermKind::Chain(first, links) => links.iter().fold(show(first), |left, link| {
            format!("{left} {} {}", analysis.sources.text(link.span), show(&link.operand))
        }),
        TermKind::Block(statements, result) => {
            let statement = |statement: &Statement| match statement {
                Statement::Do(command) => format!("{}; ", show(command)),
                _ => "bind ".to_string(),
            };
            statements.iter().map(statement).collect::<String>() + &show(result)
        }
        TermKind::Par(commands) => commands.iter().map(show).collect::<Vec<_>>().join(" || "),
        TermKind::If(guard, then, None) => format!("if {} {}", show(guard), show(then)),
        TermKind::If(guard, then, Some(other)) => {
            format!("if {} {} {}", show(guard), show(then), show(other))
        }
        TermKind::For(_, body) => format!("for {}", show(body)),
        TermKind::Fun(_, body) => format!("fun {}", show(body)),
        TermKind::Assign(place, value) => format!("{} := {}", show(place), show(value)),
        TermKind::Unary(op, operand) => format!("{op:?} {}", show(operand)),
        TermKind::Read(place) => format!("!{}", show(place)),
        TermKind::Cast(value, _) => format!("{} as", show(value)),
        _ => return analysis.sources.text(analysis.ast[term].span).to_string(),
    };
    format!("{{{inner}}}")
}

#[test]
fn precedence_and_extent() {
    for (source, expected) in [
        ("a or a and not a == a", "{a or {a and {Not {a == a}}}}"),
        ("not a and a", "{{Not a} and a}"),
        ("a < a | a ^ a & a ++ a << a + a * a", "{a < {a | {a ^ {a & {a ++ {a << {a + {a * a}}}}}}}}"),
        ("a * a - a - a % a >> a", "{a * a - a - {a % a} >> a}"),
        ("(a < a) == (a + a) * a", "{{a < a} == {{a + a} * a}}"),
        ("-a as u8 as s8 * ~!v[0..1]", "{{{{Negate a} as} as} * {Complement {!v[0..1]}}}"),
        ("a + if a then 1 else 2 + 3", "{a + {if a 1 {2 + 3}}}"),
        ("if a then if a then c else c; c", "{{if a {if a c c}}; c}"),
        ("c; v := a || if a then v := a || c; a", "{c; {{v := a} || {if a {v := a}} || c}; a}"),
        ("for i in 0..2 do c; c", "{{for c}; c}"),
        ("while a do c || c; c", "{{{while a do c} || c}; c}"),
        ("while c; a do while !v do v := a", "{while {c; a} do {while {!v} do {v := a}}}"),
        ("share[1 + 1] for i in 0..a do c; c", "{{share for c}; c}"),
        ("a + share for i in a..a with x = a do x + 1", "{a + {share for {x + 1}}}"),
        ("c; let x = a in c; new y := a in def z = a in a", "{c; bind c; bind bind a}"),
        ("v := let x = a in c; a", "{v := {bind c; a}}"),
        ("fun(x) => c; a", "{fun {c; a}}"),
    ] {
        let analysis = accept(&format!("def main(a, c, v) = {source}"));
        assert_eq!(grouped(&analysis, analysis.top("main").unwrap().body), expected);
    }
}

#[test]
fn while_begins_a_loop_only_where_a_do_is_left_for_it() {
    for (source, expected) in [
        ("while(a) + while (a) - a", "{while(a) + while (a) - a}"),
        ("for i in 0..while(1) do c", "{for c}"),
        ("while (a) do c", "{while a do c}"),
        ("while (a) and while(a) do c", "{while {a and while(a)} do c}"),
        ("while -a do c", "{while {Negate a} do c}"),
        ("while [a][0] do c", "{while [a][0] do c}"),
        ("while while(a) do c", "{while while(a) do c}"),
        ("while def b = a in b do c", "{while {bind b} do c}"),
        ("let b = while(a) in while (b) do c", "{bind {while b do c}}"),
        ("for i in 0..while(1) do while (a) do c", "{for {while a do c}}"),
        ("while (a) do for i in 0..while(1) do c", "{while a do {for c}}"),
        ("for i in 0..while (a) do c; 2 do c", "{for c}"),
        (
            "while (a) + for i in 0..while(1) with x = a do x do c",
            "{while {a + for i in 0..while(1) with x = a do x} do c}",
        ),
    ] {
        let analysis = accept(&format!("def while(x) = x + 1 def main(a, c) = {source}"));
        assert_eq!(grouped(&analysis, analysis.top("main").unwrap().body), expected);
    }
    accept(
        "const while = 2 extern e(): u(while) latency while interval while def f = while def main = f - while",
    );
}

#[test]
fn rarer_forms_are_accepted() {
    accept(
        "const exp: (u8, [s(2 * 2); 1],) = (0b1_0, [0xF,],) /* types have their own names */
         extern e(x: [(1/2, 0.1); (0.5, 0.2);] exp u8,): u(8) latency 10 interval 2 = x
         extern none(): bool latency 0
         share[1 + 1] u8(latency: [(u8, u8); 2], v: var [u8; 2], f: [] (exp -> com) -> com) = f
         def main() = ([for i in 0..2 with s = 0 do s + i, 1], new(fun(r, w) => w(1); r), none())",
    );
}
