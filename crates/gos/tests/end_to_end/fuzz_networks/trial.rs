//! Everything that is checked of one network.

use gos::network::NetworkBuild;
use gos::sim::Simulation;
use gos::vectors::Items;
use gos::{Compiler, Control, Design, Error, Resource, Target, UBig};
use gos_backend::internal::network::Storage;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::generate;
use super::naive::Histories;
use super::syntax::{Kind, Network};
use crate::support::{Sandbox, multipliers, with_undefined_collisions};

/// A network that the interpreter has run and the back end has built.
pub struct Built {
    pub seed: u64,
    pub network: Network,
    pub build: NetworkBuild,
    options: Compiler,
    design: Design,
    items: Items,
    was_cured: bool,
}

/// Builds the network of a seed, or says why there is nothing to simulate.
pub fn build(seed: u64) -> Result<Result<Built, &'static str>, String> {
    let (mut network, mut rng) = (generate::network(seed), Xoshiro256PlusPlus::seed_from_u64(!seed));
    let (compiler, setting) = (compiler(seed, &mut rng), rng.random());
    let length = rng.random_range(6..28);
    let random = |stream: &super::syntax::Stream| match stream.kind {
        Kind::Input => (0..length).map(|_| rng.random::<u16>() >> (16 - stream.width)).collect(),
        _ => Vec::new(),
    };
    let inputs: Vec<Vec<u16>> = network.streams.iter().map(random).collect();
    for was_cured in [false, true] {
        let Some(histories) = Histories::of(&network, inputs.clone(), setting) else {
            return Ok(Err("skipped as endless"));
        };
        let failed = |error: Error| format!("{error}\n{network}");
        let design = compiler.read_text("network.pia", &network.to_string()).map_err(failed)?;
        let view = design.network().unwrap();
        let items =
            view.read_items("items.csv", csv(&network, &inputs, setting).as_bytes()).map_err(failed)?;
        let traffic = view.run(&items).map_err(failed)?;
        for (at, _) in network.streams.iter().enumerate().filter(|(_, stream)| stream.kind == Kind::Output) {
            let carried: Vec<UBig> = traffic.items(&format!("s{at}_")).unwrap().map(Result::unwrap).collect();
            if !carried.iter().cloned().eq(histories.sent[at].iter().map(|&item| UBig::from(item))) {
                return Err(format!(
                    "the interpreter sends {carried:?} on s{at}_, and not {:?}\n{network}",
                    histories.sent[at]
                ));
            }
        }
        match (traffic.verify(), histories.is_deadlocked()) {
            (Ok(()), false) => {}
            (Err(error), true) if error.diagnostics[0].message.starts_with("deadlock") && !was_cured => {
                if !cure(&mut network, error.diagnostics[0].help.as_deref().unwrap()) {
                    return Ok(Err("deadlocked at any depth"));
                }
                continue;
            }
            (verdict, expected) => {
                return Err(format!(
                    "a deadlock is expected: {expected}, cured: {was_cured}; {verdict:?}\n{network}"
                ));
            }
        }
        view.check(Some(if seed.is_multiple_of(8) { Resource::Schedule } else { Resource::Count }), true)
            .map_err(failed)?;
        let build = compiler.build_network(view).map_err(failed)?;
        let used: u32 = build.internal().processes.iter().map(multipliers).sum();
        if let Some(most) = max_dsps(seed).filter(|&most| used > most) {
            return Err(format!("{used} multipliers are more than `--max-dsps {most}`\n{network}"));
        }
        return Ok(Ok(Built { seed, network, build, options: compiler, design, items, was_cured }));
    }
    unreachable!("a second deadlock is a failure")
}

fn max_dsps(seed: u64) -> Option<u32> {
    (seed % 3 == 1).then_some((seed / 3 % 3) as u32)
}

fn compiler(seed: u64, rng: &mut Xoshiro256PlusPlus) -> Compiler {
    let compiler = Compiler::new()
        .module(&format!("n{seed}"))
        .max_dsps(max_dsps(seed))
        .stores_eagerly(seed.is_multiple_of(2))
        .max_items(2_000)
        .max_iterations(20_000)
        .max_solver_effort(20_000)
        .monitors(rng.random_ratio(3, 4))
        .clock_mhz(*[20.0, 100.0, 100.0, 180.0, 300.0].choose(rng).unwrap())
        .target(*[Target::Ecp5, Target::Ecp5, Target::Ice40, Target::Xilinx7].choose(rng).unwrap())
        .control(*[Control::Handshake, Control::Static].choose(rng).unwrap());
    let skipped = Compiler::optional_passes().filter(|_| rng.random_ratio(1, 30));
    skipped.fold(compiler, |compiler, pass| compiler.skip_pass(pass).unwrap())
}

