//! The figures of a build, as `--report` writes them.

mod bus;
mod least;
mod loops;
mod path;
mod types;

use gos_frontend::Sources;
use serde::Serialize;

pub use crate::internal::circuit::{InputPort, OutputPort};
pub use bus::{Bus, Field};
pub use least::doubt;
pub use loops::LoopFigures;
pub use path::{CriticalPath, PathStep};
pub use types::{EnumFigures, FieldFigures};

use crate::internal::circuit::Circuit;
use crate::internal::dataflow::{CallId, Design, StateId};
use crate::internal::options::Options;
use crate::internal::schedule::{Limit, Schedule};

/// What a user needs to connect a module and to judge it.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    /// The name of the module.
    pub module: String,
    /// Whether every run takes equally long.
    pub timing: Timing,
    /// The cycles between runs; with variable timing, the fewest.
    pub ii: u64,
    /// The cycles from accepting a run to its result; with variable timing, the fewest.
    pub latency: u64,
    /// The parameters.
    pub inputs: Vec<InputPort>,
    /// The settings, each a plain port on either interface.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub settings: Vec<InputPort>,
    /// The result.
    pub outputs: Vec<OutputPort>,
    /// Where each field, float and enum is in the ports that have a record or an enum.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fields: Vec<FieldFigures>,
    /// The enums in the ports.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub enums: Vec<EnumFigures>,
    /// The circuits that several calls take turns on.
    pub shared: Vec<Shared>,
    /// The loops that stay loops.
    pub loops: Vec<LoopFigures>,
    /// The cycles that stand for the unit interval of their stages, as an exact fraction.
    pub run_length: String,
    /// What keeps the II from being smaller; `None` at an II of 1.
    pub limit: Option<String>,
    /// Whether it is proved that no smaller II exists.
    pub ii_is_least: bool,
    /// The bits in pipeline, state and control registers, before synthesis trims them.
    pub register_bits: u64,
    /// The slowest cycle, by the delay model.
    pub critical_path: CriticalPath,
}

/// Whether every run takes equally long.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Timing {
    /// It does.
    Fixed,
    /// A run takes the time of the iterations that it makes.
    Variable,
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
    /// Its inferred schedule: the scale and the phase of each call, as exact fractions.
    pub stages: Vec<[String; 2]>,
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
        let stage = |&call| {
            schedule
                .stages
                .get::<CallId>(call)
                .map(|stage| [&stage.scale, &stage.phase].map(ToString::to_string))
        };
        let shared =
            circuit.instances.iter().filter(|instance| instance.calls.len() > 1).map(|instance| Shared {
                name: instance.name.to_string(),
                cycles: instance.calls.iter().map(|&call| schedule.calls[call].cycle).collect(),
                latency: schedule.units[instance.unit].latency(),
                stages: instance.calls.iter().filter_map(stage).collect(),
            });
        let ports = circuit.ports.inputs.iter().cloned().zip(0..);
        let (settings, inputs): (Vec<_>, Vec<_>) = ports.partition(|(_, at)| design.settings.contains(at));
        Report {
            module: options.module.clone(),
            timing: if design.has_fixed_timing() { Timing::Fixed } else { Timing::Variable },
            ii: schedule.run_ii(),
            latency: schedule.run_latency(),
            loops: loops::of(design, schedule, sources),
            inputs: inputs.into_iter().map(|(input, _)| input).collect(),
            settings: settings.into_iter().map(|(input, _)| input).collect(),
            outputs: circuit.ports.outputs.clone(),
            fields: Vec::new(),
            enums: Vec::new(),
            shared: shared.collect(),
            run_length: schedule.run_length.to_string(),
            limit: describe(&schedule.limit, design).filter(|_| schedule.run_ii() > 1),
            ii_is_least: doubt(design, schedule).is_none(),
            register_bits: circuit.register_bits(),
            critical_path: path::critical_path(design, schedule, sources, options),
        }
    }
}

/// A recurrence's description names this many of its states.
const STATES_NAMED: usize = 4;

/// What limits an II, in words.
pub fn describe(limit: &Limit, design: &Design) -> Option<String> {
    Some(match limit {
        Limit::Nothing => return None,
        Limit::Decision => "the time that its condition takes".into(),
        Limit::InnerLoops => "the loops inside it".into(),
        Limit::Unit(unit) => {
            let unit = &design.units[*unit];
            match unit.kind.port_name() {
                Some(port) => format!("the {port} port of {}", unit.name),
                None => format!("the calls of {}", unit.name),
            }
        }
        Limit::Recurrence { states, span, .. } if states.is_empty() => {
            let memory = design.memories.iter().find(|memory| memory.span == *span);
            format!("the loop through {}", memory.map_or("memory", |memory| &memory.name))
        }
        Limit::Recurrence { states, .. } => {
            let name = |&state: &StateId| design.states[state].source_name();
            let mut names: Vec<&str> = states.iter().take(STATES_NAMED).map(name).collect();
            names.dedup();
            format!(
                "the loop through {}{}",
                names.join(", "),
                if states.len() > STATES_NAMED { " and more" } else { "" }
            )
        }
    })
}
