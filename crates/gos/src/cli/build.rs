//! `gos build`

use std::mem::ManuallyDrop;
use std::path::PathBuf;

use gos::network::Network;
use gos::output::{depfile, is_stdout};
use gos::{Compiler, Design, Diagnostic, Dump, Error};
use serde_json::{Value, json};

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
    /// Write the first contents of each large RAM to a file beside the Verilog, which Yosys reads much faster
    #[arg(long)]
    memory_files: bool,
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
    if args.memory_files && is_stdout(&args.output) {
        return Err(Failure::Usage("`--memory-files` needs `-o` to name a file, beside which they go"));
    }
    if args.signature.is_some() && !args.build.is_part() {
        return Err(Failure::Usage("`--signature` needs `--interface extern`"));
    }
    let compiler = args.build.apply(args.design.compiler())?.module(&args.build.name(Some(&args.output)));
    let design = ManuallyDrop::new(args.design.load(&compiler, console)?);
    let (product, dumps) = match design.network() {
        Some(network) => build_network(args, &compiler, network),
        None => build_runs(args, &compiler, &design),
    };
    // A fault in the input leaves no output. After one in the compiler, the dumps are the way to find it.
    if product.as_ref().is_err_and(Error::is_bug) {
        write(args, &design, &[], &dumps)?;
    }
    let Product { verilog: (verilog, memories), report, signature, warnings, summary, json } = product?;
    console.report(&warnings, &design.sources);

    let beside = |(name, text): (String, String)| (args.output.with_file_name(name), text);
    let (paths, texts): (Vec<PathBuf>, Vec<String>) = memories.into_iter().map(beside).unzip();
    let mut files = vec![(&args.output, verilog)];
    files.extend(paths.iter().zip(texts));
    files.extend(args.report.as_ref().zip(report).into_iter().chain(args.signature.as_ref().zip(signature)));
    if let Some(path) = &args.depfile {
        files.push((path, depfile(&args.output, &design.paths)?));
    }
    write(args, &design, &files, &dumps)?;
    Ok(console.summary(&summary.join("\n  "), &json, files.iter().any(|(path, _)| is_stdout(path)))?)
}

/// What there is to write and to say of a build.
struct Product {
    /// With the name and the text of each file that it reads.
    verilog: (String, Vec<(String, String)>),
    report: Option<String>,
    signature: Option<String>,
    warnings: Vec<Diagnostic>,
    /// A first line, and those below it.
    summary: Vec<String>,
    json: Value,
}

fn build_runs(args: &Args, compiler: &Compiler, design: &Design) -> (Result<Product, Error>, Vec<Dump>) {
    let (build, dumps) = match args.dump {
        Some(_) => compiler.build_with_dumps(design),
        None => (compiler.build(design), Vec::new()),
    };
    // The program is about to end, and freeing a large design piece by piece takes a twentieth of its time.
    let product = build.map(ManuallyDrop::new).and_then(|build| {
        let (module, ii, latency, least) = (build.module(), build.ii(), build.latency(), build.ii_is_least());
        let timing = if build.has_fixed_timing() { "fixed" } else { "variable" };
        // Whoever asked for an II has got it.
        let doubt = if least || args.build.ii.is_some() { None } else { build.doubt_about_ii() };
        let doubt = doubt.map_or(String::new(), |why| format!(" (a smaller II is not ruled out: {why})"));
        Ok(Product {
            verilog: if args.memory_files { build.verilog_with_memory_files() } else { (build.verilog().into(), Vec::new()) },
            report: args.report.as_ref().map(|_| build.report_json()),
            signature: args.signature.as_ref().map(|path| build.signature(path)).transpose()?,
            warnings: build.warnings().into(),
            summary: [vec![format!("{module}: {}{doubt}", flags::timing(&build))], build.loop_summaries()].concat(),
            json: json!({"kind": "build", "module": module, "ii": ii, "latency": latency, "ii_is_least": least, "timing": timing}),
        })
    });
    (product, dumps)
}

fn build_network(args: &Args, compiler: &Compiler, network: Network) -> (Result<Product, Error>, Vec<Dump>) {
    let (build, dumps) = match args.dump {
        Some(_) => compiler.build_network_with_dumps(network),
        None => (compiler.build_network(network), Vec::new()),
    };
    let product = build.map(|build| Product {
        verilog: if args.memory_files { build.verilog_with_memory_files() } else { (build.verilog().into(), Vec::new()) },
        report: args.report.as_ref().map(|_| build.report_json()),
        signature: None,
        warnings: build.warnings().into(),
        summary: [vec![format!("{}: a network", build.module())], build.summaries()].concat(),
        json: json!({"kind": "build", "module": build.module(), "timing": "variable", "processes": network.process_names()}),
    });
    (product, dumps)
}

/// Writes all of the files and dumps, or none.
fn write(
    args: &Args,
    design: &Design,
    files: &[(&PathBuf, String)],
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
