//! What the user may choose about a build. None of it changes a result.

use super::pass::Pass;

/// The FPGA family whose delays the schedule assumes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Target {
    /// Lattice ECP5, speed grade 8.
    #[default]
    Ecp5,
    /// Lattice iCE40 HX.
    Ice40,
    /// Xilinx 7 series.
    Xilinx7,
}

/// How shared circuits learn whose turn it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Control {
    /// Questions and answers are pulses, and δ routers queue a tag for each.
    #[default]
    Handshake,
    /// One timing chain steers every router.
    Static,
}

/// The ports of the module.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Interface {
    /// `in_valid`, `in_ready` and `out_valid`, with a port for each parameter.
    #[default]
    Valid,
    /// AXI-Stream on both sides.
    Axis,
}

/// The choices of one build.
#[derive(Clone, Debug, PartialEq)]
pub struct Options {
    /// The name of the module, and the prefix of its helpers.
    pub module: String,
    /// The most cycles allowed between runs; `None` asks for the fewest possible.
    pub ii: Option<u32>,
    /// The clock to aim for.
    pub clock_mhz: f64,
    /// The FPGA family.
    pub target: Target,
    /// How routers are steered.
    pub control: Control,
    /// The ports.
    pub interface: Interface,
    /// Whether to add simulation-only assertions that every port's trace is a legal play.
    pub monitors: bool,
    /// Whether the source's assertions are monitors too. Their logic is then scheduled with the rest.
    pub assertions: bool,
    /// In a part, the inputs from this one on are read when they are needed, and not as the run starts.
    pub first_late_input: Option<u32>,
    /// How many of the last inputs are settings.
    pub settings: u32,
    /// Whether the program is one pass of a process.
    pub is_process: bool,
    /// The latency to give; `None` asks for the least.
    pub latency: Option<u64>,
    /// The most DSP blocks, not counting those of externs.
    pub max_dsps: Option<u32>,
    /// Whether to tell addresses apart, forward writes, copy RAMs and reshape storage, which the released forms cannot
    /// all describe.
    pub speeds_up_memories: bool,
    /// Whether to load the taps of a shift register at their dependence distances.
    pub loads_early: bool,
    /// Whether `transpose` may change anything. `plan` tries both ways.
    pub transposes: bool,
    /// The same for `accumulate`.
    pub accumulates: bool,
    /// For the fuzzer: reshapes storage wherever that can be done, and not only where it pays.
    pub stores_eagerly: bool,
    /// The optional passes to leave out.
    pub skipped: Vec<Pass>,
}

impl Options {
    pub(crate) fn runs(&self, pass: Pass) -> bool {
        !self.skipped.contains(&pass)
    }
}

impl Default for Options {
    fn default() -> Self {
        Options {
            module: "top".into(),
            ii: None,
            clock_mhz: 100.0,
            target: Target::default(),
            control: Control::default(),
            interface: Interface::default(),
            monitors: false,
            assertions: false,
            first_late_input: None,
            settings: 0,
            is_process: false,
            latency: None,
            max_dsps: None,
            speeds_up_memories: true,
            loads_early: true,
            transposes: true,
            accumulates: true,
            stores_eagerly: false,
            skipped: Vec::new(),
        }
    }
}
