//! `gos sim`

use std::io::Seek;
use std::path::PathBuf;

use gos::PartCall;
use gos::output::is_stdout;
use gos::sim::{Simulation, Simulator};
use gos::tool::scratch_error;
use serde_json::json;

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
    /// After the runs, reset the design N times with runs in flight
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
    let call = args.build.is_part().then(|| compiler.call_part(&design)).transpose()?;
    let meaning = call.as_ref().map_or(&design, PartCall::meaning);
    let runs = args.runs.load(meaning, console)?;
    let build = match &call {
        Some(call) => call.build()?,
        None => flags::build(&design, &compiler, console)?,
    };
    let timed = call.as_ref().map_or(&build, PartCall::part);
    timed.require_externs(&args.verilog)?;

    let bar = console.progress("interpreting", runs.inputs.len());
    let progress = |done: usize| bar.set_position(done as u64);
    let results = meaning.run_with_progress(&runs, progress)?;
    runs.verify(&results)?;
    bar.reset();
    bar.set_message("simulating");
    let simulation = Simulation {
        simulator: args.simulator,
        seed: args.runs.seed,
        resets: args.resets.into(),
        waveform: waveform.as_ref(),
        progress: Some(&progress),
    };
    let verdict = simulation.run_build(&build, &args.verilog, &runs.inputs, &results);
    drop(bar);

    // The waveform is empty if the simulator never started.
    if let Some(mut waveform) = waveform.as_ref()
        && waveform.stream_position().map_err(scratch_error)? > 0
    {
        waveform.rewind().map_err(scratch_error)?;
        outputs.write()?;
    }
    let (summary, ii, latency) = (verdict?, timed.ii(), timed.latency());
    let (runs, cycles) = (summary.runs, summary.cycles);
    let agree = if runs == 1 { "run agrees" } else { "runs agree" };
    Ok(console.summary(
        &format!("{runs} {agree} with the interpreter: {}, {cycles} cycles", flags::timing(timed)),
        &json!({"kind": "sim", "runs": runs, "cycles": cycles, "ii": ii, "latency": latency}),
        args.vcd.as_deref().is_some_and(is_stdout),
    )?)
}
