//! The flags that several subcommands share.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::value_parser;
use gos::backend::verilog::module_name;
use gos::network::{Network, NetworkBuild};
use gos::output::Outputs;
use gos::vectors::{Items, RunStream};
use gos::{Build, Compiler, Control, Design, Error, Interface, Target};

use super::input::{LimitFlags, is_stdin, open, read_text};
use super::{Console, Failure};

/// The most runs that `--random` makes; they are all held in memory.
const MOST_RANDOM_RUNS: i64 = 10_000_000;

// The first of each is the default.
const TARGETS: &[(&str, Target)] =
    &[("ecp5", Target::Ecp5), ("ice40", Target::Ice40), ("xilinx7", Target::Xilinx7)];
const CONTROLS: &[(&str, Control)] = &[("handshake", Control::Handshake), ("static", Control::Static)];
/// A part has neither of the two.
const INTERFACES: &[(&str, Option<Interface>)] =
    &[("valid", Some(Interface::Valid)), ("axis", Some(Interface::Axis)), ("extern", None)];

/// Which design to read.
#[derive(clap::Args)]
pub struct DesignFlags {
    /// The PIA source file, or - for standard input
    #[arg(value_name = "DESIGN")]
    pub path: PathBuf,
    /// The top definition
    #[arg(long, value_name = "NAME", default_value = "main")]
    top: String,
    #[command(flatten)]
    pub reading: ReadFlags,
}

/// How to read a design.
#[derive(clap::Args)]
pub struct ReadFlags {
    /// Replace the value of a top-level `const`; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_setting)]
    set: Vec<(String, String)>,
    #[command(flatten)]
    pub limits: LimitFlags,
}

/// What hardware to make.
#[derive(clap::Args)]
pub struct BuildFlags {
    /// The name of the Verilog module [default: that of the output file, or else top]
    #[arg(long, value_name = "NAME", value_parser = parse_module)]
    module: Option<String>,
    /// Accept a run at least every N cycles, and spend the slack on sharing [default: as often as possible]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    pub ii: Option<u32>,
    /// Give each result exactly N cycles after its run [default: as soon as possible]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    latency: Option<u64>,
    /// The clock to aim for
    #[arg(long, value_name = "MHZ", default_value_t = 100.0, value_parser = parse_clock)]
    clock: f64,
    #[command(flatten)]
    style: StyleFlags,
    /// Add simulation-only checks of every port, router and `assert`
    #[arg(long)]
    monitors: bool,
    /// Leave out an optional pass; may be repeated
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(Compiler::optional_passes()))]
    skip_pass: Vec<String>,
}

/// The choices of hardware that hold at every II and clock.
#[derive(clap::Args)]
pub struct StyleFlags {
    /// The FPGA family whose delays are assumed
    #[arg(long, default_value = TARGETS[0].0, value_parser = choice(TARGETS))]
    target: Target,
    /// Use at most N DSP blocks: other products take turns, as far as --ii allows, or are built from adders
    #[arg(long, value_name = "N")]
    max_dsps: Option<u32>,
    /// How shared circuits learn whose turn it is
    #[arg(long, default_value = CONTROLS[0].0, value_parser = choice(CONTROLS))]
    control: Control,
    /// The ports of the module: valid and ready signals, AXI-Stream, or those of an `extern`
    #[arg(long, default_value = INTERFACES[0].0, value_parser = choice(INTERFACES))]
    interface: std::option::Option<Interface>,
}

/// Where the runs come from.
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("runs").required(true).args(["input", "random"]))]
pub struct RunFlags {
    /// A CSV file with a row for each run, or - for standard input
    #[arg(long, short, value_name = "FILE")]
    pub input: Option<PathBuf>,
    /// Make up N runs, or N items for each input of a network
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=MOST_RANDOM_RUNS))]
    random: Option<u32>,
    /// The seed of everything random
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
}

impl ReadFlags {
    /// A compiler with these constants, within these limits.
    pub fn compiler(&self) -> Compiler {
        self.set.iter().fold(self.limits.compiler(), |compiler, (name, value)| compiler.set(name, value))
    }
}

impl DesignFlags {
    /// A compiler for this top definition, within these limits.
    pub fn compiler(&self) -> Compiler {
        self.reading.compiler().top(&self.top)
    }

    /// Reads the design, and prints its warnings.
    pub fn load(&self, compiler: &Compiler, console: &Console) -> Result<Design, Error> {
        let design = if is_stdin(&self.path) {
            let (name, text) = read_text(&self.path, &self.reading.limits.get())?;
            compiler.read_text(&name, &text)?
        } else {
            compiler.read_file(&self.path)?
        };
        console.report(&design.warnings, &design.sources);
        Ok(design)
    }

    /// A set of outputs that refuses the files of `design`, and `others`.
    pub fn outputs<'a, 'b>(
        &self,
        design: &Design,
        others: impl IntoIterator<Item = &'b PathBuf>,
    ) -> Outputs<'a> {
        let named = others.into_iter().cloned().chain([self.path.clone()]);
        // Standard input may be a file too.
        let named = named.map(|path| if is_stdin(&path) { "/dev/stdin".into() } else { path });
        Outputs::protecting(&named.chain(design.paths.iter().cloned()).collect::<Vec<_>>())
    }
}

