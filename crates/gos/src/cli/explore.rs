//! `gos explore`

use std::path::PathBuf;

use clap::value_parser;
use gos::Diagnostic;
use gos::explore::{Sweep, plot, plot_network};
use gos::output::{is_stdout, print};
use serde_json::json;

use super::flags::{self, DesignFlags, StyleFlags, parse_clock};
use super::{Console, Outcome};

const EXAMPLES: &str = "\
Examples:
  gos explore filter.pia
  gos explore filter.pia --clock 100,150 --ii 2,4 --synth
  gos explore filter.pia -o trade-off.svg";

/// Sweep the II and the clock, and list the builds that no other beats
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    design: DesignFlags,
    /// The clocks to try
    #[arg(long, value_name = "MHZ,...", value_delimiter = ',', default_value = "50,100,150,200", value_parser = parse_clock)]
    clock: Vec<f64>,
    /// The IIs to try, besides the least [default: 2,3,4,8,16, and on up to the iterations of each loop]
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    ii: Vec<u32>,
    #[command(flatten)]
    style: StyleFlags,
    /// Measure each area with Yosys, and do not estimate it
    #[arg(long)]
    synth: bool,
    /// Print JSON, and not a table
    #[arg(long)]
    json: bool,
    /// Also write a plot, as SVG
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let compiler = args.style.apply(args.design.compiler());
    let design = args.design.load(&compiler, console)?;
    let iis = if args.ii.is_empty() { compiler.iis_to_explore(&design) } else { args.ii.clone() };
    let sweep = Sweep { clocks: args.clock.clone(), iis, synthesize: args.synth };
    let progress = console.progress("building", Some(sweep.builds()));
    let points = compiler.explore(&design, &sweep, || progress.inc(1))?;
    drop(progress);
    if points.is_empty() {
        // Its warning says what is too slow, and which clock would do.
        let clock_mhz = args.clock.iter().copied().fold(f64::INFINITY, f64::min);
        let compiler = compiler.clock_mhz(clock_mhz);
        match design.network() {
            Some(network) => _ = flags::build_network(&design, network, &compiler, console)?,
            None => _ = flags::build(&design, &compiler, console)?,
        }
        return Err(Diagnostic::error("no build meets any of these clocks")
            .help("give slower ones with `--clock`")
            .into());
    }
    let unusual = args.style.unusual().join(" ");
    let footnote = if unusual.is_empty() { unusual } else { format!("Each build also needs `{unusual}`.\n") };
    let is_network = design.network().is_some();
    if let Some(path) = &args.output {
        let plot = if is_network { plot_network } else { plot };
        let picture = plot(&points, &format!("{}\n{footnote}", sweep.provenance()));
        let mut outputs = args.design.outputs(&design, []);
        outputs.add(path, picture.as_bytes())?;
        outputs.write()?;
    }
    let mut json = json!({"area": if args.synth { "yosys" } else { "estimate" }, "points": points});
    let table = if is_network { Sweep::network_table } else { Sweep::table };
    let text = if args.json { format!("{json:#}\n") } else { table(&sweep, &points) + &footnote };
    if !args.output.as_deref().is_some_and(is_stdout) {
        return Ok(print(&text)?);
    }
    json["kind"] = "explore".into();
    Ok(console.summary(text.trim_end(), &json, true)?)
}
