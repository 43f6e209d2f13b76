//! The command line. Each subcommand has a file, with its `Args` and a `run` function.

mod build;
mod check;
mod completions;
mod console;
mod explore;
mod flags;
mod fmt;
mod input;
mod lsp;
mod prove;
mod run;
mod show;
mod sim;
mod test;

use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, Subcommand};

use console::{Console, MessageFormat};

const EXAMPLES: &str = "\
Examples:
  gos build filter.pia -o filter.v        Compile a design to Verilog
  gos run filter.pia --input runs.csv     See what it computes
  gos sim filter.pia --random 1000        Compare the Verilog with that
  gos check filter.pia                    Print its inferred type

Exit status: 0 on success, 1 for a fault in the input, 2 for a wrong command line.";

/// Compiles Pipelined Idealized Algol (PIA) to Verilog pipelines, inferring all timing
#[derive(Parser)]
#[command(name = "gos", version, after_help = EXAMPLES, args_override_self = true)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// How errors, warnings and summaries are printed
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human", display_order = 100)]
    message_format: MessageFormat,
}

#[derive(Subcommand)]
enum Command {
    Build(build::Args),
    Check(check::Args),
    Run(run::Args),
    Sim(sim::Args),
    Test(test::Args),
    Fmt(fmt::Args),
    Lsp(lsp::Args),
    Prove(prove::Args),
    Show(show::Args),
    Explore(explore::Args),
    Completions(completions::Args),
}

/// Why a subcommand failed.
enum Failure {
    /// A fault in the input, which exits 1.
    Input(gos::Error),
    /// A wrong command line that `clap` cannot see, which exits 2.
    Usage(&'static str),
}

impl<E: Into<gos::Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Failure::Input(error.into())
    }
}

/// What a subcommand returns.
type Outcome = Result<(), Failure>;

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let console = Console::new(cli.message_format);
    let outcome = match &cli.command {
        Command::Build(args) => build::run(args, &console),
        Command::Check(args) => check::run(args, &console),
        Command::Run(args) => run::run(args, &console),
        Command::Sim(args) => sim::run(args, &console),
        Command::Test(args) => test::run(args, &console),
        Command::Fmt(args) => fmt::run(args, &console),
        Command::Lsp(args) => lsp::run(args),
        Command::Prove(args) => prove::run(args, &console),
        Command::Show(args) => show::run(args, &console),
        Command::Explore(args) => explore::run(args, &console),
        Command::Completions(args) => completions::run(args),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Input(error)) => {
            console.report(&error.diagnostics, &error.sources);
            ExitCode::FAILURE
        }
        Err(Failure::Usage(message)) => Cli::command().error(ErrorKind::ArgumentConflict, message).exit(),
    }
}
