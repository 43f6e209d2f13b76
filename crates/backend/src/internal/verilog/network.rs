//! The module that joins the processes of a network, through their buffers, to AXI-Stream ports.

use askama::Template;
use gos_frontend::internal::{Network, PortKind};
use rustc_hash::FxHashMap;

use super::fifo::Fifo;
use super::helpers::Helpers;
use super::names::{Namespace, inert, stem};
use super::syntax::{concat, list, part, range, unused, zero, zero_extend};
use crate::internal::compile::Compiled;
use crate::internal::network::{Buffer, NetworkReport, ProcessFigures, StreamFigures};
use crate::internal::options::Options;

#[derive(Template)]
#[template(path = "network.v", escape = "none")]
struct Module<'a> {
    report: &'a NetworkReport,
    ports: Vec<String>,
    lines: Vec<String>,
    /// The processes and the buffers.
    modules: Vec<String>,
}

/// The wires of a stream, at its sending end and then at its receiving end.
#[derive(Default)]
struct Wires {
    room: String,
    push: String,
    item: String,
    valid: String,
    head: String,
    take: String,
}

struct Writer<'a> {
    module: Module<'a>,
    options: &'a Options,
    scope: Namespace,
    reset: String,
    buffers: FxHashMap<(Buffer, u32), String>,
    unused: Vec<String>,
}

/// The text of the file.
pub fn emit_network(
    network: &Network,
    report: &NetworkReport,
    processes: &[Compiled],
    options: &Options,
) -> String {
    let ports: Vec<String> = report.streams.iter().flat_map(StreamFigures::ports).collect();
    let instances = report
        .streams
        .iter()
        .map(|each| &each.instance)
        .chain(report.processes.iter().map(|each| &each.instance));
    let names = ports
        .iter()
        .chain(instances)
        .chain(report.settings.iter().map(|each| &each.port))
        .chain([&report.module]);
    let mut scope: Namespace = names.map(String::as_str).chain(["aclk", "aresetn"]).collect();
    let (reset, modules): (_, Vec<String>) =
        (scope.numbered("rst"), processes.iter().map(|process| process.verilog.clone()).collect());
    let mut ports = vec!["input  wire aclk".into(), "input  wire aresetn".into()];
    ports.extend(
        report.settings.iter().map(|setting| format!("input  wire {}{}", range(setting.width), setting.port)),
    );
    let mut helpers = Helpers::new(&options.module, Namespace::default(), false);
    let lines = vec![
        "// Without a boundary after this inverter, Yosys gives each flip-flop one of its own.".into(),
        format!("wire {reset};"),
        format!("{} {} (.d(!aresetn), .q({reset}));", helpers.keep(), scope.numbered("u_reset")),
    ];
    let module = Module { report, ports, lines, modules: [modules, helpers.texts].concat() };
    let mut writer =
        Writer { module, options, scope, reset, buffers: FxHashMap::default(), unused: Vec::new() };
    let streams = network.streams.iter().zip(&report.streams);
    let wires: Vec<Wires> = streams.map(|(stream, figures)| writer.stream(stream.kind, figures)).collect();
    report
        .processes
        .iter()
        .zip(processes)
        .for_each(|(figures, process)| writer.process(figures, process, &wires));
    writer.tie_off(network, processes, &wires);
    format!("{}\n", writer.module)
}

