//! Assertions that synthesis does not see.

use askama::Template;

use super::names::{displayed, inert};
use super::relations::Records;
use super::syntax::{Ring, concat, literal, range, shifted, unused, zero, zero_extend};
use super::wires::Wires;
use crate::internal::circuit::Rule;

#[derive(Template)]
#[template(path = "monitors.v", escape = "none")]
pub struct Monitors {
    /// A register that is set from the first reset on.
    armed: String,
    /// The statements that work out what should happen.
    reference: Vec<String>,
    assertions: Vec<Assertion>,
}

struct Assertion {
    wire: String,
    holds: String,
    fault: String,
    provable: bool,
}

impl Assertion {
    fn comment(&self) -> String {
        inert(&self.fault)
    }

    fn message(&self) -> String {
        displayed(&self.fault)
    }
}

impl Monitors {
    /// The monitor cells of a circuit, checked against records that are their own.
    pub fn of_circuit(wires: &mut Wires) -> Option<Monitors> {
        let circuit = wires.circuit;
        circuit.monitors().next()?;
        let [armed, past, runs, phase] =
            ["armed", "past", "runs", "phase"].map(|name| wires.scope.numbered(&format!("monitor_{name}")));
        let (ring, mut assertions, mut reference) = (Ring(circuit.ii), Vec::new(), Vec::new());
        let start = zero(ring.width());
        for (monitor, watched) in circuit.monitors() {
            let (seen, width) = (wires.all(watched), wires.width(watched));
            // One slice is far quicker to simulate than its bits are.
            let at = |cycles: &[u32]| {
                let slice = |stretch: &[u32]| format!("{runs}[{} +: {}]", stretch[0], stretch.len());
                concat(cycles.chunk_by(|cycle, next| cycle + 1 == *next).map(slice).collect())
            };
            let holds = match &monitor.rule {
                Rule::Timed(cycles) => format!("{seen} == {}", at(cycles)),
                Rule::Asks(cycles) => format!("{seen} == (|{})", at(cycles)),
                Rule::Exclusive => {
                    format!("({seen} & ({seen} - {})) == {}", literal(1u8, width), zero(width))
                }
                Rule::Low => format!("!{seen}"),
                Rule::Periodic => format!("{seen} == ({phase} == {start})"),
                Rule::Relative(relation) => {
                    Records { scope: &mut wires.scope, statements: &mut reference }.check(relation, &seen)
                }
            };
            let (wire, fault) = (wires.scope.numbered("monitor_holds"), monitor.fault.clone());
            assertions.push(Assertion { wire, holds, fault, provable: monitor.is_provable });
        }
        if let Some(span) = circuit.monitored_cycles() {
            let accepted = "in_valid & in_ready";
            reference.extend([
                format!("reg {}{past};", range(span)),
                format!(
                    "wire {}{runs} = {{{past}, {accepted}}};  // bit n: a run is in cycle n",
                    range(span + 1)
                ),
                format!(
                    "always @(posedge clk) {past} <= rst ? 0 : {};",
                    shifted(&past, span, &format!("{runs}[0]"), 1)
                ),
                format!("reg {}{phase};", range(ring.width())),
                format!("always @(posedge clk) {phase} <= rst ? {start} : {};", ring.next(&phase)),
            ]);
            reference.extend(unused(&wires.scope.numbered("monitor_unused"), vec![runs]));
        }
        Some(Monitors { armed, reference, assertions })
    }

    /// That a buffer, which holds `fill` items, neither overflows nor gives an item that it lacks.
    pub fn of_buffer(fill: &str, capacity: u32) -> Monitors {
        let assertion = |wire: &str, holds: String, fault: &str| Assertion {
            wire: wire.into(),
            holds,
            fault: fault.into(),
            provable: true,
        };
        let assertions = vec![
            assertion("monitor_room", format!("!push || fill < {capacity}"), "a buffer overflows"),
            assertion("monitor_item", "!take || valid".into(), "an item is taken from an empty buffer"),
        ];
        Monitors {
            armed: "monitor_armed".into(),
            reference: vec![format!("wire [31:0] fill = {fill};")],
            assertions,
        }
    }

    /// That a router's queue never overflows, and that each port's pointer trails by the calls on their way to it.
    pub fn of_queue(queue: Ring, ports: &[u32]) -> Monitors {
        let (depth, wait) = (queue.0, ports[ports.len() - 1] - 1);
        let assertion =
            |wire: String, holds, fault: &str| Assertion { wire, holds, fault: fault.into(), provable: true };
        let mut assertions = vec![assertion(
            "monitor_room".into(),
            format!("calls(started) <= {depth}"),
            "a router's queue overflows",
        )];
        for port in ports.iter().filter(|&&port| port > 1 && depth > 1) {
            let [head, tail] =
                [&format!("head_{port}"), "tail"].map(|pointer| zero_extend(pointer, queue.width(), 32));
            let caught_up = format!("{head} + calls(started << {})", wait + 1 - port);
            let in_range = format!("{head} < {depth} && {tail} < {depth}");
            let holds =
                format!("{in_range}\n      && ({caught_up} == {tail} || {caught_up} == {tail} + {depth})");
            assertions.push(assertion(
                format!("monitor_order_{port}"),
                holds,
                "a router has lost its place in its queue",
            ));
        }
        let reference = vec![
            format!("function [31:0] calls(input [{}:0] pulses);", wait - 1),
            "  integer at;".into(),
            "  begin".into(),
            "    calls = 0;".into(),
            format!("    for (at = 0; at < {wait}; at = at + 1) calls = calls + {{31'd0, pulses[at]}};"),
            "  end".into(),
            "endfunction".into(),
        ];
        Monitors { armed: "monitor_armed".into(), reference, assertions }
    }
}
