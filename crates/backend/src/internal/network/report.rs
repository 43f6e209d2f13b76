//! The figures of a network, as `--report` writes them.

use gos_frontend::internal::{Component, DataType, End, Network, PortKind, Stream};
use serde::Serialize;

use super::buffers::{Buffer, Storage};
use super::pace;
use crate::internal::compile::Compiled;
use crate::internal::options::Options;
use crate::internal::report::{CriticalPath, EnumFigures, InputPort, LoopFigures, Shared, Timing};
use crate::internal::verilog::names::{Namespace, stem};

/// The fields of a record that have a signal of their own beside `tdata`.
pub const SIDE_FIELDS: [&str; 6] = ["last", "keep", "strb", "user", "dest", "id"];

/// What a user needs to connect a network and to judge it.
#[derive(Clone, Debug, Serialize)]
pub struct NetworkReport {
    /// The name of the module.
    pub module: String,
    /// It is always variable.
    pub timing: Timing,
    /// The plain ports.
    pub settings: Vec<InputPort>,
    /// In the order of the source.
    pub streams: Vec<StreamFigures>,
    /// In the order of the source.
    pub processes: Vec<ProcessFigures>,
    /// The enums in the settings and the streams.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub enums: Vec<EnumFigures>,
    /// The bits in the registers of the processes and of the buffers that are no RAM.
    pub register_bits: u64,
    /// The slowest cycle of any process, by the delay model.
    pub critical_path: CriticalPath,
}

/// One input, output or channel.
#[derive(Clone, Debug, Serialize)]
pub struct StreamFigures {
    /// Its name.
    pub name: String,
    /// `input`, `output` or `channel`.
    pub kind: &'static str,
    /// The type of an item.
    #[serde(rename = "type")]
    pub ty: String,
    /// The bits of an item.
    pub width: u32,
    /// The process that sends; `None` for an input.
    pub from: Option<String>,
    /// The process that receives; `None` for an output.
    pub to: Option<String>,
    /// For an input or an output, the ports that carry an item.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub signals: Vec<StreamSignal>,
    /// `None` for an input.
    pub buffer: Option<Buffer>,
    /// The name of the buffer's instance.
    #[serde(skip)]
    pub instance: String,
}

/// `s_tdata`, or a signal beside it such as `s_tlast`.
#[derive(Clone, Debug, Serialize)]
pub struct StreamSignal {
    /// Its name in Verilog.
    pub port: String,
    /// Bits, padding included.
    pub width: u32,
    /// What it carries, from its lowest bit up.
    pub fields: Vec<ItemBits>,
}

/// A field of an item, or all of one.
#[derive(Clone, Debug, Serialize)]
pub struct ItemBits {
    /// Such as `.data`; empty for the whole item.
    pub path: String,
    /// Its lowest bit in the item.
    #[serde(skip)]
    pub low: u32,
    /// Bits.
    pub width: u32,
}

/// One process.
#[derive(Clone, Debug, Serialize)]
pub struct ProcessFigures {
    /// Its name.
    pub name: String,
    /// The fewest cycles of one pass, if it never waits.
    pub ii: u64,
    /// What keeps that from being smaller; `None` at an II of 1.
    pub limit: Option<String>,
    /// The cycles from the start of a transition until its last send has been made.
    pub depth: u32,
    /// The loops that stay loops.
    pub loops: Vec<LoopFigures>,
    /// The circuits that several calls take turns on.
    pub shared: Vec<Shared>,
    /// The name of its instance.
    #[serde(skip)]
    pub instance: String,
    /// The cycles of the wait that each bit of its port `waits` stands for.
    #[serde(skip)]
    pub waits: Vec<u32>,
}

/// Where no step is slow, only their number can make a pass take more than a cycle.
const SEVERAL_STEPS: &str = "transfers that must follow one another";

fn signals(Stream { name, kind, ty, .. }: &Stream) -> Vec<StreamSignal> {
    if *kind == PortKind::Channel {
        return Vec::new();
    }
    let parts = if matches!(ty, DataType::Record(_)) {
        ty.components()
    } else {
        vec![Component { path: String::new(), low: 0, ty }]
    };
    let parts = parts.into_iter().map(|Component { path, low, ty }| ItemBits {
        path,
        low: low as u32,
        width: ty.width() as u32,
    });
    let (beside, data): (Vec<_>, Vec<_>) =
        parts.partition(|part| SIDE_FIELDS.contains(&part.path.trim_start_matches('.')));
    let width = data.iter().map(|part| part.width).sum::<u32>().max(1).next_multiple_of(8);
    let own = |part: ItemBits| StreamSignal {
        port: format!("{name}_t{}", &part.path[1..]),
        width: part.width,
        fields: vec![part],
    };
    [StreamSignal { port: format!("{name}_tdata"), width, fields: data }]
        .into_iter()
        .chain(beside.into_iter().map(own))
        .collect()
}