fn csv(network: &Network, inputs: &[Vec<u16>], setting: u16) -> String {
    let columns: Vec<usize> =
        (0..inputs.len()).filter(|&at| network.streams[at].kind == Kind::Input).collect();
    let line = |cell: &dyn Fn(usize) -> String, last: String| {
        columns.iter().map(|&at| cell(at) + ",").collect::<String>() + &last + "\n"
    };
    let rows = (0..inputs[0].len()).map(|row| line(&|at| inputs[at][row].to_string(), setting.to_string()));
    [line(&|at| format!("s{at}_"), "_gain".into())].into_iter().chain(rows).collect()
}

/// Writes the depths that the help of a deadlock names, and says whether there were any.
fn cure(network: &mut Network, help: &str) -> bool {
    let quoted: Vec<&str> = help.split('`').skip(1).step_by(2).collect();
    for pair in quoted.chunks(2) {
        let stream: usize = pair[1].trim_matches(['s', '_']).parse().unwrap();
        network.streams[stream].depth = pair[0].strip_prefix("depth ").unwrap().parse().unwrap();
    }
    !quoted.is_empty()
}

impl Built {
    pub fn simulate(&self, verilog: &str) -> Result<(), String> {
        let sandbox = Sandbox::new(&[("outside.v", &self.network.verilog())]);
        let build = self.build.with_verilog(with_undefined_collisions(verilog));
        let simulation = Simulation { seed: self.seed, ..Simulation::default() };
        let verdict = simulation.run_network(
            self.design.network().unwrap(),
            &build,
            &[sandbox.path("outside.v")],
            &self.items,
        );
        verdict.map(drop).map_err(|error| format!("{error}\n{}\n{:?}", self.network, self.options))
    }

    /// What is in it, to show that a campaign covers each thing.
    pub fn features(&self) -> impl Iterator<Item = &'static str> {
        let (compiled, streams) = (self.build.internal(), &self.network.streams);
        let buffers = || compiled.report.streams.iter().filter_map(|stream| stream.buffer);
        let stores = |storage| buffers().any(|buffer| buffer.storage == storage && buffer.capacity > 2);
        let flows = || {
            compiled
                .processes
                .iter()
                .flat_map(|process| &process.design.controller)
                .map(|controller| &controller.flow)
        };
        let features = [
            ("passed", true),
            ("passed with several processes", self.network.processes.len() > 1),
            (
                "passed with feedback",
                streams.iter().any(|stream| stream.kind == Kind::Channel && stream.receiver <= stream.sender),
            ),
            ("passed with the depths that cure a deadlock", self.was_cured),
            (
                "passed with several inputs",
                streams.iter().filter(|stream| stream.kind == Kind::Input).count() > 1,
            ),
            (
                "passed with a transfer in a loop",
                flows().any(|flow| flow.loops.iter().any(|each| flow.has_transfers(&each.regions))),
            ),
            ("passed with a process of one transition", flows().any(|flow| flow.transitions.len() == 2)),
            ("passed with a siding", flows().any(|flow| flow.regions.iter().any(|region| region.is_siding))),
            (
                "passed with a shared circuit",
                compiled.report.processes.iter().any(|process| !process.shared.is_empty()),
            ),
            (
                "passed with an extern",
                compiled.processes.iter().any(|process| !process.circuit.externs.is_empty()),
            ),
            (
                "passed with a memory",
                compiled.processes.iter().any(|process| !process.circuit.memories.is_empty()),
            ),
            ("passed with items in flight", buffers().any(|buffer| buffer.threshold < buffer.capacity)),
            ("passed with a row of registers", stores(Storage::Registers)),
            ("passed with distributed RAM", stores(Storage::Distributed)),
            ("passed with block RAM", stores(Storage::Block)),
        ];
        features.into_iter().filter_map(|(name, holds)| holds.then_some(name))
    }
}