impl Writer<'_> {
    fn heading(&mut self, text: String) {
        self.module.lines.extend([String::new(), format!("// {text}")]);
    }

    fn wire(&mut self, stream: &str, signal: &str, width: u32) -> String {
        let name = self.scope.numbered(&format!("{}_{signal}", stem(stream)));
        self.module.lines.push(format!("wire {}{name};", range(width)));
        name
    }

    fn assign(&mut self, wire: &str, value: &str) {
        self.module.lines.push(format!("assign {wire} = {value};"));
    }

    fn stream(&mut self, kind: PortKind, figures: &StreamFigures) -> Wires {
        let StreamFigures { name, width, .. } = figures;
        self.heading(format!("The {} {name}", kind.word()));
        let [valid, take] = ["valid", "take"].map(|signal| self.wire(name, signal, 1));
        let mut wires = Wires { valid, take, head: self.wire(name, "head", *width), ..Wires::default() };
        if let Some(buffer) = figures.buffer {
            [wires.room, wires.push] = ["room", "push"].map(|signal| self.wire(name, signal, 1));
            wires.item = self.wire(name, "item", *width);
            self.buffer(buffer, figures, &wires);
        }
        match kind {
            PortKind::Input => self.input(figures, &wires),
            PortKind::Output => self.output(figures, &wires),
            _ => {}
        }
        wires
    }

    fn buffer(
        &mut self,
        buffer: Buffer,
        StreamFigures { width, instance, .. }: &StreamFigures,
        wires: &Wires,
    ) {
        let number = self.buffers.len();
        let module = self.buffers.entry((buffer, *width)).or_insert_with(|| {
            let name = format!("{}_buffer{number}", self.options.module);
            self.module.modules.push(
                Fifo { name: &name, buffer, width: *width, has_monitors: self.options.monitors }.to_string(),
            );
            name
        });
        let Wires { room, push, item, valid, head, take } = wires;
        let reset = &self.reset;
        self.module.lines.extend([
            format!("{module} {instance} (.clk(aclk), .rst({reset}),"),
            format!("    .room({room}), .push({push}), .item({item}), .valid({valid}), .head({head}), .take({take}));"),
        ]);
    }

    fn declare_ports(
        &mut self,
        StreamFigures { name, signals, .. }: &StreamFigures,
        [along, against]: [&str; 2],
    ) {
        self.module
            .ports
            .extend([format!("{along} wire {name}_tvalid"), format!("{against} wire {name}_tready")]);
        self.module.ports.extend(
            signals.iter().map(|signal| format!("{along} wire {}{}", range(signal.width), signal.port)),
        );
    }

    /// The item stays with the outside until the process takes it.
    fn input(&mut self, figures: &StreamFigures, Wires { valid, head, take, .. }: &Wires) {
        self.declare_ports(figures, ["input ", "output"]);
        let mut fields = Vec::new();
        for signal in &figures.signals {
            let mut low = 0;
            for field in &signal.fields {
                fields.push((field.low, part(&signal.port, signal.width, low, field.width)));
                low += field.width;
            }
            self.unused.extend(
                (low < signal.width).then(|| part(&signal.port, signal.width, low, signal.width - low)),
            );
        }
        fields.sort_unstable();
        self.assign(head, &concat(fields.into_iter().map(|(_, bits)| bits).collect()));
        self.assign(valid, &format!("{}_tvalid", figures.name));
        self.assign(&format!("{}_tready", figures.name), &format!("aresetn && {take}"));
    }

    fn output(&mut self, figures: &StreamFigures, Wires { valid, head, take, .. }: &Wires) {
        self.declare_ports(figures, ["output", "input "]);
        for signal in &figures.signals {
            let fields: Vec<String> =
                signal.fields.iter().map(|field| part(head, figures.width, field.low, field.width)).collect();
            let value = match signal.fields.iter().map(|field| field.width).sum() {
                0 => zero(signal.width),
                bits => zero_extend(&concat(fields), bits, signal.width),
            };
            self.assign(&signal.port, &value);
        }
        self.assign(&format!("{}_tvalid", figures.name), &format!("aresetn && {valid}"));
        self.assign(take, &format!("{valid} && {}_tready", figures.name));
    }

    fn process(
        &mut self,
        figures: &ProcessFigures,
        Compiled { design, report, .. }: &Compiled,
        wires: &[Wires],
    ) {
        self.heading(format!("The process {}", figures.name));
        let settings = report
            .settings
            .iter()
            .zip(&self.module.report.settings)
            .map(|(own, outer)| (&own.port, outer.port.clone()));
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        for port in design.process().iter().flat_map(|process| &process.ports) {
            let Wires { room, push, item, valid, head, take } = &wires[port.stream];
            inputs.extend(if port.is_sent { vec![room] } else { vec![valid, head] }.into_iter().cloned());
            outputs.extend(if port.is_sent { vec![push, item] } else { vec![take] }.into_iter().cloned());
        }
        // Only a test bench reads this.
        if let Some(waits) = report.outputs.get(outputs.len()) {
            outputs.push(self.wire(&figures.name, "waits", waits.width));
            self.unused.extend(outputs.last().cloned());
        }
        let joints = settings.chain(report.inputs.iter().map(|input| &input.port).zip(inputs));
        let joints = joints
            .chain(report.outputs.iter().map(|output| &output.port).zip(outputs))
            .map(|(port, wire)| format!(".{port}({wire})"));
        let clock = format!(".clk(aclk), .rst({})", self.reset);
        self.module.lines.push(format!(
            "{} {} (\n      {});",
            report.module,
            figures.instance,
            list([clock].into_iter().chain(joints), ",")
        ));
    }

    /// A process has no port for a transfer that it never reaches, as in a branch that a constant rules out.
    fn tie_off(&mut self, network: &Network, processes: &[Compiled], wires: &[Wires]) {
        let ports = || {
            processes.iter().filter_map(|process| process.design.process()).flat_map(|process| &process.ports)
        };
        for (at, (stream, Wires { room, push, item, valid, head, take })) in
            network.streams.iter().zip(wires).enumerate()
        {
            let lacks = |is_sent| ports().all(|port| (port.stream, port.is_sent) != (at, is_sent));
            if stream.kind != PortKind::Input && lacks(true) {
                [(push, 1), (item, stream.ty.width() as u32)]
                    .into_iter()
                    .for_each(|(wire, width)| self.assign(wire, &zero(width)));
                self.unused.push(room.clone());
            }
            if stream.kind != PortKind::Output && lacks(false) {
                self.assign(take, &zero(1));
                self.unused.extend([valid.clone(), head.clone()]);
            }
        }
        if !self.unused.is_empty() {
            let (name, bits) = (self.scope.numbered("unused"), std::mem::take(&mut self.unused));
            self.heading("Bits that nothing needs".into());
            self.module.lines.extend(unused(&name, bits));
        }
    }
}
