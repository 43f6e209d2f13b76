//! What the user may choose about a build. None of it changes a result.

use crate::internal;
pub use crate::internal::options::{Control, Interface, Target};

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
}

impl Default for Options {
    fn default() -> Self {
        let internal::Options { module, ii, clock_mhz, target, control, interface, monitors, .. } =
            Default::default();
        Options { module, ii, clock_mhz, target, control, interface, monitors }
    }
}

impl From<&Options> for internal::Options {
    fn from(old: &Options) -> Self {
        let Options { module, ii, clock_mhz, target, control, interface, monitors } = old.clone();
        internal::Options {
            module,
            ii,
            clock_mhz,
            target,
            control,
            interface,
            monitors,
            speeds_up_memories: false,
            loads_early: false,
            transposes: false,
            accumulates: false,
            ..Default::default()
        }
    }
}
