//! The manual is true: its programs compile, its commands print what it shows, and its links lead somewhere.

use std::fs;
use std::path::PathBuf;

use crate::support::{GOS, Ran, Sandbox, files_under, repository};

fn pages() -> Vec<PathBuf> {
    let folders =
        ["docs", "examples", "tests"].into_iter().flat_map(|folder| files_under(&repository(folder), "md"));
    folders.chain(["README.md", "ARCHITECTURE.md"].map(repository)).collect()
}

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
    let sandbox = Sandbox::new(&[]);
    let (mut tried, mut failures) = (0, Vec::new());
    for page in pages() {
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

/// Saves each program under the name that the text gives it, and runs each command. Where the page shows what a
/// command prints, that is all it may print.
#[test]
fn the_tutorial_works_as_written() {
    let page = fs::read_to_string(repository("docs/tutorial.md")).unwrap();
    let sandbox = Sandbox::new(&[]);
    let pieces: Vec<&str> = page.split("```").collect();
    let mut commands = 0;
    for pair in pieces.chunks_exact(2) {
        if let Some(program) = pair[1].strip_prefix("pia\n") {
            sandbox.write(pair[0].rsplit('`').nth(1).unwrap(), program);
            continue;
        }
        for session in pair[1].strip_prefix("console").unwrap().split("\n$ ").skip(1) {
            let (command, shown) = session.split_once('\n').unwrap_or((session, ""));
            let ran = sandbox.shell(&format!("gos() {{ \"$GOS\" \"$@\"; }}; set +o pipefail; {command}"));
            assert_eq!(ran.stderr, "", "{command}");
            let printed = ran.succeeds();
            assert!(
                shown.is_empty() || printed.trim_end() == shown.trim_end(),
                "{command} printed {printed}"
            );
            commands += 1;
        }
    }
    assert_eq!(commands, page.matches("\n$ ").count());
}

#[test]
fn the_readme_shows_the_demo_and_its_true_timeline() {
    let (example, sandbox) = (repository("examples/shared_filter.pia"), Sandbox::new(&[]));
    let readme = fs::read_to_string(repository("README.md")).unwrap();
    assert_eq!(blocks(&readme)[0].2, fs::read_to_string(&example).unwrap());
    sandbox.gos(&format!("show {} -o shared_filter.svg", example.display())).succeeds();
    let picture = fs::read_to_string(repository("docs/shared_filter.svg")).unwrap();
    assert!(
        sandbox.read("shared_filter.svg") == picture,
        "draw docs/shared_filter.svg again with `gos show`"
    );
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        heading.trim_start_matches(['#', ' ']).replace('`', "").replace(' ', "-").to_lowercase()
    };
    let mut links = 0;
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for target in targets.filter(|target| !target.contains("://")) {
            let (file, wanted) = target.split_once('#').unwrap_or((target, ""));
            let linked =
                fs::read_to_string(if file.is_empty() { page.clone() } else { page.with_file_name(file) });
            let has_heading =
                |text: String| text.lines().any(|line| line.starts_with('#') && anchor(line) == wanted);
            assert!(
                linked.is_ok_and(|text| wanted.is_empty() || has_heading(text)),
                "{}: {target}",
                page.display()
            );
            links += 1;
        }
    }
    assert!(links > 0);
}
