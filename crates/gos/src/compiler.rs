//! The choices and limits of a compilation, and what can be done with them.

use std::path::{Path, PathBuf};
use std::time::Duration;

use gos_backend::internal::Options;
use gos_backend::internal::pass::{Dumps, Pass};
use gos_backend::internal::verilog::module_name;
use gos_frontend::internal::{Goal, Reading};
use gos_frontend::{Diagnostic, Limits, Mode, Root};

use crate::build::{Build, Dump};
use crate::explore::{Point, Sweep};
use crate::prove::Proof;
use crate::{Control, Design, Error, Interface, Target, lsp};

/// The clocks that can be asked for, in MHz.
const CLOCKS: std::ops::RangeInclusive<f64> = 0.001..=10_000.0;

/// Reads and builds designs. Each method that sets something is named after its flag, and has the flag's default.
#[derive(Clone, Debug)]
#[must_use]
pub struct Compiler {
    pub(crate) top: String,
    pub(crate) mode: Mode,
    pub(crate) is_part: bool,
    pub(crate) reading: Reading,
    pub(crate) limits: Limits,
    pub(crate) max_iterations: u64,
    pub(crate) max_items: u64,
    pub(crate) options: Options,
    /// Whether the module's name was chosen, and so must not give way to an extern's.
    pub(crate) is_named: bool,
}

impl Default for Compiler {
    fn default() -> Self {
        let (limits, options, reading, is_part, is_named) = Default::default();
        let max_iterations = Self::DEFAULT_MAX_ITERATIONS;
        Compiler {
            top: "main".into(),
            mode: Mode::Closed,
            is_part,
            reading,
            limits,
            max_iterations,
            max_items: Self::DEFAULT_MAX_ITEMS,
            options,
            is_named,
        }
    }
}

/// What to read.
impl Compiler {
    /// A compiler with every default.
    pub fn new() -> Self {
        Self::default()
    }

    /// The top definition.
    pub fn top(mut self, name: impl Into<String>) -> Self {
        self.top = name.into();
        self
    }

    /// Lets the parameters of the top definition be of any type. Such a design can only be checked.
    pub fn open(mut self) -> Self {
        self.mode = Mode::Open;
        self
    }

    /// Replaces the value of a top-level `const` with a term.
    pub fn set(mut self, name: &str, value: &str) -> Self {
        self.reading.settings.push(format!("{name}={value}").into());
        self
    }

    /// Whether the design is a part of others, as with `--interface extern`. Its parameters may then be by name, it
    /// must keep no state, and its build has a [`Build::signature`].
    pub fn part(mut self, is_part: bool) -> Self {
        self.is_part = is_part;
        self
    }

    /// Whether to read the source of each imported part, where it is at hand, so that [`Design::run`] has a model of it.
    pub fn models(mut self, on: bool) -> Self {
        self.reading.has_models = on;
        self
    }

    pub(crate) fn goal(&self) -> Goal {
        if self.is_part && self.mode == Mode::Closed { Goal::Part } else { Goal::Design(self.mode) }
    }
}

/// The limits. A design keeps those that it was read with, for all later work.
impl Compiler {
    /// The default of [`Compiler::max_iterations`].
    pub const DEFAULT_MAX_ITERATIONS: u64 = gos_frontend::internal::DEFAULT_MAX_ITERATIONS;

    /// The default of [`Compiler::max_items`].
    pub const DEFAULT_MAX_ITEMS: u64 = 100_000;

    /// The most items that an output of a network carries in a row while no input is read. It is then stopped.
    pub fn max_items(mut self, items: u64) -> Self {
        self.max_items = items;
        self
    }

    /// The most bytes in one file.
    pub fn max_file_size(mut self, bytes: u64) -> Self {
        self.limits.file_size = bytes;
        self
    }

    /// The greatest depth of brackets and other nested forms.
    pub fn max_nesting(mut self, depth: u64) -> Self {
        self.limits.nesting = depth;
        self
    }

    /// The most steps of elaboration.
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.limits.steps = steps;
        self
    }

    /// The most iterations that one run may make, of all its `while` and `share for` loops together.
    pub fn max_iterations(mut self, iterations: u64) -> Self {
        self.max_iterations = iterations;
        self
    }

    /// The most bits in one compile-time integer.
    pub fn max_constant_bits(mut self, bits: u64) -> Self {
        self.limits.constant_bits = bits;
        self
    }

    /// The most steps of the search for a schedule.
    pub fn max_solver_effort(mut self, steps: u64) -> Self {
        self.limits.solver_effort = steps;
        self
    }
}

/// What hardware to make. None of it changes a result.
impl Compiler {
    /// The name of the module. One that Verilog does not allow is made legal, as the name of an output file is.
    pub fn module(mut self, name: &str) -> Self {
        (self.options.module, self.is_named) = (module_name(name), true);
        self
    }

    /// The most cycles between runs; `None` asks for the fewest possible.
    pub fn ii(mut self, cycles: impl Into<Option<u32>>) -> Self {
        self.options.ii = cycles.into();
        self
    }

    /// Exactly this many cycles from a run to its result; `None` asks for the fewest.
    pub fn latency(mut self, cycles: impl Into<Option<u64>>) -> Self {
        self.options.latency = cycles.into();
        self
    }

    /// The most DSP blocks, apart from those inside externs; `None` sets no bound. Products beyond it take turns, as far
    /// as [`Compiler::ii`] allows, or are built from adders.
    pub fn max_dsps(mut self, blocks: impl Into<Option<u32>>) -> Self {
        self.options.max_dsps = blocks.into();
        self
    }

