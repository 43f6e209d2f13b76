//! Imports and encodings.

use std::fs;

use gos_frontend::{Analysis, Limits, Root, analyse, text};

use super::render;

/// Analyses the first of these files. Also gives its messages, without the name of their folder.
fn project(files: &[(&str, &str)]) -> (Analysis, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("lib")).unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let analysis = analyse(Root::Path(&folder.path().join(files[0].0)), &Limits::default());
    let messages = render(&analysis).replace(&format!("{}/", folder.path().display()), "");
    (analysis, messages)
}

#[test]
fn a_file_is_read_once_and_found_from_its_importer() {
    let (analysis, messages) = project(&[
        ("top.pia", "import \"lib/a.pia\" import \"lib/../lib/b.pia\" import \"std\" def main = a + b"),
        ("lib/a.pia", "import \"b.pia\" import \"std\" const a = b"),
        ("lib/b.pia", "const b = 1"),
    ]);
    assert_eq!(messages, "");
    assert_eq!(analysis.paths.len(), 3);
    assert_eq!(analysis.sources.files().count(), 4);
}

#[test]
fn an_importer_cannot_change_what_a_library_means() {
    let top = "def len = skip\nconst N = 1\nimport \"lib/a.pia\"";
    insta::assert_snapshot!(project(&[("top.pia", top), ("lib/a.pia", "const a = len([N])")]).1);
}

#[test]
fn bad_imports() {
    let top = "import \"a.pia\"\nimport \"nowhere.pia\"\nimport \"lib\"";
    insta::assert_snapshot!(project(&[("top.pia", top), ("a.pia", "import \"top.pia\"")]).1);
}

/// One text in each encoding, with and without a byte order mark.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let mut all = vec![text.chars().map(|latin| latin as u8).collect()];
    for text in [&format!("\u{feff}{text}"), text] {
        all.push(text.into());
        all.extend(
            [u16::to_le_bytes, u16::to_be_bytes].map(|order| text.encode_utf16().flat_map(order).collect()),
        );
    }
    all
}

const CLEAN: &str = "// café\n\tdef main = 1\n";

#[test]
fn every_encoding_gives_the_same_text() {
    for saved in ["\n", "\r\n", "\r"].iter().flat_map(|ending| encodings(&CLEAN.replace('\n', ending))) {
        assert_eq!(text::decode(&saved), CLEAN);
    }
}

#[test]
fn a_text_is_saved_as_it_was_found() {
    for saved in ["\n", "\r\n"].iter().flat_map(|ending| encodings(&CLEAN.replace('\n', ending))) {
        assert_eq!(text::encode_like(&saved, CLEAN), saved);
    }
}

#[test]
fn an_endless_stream_is_refused() {
    let limits = Limits { file_size: 100, ..Limits::default() };
    assert!(text::read_from(std::io::repeat(b' '), "-", &limits).unwrap_err().message.contains("limit"));
}
