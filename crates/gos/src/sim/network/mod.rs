//! Simulating a network against the interpreter.
//!
//! The bench runs first at full rate, to measure, and then with resets in mid-flight and every stream stalled at random.
//! A reset does not restore a memory, so with one the resets get a trial of their own, in which only the protocol counts.

mod bench;
mod judge;
mod summary;

use std::fs::File;
use std::io;
use std::path::PathBuf;

use self::bench::Trial;
use self::judge::Judge;
pub use self::summary::{NetworkSummary, ProcessLoad, StreamRate};
use super::{Simulation, simulator};
use crate::Error;
use crate::network::{Network, NetworkBuild, Run};
use crate::tool::{self, scratch_error};
use crate::vectors::Items;
use crate::vectors::streams::Tape;

/// The fewest resets in mid-flight.
const LEAST_RESETS: usize = 2;

/// What one output must and may carry.
struct Promise {
    /// The items of `gos run`, and then those that larger buffers let out besides.
    items: Tape,
    /// How many the former are.
    required: u64,
    /// Whether the interpreter stopped short of the last item.
    may_go_on: bool,
}

impl Simulation<'_> {
    /// Gives `items` to the `build` of `network`, and checks its protocol and that each output carries what the
    /// interpreter's does. `externs` are the Verilog files with the modules of its externs.
    pub fn run_network(
        &self,
        network: Network,
        build: &NetworkBuild,
        externs: &[PathBuf],
        items: &Items,
    ) -> Result<NetworkSummary, Error> {
        build.require_externs(externs)?;
        let mut run = network.start(items)?;
        run.finish(network)?;
        items.verify(&run.ends.outputs)?;
        let warnings = network.warnings(&run, items);
        let (promises, work) = promises(run, build);
        let folder = tool::scratch(&[(simulator::DESIGN, build.verilog())])?;
        let folder = folder.path();
        bench::write(folder, build, (items, &promises), work, self)?;
        self.simulator.compile(folder, externs, self.waveform.is_some())?;
        let resets = self.resets.max(LEAST_RESETS);
        let mut trials = vec![Trial::FullRate, Trial::Stalls { resets }];
        if network.parts.processes.iter().any(|process| !process.program.memories.is_empty()) {
            trials = vec![Trial::FullRate, Trial::Stalls { resets: 0 }, Trial::ResetsAlone { resets }];
        }
        let mut summary = None;
        let verdict = trials.into_iter().try_for_each(|trial| {
            bench::choose(folder, trial)?;
            let mut judge = Judge::new(network, build, &promises, trial);
            let errors = self.watch(folder, |_| Ok(()), |line| judge.line(line).map(|()| judge.checked()))?;
            judge.verdict(&errors).map(|measured| _ = summary.get_or_insert(measured))
        });
        if let (Some(mut waveform), Ok(mut dump)) = (self.waveform, File::open(folder.join("waveform.vcd"))) {
            io::copy(&mut dump, &mut waveform).map_err(scratch_error)?;
        }
        Ok(verdict.map(|()| NetworkSummary { warnings, ..summary.unwrap_or_default() })?)
    }
}

/// The promise of each output, and how many passes and iterations it all takes.
fn promises(Run { mut machine, mut ends, .. }: Run, build: &NetworkBuild) -> (Vec<Promise>, u64) {
    let required: Vec<u64> = ends.outputs.iter().map(Tape::len).collect();
    for (depth, stream) in machine.depths.iter_mut().zip(&build.compiled.report.streams) {
        *depth = stream.buffer.map_or(*depth, |buffer| buffer.capacity.max(*depth));
    }
    // A fault this far on is in work that `gos run` never gets to.
    let may_go_on = !machine.run(&mut ends).is_ok_and(|ending| ending.stopped.is_empty());
    let promises = ends.outputs.into_iter().zip(required).map(|(items, required)| Promise {
        items,
        required,
        may_go_on,
    });
    (promises.collect(), machine.work)
}
