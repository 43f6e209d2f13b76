//! The Make rule that `--depfile` writes.

use std::path::{Path, PathBuf};

use gos_frontend::Diagnostic;

/// A Make rule by which `target` depends on `inputs`. Each input also gets an empty rule, so that Make
/// goes on when one is deleted.
pub fn depfile(target: &Path, inputs: &[PathBuf]) -> Result<String, Diagnostic> {
    let inputs = inputs.iter().map(|input| make_word(input)).collect::<Result<Vec<_>, _>>()?;
    let empty_rules: String = inputs.iter().map(|input| format!("{input}:\n")).collect();
    Ok(format!("{}: {}\n{empty_rules}", make_word(target)?, inputs.join(" ")))
}

fn make_word(path: &Path) -> Result<String, Diagnostic> {
    let has_no_escape = |letter: char| letter.is_control() || ";=|%\\".contains(letter);
    let Some(text) = path.to_str().filter(|text| !text.contains(has_no_escape)) else {
        return Err(Diagnostic::error(format!("a Make rule cannot name the file {path:?}"))
            .help("rename the file, or leave out `--depfile`"));
    };
    let escaped = |letter| match letter {
        '$' => "$$".to_owned(),
        ' ' | '#' | ':' | '*' | '?' | '[' => format!("\\{letter}"),
        _ => letter.to_string(),
    };
    Ok(text.chars().map(escaped).collect())
}
