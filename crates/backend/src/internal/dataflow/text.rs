//! The text form of a design.
//!
//! ```text
//! state s0 total: 8 = 0
//! top:
//!   v0: 8 = input 0  ; x
//!   v1: 8 = load s0  ; total
//!   v2: 8 = add v1, v0
//!   store s0, v2, 1'd1
//! ```
//!
//! A node has its number, its width and, after `;`, its name in the source. A constant is written where it is
//! read. `c2.1` is port 1 of call 2.

use std::fmt::{self, Write};

use gos_frontend::internal::op_name;
use gos_inference::internal::clocked::{Affine, History};

use super::controller::{Controller, RegionId, Register, StreamPort, Transition};
use super::{Call, CallId, Design, Graph, Kind, NodeId, Unit, UnitId, UnitKind};

/// What is written beside the parts of a design.
pub trait Margin {
    /// The text before a node of the top graph, or of a unit.
    fn node(&self, _unit: Option<UnitId>, _id: NodeId) -> String {
        String::new()
    }
}

impl Margin for () {}

impl fmt::Display for Design {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(out, &())
    }
}

impl Design {
    /// Writes the text form, with `margin` beside it.
    pub(crate) fn write(&self, out: &mut impl Write, margin: &impl Margin) -> fmt::Result {
        self.controller.iter().try_for_each(|controller| write_controller(out, controller))?;
        for (id, state) in self.states.iter_enumerated().filter(|_| self.controller.is_none()) {
            writeln!(out, "state s{} {}: {} = {}", id.index(), state.name, state.width, state.reset)?;
        }
        for (id, memory) in self.memories.iter_enumerated() {
            let (name, width, depth) = (&memory.name, memory.width, memory.depth);
            writeln!(
                out,
                "memory m{} {name}: [{width}; {depth}] = [{}]",
                id.index(),
                list(&memory.contents)
            )?;
            self.lanes
                .get(&id)
                .iter()
                .try_for_each(|lanes| writeln!(out, "  in lanes of {}", list(*lanes)))?;
        }
        for (id, unit) in self.units.iter_enumerated() {
            let calls = self.calls.iter_enumerated().filter(|(_, call)| call.unit == id);
            let calls = list(calls.map(|(call, _)| format!("c{}", call.index())));
            writeln!(
                out,
                "unit u{} {}, called by {calls}{}",
                id.index(),
                signature(unit),
                inside(&unit.kind)
            )?;
            if let Some(graph) = unit.kind.graph() {
                write_graph(out, graph, |node| margin.node(Some(id), node))?;
            }
        }
        self.calls.iter_enumerated().try_for_each(|(id, call)| write_call(out, id, call))?;
        writeln!(out, "top:")?;
        write_graph(out, &self.top, |node| margin.node(None, node))
    }
}

/// The items with commas between them.
pub fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

fn write_controller(out: &mut impl Write, controller: &Controller) -> fmt::Result {
    let region = |id: &RegionId| format!("r{}", id.index());
    for (id, first) in controller.flow.heads.iter_enumerated() {
        writeln!(
            out,
            "head h{} at {}, input {}",
            id.index(),
            region(first),
            controller.first_head + id.raw()
        )?;
    }
    for (id, Transition { from, to, regions, .. }) in controller.flow.transitions.iter_enumerated() {
        let how = controller.decision(id).map_or("waiting for a run".into(), |output| {
            format!("through {}, output {output}", list(regions.iter().map(region)))
        });
        writeln!(out, "transition t{}: h{} -> h{} {how}", id.index(), from.index(), to.index())?;
    }
    for (output, StreamPort { name, is_sent, input, .. }) in controller.flow.ports().iter().enumerate() {
        let (verb, regions) = (
            if *is_sent { "send" } else { "receive" },
            list(controller.flow.transfers(output).map(|id| region(&id))),
        );
        writeln!(out, "{verb} {name} in {regions}: input {input}, output {output}")?;
    }
    writeln!(out, "done: output {}", controller.done)?;
    for (id, Register { state, is_persistent }) in controller.registers.iter_enumerated() {
        let ports = controller.ports.iter_enumerated().filter(|(_, port)| port.register == id);
        let ports = ports.map(|(state, port)| format!("s{} in {}", state.index(), region(&port.region)));
        let results = (0..)
            .zip(&controller.results)
            .filter(|(_, shown)| **shown == Some(id))
            .map(|(at, _): (u32, _)| format!("result {at}"));
        let (uses, reset) = (
            list(ports.chain(results)),
            if *is_persistent { format!(" = {}", state.reset) } else { String::new() },
        );
        if !uses.is_empty() {
            writeln!(out, "register {}: {}{reset}, used as {uses}", state.name, state.width)?;
        }
    }
    Ok(())
}

