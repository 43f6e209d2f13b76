//! `gos test`

use std::path::PathBuf;

use gos::Diagnostic;
use gos::frontend::diagnostic::count;
use serde_json::json;

use super::flags::ReadFlags;
use super::input::{is_stdin, read_text};
use super::{Console, Outcome};

const EXAMPLES: &str = "\
Examples:
  gos test filter.pia
  gos test filter.pia impulse --set TAPS=8

It exits 1 if a test gives zero or fails an assertion, or if there is no test.";

/// Evaluate the `test` items of a file, each from the initial state
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The PIA source file, or - for standard input
    #[arg(value_name = "DESIGN")]
    path: PathBuf,
    /// Only the tests whose names have this in them
    #[arg(default_value = "", hide_default_value = true)]
    filter: String,
    #[command(flatten)]
    reading: ReadFlags,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let compiler = args.reading.compiler();
    let tests = if is_stdin(&args.path) {
        let (name, text) = read_text(&args.path, &args.reading.limits.get())?;
        compiler.tests_in_text(&name, &text)?
    } else {
        compiler.tests_in_file(&args.path)?
    };
    console.report(tests.warnings(), tests.sources());
    let (mut all, mut failed) = (0, 0);
    for (name, outcome) in tests.run(|name| name.contains(&args.filter)) {
        let verdict = if outcome.is_ok() { "passed" } else { "failed" };
        console.summary(
            &format!("{name} {verdict}"),
            &json!({"kind": "test", "name": name, "verdict": verdict}),
            false,
        )?;
        all += 1;
        if let Err(error) = outcome {
            failed += 1;
            console.report(&error.diagnostics, &error.sources);
        }
    }
    let error = match (all, failed) {
        (0, _) if tests.names().is_empty() => Diagnostic::error("this file has no tests")
            .help("add one, such as `test doubles = twice(2) == 4`"),
        (0, _) => Diagnostic::error(format!("no test has `{}` in its name", args.filter))
            .help(format!("the tests are {}", tests.names().join(", "))),
        (_, 0) => {
            return Ok(console.summary(
                &format!("{} passed", count(all, "test")),
                &json!({"kind": "tests", "passed": all}),
                false,
            )?);
        }
        _ => Diagnostic::error(format!("{failed} of {} failed", count(all, "test"))),
    };
    Err(error.into())
}
