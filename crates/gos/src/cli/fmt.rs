//! `gos fmt`

use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use gos::frontend::format::format;
use gos::frontend::{Span, text};
use gos::output::Outputs;
use gos::{Diagnostic, Error};

use super::input::{LimitFlags, is_stdin, read_bytes};
use super::{Console, Outcome};

const EXAMPLES: &str = "\
Examples:
  gos fmt *.pia            Rewrite the files
  gos fmt --check *.pia    Fail if that would change any
  gos fmt - < filter.pia   Print the formatted text";

/// Settle the spaces and indentation of source files
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The PIA source files, or - for standard input and output
    #[arg(value_name = "FILE", required = true)]
    paths: Vec<PathBuf>,
    /// Change nothing, and exit 1 if a file is not formatted
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    limits: LimitFlags,
}

/// A file that fails does not stop the others.
pub fn run(args: &Args, console: &Console) -> Outcome {
    let mut errors: Vec<Error> = args.paths.iter().filter_map(|path| format_file(path, args).err()).collect();
    let last = errors.pop();
    errors.iter().for_each(|error| console.report(&error.diagnostics, &error.sources));
    last.map_or(Ok(()), |error| Err(error.into()))
}

fn format_file(path: &Path, args: &Args) -> Result<(), Error> {
    let limits = args.limits.get();
    let (name, saved) = read_bytes(path, &limits)?;
    let original = text::decode(&saved);
    let (sources, formatted) = format(&name, &original, &limits);
    let sources = Arc::new(sources);
    let formatted = formatted.map_err(|diagnostics| Error { sources: sources.clone(), diagnostics })?;
    let is_tidy = formatted == original;
    if args.check && !is_tidy {
        return Err(Error::new(&sources, untidy(&name, &original, &formatted)));
    }
    if args.check || is_tidy && !is_stdin(path) {
        return Ok(());
    }
    let mut outputs = Outputs::protecting(&[]);
    outputs.add(path, Cursor::new(text::encode_like(&saved, &formatted)))?;
    Ok(outputs.write()?)
}

fn untidy(name: &str, original: &str, formatted: &str) -> Diagnostic {
    let same = original.chars().zip(formatted.chars()).take_while(|(old, new)| old == new);
    let at = same.map(|(character, _)| character.len_utf8() as u32).sum();
    Diagnostic::error(format!("`{name}` is not formatted"))
        .label(Span { start: at, end: at, ..Span::default() }, "the first difference")
        .help("run `gos fmt` on it without `--check`")
}
