//! `gos build`

use std::borrow::Cow;
use std::path::PathBuf;

use gos::output::{depfile, is_stdout};
use gos::{Design, Diagnostic, Dump, Error};
use serde_json::json;

use super::flags::{self, BuildFlags, DesignFlags};
use super::{Console, Failure, Outcome};

const EXAMPLES: &str = "\
Examples:
  gos build filter.pia -o filter.v
  gos build filter.pia -o filter.v --ii 4 --clock 50 --target ice40
  gos build filter.pia -o filter.v --interface axis --report filter.json
  gos build mac.pia -o mac.v --interface extern --signature mac.sig.pia
  gos build filter.pia -o filter.v --dump passes --skip-pass linear";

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
    /// With `--interface extern`, also write the `extern` declaration that other designs import
    #[arg(long, value_name = "FILE")]
    signature: Option<PathBuf>,
    /// Also write a Make rule that lists the source files
    #[arg(long, value_name = "FILE")]
    depfile: Option<PathBuf>,
    /// Also write the design as text after each pass, into this folder
    #[arg(long, value_name = "DIR")]
    dump: Option<PathBuf>,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    if args.depfile.is_some() && is_stdout(&args.output) {
        return Err(Failure::Usage("`--depfile` needs `-o` to name a file, as the target of the rule"));
    }
    if args.signature.is_some() && !args.build.is_part() {
        return Err(Failure::Usage("`--signature` needs `--interface extern`"));
    }
    let compiler = args.build.apply(args.design.compiler())?.module(&args.build.name(Some(&args.output)));
    let design = args.design.load(&compiler, console)?;
    let (build, dumps) = match args.dump {
        Some(_) => compiler.build_with_dumps(&design),
        None => (compiler.build(&design), Vec::new()),
    };
    // A fault in the input leaves no output. After one in the compiler, the dumps are the way to find it.
    if build.as_ref().is_err_and(Error::is_bug) {
        write(args, &design, &[], &dumps)?;
    }
    let build = build?;
    console.report(build.warnings(), &design.sources);

    let mut files = vec![(&args.output, Cow::from(build.verilog()))];
    files.extend(args.report.iter().map(|path| (path, build.report_json().into())));
    if let Some(path) = &args.signature {
        files.push((path, build.signature(path)?.into()));
    }
    if let Some(path) = &args.depfile {
        files.push((path, depfile(&args.output, &design.paths)?.into()));
    }
    write(args, &design, &files, &dumps)?;

    let (module, ii, latency, least) = (build.module(), build.ii(), build.latency(), build.ii_is_least());
    let loops: String = build.loop_summaries().iter().map(|line| format!("\n  {line}")).collect();
    let timing = if build.has_fixed_timing() { "fixed" } else { "variable" };
    let doubt =
        if least { "" } else { " (a smaller II is not ruled out; `--max-solver-effort` bounds the search)" };
    Ok(console.summary(
        &format!("{module}: {}{doubt}{loops}", flags::timing(&build)),
        &json!({"kind": "build", "module": module, "ii": ii, "latency": latency, "ii_is_least": least, "timing": timing}),
        files.iter().any(|(path, _)| is_stdout(path)),
    )?)
}

/// Writes all of the files and dumps, or none.
fn write(
    args: &Args,
    design: &Design,
    files: &[(&PathBuf, Cow<str>)],
    dumps: &[Dump],
) -> Result<(), Diagnostic> {
    let mut outputs = args.design.outputs(design, []);
    // The other outputs may lie in this folder too.
    args.dump.iter().try_for_each(|folder| outputs.make_folder(folder))?;
    files.iter().try_for_each(|(path, text)| outputs.add(path, text.as_bytes()))?;
    if let Some(folder) = &args.dump {
        dumps
            .iter()
            .try_for_each(|dump| outputs.add(&folder.join(dump.file_name()), dump.text().as_bytes()))?;
        Dump::stale_files(folder, dumps).iter().for_each(|path| outputs.remove(path));
    }
    outputs.write()
}