fn write_call(out: &mut impl Write, id: CallId, Call { region, address, history, .. }: &Call) -> fmt::Result {
    let mut facts = Vec::from_iter(region.map(|region| format!("in r{}", region.index())));
    facts.extend(address.affine.map(|Affine { base, offset, bits, stride }| {
        let growth = stride.map(|stride| format!(" + {}n", stride % (1 << bits))).unwrap_or_default();
        format!("at a{base} + {}{growth} modulo 2^{bits}", offset % (1 << bits))
    }));
    facts.extend((address.ones != 0).then(|| format!("bits {:#b} set", address.ones)));
    facts.extend(history.map(|History { number, depth }| format!("history {number} of depth {depth}")));
    if facts.is_empty() { Ok(()) } else { writeln!(out, "call c{} {}", id.index(), list(facts)) }
}

fn signature(Unit { name, copies, inputs, outputs, .. }: &Unit) -> String {
    let copies = if *copies == 1 { String::new() } else { format!("[{copies}]") };
    format!("{name}{copies}({}) -> ({})", list(inputs), list(outputs))
}

fn inside(kind: &UnitKind) -> String {
    match kind {
        UnitKind::Logic(_) => ":".into(),
        UnitKind::Extern(module) => format!(": extern {}, latency {}", module.name, module.latency),
        UnitKind::ReadPort(memory) => format!(": reads m{}", memory.index()),
        UnitKind::Assertion(text) => format!(": asserts {text:?}"),
        UnitKind::WritePort(memory) => format!(": writes m{}", memory.index()),
    }
}

fn write_graph(out: &mut impl Write, graph: &Graph, margin: impl Fn(NodeId) -> String) -> fmt::Result {
    let operand = |&id: &NodeId| match graph.constant(id) {
        Some(bits) => format!("{}'d{bits}", graph[id].width),
        None => format!("v{}", id.index()),
    };
    for (id, node) in graph.nodes.iter_enumerated() {
        let (verb, port) = match node.kind {
            Kind::Const(_) => continue,
            Kind::Op(op) => (op_name(op), None),
            Kind::After => ("after".into(), None),
            Kind::Input(at) => ("input".into(), Some(at.to_string())),
            Kind::Output(at) => ("output".into(), Some(at.to_string())),
            Kind::Load(state) => ("load".into(), Some(format!("s{}", state.index()))),
            Kind::Store(state) => ("store".into(), Some(format!("s{}", state.index()))),
            Kind::Send(call, at) => ("send".into(), Some(format!("c{}.{at}", call.index()))),
            Kind::Receive(call, at) => ("receive".into(), Some(format!("c{}.{at}", call.index()))),
        };
        write!(out, "  {}", margin(id))?;
        if !node.kind.is_sink() {
            write!(out, "v{}: {} = ", id.index(), node.width)?;
        }
        write!(out, "{verb} {}", list(port.into_iter().chain(node.operands.iter().map(operand))))?;
        match &node.origin.name {
            Some(name) if !node.kind.is_sink() => writeln!(out, "  ; {name}")?,
            _ => writeln!(out)?,
        }
    }
    Ok(())
}
