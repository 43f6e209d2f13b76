//! `gos prove`

use std::path::PathBuf;
use std::time::Duration;

use clap::value_parser;
use gos::Diagnostic;
use gos::prove::{DEFAULT_ITERATIONS, MOST_RUNS, Proof, Verdict};
use serde_json::json;

use super::flags::{BuildFlags, DesignFlags};
use super::{Console, Outcome};

const EXAMPLES: &str = "\
Examples:
  gos prove filter.pia
  gos prove filter.pia --ii 4 --depth 5 --timeout 600 --vcd refutation.vcd

It exits 0 only if the control is proved and the results hold to the depth.";

/// Prove the control of the Verilog correct, and its results to a depth, with Yosys
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    design: DesignFlags,
    #[command(flatten)]
    build: BuildFlags,
    /// How many runs after a reset to compare with an unshared, unpipelined build
    #[arg(long, value_name = "RUNS", default_value_t = 3, value_parser = value_parser!(u32).range(1..=i64::from(MOST_RUNS)))]
    depth: u32,
    /// With variable timing, how many iterations beyond the fewest each of those runs has time for
    #[arg(long, value_name = "COUNT", default_value_t = DEFAULT_ITERATIONS)]
    iterations: u32,
    /// The time allowed for each of the two claims
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    timeout: u32,
    /// A Verilog file with extern modules; may be repeated
    #[arg(long, value_name = "FILE")]
    verilog: Vec<PathBuf>,
    /// Write the waveform of a refutation here
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let compiler = args.build.apply(args.design.compiler())?;
    let design = args.design.load(&compiler, console)?;
    let timeout = Duration::from_secs(args.timeout.into());
    let proof = compiler.prove(&design, args.verilog.clone(), timeout)?.iterations(args.iterations);
    let control = proof.control()?;
    say(args, console, &proof, "control", &control)?;
    let results = proof.results(args.depth)?;
    say(args, console, &proof, "results", &results)?;

    let verdicts = [control, results];
    if let Some(Verdict::Refuted(trace)) =
        verdicts.iter().find(|verdict| matches!(verdict, Verdict::Refuted(_)))
    {
        let mut outputs = args.design.outputs(&design, &args.verilog);
        args.vcd.iter().try_for_each(|path| outputs.add(path, trace.vcd.as_bytes()))?;
        outputs.write()?;
        let help = "check that each extern keeps the timing that it declares; if so, this is a bug in gos";
        return Err(Diagnostic::error(format!("refuted: {}", trace.fault)).help(help).into());
    }
    if verdicts.iter().any(|verdict| matches!(verdict, Verdict::TimedOut)) {
        let help = "raise `--timeout`, lower `--depth`, or try the design with narrower types";
        return Err(Diagnostic::error("timed out, so nothing is known of that claim").help(help).into());
    }
    Ok(())
}

fn say(
    args: &Args,
    console: &Console,
    proof: &Proof,
    claim: &str,
    verdict: &Verdict,
) -> Result<(), Diagnostic> {
    let mut json = json!({"kind": "prove", "claim": claim, "verdict": verdict.word()});
    let detail = match verdict {
        Verdict::Proved if proof.has_loops() => {
            ": for every pattern of in_valid, no router collides or overflows and each run that ends has one result"
                .into()
        }
        Verdict::Proved => {
            ": for every pattern of in_valid, no router collides or overflows and out_valid keeps its latency"
                .into()
        }
        Verdict::Bounded { runs } => {
            json["runs"] = json!(runs);
            let mut within = String::new();
            if let Some(cycles) = proof.horizon(*runs) {
                (json["cycles"], within) = (json!(cycles), format!(", as far as they end within {cycles} cycles"));
            }
            format!(
                ": equal to an unshared, unpipelined build to a depth of {runs} runs, with any bubbles among them{within}"
            )
        }
        Verdict::Refuted(trace) => {
            json["trace"] = json!({"cycles": trace.cycles, "fault": trace.fault});
            format!(":\n{trace}")
        }
        Verdict::TimedOut => format!(" after {} s", args.timeout),
    };
    let stdout_is_taken = args.vcd.as_deref().is_some_and(gos::output::is_stdout);
    console.summary(&format!("{claim} {verdict}{detail}"), &json, stdout_is_taken)
}
