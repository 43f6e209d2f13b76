//! The figures of a build.

use gos_frontend::Sources;
use serde::Serialize;

use super::circuit::Circuit;
use super::dataflow::Design;
use super::options::Options;
use super::schedule::Schedule;
use crate::internal::report as current;
pub use crate::internal::report::{Bus, CriticalPath, Field, InputPort, OutputPort, PathStep};

/// What a user needs to connect a module and to judge it.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    /// The name of the module.
    pub module: String,
    /// The cycles between runs.
    pub ii: u32,
    /// The cycles from accepting a run to its result.
    pub latency: u32,
    /// The parameters.
    pub inputs: Vec<InputPort>,
    /// The result.
    pub outputs: Vec<OutputPort>,
    /// The circuits that several calls take turns on.
    pub shared: Vec<Shared>,
    /// What keeps the II from being smaller; `None` at an II of 1.
    pub limit: Option<String>,
    /// Whether it is proved that no smaller II exists.
    pub ii_is_least: bool,
    /// The bits in pipeline, state and control registers, before synthesis trims them.
    pub register_bits: u64,
    /// The slowest cycle, by the delay model.
    pub critical_path: CriticalPath,
}

/// One copy of a shared circuit.
#[derive(Clone, Debug, Serialize)]
pub struct Shared {
    /// Its name in the source, with the port of a memory or the number of the copy.
    pub name: String,
    /// The cycle of a run in which each of its calls starts.
    pub cycles: Vec<u32>,
    /// The cycles from the start of a call to its last port.
    pub latency: u32,
}

impl Report {
    /// The report of one build.
    pub fn new(
        design: &Design,
        schedule: &Schedule,
        circuit: &Circuit,
        sources: &Sources,
        options: &Options,
    ) -> Report {
        current::Report::new(&design.into(), &schedule.into(), &circuit.into(), sources, &options.into())
            .into()
    }

    /// The parameters, packed.
    pub fn input_bus(&self) -> Bus<'_> {
        Bus::of_inputs(&self.inputs)
    }

    /// The results, packed.
    pub fn output_bus(&self) -> Bus<'_> {
        Bus::of_outputs(&self.outputs)
    }
}

impl From<&Report> for current::Report {
    fn from(old: &Report) -> Self {
        let old = old.clone();
        let shared =
            |Shared { name, cycles, latency }| current::Shared { name, cycles, latency, stages: Vec::new() };
        current::Report {
            module: old.module,
            timing: current::Timing::Fixed,
            ii: old.ii.into(),
            latency: old.latency.into(),
            loops: Vec::new(),
            inputs: old.inputs,
            outputs: old.outputs,
            settings: Vec::new(),
            fields: Vec::new(),
            enums: Vec::new(),
            shared: old.shared.into_iter().map(shared).collect(),
            run_length: String::new(),
            limit: old.limit,
            ii_is_least: old.ii_is_least,
            register_bits: old.register_bits,
            critical_path: old.critical_path,
        }
    }
}

impl From<current::Report> for Report {
    fn from(new: current::Report) -> Self {
        let shared = |current::Shared { name, cycles, latency, .. }| Shared { name, cycles, latency };
        Report {
            module: new.module,
            ii: new.ii as u32,
            latency: new.latency as u32,
            inputs: new.inputs,
            outputs: new.outputs,
            shared: new.shared.into_iter().map(shared).collect(),
            limit: new.limit,
            ii_is_least: new.ii_is_least,
            register_bits: new.register_bits,
            critical_path: new.critical_path,
        }
    }
}
