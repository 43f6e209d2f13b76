//! `send` and `receive`, each as a region of its own.

use gos_frontend::Span;
use gos_frontend::core::{Input, Step};
use gos_frontend::internal::Transfer;
use gos_frontend::value_type::{IntType, ValueType};

use super::frames::FrameId;
use super::loops::LOOP_COST;
use super::{Unfolder, Values};
use crate::internal::dataflow::controller::StreamPort;
use crate::internal::dataflow::{Kind, Origin};
use crate::internal::lower::trace::Cursor;

impl Unfolder<'_> {
    /// The region holds one node: the input that is the item, or the output that takes it.
    pub(super) fn transfer(&mut self, transfer: Transfer, step: &Step, frame: FrameId) -> Values {
        // A transfer may become a head, as a loop does.
        self.spend(LOOP_COST, step.span).map_err(|error| {
            error.note(
                "a plain `for` makes a copy of each `send` and `receive` in it, and a `share for` makes one",
            )
        })?;
        self.accesses += 1;
        let item = transfer.sent.map(|item| self.value(frame, item, step.span));
        let width = self.program.values[transfer.sent.unwrap_or_else(|| step.results[0])].width;
        let (port, input) = self.port(transfer, width, step.span);
        self.go_on();
        let region = self.trace.region();
        self.trace.flow.regions[region].transfer = Some(port);
        let cursor = &mut Cursor::top(Origin { span: step.span, name: Some(transfer.name.into()) });
        let kind = if item.is_some() { Kind::Output(port as u32) } else { Kind::Input(input + 1) };
        let node = self.trace.node(cursor, kind, item.as_slice(), width);
        self.go_on();
        Ok(Vec::from_iter(item.is_none().then_some(node)))
    }

    fn go_on(&mut self) {
        let (before, next) = (self.trace.region(), self.next_region(None));
        self.link(before, &[next]);
    }

    /// The number of the port for a transfer, and its first input.
    fn port(&mut self, Transfer { stream, name, sent }: Transfer, width: u32, span: Span) -> (usize, u32) {
        let (inputs, is_sent) = (&mut self.trace.inputs, sent.is_some());
        let ports = &mut self.trace.flow.process.as_mut().expect("only a process has streams").ports;
        let port = ports
            .iter()
            .position(|port| (port.stream, port.is_sent) == (stream, is_sent))
            .unwrap_or_else(|| {
                ports.push(StreamPort {
                    stream,
                    name: name.into(),
                    width,
                    is_sent,
                    input: inputs.len() as u32,
                });
                let signals: &[_] = if is_sent { &[("room", 1)] } else { &[("valid", 1), ("head", width)] };
                inputs.extend(signals.iter().map(|&(signal, width)| Input {
                    name: format!("{name}_{signal}"),
                    ty: ValueType::Int(IntType { signed: false, width }),
                    span,
                }));
                ports.len() - 1
            });
        (port, ports[port].input)
    }
}
