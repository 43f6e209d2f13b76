//! `gos completions`

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Outcome};

const EXAMPLES: &str = "\
Examples:
  source <(gos completions bash)
  gos completions fish > ~/.config/fish/completions/gos.fish";

/// Print a script that teaches a shell to complete these commands
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The shell
    shell: Shell,
}

pub fn run(args: &Args) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "gos", &mut script);
    Ok(gos::output::print(&String::from_utf8_lossy(&script))?)
}
