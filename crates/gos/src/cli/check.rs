//! `gos check`

use gos::{Checked, Resource};

use super::flags::{DesignFlags, choice};
use super::{Console, Outcome};

const EXAMPLES: &str = "\
Examples:
  gos check adders.pia --explain
  gos check adders.pia --resource count --json
  echo 'def main(f, x) = f(f(x))' | gos check -";

/// Polynomials have a function of their own.
const RESOURCES: &[(&str, Option<Resource>)] = &[
    ("schedule", Some(Resource::Schedule)),
    ("count", Some(Resource::Count)),
    ("usage", Some(Resource::Usage)),
    ("polynomial", None),
];

/// Infer and print the bounded affine type of the top definition, whose parameters may be of any type
#[derive(clap::Args)]
#[command(after_help = format!("{EXAMPLES}\n\nThe solver is Z3 {}.", gos::tool::z3_version()))]
pub struct Args {
    #[command(flatten)]
    design: DesignFlags,
    /// What a bound records: the stages of the uses, their number, only 0, 1 or many, or a polynomial
    #[arg(long, default_value = "schedule", value_parser = choice(RESOURCES))]
    resource: std::option::Option<Resource>,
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
    let checked = match (design.network(), args.resource) {
        (Some(network), resource) => network.check(resource, !args.no_pipeline)?,
        (None, Some(resource)) => vec![design.check(resource, !args.no_pipeline)?],
        (None, None) => vec![design.check_polynomial()?],
    };
    let text = |checked: &Checked| match args {
        Args { json: true, .. } => checked.json(),
        Args { explain: true, .. } => checked.explain(&design.sources),
        _ => checked.text(),
    };
    let texts: Vec<String> = checked.iter().map(text).collect();
    Ok(gos::output::print(&match design.network() {
        Some(network) if args.json => {
            let members = network
                .process_names()
                .into_iter()
                .zip(texts)
                .map(|(name, ty)| format!("\"{name}\": {}", ty.trim_end()));
            format!("{{\"type\": \"com\", \"processes\": {{{}}}}}\n", Vec::from_iter(members).join(", "))
        }
        _ => texts.join("\n"),
    })?)
}
