//! `gos build`

use std::path::PathBuf;

use gos::output::{depfile, is_stdout};
use serde_json::json;

use super::flags::{self, BuildFlags, DesignFlags};
use super::{Console, Failure, Outcome};

const EXAMPLES: &str = "\
Examples:
  gos build filter.pia -o filter.v
  gos build filter.pia -o filter.v --ii 4 --clock 50 --target ice40
  gos build filter.pia -o filter.v --interface axis --report filter.json";

/// Compile a design to one Verilog file
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The Verilog file to write, or - for standard output
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    design: DesignFlags,
    #[command(flatten)]
    build: BuildFlags,
    /// Also write the ports, timing and shared circuits as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Also write a Make rule that lists the source files
    #[arg(long, value_name = "FILE")]
    depfile: Option<PathBuf>,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    if args.depfile.is_some() && is_stdout(&args.output) {
        return Err(Failure::Usage("`--depfile` needs `-o` to name a file, as the target of the rule"));
    }
    let design = args.design.load(console)?;
    let compiled = flags::build(&design, &args.build.options(Some(&args.output)), console)?;
    let report = &compiled.report;

    let mut files = vec![(&args.output, compiled.verilog)];
    if let Some(path) = &args.report {
        files.push((path, serde_json::to_string_pretty(report).expect("a report is plain data") + "\n"));
    }
    if let Some(path) = &args.depfile {
        files.push((path, depfile(&args.output, &design.paths)?));
    }
    let mut outputs = args.design.outputs(&design, []);
    for (path, text) in &files {
        outputs.add(path, text.as_bytes())?;
    }
    outputs.write()?;

    let (module, ii, latency, least) =
        (&report.module, report.ii, report.latency, compiled.schedule.ii_is_least);
    let doubt =
        if least { "" } else { " (a smaller II is not ruled out; `--max-solver-effort` bounds the search)" };
    Ok(console.summary(
        &format!("{module}: II {ii}, latency {latency}{doubt}"),
        &json!({"kind": "build", "module": module, "ii": ii, "latency": latency, "ii_is_least": least}),
        files.iter().any(|(path, _)| is_stdout(path)),
    )?)
}
