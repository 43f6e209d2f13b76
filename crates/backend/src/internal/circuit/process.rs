//! The module around the kernel of a process. A reset sets its first head, and each transition sets the next.

use gos_frontend::op::Op;

use super::kernel::{Kernel, head_flip_flop};
use super::netlist::Netlist;
use super::{CellId, Kind, OutputPort, Place, Site, monitors};
use crate::internal::dataflow::controller::{Controller, HeadId};
use crate::internal::dataflow::{Design, Origin};
use crate::internal::options::Options;
use crate::internal::schedule::Schedule;

/// For each stream `s`, either `s_take`, or `s_push` and `s_item`. With monitors, `waits` has a pulse for each wait.
pub fn output_ports(controller: &Controller, options: &Options) -> Vec<OutputPort> {
    let mut signals = Vec::new();
    for port in controller.flow.ports() {
        let own: &[_] = if port.is_sent { &[("push", 1), ("item", port.width)] } else { &[("take", 1)] };
        signals.extend(own.iter().map(|&(signal, width)| (format!("{}_{signal}", port.name), width)));
    }
    let waits = controller.flow.waits().count() as u32;
    signals.extend((options.monitors && waits > 0).then(|| ("waits".into(), waits)));
    signals.into_iter().map(|(port, width)| OutputPort { port, width, ty: format!("u{width}") }).collect()
}

pub fn build(
    net: &mut Netlist,
    design: &Design,
    controller: &Controller,
    schedule: &Schedule,
    options: &Options,
) {
    let flow = &controller.flow;
    let is_first = |head: HeadId| design.process().is_some_and(|process| head == process.first_head);
    let heads = flow.heads.indices().map(|head| head_flip_flop(net, head, is_first(head))).collect();
    let mut kernel = Kernel::new(net, (design, controller), schedule, heads, options);
    kernel.heads.iter_enumerated().for_each(|(head, &held)| kernel.join_head(net, head, held, None));
    kernel.results.sort_unstable();
    let mut drivers: Vec<CellId> = Vec::new();
    for ((port, &(_, whole)), cycle) in
        flow.ports().iter().zip(&kernel.results).zip(schedule.port_cycles(design))
    {
        let site = Site {
            place: Place::Run(cycle),
            origin: Origin { name: Some(port.name.clone()), ..net.circuit[whole].origin },
        };
        let is_made = if port.is_sent {
            net.op(Op::Slice { low: port.width }, &[whole], 1, &site.suffixed("sends"))
        } else {
            whole
        };
        drivers.push(net.guarded_pulse(cycle, is_made, &site.suffixed("now")));
        drivers.extend(
            port.is_sent.then(|| net.op(Op::Slice { low: 0 }, &[whole], port.width, &site.suffixed("sent"))),
        );
    }
    let site = Site { place: Place::Boundary, origin: Origin::default() };
    if options.monitors {
        monitors::watch_process(net, &kernel.heads.raw, kernel.start, schedule);
        kernel.units.copies.iter().for_each(|copy| monitors::watch_guarded_calls(net, copy));
        let waits: Vec<CellId> = flow
            .waits()
            .filter_map(|wait| Some(kernel.jumps.iter().find(|&&(id, _)| id == wait)?.1))
            .collect();
        drivers.extend(
            (!waits.is_empty())
                .then(|| net.op(Op::Concat, &waits, waits.len() as u32, &site.named("waiting"))),
        );
    }
    for (output, driver) in net.circuit.ports.outputs.clone().into_iter().zip(drivers) {
        net.cell(Kind::Output(output.port.into()), &[driver], output.width, &site);
    }
}
