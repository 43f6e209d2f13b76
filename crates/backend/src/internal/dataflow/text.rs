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

use super::{Design, Graph, Kind, NodeId, Unit, UnitId, UnitKind};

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
        for (id, state) in self.states.iter_enumerated() {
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
        writeln!(out, "top:")?;
        write_graph(out, &self.top, |node| margin.node(None, node))
    }
}

/// The items with commas between them.
pub fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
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
