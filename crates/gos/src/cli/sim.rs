//! `gos sim`

use std::io::Seek;
use std::path::PathBuf;

use gos::network::Network;
use gos::output::is_stdout;
use gos::sim::{Simulation, Simulator, Summary};
use gos::tool::scratch_error;
use gos::{Compiler, Design, Error, PartCall};
use serde_json::{Value, json};

use super::flags::{self, BuildFlags, DesignFlags, RunFlags, choice};
use super::{Console, Outcome};

const EXAMPLES: &str = "\
Examples:
  gos sim filter.pia --random 1000
  gos sim filter.pia --input runs.csv --interface axis --vcd filter.vcd
  gos sim mac.pia --random 100000 --simulator verilator --verilog mac_ip.v";

/// Simulate the Verilog of a design, with monitors on, and compare it with `gos run`
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    runs: RunFlags,
    /// The simulator
    #[arg(long, default_value = "icarus")]
    #[arg(value_parser = choice(&[("icarus", Simulator::Icarus), ("verilator", Simulator::Verilator)]))]
    simulator: Simulator,
    /// A Verilog file with modules of externs; may be repeated
    #[arg(long, value_name = "FILE")]
    verilog: Vec<PathBuf>,
    /// Write a waveform, also when the simulation fails
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// After the runs, reset the design N times with runs in flight; a network is reset at least twice
    #[arg(long, value_name = "N", default_value_t = 0)]
    resets: u16,
    #[command(flatten)]
    design: DesignFlags,
    #[command(flatten)]
    build: BuildFlags,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let compiler = args.build.apply(args.design.compiler())?.monitors(true);
    let design = args.runs.design(&args.design, &compiler, console)?;
    let waveform = args.vcd.as_ref().map(|_| tempfile::tempfile()).transpose().map_err(scratch_error)?;
    let mut outputs = args.design.outputs(&design, args.verilog.iter().chain(&args.runs.input));
    if let (Some(path), Some(waveform)) = (&args.vcd, &waveform) {
        outputs.add(path, waveform)?;
    }
    let simulation = Simulation {
        simulator: args.simulator,
        seed: args.runs.seed,
        resets: args.resets.into(),
        waveform: waveform.as_ref(),
        progress: None,
    };
    let verdict = match design.network() {
        Some(network) => simulate_network(args, (&compiler, &design), network, simulation, console),
        None => simulate_runs(args, (&compiler, &design), simulation, console),
    };
    // The waveform is empty if the simulator never started.
    if let Some(mut waveform) = waveform.as_ref()
        && waveform.stream_position().map_err(scratch_error)? > 0
    {
        waveform.rewind().map_err(scratch_error)?;
        outputs.write()?;
    }
    let (human, json) = verdict?;
    Ok(console.summary(&human, &json, args.vcd.as_deref().is_some_and(is_stdout))?)
}

/// The summary of a simulation, for people and as JSON.
type Verdict = Result<(String, Value), Error>;

fn simulate_runs(
    args: &Args,
    (compiler, design): (&Compiler, &Design),
    simulation: Simulation,
    console: &Console,
) -> Verdict {
    let call = args.build.is_part().then(|| compiler.call_part(design)).transpose()?;
    let meaning = call.as_ref().map_or(design, PartCall::meaning);
    let runs = args.runs.runs(meaning, console)?;
    let build = match &call {
        Some(call) => call.build()?,
        None => flags::build(design, compiler, console)?,
    };
    let timed = call.as_ref().map_or(&build, PartCall::part);
    timed.require_externs(&args.verilog)?;

    let bar = console.progress("interpreting", runs.length());
    let recording = meaning.record(runs, |done| bar.set_position(done as u64))?;
    drop(bar);
    let bar = console.progress("simulating", Some(recording.runs()));
    let simulation = Simulation { progress: Some(&|done| bar.set_position(done as u64)), ..simulation };
    let Summary { runs, cycles } = simulation.run_recording(&build, &args.verilog, &recording)?;
    let agree = if runs == 1 { "run agrees" } else { "runs agree" };
    Ok((
        format!("{runs} {agree} with the interpreter: {}, {cycles} cycles", flags::timing(timed)),
        json!({"kind": "sim", "runs": runs, "cycles": cycles, "ii": timed.ii(), "latency": timed.latency()}),
    ))
}

fn simulate_network(
    args: &Args,
    (compiler, design): (&Compiler, &Design),
    network: Network,
    simulation: Simulation,
    console: &Console,
) -> Verdict {
    let items = args.runs.items(network, console)?;
    let build = compiler.build_network(network)?;
    console.report(build.warnings(), &design.sources);
    let summary = simulation.run_network(network, &build, &args.verilog, &items)?;
    console.report(&summary.warnings, &design.sources);
    let mut json = json!(summary);
    json["kind"] = "sim".into();
    Ok((summary.to_string(), json))
}
