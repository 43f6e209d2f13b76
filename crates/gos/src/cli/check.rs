//! `gos check`

use gos::Resource;

use super::flags::{DesignFlags, choice};
use super::{Console, Outcome};

const EXAMPLES: &str = "\
Examples:
  gos check adders.pia --explain
  gos check adders.pia --resource count --json
  echo 'def main(f, x) = f(f(x))' | gos check -";

const RESOURCES: &[(&str, Resource)] =
    &[("schedule", Resource::Schedule), ("count", Resource::Count), ("usage", Resource::Usage)];

/// Infer and print the bounded affine type of the top definition, whose parameters may be of any type
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    design: DesignFlags,
    /// What a bound records: the stages of the uses, their number, or only 0, 1 or many
    #[arg(long, default_value = "schedule", value_parser = choice(RESOURCES))]
    resource: Resource,
    /// Do not require schedules to be first in, first out
    #[arg(long)]
    no_pipeline: bool,
    /// Add the stages of each constant, and the numbers of variables and constraints
    #[arg(long, conflicts_with = "json")]
    explain: bool,
    /// Print the type as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let design = args.design.load(&args.design.compiler().open(), console)?;
    let checked = design.check(args.resource, !args.no_pipeline)?;
    let text = match args {
        Args { json: true, .. } => checked.json(),
        Args { explain: true, .. } => checked.explain(&design.sources),
        _ => checked.text(),
    };
    Ok(gos::output::print(&text)?)
}