impl BuildFlags {
    /// `--module`, or else the stem of `output` if that is an ordinary file.
    pub fn name(&self, output: Option<&Path>) -> String {
        let is_device = |path: &Path| path.metadata().is_ok_and(|found| !found.is_file());
        let stem =
            output.filter(|path| !gos::output::is_stdout(path) && !is_device(path)).and_then(Path::file_stem);
        let name = self.module.clone().or_else(|| Some(stem?.to_string_lossy().into()));
        name.unwrap_or_else(|| "top".into())
    }

    pub fn is_part(&self) -> bool {
        self.style.interface.is_none()
    }

    /// `compiler`, with these choices. The module has a name only if `--module` gives one.
    pub fn apply(&self, compiler: Compiler) -> Result<Compiler, Error> {
        let compiler = self
            .style
            .apply(compiler)
            .ii(self.ii)
            .latency(self.latency)
            .clock_mhz(self.clock)
            .monitors(self.monitors)
            .assertions(self.monitors);
        let compiler = self.module.iter().fold(compiler, |compiler, name| compiler.module(name));
        self.skip_pass.iter().try_fold(compiler, |compiler, name| compiler.skip_pass(name))
    }
}

impl StyleFlags {
    /// `compiler`, with these choices.
    pub fn apply(&self, compiler: Compiler) -> Compiler {
        compiler
            .target(self.target)
            .max_dsps(self.max_dsps)
            .control(self.control)
            .interface(self.interface.unwrap_or_default())
            .part(self.interface.is_none())
    }

    /// The choices that are not the default, as they are typed.
    pub fn unusual(&self) -> Vec<String> {
        fn flag<T: PartialEq>(name: &str, choices: &[(&str, T)], chosen: T) -> Option<String> {
            choices[1..]
                .iter()
                .find(|(_, value)| *value == chosen)
                .map(|(word, _)| format!("--{name} {word}"))
        }
        let flags = [
            flag("target", TARGETS, self.target),
            flag("control", CONTROLS, self.control),
            flag("interface", INTERFACES, self.interface),
        ];
        flags.into_iter().flatten().collect()
    }
}

impl RunFlags {
    /// Reads a design with the models of its parts, and prints its warnings.
    pub fn design(
        &self,
        flags: &DesignFlags,
        compiler: &Compiler,
        console: &Console,
    ) -> Result<Design, Failure> {
        if is_stdin(&flags.path) && self.input.as_deref().is_some_and(is_stdin) {
            return Err(Failure::Usage("the design and `--input` cannot both be standard input"));
        }
        Ok(flags.load(&compiler.clone().models(true), console)?)
    }

    /// Reads the items of a network, and prints their warnings.
    pub fn items(&self, network: Network, console: &Console) -> Result<Items, Error> {
        let items = match self.input.as_deref().map(open).transpose()? {
            None => network.random_items(self.random.unwrap_or_default().into(), self.seed)?,
            Some((name, csv)) => network.read_items(&name, csv)?,
        };
        console.report(items.warnings(), items.sources());
        Ok(items)
    }

    /// Opens the runs, and prints their warnings.
    pub fn runs<'a>(&self, design: &'a Design, console: &Console) -> Result<RunStream<'a>, Error> {
        let runs = match self.input.as_deref().map(open).transpose()? {
            None => design.stream_random_runs(self.random.unwrap_or_default() as usize, self.seed),
            Some((name, csv)) => design.stream_runs(&name, csv)?,
        };
        console.report(runs.warnings(), runs.sources());
        Ok(runs)
    }
}

/// The II and the latency, in words.
pub fn timing(build: &Build) -> String {
    match (build.has_fixed_timing(), build.ii(), build.latency()) {
        (true, ii, latency) => format!("II {ii}, latency {latency}"),
        (false, ii, latency) => format!("variable timing, II at least {ii}, latency at least {latency}"),
    }
}

/// Builds a design, and prints the warnings of that.
pub fn build(design: &Design, compiler: &Compiler, console: &Console) -> Result<Build, Error> {
    compiler.build(design).inspect(|build| console.report(build.warnings(), &design.sources))
}

/// The same for the network of a design.
pub fn build_network(
    design: &Design,
    network: Network,
    compiler: &Compiler,
    console: &Console,
) -> Result<NetworkBuild, Error> {
    compiler.build_network(network).inspect(|build| console.report(build.warnings(), &design.sources))
}

/// A parser for one of some named values.
pub fn choice<T: Copy + Send + Sync>(
    choices: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|&(name, _)| name)).try_map(|given| {
        choices.iter().find(|&&(name, _)| name == given).map(|&(_, value)| value).ok_or("not a choice")
    })
}

pub fn parse_clock(text: &str) -> Result<f64, &'static str> {
    let clock = text.parse().ok().filter(|mhz| (0.001..=10_000.0).contains(mhz));
    clock.ok_or("give a number of MHz from 0.001 to 10000, such as 100 or 62.5")
}

fn parse_setting(text: &str) -> Result<(String, String), &'static str> {
    let halves =
        text.split_once('=').filter(|(name, value)| !name.trim().is_empty() && !value.trim().is_empty());
    halves.map(|(name, value)| (name.into(), value.into())).ok_or("give a name and a value, such as TAPS=16")
}

fn parse_module(name: &str) -> Result<String, String> {
    match module_name(name) {
        legal if legal == name => Ok(legal),
        legal => Err(format!("a Verilog module cannot have this name; `{legal}` would do")),
    }
}
