//! `gos fmt`

use crate::support::{GOS, Ran, Sandbox, files_under, repository};

const UNTIDY: &str = "def main(a:u8)=\na+1 // one more\n";
const TIDY: &str = "def main(a: u8) =\n  a + 1 // one more\n";

#[test]
fn check_names_the_first_difference_and_changes_nothing() {
    let sandbox = Sandbox::new(&[("a.pia", UNTIDY), ("b.pia", TIDY)]);
    sandbox.gos("fmt --check b.pia").succeeds();
    sandbox.gos("fmt --check a.pia b.pia").fails(1, &["a.pia:1:12", "not formatted"]);
    assert_eq!(sandbox.read("a.pia"), UNTIDY);
}

#[test]
fn a_broken_file_is_left_alone_and_the_others_are_formatted() {
    let sandbox = Sandbox::new(&[("broken.pia", "def f=+"), ("a.pia", UNTIDY)]);
    sandbox.gos("fmt broken.pia missing.pia a.pia").fails(1, &["broken.pia:1:7", "missing.pia"]);
    assert_eq!(sandbox.read("broken.pia"), "def f=+");
    assert_eq!(sandbox.read("a.pia"), TIDY);
}

#[test]
fn standard_input_is_printed_with_its_line_endings() {
    let windows = |text: &str| text.replace('\n', "\r\n");
    for text in [UNTIDY, TIDY] {
        assert_eq!(Sandbox::new(&[]).gos_with_input("fmt -", &windows(text)).succeeds(), windows(TIDY));
    }
}

#[test]
fn every_test_program_keeps_its_text_and_settles_at_once() {
    let format = |text: &str| gos::frontend::format::format("case.pia", text, &gos::Limits::default()).1;
    let paths = files_under(&repository("tests"), "pia");
    let texts = paths.iter().map(|path| gos::frontend::text::decode(&std::fs::read(path).unwrap()));
    let pairs: Vec<(String, String)> = texts.filter_map(|text| Some((format(&text).ok()?, text))).collect();
    assert!(pairs.len() > paths.len() / 2);
    for (formatted, text) in pairs {
        assert_eq!(
            String::from_iter(formatted.split_whitespace()),
            String::from_iter(text.split_whitespace())
        );
        assert_eq!(format(&formatted).unwrap(), formatted);
    }
}

#[test]
fn the_examples_and_the_library_are_formatted() {
    let mut files = files_under(&repository("examples"), "pia");
    files.extend(files_under(&repository("crates/frontend/std"), "pia"));
    Ran::of(Sandbox::new(&[]).command(GOS).args(["fmt", "--check"]).args(files)).succeeds();
}
