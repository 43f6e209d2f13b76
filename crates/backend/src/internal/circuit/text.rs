//! The text form of a circuit.
//!
//! ```text
//! Cycle 1:
//!   w7: 8 = register w4, enable w2  ; sum
//! ```
//!
//! A cell has the number and the width of its wire and, after `;`, its name. A constant is written where it is read.

use std::fmt;

use gos_frontend::internal::op_name;

use super::{CellId, Circuit, Kind, Ram, Router};
use crate::internal::dataflow::text::list;

impl fmt::Display for Circuit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "ii {}", self.ii)?;
        let mut cells: Vec<CellId> = self.graph.node_indices().filter(|&id| !self.is_constant(id)).collect();
        cells.sort_by_key(|&id| self[id].place);
        for group in cells.chunk_by(|&one, &other| self[one].place == self[other].place) {
            writeln!(out, "{}:", self.title(self[group[0]].place))?;
            for &id in group {
                let cell = &self[id];
                let kept = if cell.kept { "kept " } else { "" };
                let name = cell.origin.name.as_ref().map(|name| format!("  ; {name}")).unwrap_or_default();
                writeln!(out, "  w{}: {} = {kept}{}{name}", id.index(), cell.width, self.cell_text(id))?;
            }
        }
        Ok(())
    }
}

impl Circuit {
    fn wire_text(&self, id: CellId) -> String {
        match &self[id].kind {
            Kind::Const(bits) => format!("{}'d{bits}", self[id].width),
            _ => format!("w{}", id.index()),
        }
    }

    fn cell_text(&self, id: CellId) -> String {
        let (verb, pins): (String, &[&str]) = match &self[id].kind {
            Kind::Const(_) => return self.wire_text(id),
            Kind::Input(port) => (format!("input {port}"), &[]),
            Kind::Output(port) => (format!("output {port}"), &[]),
            Kind::Op(op) => (op_name(*op), &[]),
            Kind::Mux4 => ("mux4".into(), &[]),
            Kind::Register { depth, reset } => {
                let depth = if *depth == 1 { String::new() } else { format!("[{depth}]") };
                let reset = reset.as_ref().map(|bits| format!(" (reset {bits})")).unwrap_or_default();
                (format!("register{depth}{reset}"), &["", "enable "])
            }
            Kind::Variable { reset } => {
                let reset = reset.as_ref().map(|bits| format!(" (reset {bits})")).unwrap_or_default();
                let store = |store: &[CellId]| {
                    format!("{} if {}", self.wire_text(store[0]), self.wire_text(store[1]))
                };
                return format!("variable{reset} {}", list(self.inputs(id).chunks_exact(2).map(store)));
            }
            Kind::LongLine(line) => {
                let reset = if line.resets.is_empty() {
                    String::new()
                } else {
                    format!(" (reset {})", list(&line.resets))
                };
                (format!("line[{}] in {}{reset}", line.depth, line.medium), &["", "enable "])
            }
            Kind::Router(router) => {
                let Router { ports, depth, .. } = &**router;
                (format!("router (ports after {}; queue of {depth})", list(ports)), &[])
            }
            Kind::Grant { bit, cycle } => (format!("grant.{bit} @{cycle}"), &[]),
            &Kind::Ram(Ram { memory, is_writable, reads_during_write }) => {
                let flag = if reads_during_write { " (reads during a write)" } else { "" };
                let verb = format!("{} m{}{flag}", if is_writable { "ram" } else { "rom" }, memory.index());
                (verb, &["read at ", "write at ", "word ", "enable ", "lanes "])
            }
            Kind::Extern(module) => (format!("extern {}", self.externs[*module].name), &[]),
            Kind::Monitor(monitor) => (format!("monitor {:?}", monitor.rule), &[]),
            Kind::Alias => ("alias".into(), &[]),
            Kind::Pulse(cycle) => (format!("pulse @{cycle}"), &[]),
            Kind::Strobe(cycle) => (format!("strobe @{cycle}"), &[]),
            Kind::Phase(phase) => (format!("phase {phase}"), &[]),
        };
        let pin = |(at, input)| format!("{}{}", pins.get(at).unwrap_or(&""), self.wire_text(input));
        format!("{verb} {}", list(self.inputs(id).into_iter().enumerate().map(pin))).trim_end().into()
    }
}
