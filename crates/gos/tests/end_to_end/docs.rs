//! Every program in the manual is accepted, or refused, as its fence says.

use std::fs;

use crate::support::{GOS, Ran, Sandbox, files_under, repository};

/// The line, the words after `pia` and the text of each fenced PIA block.
fn blocks(page: &str) -> Vec<(usize, &str, String)> {
    let mut lines = page.lines().zip(1..);
    let mut blocks = Vec::new();
    while let Some((line, number)) = lines.next() {
        if let Some(marks) = line.trim().strip_prefix("```pia") {
            let inside = lines.by_ref().take_while(|(line, _)| line.trim() != "```");
            blocks.push((number, marks.trim(), inside.map(|(line, _)| format!("{line}\n")).collect()));
        }
    }
    blocks
}

#[test]
fn every_program_in_the_manual_compiles() {
    let mut pages = files_under(&repository("docs"), "md");
    pages.push(repository("README.md"));
    let sandbox = Sandbox::new(&[]);
    let (mut tried, mut failures) = (0, Vec::new());
    for page in pages {
        for (line, marks, program) in blocks(&fs::read_to_string(&page).unwrap()) {
            let (arguments, code) = match marks {
                "" => ("build -o top.v", 0),
                "refused" => ("build -o top.v", 1),
                "check" => ("check", 0),
                "check refused" => ("check", 1),
                _ => panic!("{}:{line}: unknown mark {marks:?}", page.display()),
            };
            sandbox.write("block.pia", program);
            let ran = Ran::of(sandbox.command(GOS).args(arguments.split(' ')).arg("block.pia"));
            if ran.code != Some(code) {
                failures.push(format!(
                    "{}:{line}: exit {:?}, not {code}\n{}",
                    page.display(),
                    ran.code,
                    ran.stderr
                ));
            }
            tried += 1;
        }
    }
    assert!(tried > 0 && failures.is_empty(), "of {tried} programs:\n{}", failures.join("\n"));
}
