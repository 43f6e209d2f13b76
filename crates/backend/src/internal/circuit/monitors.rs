//! The rules of a legal play, as cells that watch each port.

use gos_frontend::core::Extern;
use gos_frontend::internal::Assertion;
use gos_frontend::op::Op;

use super::netlist::Netlist;
use super::units::{UnitCopy, Units};
use super::{CellId, Delay, Inputs, Kind, Monitor, Place, Relation, Rule, Site};
use crate::internal::dataflow::{Design, Origin, UnitKind};
use crate::internal::schedule::Schedule;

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

/// The wires of a kernel's controller.
pub struct ControllerWires<'a> {
    pub idle: CellId,
    pub ready: CellId,
    /// Whether a run is accepted, and then the flip-flop of each other head.
    pub heads: &'a [CellId],
    pub start: CellId,
    pub out_valid: CellId,
}

pub fn watch_controller(net: &mut Netlist, wires: &ControllerWires, design: &Design, schedule: &Schedule) {
    let &ControllerWires { idle, ready, heads, start, out_valid } = wires;
    let intervals = schedule.controller.iter().flat_map(|timing| &timing.intervals);
    let (accepted, longest) = (heads[0], intervals.copied().max().unwrap_or(1));
    watch(
        net,
        &[&[idle], &heads[1..]].concat(),
        Rule::Exclusive,
        "the controller is at two heads at once".into(),
    );
    watch(
        net,
        &[idle, start],
        Rule::Relative(Relation::Recurs(longest)),
        "the controller has stopped".into(),
    );
    // One run is in its last transition, and others may have been accepted since that started.
    let most = 1 + u64::from(schedule.latency).div_ceil(schedule.run_ii()) as u32;
    let balances = Relation::Balances { most, quiet: longest.max(schedule.latency) };
    let fault = "out_valid is not high once for each run that ends".into();
    watch(net, &[accepted, out_valid, start], Rule::Relative(balances), fault);

    let is_exact = design.has_fixed_timing();
    let [ii, latency] = [schedule.run_ii(), schedule.run_latency()].map(|cycles| Delay { cycles, is_exact });
    let fault = |port: &str, Delay { cycles, .. }| match is_exact {
        true => format!("{port} does not come exactly {cycles} cycles after each run"),
        false => format!("{port} is high sooner than {cycles} cycles after a run"),
    };
    simulate(net, &[accepted, ready], Rule::Relative(Relation::Rests(ii)), fault("in_ready", ii));
    let answers = Rule::Relative(Relation::Answers(latency, most));
    simulate(net, &[accepted, out_valid], answers, fault("out_valid", latency));
}

/// A process is at one head at a time, and starts a transition at least once in its longest interval.
pub fn watch_process(net: &mut Netlist, heads: &[CellId], start: CellId, schedule: &Schedule) {
    let longest = schedule.controller.iter().flat_map(|timing| &timing.intervals).copied().max().unwrap_or(1);
    watch(net, heads, Rule::Exclusive, "the controller is at two heads at once".into());
    watch(
        net,
        &[start, start],
        Rule::Relative(Relation::Recurs(longest)),
        "the controller has stopped".into(),
    );
}

pub fn watch_guarded_calls(net: &mut Netlist, copy: &UnitCopy) {
    let (name, questions) = (copy.site.origin.name.as_deref().unwrap_or_default(), copy.questions(net));
    if questions.len() > 1 {
        watch(net, &questions, Rule::Exclusive, format!("{name} is asked two questions at once"));
        for (&port, grants) in &copy.grants {
            for (&question, &grant) in questions.iter().zip(grants) {
                watch(
                    net,
                    &[question, grant],
                    Rule::Relative(Relation::After(vec![port])),
                    misses_turn(name, port),
                );
            }
        }
    }
    let UnitKind::Extern(module) = &copy.unit.kind else { return };
    let go = copy.go(net);
    if let Some(interval @ 2..) = module.interval {
        let rests = Relation::Rests(Delay { cycles: interval.into(), is_exact: false });
        watch(net, &[go, go], Rule::Relative(rests), restarts(module));
    }
    for &(pin, asks) in &copy.asks {
        let after = Rule::Relative(Relation::After(asking_cycles(copy, module, pin)));
        watch(net, &[go, asks], after, asks_out_of_turn(module, pin));
    }
}

pub fn watch_assertion(net: &mut Netlist, copy: &UnitCopy, text: &str) {
    let conditions = [copy.go(net), copy.pins[0].wire];
    let fails = net.op(Op::And, &conditions, 1, &copy.site.suffixed("now"));
    simulate(net, &[fails], Rule::Low, Assertion::failure(text));
}

fn watch(net: &mut Netlist, wires: &[CellId], rule: Rule, fault: String) {
    add_monitor(net, wires, Monitor { rule, fault, is_provable: true });
}

/// Watches in simulation alone.
fn simulate(net: &mut Netlist, wires: &[CellId], rule: Rule, fault: String) {
    add_monitor(net, wires, Monitor { rule, fault, is_provable: false });
}

fn add_monitor(net: &mut Netlist, wires: &[CellId], monitor: Monitor) {
    let site = Site { place: Place::Boundary, origin: Origin::default() };
    let watched = net.op(Op::Concat, wires, wires.len() as u32, &site.named("watched"));
    net.cell(Kind::Monitor(Box::new(monitor)), &[watched], 1, &site);
}

fn misses_turn(name: &str, port: u32) -> String {
    format!("{name} does not turn to the client that asked {port} cycles ago")
}

fn restarts(module: &Extern) -> String {
    format!("{} is started again within its interval", module.name)
}

fn asks_out_of_turn(module: &Extern, pin: usize) -> String {
    format!("{} asks for {} outside its schedule", module.name, module.parameters[pin].name)
}

/// The cycles of a call in which an extern asks for a by-name parameter.
fn asking_cycles(copy: &UnitCopy, module: &Extern, pin: usize) -> Vec<u32> {
    let reads = copy.timing.inputs.iter().zip(&copy.pin_of).filter(|&(_, &of)| of == pin);
    let stages = reads.zip(module.parameters[pin].stages.iter().flatten());
    stages.map(|((read, _), &(from, to))| read.saturating_sub(to - from)).collect()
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
        watch(net, grants, after(port), misses_turn(name, port));
    }
}

fn watch_extern(net: &mut Netlist, copy: &UnitCopy) {
    let UnitKind::Extern(module) = &copy.unit.kind else { return };
    let interval = module.interval.unwrap_or(1);
    if interval > 1 {
        let busy: Inputs =
            copy.starts.iter().flat_map(|&start| start..start + interval).map(|at| net.pulse(at)).collect();
        watch(net, &busy, Rule::Exclusive, restarts(module));
    }
    for &(pin, go) in &copy.asks {
        let (parameter, sources) = (&module.parameters[pin], &copy.pins[pin].sources);
        let offsets = asking_cycles(copy, module, pin).into_iter();
        let cycles = offsets.flat_map(|offset| copy.starts.iter().map(move |start| start + offset)).collect();
        watch(net, &[go], Rule::Asks(cycles), asks_out_of_turn(module, pin));
        if sources.len() > 1 {
            let pulses: Inputs = sources.iter().map(|source| source.pulse(net)).collect();
            let fault = format!("{} is given two answers for {} at once", module.name, parameter.name);
            watch(net, &pulses, Rule::Exclusive, fault);
        }
    }
}
