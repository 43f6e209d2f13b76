//! The module that gives a core the ports of an extern.

use askama::Template;

use super::externs::{Port, ports};
use super::names::{Namespace, escaped};
use super::syntax::{list, part, range, shifted, unused, zero};
use crate::internal::circuit::has_go;
use crate::internal::part::{Inlet, Part};
use crate::internal::report::Report;

#[derive(Template)]
#[template(path = "part.v", escape = "none")]
struct Module<'a> {
    part: &'a Part,
    ports: Vec<String>,
    statements: Vec<String>,
}

struct Writer<'a> {
    part: &'a Part,
    scope: Namespace,
    statements: Vec<String>,
    /// The register whose bit `n` is high in cycle `n + 1` of a call.
    calls: String,
    last_cycle: u32,
}

/// The text of the module around the core that `core` describes.
pub fn emit_part(part: &Part, core: &Report) -> String {
    let ports = ports(&part.module);
    let mut scope: Namespace =
        ports.iter().map(|port| &*port.name).chain([&*part.module.name, &*core.module]).collect();
    let calls = scope.numbered("calls");
    let mut writer = Writer { part, scope, statements: Vec::new(), calls, last_cycle: 0 };
    writer.body(core);
    let mut statements = writer.chain();
    statements.append(&mut writer.statements);
    Module { part, ports: ports.iter().map(Port::declaration).collect(), statements }.to_string()
}

impl Writer<'_> {
    fn pulse(&mut self, cycle: u32) -> String {
        self.last_cycle = self.last_cycle.max(cycle);
        if cycle == 0 { "go".into() } else { format!("{}[{}]", self.calls, cycle - 1) }
    }

    fn chain(&self) -> Vec<String> {
        let (calls, length) = (&self.calls, self.last_cycle);
        if length == 0 {
            return Vec::new();
        }
        vec![
            format!("reg [{}:0] {calls};  // bit n: a call is in cycle n + 1", length - 1),
            format!(
                "always @(posedge clk) {calls} <= rst ? {} : {};",
                zero(length),
                shifted(calls, length, "go", 1)
            ),
        ]
    }

    fn wire(&mut self, stem: &str, width: u32) -> String {
        let name = self.scope.numbered(stem);
        self.statements.push(format!("wire {}{name};", range(width)));
        name
    }

    fn register(&mut self, stem: &str, width: u32, next: &str, enable: Option<String>) -> String {
        let (name, enable) =
            (self.scope.numbered(stem), enable.map_or(String::new(), |enable| format!("if ({enable}) ")));
        self.statements.push(format!("reg {}{name};", range(width)));
        self.statements.push(format!("always @(posedge clk) {enable}{name} <= {next};"));
        name
    }

    fn delayed(&mut self, stem: &str, width: u32, value: String, cycles: u32) -> String {
        (0..cycles).fold(value, |value, _| self.register(stem, width, &value, None))
    }

    fn inlet(&mut self, Inlet { parameter, read, due }: Inlet) -> String {
        let port = &self.part.module.parameters[parameter];
        let waited =
            self.delayed(&format!("{}_waits", port.name), port.width, escaped(&port.name), due - read);
        let enable = self.part.is_aligned.then(|| self.pulse(due));
        self.register(&format!("{}_held", port.name), port.width, &waited, enable)
    }

    /// What offers the core a run.
    fn offer(&mut self, ready: &str) -> String {
        if !has_go(&self.part.module) {
            return "1'b1".into();
        }
        if !self.part.is_aligned {
            return self.pulse(self.part.start + 1);
        }
        let (offered, due) = (self.scope.numbered("offered"), self.pulse(self.part.start));
        self.statements.push(format!("reg {offered};"));
        self.statements
            .push(format!("always @(posedge clk) {offered} <= !rst && ({due} || {offered} && !{ready});"));
        offered
    }

    fn body(&mut self, core: &Report) {
        let Part { module, inlets, is_aligned, padding, .. } = self.part;
        for port in &module.parameters {
            let Some(stages) = &port.stages else { continue };
            let asks = list(Vec::from_iter(stages.iter().map(|&(asks, _)| self.pulse(asks))), " |");
            self.statements.push(format!("assign {}_go = {asks};", port.name));
        }
        let [ready, valid] = ["core_ready", "core_valid"].map(|stem| self.wire(stem, 1));
        let (result, offer) = (self.wire("core_result", module.width), self.offer(&ready));
        let reset = if has_go(module) { "rst" } else { "1'b0" };
        let mut joints = vec![format!(
            ".clk(clk), .rst({reset}), .in_valid({offer}), .in_ready({ready}), .out_valid({valid})"
        )];
        for (input, &inlet) in core.inputs.iter().zip(inlets) {
            joints.push(format!(".{}({})", input.port, self.inlet(inlet)));
        }
        let outputs = core.output_bus().fields.into_iter();
        joints.extend(outputs.map(|field| {
            format!(".{}({})", field.port, part(&result, module.width, field.low, field.width))
        }));
        // Verilator warns of a signal that is named like the instance that it is in.
        core.inputs.iter().for_each(|input| _ = self.scope.claim(&input.port));
        let label = self.scope.numbered("u_core");
        self.statements.push(format!("{} {label} (\n      {});", core.module, list(joints, ",")));
        let held = if *is_aligned {
            self.register("result", module.width, &result, Some(valid))
        } else {
            self.statements.extend(unused(&self.scope.numbered("unused"), vec![ready, valid]));
            result
        };
        let out = self.delayed("result_waits", module.width, held, *padding);
        self.statements.push(format!("assign out = {out};"));
    }
}
