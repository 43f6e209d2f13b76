//! The rules of a legal play, as cells that watch each port.

use gos_frontend::op::Op;

use super::netlist::Netlist;
use super::units::{UnitCopy, Units};
use super::{CellId, Inputs, Kind, Monitor, Place, Rule, Site};
use crate::internal::dataflow::{Origin, UnitKind};

pub fn add(net: &mut Netlist, units: &Units, latency: u32) {
    let (ready, answer) = (net.ready(), net.pulse(latency));
    watch(net, &[ready], Rule::Periodic, format!("in_ready is not high once in {} cycles", net.circuit.ii));
    let fault = format!("out_valid is not high exactly {latency} cycles after each run");
    watch(net, &[answer], Rule::Timed(vec![latency]), fault);
    for copy in &units.copies {
        watch_router(net, copy);
        watch_extern(net, copy);
    }
}

/// `heads` has the flip-flops of the controller.
pub fn add_to_kernel(net: &mut Netlist, units: &Units, heads: &[CellId]) {
    watch(net, heads, Rule::Exclusive, "the controller is at two heads at once".into());
    for copy in units.copies.iter().filter(|copy| copy.starts.len() > 1) {
        let (name, questions) = (copy.site.origin.name.as_deref().unwrap_or_default(), copy.questions(net));
        watch(net, &questions, Rule::Exclusive, format!("{name} is asked two questions at once"));
    }
}

fn watch(net: &mut Netlist, wires: &[CellId], rule: Rule, fault: String) {
    let site = Site { place: Place::Boundary, origin: Origin::default() };
    let watched = net.op(Op::Concat, wires, wires.len() as u32, &site.named("watched"));
    net.cell(Kind::Monitor(Box::new(Monitor { rule, fault })), &[watched], 1, &site);
}

fn watch_router(net: &mut Netlist, copy: &UnitCopy) {
    let name = copy.site.origin.name.as_deref().unwrap_or_default();
    let after = |port: u32| Rule::Timed(copy.starts.iter().map(|start| start + port).collect());
    let questions = copy.questions(net);
    watch(net, &questions, after(0), format!("{name} is asked outside its schedule"));
    if questions.len() > 1 {
        watch(net, &questions, Rule::Exclusive, format!("{name} is asked two questions at once"));
    }
    for (&port, grants) in &copy.grants {
        watch(
            net,
            grants,
            after(port),
            format!("{name} does not turn to the client that asked {port} cycles ago"),
        );
    }
}

fn watch_extern(net: &mut Netlist, copy: &UnitCopy) {
    let UnitKind::Extern(module) = &copy.unit.kind else { return };
    let interval = module.interval.unwrap_or(1);
    if interval > 1 {
        let busy: Inputs =
            copy.starts.iter().flat_map(|&start| start..start + interval).map(|at| net.pulse(at)).collect();
        watch(net, &busy, Rule::Exclusive, format!("{} is started again within its interval", module.name));
    }
    for &(pin, go) in &copy.asks {
        let (parameter, sources) = (&module.parameters[pin], &copy.pins[pin].sources);
        let reads =
            copy.timing.inputs.iter().zip(&copy.pin_of).filter(|&(_, &of)| of == pin).map(|(read, _)| read);
        let stages = reads.zip(parameter.stages.iter().flatten());
        let offsets = stages.map(|(read, &(from, to))| read.saturating_sub(to - from));
        let cycles = offsets.flat_map(|offset| copy.starts.iter().map(move |start| start + offset)).collect();
        let fault = format!("{} asks for {} outside its schedule", module.name, parameter.name);
        watch(net, &[go], Rule::Asks(cycles), fault);
        if sources.len() > 1 {
            let pulses: Inputs = sources.iter().map(|source| source.pulse(net)).collect();
            let fault = format!("{} is given two answers for {} at once", module.name, parameter.name);
            watch(net, &pulses, Rule::Exclusive, fault);
        }
    }
}
