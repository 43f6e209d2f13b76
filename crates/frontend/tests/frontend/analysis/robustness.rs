//! Long, deep and random input.

use gos_frontend::{Limits, text};
use proptest::prelude::*;

use super::{accept, analyse_within, render};

const PIECES: &str = "and as const def do else extern false for fun if import in let memory new not or share skip \
    state then true with ( ) [ ] () , ; : = := -> => .. || == < ++ + - / ~ ! x y _ u8 u exp var com latency \
    interval map 0 1 0.5 \"std\" /**/ \n";

/// Text that is built from tokens, and whose brackets mostly match, so that it reaches the parser.
fn token_soup() -> impl Strategy<Value = String> {
    let piece = proptest::sample::select(PIECES.split(' ').collect::<Vec<_>>()).prop_map(String::from);
    piece.prop_recursive(4, 40, 6, |inner| {
        let brackets =
            proptest::sample::select(vec![("", ""), ("(", ")"), ("[", "]"), ("\ndef x(y) = ", "")]);
        (brackets, proptest::collection::vec(inner, 0..6))
            .prop_map(|((open, close), parts)| format!("{open}{}{close}", parts.join(" ")))
    })
}

/// Every message has a place and a way out, and can be shown.
fn assert_explained(text: &str) {
    let analysis = analyse_within(text, &Limits::default());
    assert!(analysis.diagnostics.iter().all(|error| !error.labels.is_empty() && error.help.is_some()));
    assert_eq!(render(&analysis).matches("design.pia:").count(), analysis.diagnostics.len());
}

proptest! {
    #![proptest_config(crate::seeded(256))]

    #[test]
    fn any_tokens_are_explained(text in token_soup()) {
        assert_explained(&text);
        assert_explained(&format!("def main(x, y) = {text}"));
        assert_explained(&format!("def main(x: {text}) = x"));
    }

    #[test]
    fn any_bytes_are_explained(bytes: Vec<u8>) {
        assert_explained(&text::decode(&bytes));
    }
}

#[test]
fn long_runs_are_not_nesting() {
    for (step, end) in [("let a = a in ", "a"), ("c; ", "c"), ("a + ", "a"), ("c || ", "c")] {
        accept(&format!("def main(a, c) = {}{end}", step.repeat(12_000)));
    }
}

#[test]
fn nesting_is_accepted_up_to_the_limit_and_refused_beyond() {
    let limits = Limits { nesting: 500, ..Limits::default() };
    let forms = [
        ("(", ")"),
        ("[", "]"),
        ("~", ""),
        ("not ", ""),
        ("if a then a else ", ""),
        ("let x = ", " in x"),
        ("", "[0]"),
    ];
    for (before, after) in forms {
        let nested = |depth| format!("def main(a) = {}a{}", before.repeat(depth), after.repeat(depth));
        assert!(!analyse_within(&nested(500), &limits).has_errors(), "{before}");
        let errors = analyse_within(&nested(501), &limits).diagnostics;
        assert!(matches!(&errors[..], [only] if only.message.contains("limit")), "{errors:?}");
    }
}

#[test]
fn an_error_deep_inside_is_reported_once() {
    for opening in ["a + if a then ", "a + let x = ", "for i in 0..", "fun(x) => a; "] {
        let analysis = analyse_within(&format!("def main(a) = {}*", opening.repeat(200)), &Limits::default());
        assert_eq!(analysis.diagnostics.len(), 1, "{opening}");
    }
}