impl StreamFigures {
    /// The names of all its ports; none for a channel.
    pub fn ports(&self) -> impl Iterator<Item = String> {
        let handshake = ["tvalid", "tready"].iter().filter(|_| !self.signals.is_empty());
        handshake
            .map(|signal| format!("{}_{signal}", self.name))
            .chain(self.signals.iter().map(|signal| signal.port.clone()))
    }

    /// Its buffer in words, if it has one.
    pub fn summary(&self) -> Option<String> {
        let Buffer { capacity, storage, .. } = self.buffer?;
        Some(format!(
            "holds {} in {}",
            gos_frontend::diagnostic::count(capacity as usize, "item"),
            storage.words()
        ))
    }
}

impl ProcessFigures {
    /// Its figures in words.
    pub fn summary(&self) -> String {
        let limit = self.limit.as_ref().map_or(String::new(), |limit| format!("; the II is set by {limit}"));
        format!(
            "II {}{}, depth {}{limit}",
            if self.loops.is_empty() { "" } else { "at least " },
            self.ii,
            self.depth
        )
    }
}

impl NetworkReport {
    pub(super) fn new(
        network: &Network,
        processes: &[Compiled],
        buffers: Vec<Option<Buffer>>,
        options: &Options,
    ) -> Self {
        let name = |end: Option<End>| Some(network.processes[end?.process].program.name.clone());
        let streams = network.streams.iter().zip(buffers).map(|(stream, buffer)| StreamFigures {
            name: stream.name.to_string(),
            kind: stream.kind.word(),
            ty: stream.ty.to_string(),
            width: stream.ty.width() as u32,
            from: name(stream.sender),
            to: name(stream.receiver),
            signals: signals(stream),
            buffer,
            instance: String::new(),
        });
        let mut streams: Vec<StreamFigures> = streams.collect();
        let ports: Vec<String> = streams.iter().flat_map(StreamFigures::ports).collect();
        let mut names: Namespace =
            ports.iter().map(String::as_str).chain(["aclk", "aresetn", &options.module]).collect();
        let stays: Vec<bool> = network.settings.iter().map(|setting| names.claim(&setting.name)).collect();
        let settings = network.settings.iter().zip(stays).map(|(setting, stays)| InputPort {
            name: setting.name.to_string(),
            port: if stays { setting.name.to_string() } else { names.underscored(&setting.name) },
            width: setting.ty.width() as u32,
            ty: setting.ty.to_string(),
        });
        let settings = settings.collect();
        streams
            .iter_mut()
            .for_each(|stream| stream.instance = names.numbered(&format!("u_buffer_{}", stem(&stream.name))));
        let figures = network.processes.iter().zip(processes).map(
            |(process, Compiled { design, schedule, report, .. })| {
                let (flow, timing) = pace::control(design, schedule);
                ProcessFigures {
                    name: process.program.name.clone(),
                    ii: report.ii,
                    limit: report.limit.clone().or_else(|| (report.ii > 1).then(|| SEVERAL_STEPS.into())),
                    depth: schedule.latency,
                    loops: report.loops.clone(),
                    shared: report.shared.clone(),
                    instance: names.numbered(&format!("u_process_{}", stem(&process.program.name))),
                    waits: flow.waits().map(|id| timing.intervals[id]).collect(),
                }
            },
        );
        let mut enums = Vec::new();
        network
            .settings
            .iter()
            .map(|each| &each.ty)
            .chain(network.streams.iter().map(|each| &each.ty))
            .for_each(|ty| ty.find_enums(&mut enums));
        let held = |stream: &StreamFigures| {
            stream
                .buffer
                .filter(|buffer| buffer.storage == Storage::Registers)
                .map_or(0, |buffer| u64::from(buffer.capacity) * u64::from(stream.width))
        };
        let paths = processes.iter().map(|process| &process.report.critical_path);
        NetworkReport {
            module: options.module.clone(),
            timing: Timing::Variable,
            settings,
            processes: figures.collect(),
            enums: enums.iter().map(|declared| (&**declared).into()).collect(),
            register_bits: processes
                .iter()
                .map(|process| process.report.register_bits)
                .chain(streams.iter().map(held))
                .sum(),
            critical_path: paths
                .min_by(|one, other| one.estimated_mhz.total_cmp(&other.estimated_mhz))
                .expect("a network has a process")
                .clone(),
            streams,
        }
    }
}