    /// The clock to aim for.
    pub fn clock_mhz(mut self, mhz: f64) -> Self {
        self.options.clock_mhz = mhz;
        self
    }

    /// The FPGA family whose delays are assumed.
    pub fn target(mut self, target: Target) -> Self {
        self.options.target = target;
        self
    }

    /// How shared circuits learn whose turn it is.
    pub fn control(mut self, control: Control) -> Self {
        self.options.control = control;
        self
    }

    /// The ports of the module.
    pub fn interface(mut self, interface: Interface) -> Self {
        self.options.interface = interface;
        self
    }

    /// Whether to add simulation-only assertions on every port and router.
    pub fn monitors(mut self, on: bool) -> Self {
        self.options.monitors = on;
        self
    }

    /// For the fuzzer: reshapes storage however small it is. It is no part of the API.
    #[doc(hidden)]
    pub fn stores_eagerly(mut self, on: bool) -> Self {
        self.options.stores_eagerly = on;
        self
    }

    /// Whether each `assert` is a monitor too. Its logic is then scheduled with the rest, which may change the timing.
    pub fn assertions(mut self, on: bool) -> Self {
        self.options.assertions = on;
        self
    }

    /// Leaves out one of the [`Compiler::optional_passes`].
    pub fn skip_pass(mut self, name: &str) -> Result<Self, Error> {
        let pass =
            Pass::ALL.iter().find(|pass| pass.is_optional() && pass.name() == name).ok_or_else(|| {
                Diagnostic::error(format!("there is no optional pass called `{name}`"))
                    .help(format!("choose one of {}", Vec::from_iter(Self::optional_passes()).join(", ")))
            })?;
        self.options.skipped.push(*pass);
        Ok(self)
    }

    /// The names of the passes that a build can do without, in order.
    pub fn optional_passes() -> impl Iterator<Item = &'static str> {
        Pass::ALL.iter().filter(|pass| pass.is_optional()).map(|pass| pass.name())
    }
}

/// The work.
impl Compiler {
    /// Reads a file and its imports.
    pub fn read_file(&self, path: impl AsRef<Path>) -> Result<Design, Error> {
        Design::read(Root::Path(path.as_ref()), self)
    }

    /// Reads `text` as if it were the file `name`.
    pub fn read_text(&self, name: &str, text: &str) -> Result<Design, Error> {
        Design::read(Root::Text { name, text }, self)
    }

    /// Schedules a design and makes its Verilog.
    pub fn build(&self, design: &Design) -> Result<Build, Error> {
        Build::new(design, &self.options_for(design)?, &mut Dumps::default())
    }

    /// The same, with the text of the design after each pass. If the build fails, they are those that it reached.
    pub fn build_with_dumps(&self, design: &Design) -> (Result<Build, Error>, Vec<Dump>) {
        let mut dumps = Dumps::kept();
        let build = self.options_for(design).and_then(|options| Build::new(design, &options, &mut dumps));
        (build, dumps.into_texts().map(|(pass, text)| Dump::new(pass, &text)).collect())
    }

    /// Builds a design for a model checker. `externs` are Verilog files, and each claim has `timeout`.
    pub fn prove(&self, design: &Design, externs: Vec<PathBuf>, timeout: Duration) -> Result<Proof, Error> {
        if design.surface().part.is_some() {
            return self.call_part(design)?.prove(externs, timeout);
        }
        Proof::new((design, design), &self.options_for(design)?, externs, timeout)
    }

    /// The builds of `sweep` that no other beats in every figure, fastest first. A clock that the delay model says
    /// cannot be met is left out. `progress` is called [`Sweep::builds`] times.
    pub fn explore(&self, design: &Design, sweep: &Sweep, progress: impl Fn()) -> Result<Vec<Point>, Error> {
        sweep.front(design, self, progress)
    }

    /// The IIs that are worth asking for in a [`Sweep`]: a few small ones, and more up to the iterations of each loop
    /// that a longer II could roll. A network has none.
    pub fn iis_to_explore(&self, design: &Design) -> Vec<u32> {
        if design.network().is_some() {
            return Vec::new();
        }
        let source = design.source().ok().filter(|_| !self.options.skipped.contains(&Pass::ROLL));
        crate::explore::iis_for(&source.map_or(Vec::new(), |source| source.loops()))
    }

    /// Serves one editor on standard input and output, until it asks the server to exit.
    pub fn serve_editor(&self) -> Result<(), Error> {
        Ok(lsp::serve_with(self)?)
    }

    pub(crate) fn options_for(&self, design: &Design) -> Result<Options, Error> {
        let mut options = self.options.clone();
        if !CLOCKS.contains(&options.clock_mhz) {
            let error = Diagnostic::error(format!("a clock of {} MHz is out of range", options.clock_mhz));
            return Err(error.help(format!("give one from {} to {}", CLOCKS.start(), CLOCKS.end())).into());
        }
        if options.ii == Some(0) {
            return Err(Diagnostic::error("an II cannot be 0")
                .help("give 1 for a run in every cycle")
                .into());
        }
        let programs = design.network().map_or(vec![&design.program], |network| {
            network.parts.processes.iter().map(|each| &each.program).collect()
        });
        while !self.is_named
            && programs
                .iter()
                .flat_map(|program| &program.externs)
                .any(|module| *module.name == options.module)
        {
            options.module.push('_');
        }
        Ok(options)
    }
}
