//! `gos show`

use std::path::PathBuf;

use gos::output::is_stdout;
use gos::show::Format;

use super::flags::{self, BuildFlags, DesignFlags, choice};
use super::{Console, Failure, Outcome};

const EXAMPLES: &str = "\
Examples:
  gos show filter.pia -o filter.svg             The timeline
  gos show filter.pia -o filter.html --ii 4     The timeline, the circuit and the source
  gos show filter.pia -o - --format dot | dot -Tpdf -o filter.pdf";

const FORMATS: &[(&str, Format)] = &[("svg", Format::Svg), ("html", Format::Html), ("dot", Format::Dot)];

/// Draw the schedule or the circuit of a design
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The .svg, .html or .dot file to write, or - for standard output
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// The kind of picture [default: by the ending of the file; svg on standard output]
    #[arg(long, value_parser = choice(FORMATS))]
    format: Option<Format>,
    #[command(flatten)]
    design: DesignFlags,
    #[command(flatten)]
    build: BuildFlags,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let ending = args.output.extension().unwrap_or_default();
    let by_ending =
        FORMATS.iter().find(|(name, _)| ending.eq_ignore_ascii_case(name)).map(|&(_, format)| format);
    let format = args.format.or(by_ending).or(is_stdout(&args.output).then_some(Format::Svg));
    let format =
        format.ok_or(Failure::Usage("the output must end in .svg, .html or .dot, or have a `--format`"))?;
    let compiler = args.build.apply(args.design.compiler())?;
    let design = args.design.load(&compiler, console)?;
    let title = args.build.name(Some(&args.output));
    let picture = match design.network() {
        Some(network) => flags::build_network(&design, network, &compiler, console)?.draw(&title, format),
        None => flags::build(&design, &compiler, console)?.draw(&title, format),
    };
    let mut outputs = args.design.outputs(&design, []);
    outputs.add(&args.output, picture.as_bytes())?;
    Ok(outputs.write()?)
}
