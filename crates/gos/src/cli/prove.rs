//! `gos prove`

use std::path::PathBuf;
use std::time::Duration;

use clap::value_parser;
use gos::network::Network;
use gos::prove::{DEFAULT_ITERATIONS, MOST_RUNS, Verdict};
use gos::{Compiler, Design, Diagnostic, Error};
use serde_json::json;

use super::flags::{BuildFlags, DesignFlags};
use super::{Console, Outcome};

const EXAMPLES: &str = "\
Examples:
  gos prove filter.pia
  gos prove filter.pia --ii 4 --depth 5 --timeout 600 --vcd refutation.vcd

It exits 0 only if the control and any AXI-Stream ports are proved, and the results hold to the depth.
The results of a network are left to `gos sim`.";

const PORT_RULES: &str = "each output holds its item until it is taken, nothing moves in reset, and no handshake follows an output's tready within a cycle";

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
    /// The time allowed for each claim
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    timeout: u32,
    /// A Verilog file with extern modules; may be repeated
    #[arg(long, value_name = "FILE")]
    verilog: Vec<PathBuf>,
    /// Write the waveform of a refutation here
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
}

/// What is said of a claim that holds.
struct Claim {
    name: &'static str,
    meaning: String,
    /// The cycles within which a run must end to be covered.
    horizon: Option<u64>,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let compiler = args.build.apply(args.design.compiler())?;
    let design = args.design.load(&compiler, console)?;
    let verdicts = match design.network() {
        Some(network) => prove_network(args, console, &compiler, network)?,
        None => prove_runs(args, console, &compiler, &design)?,
    };
    let traces = || {
        verdicts
            .iter()
            .filter_map(|verdict| if let Verdict::Refuted(trace) = verdict { Some(trace) } else { None })
    };
    if let Some(trace) = traces().next() {
        let mut outputs = args.design.outputs(&design, &args.verilog);
        if let Some((path, trace)) = args.vcd.as_ref().zip(traces().find(|trace| !trace.vcd.is_empty())) {
            outputs.add(path, trace.vcd.as_bytes())?;
        }
        outputs.write()?;
        let help = "check that each extern keeps the timing that it declares; if so, this is a bug in gos";
        return Err(Diagnostic::error(format!("refuted: {}", trace.fault)).help(help).into());
    }
    if verdicts.iter().any(|verdict| matches!(verdict, Verdict::TimedOut)) {
        let help = match design.network() {
            Some(_) => {
                "raise `--timeout`, or try the design with narrower types, smaller memories and shallower channels"
            }
            None => "raise `--timeout`, lower `--depth`, or try the design with narrower types",
        };
        return Err(Diagnostic::error("timed out, so nothing is known of that claim").help(help).into());
    }
    Ok(())
}

fn prove_runs(
    args: &Args,
    console: &Console,
    compiler: &Compiler,
    design: &Design,
) -> Result<Vec<Verdict>, Error> {
    let proof = compiler.prove(design, args.verilog.clone(), args.timeout())?.iterations(args.iterations);
    let answers =
        if proof.has_loops() { "each run that ends has one result" } else { "out_valid keeps its latency" };
    let control = Claim::new(
        "control",
        format!("for every pattern of in_valid, no router collides or overflows and {answers}"),
    );
    let mut verdicts = vec![control.say(proof.control()?, args, console)?];

    let horizon = proof.horizon(args.depth);
    let within =
        horizon.map_or(String::new(), |cycles| format!(", as far as they end within {cycles} cycles"));
    let caveat = match proof.has_externs() {
        true => "; both use the Verilog of each extern, which only `gos sim` compares with its model",
        false => "",
    };
    let meaning = format!(
        "equal to an unshared, unpipelined build to a depth of {} runs, with any bubbles among them{within}{caveat}",
        args.depth
    );
    verdicts.push(Claim { name: "results", meaning, horizon }.say(
        proof.results(args.depth)?,
        args,
        console,
    )?);

    if let Some(verdict) = proof.ports()? {
        let meaning = format!("if the control holds, the adapter's queue never overflows, {PORT_RULES}");
        verdicts.push(Claim::new("ports", meaning).say(verdict, args, console)?);
    }
    Ok(verdicts)
}

fn prove_network(
    args: &Args,
    console: &Console,
    compiler: &Compiler,
    network: Network,
) -> Result<Vec<Verdict>, Error> {
    let proof = compiler.prove_network(network, args.verilog.clone(), args.timeout())?;
    let control = "under all stalls and resets, no buffer overflows, no router collides and no controller stops or forks";
    Ok(vec![
        Claim::new("control", control.into()).say(proof.control()?, args, console)?,
        Claim::new("ports", format!("if the control holds, {PORT_RULES}")).say(
            proof.ports()?,
            args,
            console,
        )?,
    ])
}

impl Args {
    fn timeout(&self) -> Duration {
        Duration::from_secs(self.timeout.into())
    }
}

impl Claim {
    fn new(name: &'static str, meaning: String) -> Self {
        Claim { name, meaning, horizon: None }
    }

    /// Prints its verdict, and hands that back.
    fn say(self, verdict: Verdict, args: &Args, console: &Console) -> Result<Verdict, Diagnostic> {
        let Claim { name, meaning, horizon } = self;
        let mut json = json!({"kind": "prove", "claim": name, "verdict": verdict.word()});
        let detail = match &verdict {
            Verdict::Proved => format!(": {meaning}"),
            Verdict::Bounded { runs } => {
                json["runs"] = json!(runs);
                horizon.into_iter().for_each(|cycles| json["cycles"] = json!(cycles));
                format!(": {meaning}")
            }
            Verdict::Refuted(trace) => {
                json["trace"] = json!({"cycles": trace.cycles, "fault": trace.fault});
                format!(":\n{trace}")
            }
            Verdict::TimedOut => format!(" after {} s", args.timeout),
        };
        let stdout_is_taken = args.vcd.as_deref().is_some_and(gos::output::is_stdout);
        console.summary(&format!("{name} {verdict}{detail}"), &json, stdout_is_taken)?;
        Ok(verdict)
    }
}
