//! `gos run`

use std::io::IsTerminal;

use gos::vectors::Notation;

use super::flags::{DesignFlags, RunFlags};
use super::{Console, Outcome};

const EXAMPLES: &str = "\
Examples:
  gos run filter.pia --input runs.csv
  printf 'x\\n1\\n-2\\n0xff\\n' | gos run filter.pia --input - --raw

The header of the CSV names a column for each parameter (x), element (a[0]) or field (z.re).
Columns named after results (out, out_0, out[1]) hold expected values.
For a network, each column is a stream or a setting, and each row has an item.";

/// Interpret a design, one run for each row of a CSV file, and print the results as CSV
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    runs: RunFlags,
    /// Print a hexadecimal column for each port, not a decimal one for each element
    #[arg(long)]
    raw: bool,
    #[command(flatten)]
    design: DesignFlags,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let design = args.runs.design(&args.design, &args.design.compiler(), console)?;
    let notation = if args.raw { Notation::Raw } else { Notation::Elements };
    if let Some(network) = design.network() {
        let traffic = network.run(&args.runs.items(network, console)?)?;
        traffic.write_csv(std::io::stdout().lock(), notation)?;
        console.report(traffic.warnings(), &design.sources);
        return Ok(traffic.verify()?);
    }
    let runs = args.runs.runs(&design, console)?;
    // On a terminal the results show the progress, and would be mixed up with a bar.
    let bar = (!std::io::stdout().is_terminal()).then(|| console.progress("interpreting", runs.length()));
    Ok(design
        .print_results(runs, notation, |done| bar.iter().for_each(|bar| bar.set_position(done as u64)))?)
}
