//! One program with its build options and its inputs, all decided by a seed.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};

use gos::frontend::{Analysis, Root, Span, ValueType, analyse};
use gos::vectors::Row;
use gos::{Control, Interface, Limits, Target, UBig};
use gos_backend::internal::Options;
use gos_backend::internal::pass::Pass;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::features::Features;
use super::generate::{self, random_bits};
use super::naive::{Machine, Stuck};

const RUNS: usize = 16;

const TARGETS: [(&str, Target); 3] =
    [("ecp5", Target::Ecp5), ("ice40", Target::Ice40), ("xilinx7", Target::Xilinx7)];

#[derive(Clone)]
pub struct Case {
    pub seed: u64,
    pub text: String,
    /// The modules of its externs.
    pub verilog: String,
    pub options: Options,
}

/// What the naive evaluator makes of a case.
pub struct Expectation {
    pub parameters: Vec<String>,
    pub inputs: Vec<Row>,
    /// The type and bits of each output port, in each run.
    pub results: Vec<Vec<(ValueType, UBig)>>,
    /// Where the names are declared that no run evaluated, even in a branch not taken.
    pub idle: Vec<Span>,
    pub features: Features,
}

impl Case {
    pub fn new(seed: u64) -> Case {
        let (text, verilog) = generate::program(seed);
        let rng = &mut stream(seed, "options");
        let optional: Vec<Pass> = Pass::ALL.iter().copied().filter(|pass| pass.is_optional()).collect();
        let options = Options {
            module: format!("fuzz_{seed}"),
            ii: rng.random_bool(0.4).then(|| *[1, 2, 3, 4, 5, 6, 8, 12, 20, 60].choose(rng).unwrap()),
            clock_mhz: *[10.0, 25.0, 50.0, 50.0, 75.0, 100.0, 100.0, 100.0, 133.0, 250.0]
                .choose(rng)
                .unwrap(),
            target: TARGETS.choose(rng).unwrap().1,
            control: if rng.random_bool(0.4) { Control::Static } else { Control::Handshake },
            interface: if rng.random_bool(0.3) { Interface::Axis } else { Interface::Valid },
            monitors: true,
            assertions: rng.random_bool(0.7),
            skipped: Vec::from_iter(rng.random_bool(0.25).then(|| *optional.choose(rng).unwrap())),
            latency: rng.random_bool(0.1).then(|| *[3, 10, 30, 70].choose(rng).unwrap()),
            max_dsps: rng.random_bool(0.25).then(|| *[0, 0, 1, 2, 5].choose(rng).unwrap()),
            stores_eagerly: seed >= generate::FIRST_WITH_STORAGE && !seed.is_multiple_of(3),
            ..Options::default()
        };
        // With one demand at a time, it is plain whether a refusal is right.
        let options = Options { latency: options.latency.filter(|_| options.ii.is_none()), ..options };
        Case { seed, text, verilog, options }
    }

    pub fn file_name(&self, extension: &str) -> String {
        format!("{}.{extension}", self.options.module)
    }

    pub fn analyse(&self) -> Analysis {
        analyse(Root::Text { name: &self.file_name("pia"), text: &self.text }, &Limits::default())
    }

    pub fn expectation(&self, analysis: &Analysis) -> Result<Expectation, Stuck> {
        let mut machine = Machine::new(analysis)?;
        let ports = machine.inputs()?;
        // A stream for each name keeps a parameter's values when shrinking drops another parameter.
        let mut streams: Vec<_> = ports.iter().map(|(name, ty)| (stream(self.seed, name), ty)).collect();
        let inputs: Vec<Row> =
            (0..RUNS).map(|_| streams.iter_mut().map(|(rng, ty)| random_bits(rng, ty)).collect()).collect();
        let results = inputs.iter().map(|row| machine.run(row)).collect::<Result<_, _>>()?;
        let parameters = ports.iter().map(|port| port.0.into()).collect();
        Ok(Expectation {
            parameters,
            inputs,
            results,
            idle: machine.idle_names(),
            features: machine.features,
        })
    }

    /// The program as a file test, which is built with every control and interface.
    pub fn file_test(&self) -> String {
        let Options { ii, latency, max_dsps, clock_mhz, target, skipped, .. } = &self.options;
        let target = TARGETS.iter().find(|known| known.1 == *target).expect("every target has a name").0;
        let ii = ii.map_or(String::new(), |ii| format!(" --ii {ii}"));
        let latency = latency.map_or(String::new(), |latency| format!(" --latency {latency}"));
        let dsps = max_dsps.map_or(String::new(), |most| format!(" --max-dsps {most}"));
        let skipped: String = skipped.iter().map(|pass| format!(" --skip-pass {}", pass.name())).collect();
        let note = if self.options.stores_eagerly {
            "// It may need larger storage, as it was built with `stores_eagerly`.\n"
        } else {
            ""
        };
        format!(
            "// build: --clock {clock_mhz} --target {target}{ii}{latency}{dsps}{skipped}\n{note}{}",
            self.text
        )
    }

    /// Writes the file test, with the naive evaluator's runs and the externs. Gives its path.
    pub fn save(&self, folder: &Path) -> io::Result<PathBuf> {
        std::fs::create_dir_all(folder)?;
        let write = |extension, text: &str| std::fs::write(folder.join(self.file_name(extension)), text);
        let runs = self.expectation(&self.analyse()).map(|expectation| expectation.comments());
        write("pia", &(self.file_test() + &runs.unwrap_or_default()))?;
        if self.text.contains("extern") {
            write("v", &self.verilog)?;
        }
        Ok(folder.join(self.file_name("pia")))
    }
}

impl Expectation {
    /// The runs as CSV, in the comments of a file test.
    fn comments(&self) -> String {
        let outputs = match self.results[0].len() {
            1 => vec!["out".to_owned()],
            count => (0..count).map(|index| format!("out_{index}")).collect(),
        };
        let rows = self.inputs.iter().zip(&self.results).map(|(inputs, results)| {
            let cells = inputs.iter().chain(results.iter().map(|result| &result.1));
            cells.map(|bits| format!("{bits:#x}")).collect()
        });
        let header = [self.parameters.clone(), outputs].concat();
        let line = |cells: Vec<String>| format!("//| {}\n", cells.join(","));
        std::iter::once(header).chain(rows).map(line).collect()
    }
}

/// Random numbers for one purpose.
fn stream(seed: u64, purpose: &str) -> Xoshiro256PlusPlus {
    let mut hasher = DefaultHasher::new();
    (seed, purpose).hash(&mut hasher);
    Xoshiro256PlusPlus::seed_from_u64(hasher.finish())
}
