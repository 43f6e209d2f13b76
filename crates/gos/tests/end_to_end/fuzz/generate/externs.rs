//! Externs, each with a model and a Verilog module that gives X when it is misused.

use std::fmt::Write;

use crate::fuzz::types::Type;

use super::Generator;
use super::scope::{REPEATER, Role};
use super::sort::{Sort, exp};

/// It adds up every operand that it reads, each shifted by one more than the last.
struct Module {
    name: String,
    ports: Vec<Port>,
    result: Type,
    latency: u32,
    interval: Option<u32>,
}

struct Port {
    name: String,
    ty: Type,
    /// The cycles in which a by-name parameter is asked for and read. None for a value parameter.
    stages: Vec<(u32, u32)>,
}

impl Generator {
    /// Declares an extern, and often a `share` of it.
    pub(super) fn external(&mut self) -> String {
        let latency = self.pick(&[0, 1, 1, 2, 3, 4, 6]);
        let (name, result) = (self.fresh_name(&format!("ip{}_", self.seed)), self.int_type());
        let interval = (latency > 0 && self.chance(30)).then(|| self.between(1, 3));
        let mut ports: Vec<_> = (0..self.between(1, 3)).map(|_| self.port()).collect();
        if latency > 0 && self.chance(45) {
            let by_name = self.below(ports.len() as u32) as usize;
            ports[by_name].stages = self.stages(latency);
        }
        let module = Module { name, ports, result, latency, interval };
        self.verilog += &module.verilog();

        let parameters = module.ports.iter().map(|port| exp(&port.ty)).collect();
        let (mut text, mut name) = (module.declaration(), module.name.clone());
        let shared = self.chance(50);
        if shared {
            name = self.fresh_name("s");
            text += &format!("\nshare{} {name} = {}", self.pick(&["", "", "[2]"]), module.name);
        }
        let role = if shared { Role::Circuit } else { Role::Definition };
        let entry = self.declare(&name, Sort { parameters, ..exp(&module.result) }, role);
        entry.reach |= REPEATER;
        entry.annotated = vec![true; module.ports.len()];
        text
    }

    fn port(&mut self) -> Port {
        Port { name: self.fresh_name("p"), ty: self.int_type(), stages: Vec::new() }
    }

    fn stages(&mut self, latency: u32) -> Vec<(u32, u32)> {
        let mut stages = Vec::new();
        let (mut ask, mut read) = (self.below(latency), 0);
        loop {
            read = read.max(ask) + self.between(1, 2);
            stages.push((ask, read.min(latency)));
            ask += self.between(1, 2);
            if read >= latency || ask >= latency || self.chance(30) {
                return stages;
            }
        }
    }
}

impl Module {
    /// Each port as often as it is read, with the cycle.
    fn reads(&self) -> impl Iterator<Item = (&Port, u32)> {
        self.ports.iter().flat_map(|port| {
            let by_value = port.stages.is_empty().then_some(0);
            by_value
                .into_iter()
                .chain(port.stages.iter().map(|stage| stage.1))
                .map(move |cycle| (port, cycle))
        })
    }

    fn declaration(&self) -> String {
        let Module { name, result, latency, .. } = self;
        let stage = |(ask, read): &(u32, u32)| format!("({}/{latency}, {ask}/{latency})", read - ask);
        let parameter = |Port { name, ty, stages }: &Port| match stages.len() {
            0 => format!("{name}: {ty}"),
            _ => format!("{name}: [{}] exp {ty}", stages.iter().map(stage).collect::<Vec<_>>().join("; ")),
        };
        let parameters = self.ports.iter().map(parameter).collect::<Vec<_>>().join(", ");
        let interval = self.interval.map_or(String::new(), |cycles| format!(" interval {cycles}"));
        let addend = |(shift, (Port { name, ty, .. }, _)): (usize, (&Port, u32))| {
            format!("({name} as u{} as {result} << {shift})", ty.width())
        };
        let model = self.reads().enumerate().map(addend).collect::<Vec<_>>().join(" + ");
        format!("extern {name}({parameters}): {result} latency {latency}{interval} = {model}")
    }

    fn is_timed(&self) -> bool {
        self.interval.is_some() || self.ports.iter().any(|port| !port.stages.is_empty())
    }

    fn header(&self) -> String {
        let mut ports = Vec::new();
        ports.extend((self.latency > 0).then(|| "input wire clk".to_owned()));
        ports.extend(self.is_timed().then(|| "input wire rst, input wire go".to_owned()));
        for Port { name, ty, stages } in &self.ports {
            ports.push(format!("input wire [{}:0] {name}", ty.width() - 1));
            ports.extend((!stages.is_empty()).then(|| format!("output wire {name}_go")));
        }
        format!(
            "module {}({}, output wire [{}:0] out);\n",
            self.name,
            ports.join(", "),
            self.result.width() - 1
        )
    }

    /// `age[n]` is high `n` cycles after a call, and `early` when a call comes within the interval.
    fn timing(&self) -> String {
        let recent = (1..self.interval.unwrap_or(1)).map(|cycle| format!(" | age[{cycle}]"));
        let mut text = format!(
            "  reg [7:0] past;\n  wire [8:0] age = {{past, go}};\n  \
             always @(posedge clk) past <= rst ? 8'd0 : age[7:0];\n  wire early = 1'b0{};\n",
            recent.collect::<String>()
        );
        for Port { name, stages, .. } in self.ports.iter().filter(|port| !port.stages.is_empty()) {
            let asks: Vec<_> = stages.iter().map(|(ask, _)| format!("age[{ask}]")).collect();
            writeln!(text, "  assign {name}_go = {};", asks.join(" | ")).unwrap();
        }
        text
    }

    fn verilog(&self) -> String {
        let top = self.result.width() - 1;
        let mut text = self.header();
        let mut carried = "0".to_owned();
        if self.is_timed() {
            text += &self.timing();
            carried = format!("(go && !early ? 0 : {}'bx)", top + 1);
        }
        for cycle in 0..=self.latency {
            if cycle > 0 {
                writeln!(text, "  reg [{top}:0] held{cycle};").unwrap();
                writeln!(text, "  always @(posedge clk) held{cycle} <= sum{};", cycle - 1).unwrap();
                carried = format!("held{cycle}");
            }
            let now = self.reads().enumerate().filter(|(_, (_, read))| *read == cycle);
            let addends: String =
                now.map(|(shift, (port, _))| format!(" + ({} << {shift})", port.name)).collect();
            writeln!(text, "  wire [{top}:0] sum{cycle} = {carried}{addends};").unwrap();
        }
        text + &format!("  assign out = sum{};\nendmodule\n", self.latency)
    }
}
