//! `gos lsp`

use super::Outcome;
use super::flags::{BuildFlags, ReadFlags};

const EXAMPLES: &str = "\
Examples:
  gos lsp                              What an editor runs
  gos lsp --clock 50 --target ice40    Show the errors and cycles of that build";

/// Serve an editor over standard input and output, with the Language Server Protocol
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The top definition of each file
    #[arg(long, value_name = "NAME", default_value = "main")]
    top: String,
    /// Accepted because some editors pass it
    #[arg(long, hide = true)]
    stdio: bool,
    #[command(flatten)]
    build: BuildFlags,
    #[command(flatten)]
    reading: ReadFlags,
}

pub fn run(args: &Args) -> Outcome {
    Ok(args.build.apply(args.reading.compiler().top(&args.top))?.serve_editor()?)
}
