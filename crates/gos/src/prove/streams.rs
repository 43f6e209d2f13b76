//! Claims about a module with AXI-Stream ports, which is a network or the adapter of a pipeline.

use askama::Template;
use dashu_int::UBig;
use gos_backend::internal::network::NetworkReport;
use gos_backend::internal::report::{Bus, Report};
use gos_frontend::Diagnostic;

use super::Verdict;
use super::engine::{Answer, Engine};
use super::harness::connect;
use super::replay::Failure;
use super::trace::{self, Trace};

/// The harness around such a module.
#[derive(Template)]
#[template(path = "prove_streams.v", escape = "none")]
pub struct Outside<'a> {
    module: &'a str,
    settings: Bus<'a>,
    streams: Vec<Stream<'a>>,
    /// Without the rules of the ports, only the module's own monitors are asserted.
    asserts_rules: bool,
    /// Further assertions, about the inside of the module.
    lemmas: String,
    /// The bits that a stand-in inside the module chooses freely.
    choices: u32,
    /// The name of each instance in the module, and what a fault in it is said to be in.
    places: Vec<(&'a str, String)>,
}

struct Stream<'a> {
    /// What the names of its ports start with.
    name: &'a str,
    is_input: bool,
    /// `tdata`, and the signals beside it.
    payload: Bus<'a>,
}

impl Stream<'_> {
    fn connections(&self, stem: &str) -> String {
        connect(&self.payload, &format!("{stem}_payload"))
    }

    /// What happens on it in one cycle.
    fn describe(&self, is_valid: bool, is_ready: bool, payload: &UBig) -> String {
        let signals = trace::values(&self.payload, payload).replace(&format!(" {}_", self.name), " ");
        match (is_valid, is_ready) {
            (true, true) => format!("{} moves{signals}", self.name),
            (true, false) => format!("{} offers{signals}", self.name),
            (false, true) => format!("{} ready", self.name),
            (false, false) => format!("{} idle", self.name),
        }
    }
}

impl<'a> Outside<'a> {
    /// It asserts the rules of the ports only if it is given the lemmas for them.
    pub fn of_network(report: &'a NetworkReport, lemmas: Option<String>) -> Self {
        let streams =
            report.streams.iter().filter(|stream| !stream.signals.is_empty()).map(|stream| Stream {
                name: &stream.name,
                is_input: stream.from.is_none(),
                payload: Bus::of(stream.signals.iter().map(|signal| (&*signal.port, signal.width))),
            });
        let buffers = report.streams.iter().map(|each| (&*each.instance, format!("on `{}`", each.name)));
        let processes =
            report.processes.iter().map(|each| (&*each.instance, format!("in the process `{}`", each.name)));
        Outside {
            module: &report.module,
            settings: Bus::of_inputs(&report.settings),
            streams: streams.collect(),
            asserts_rules: lemmas.is_some(),
            lemmas: lemmas.unwrap_or_default(),
            choices: 0,
            places: buffers.chain(processes).collect(),
        }
    }

    pub fn of_adapter(report: &'a Report, lemmas: String, choices: u32) -> Self {
        let stream = |name, is_input, [data, last]: [&'a str; 2], bus: Bus| Stream {
            name,
            is_input,
            payload: Bus::of([(data, bus.stream_width()), (last, 1)].into_iter()),
        };
        let streams = vec![
            stream("s_axis", true, ["s_axis_tdata", "s_axis_tlast"], report.input_bus()),
            stream("m_axis", false, ["m_axis_tdata", "m_axis_tlast"], report.output_bus()),
        ];
        let settings = Bus::of_inputs(&report.settings);
        Outside {
            module: &report.module,
            settings,
            streams,
            asserts_rules: true,
            lemmas,
            choices,
            places: Vec::new(),
        }
    }

    /// Refutes the rules of the ports if gates lead from an output's `tready` to any `tvalid` or `tready`.
    pub fn forbidden_path(&self, engine: &Engine) -> Result<Option<Verdict>, Diagnostic> {
        let (from, to) = (self.signals(&["tready"], false), self.signals(&["tvalid", "tready"], true));
        let wires = |signals: &[(String, String)]| Vec::from_iter(signals.iter().map(|each| each.0.clone()));
        Ok(engine.path_within_a_cycle(&wires(&from), &wires(&to))?.map(|(source, sink)| {
            let fault = format!("{} depends on {} within a cycle", to[sink].1, from[source].1);
            Verdict::Refuted(Trace { fault, vcd: String::new(), cycles: Vec::new() })
        }))
    }

    /// What an `engine` with this harness has found.
    pub fn verdict(&self, engine: &Engine, answer: Answer) -> Result<Verdict, Diagnostic> {
        Ok(match answer {
            Answer::Holds => Verdict::Proved,
            Answer::Fails => Verdict::Refuted(self.trace(engine.replay(0)?)?),
            Answer::TimedOut => Verdict::TimedOut,
        })
    }

    /// These signals of each output, and perhaps of each input, as the harness and the module name them.
    fn signals(&self, signals: &[&str], with_inputs: bool) -> Vec<(String, String)> {
        let streams = self.streams.iter().enumerate().filter(|(_, stream)| with_inputs || !stream.is_input);
        let named = streams.flat_map(|(at, Stream { name, .. })| {
            signals.iter().map(move |signal| (format!("s{at}_{signal}"), format!("{name}_{signal}")))
        });
        named.collect()
    }

    fn trace(&self, failure: Failure) -> Result<Trace, Diagnostic> {
        let place = self.places.iter().find(|(instance, _)| failure.is_in(instance));
        let fault = place.iter().fold(failure.fault.clone(), |fault, (_, place)| format!("{fault}, {place}"));
        let of_streams = self.signals(&["tvalid", "tready", "payload"], true);
        let names: Vec<&str> =
            ["rst", "settings"].into_iter().chain(of_streams.iter().map(|each| &*each.0)).collect();
        let row = |values: &Vec<UBig>| {
            let state = match values[0].is_one() {
                true => format!("reset{}", trace::values(&self.settings, &values[1])),
                false => String::new(),
            };
            let streams = self.streams.iter().zip(values[2..].chunks(3));
            let cells =
                streams.map(|(stream, own)| stream.describe(own[0].is_one(), own[1].is_one(), &own[2]));
            cells.chain([state]).collect()
        };
        let rows: Vec<Vec<String>> = failure.samples(&names)?.iter().map(row).collect();
        Ok(Trace { fault, vcd: failure.vcd(), cycles: trace::aligned(&rows) })
    }
}
