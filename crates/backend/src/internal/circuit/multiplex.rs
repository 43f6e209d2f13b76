//! The multiplexer in front of an input of a shared circuit.

use dashu_int::UBig;
use gos_frontend::op::Op;
use rustc_hash::FxHashMap;

use super::netlist::Netlist;
use super::{CellId, Inputs, Kind, Site};
use crate::internal::dataflow::address_width;

/// What one client sends to an input.
#[derive(Clone, Copy)]
pub struct Source {
    pub wire: CellId,
    /// The cycle of the run in which it is read.
    pub cycle: u32,
    /// The pulse for that, where the port comes after the question or the call is guarded.
    pub grant: Option<CellId>,
}

impl Source {
    /// High exactly when it is read.
    pub fn pulse(&self, net: &mut Netlist) -> CellId {
        self.grant.unwrap_or_else(|| net.pulse(self.cycle))
    }
}

/// The wire of whichever source is being read. The sources come earliest first.
pub fn choose(net: &mut Netlist, sources: &[Source], width: u32, site: &Site) -> CellId {
    let (mut wires, mut numbers) = (Vec::new(), FxHashMap::default());
    for source in sources {
        numbers.entry(source.wire).or_insert_with(|| {
            wires.push(source.wire);
            wires.len() - 1
        });
    }
    match wires[..] {
        [] => net.constant(UBig::ZERO, width),
        [only] => only,
        [_, other] if let Some(register) = cleared_register(net, sources, other, site) => register,
        _ => {
            let select_bit = |bit| {
                let set: Vec<_> =
                    sources.iter().filter(|source| numbers[&source.wire] >> bit & 1 == 1).collect();
                any_is_read(net, &set, &site.suffixed(&format!("select{bit}")))
            };
            let select: Inputs = (0..address_width(wires.len() as u32)).map(select_bit).collect();
            tree(net, &select, &wires, site)
        }
    }
}

/// Where the first client sends zero and all others a plain `register`, a copy of that with a reset serves them all.
fn cleared_register(net: &mut Netlist, sources: &[Source], register: CellId, site: &Site) -> Option<CellId> {
    let (plain, inputs) = (Kind::Register { depth: 1, reset: None }, net.circuit.inputs(register));
    let applies = net.circuit.kernel.is_none()
        && net.circuit[sources[0].wire].kind == Kind::Const(UBig::ZERO)
        && net.circuit[register].kind == plain
        && inputs.len() == 1
        && sources[1..].iter().all(|source| source.wire == register);
    let before = sources[0].cycle.checked_sub(1).filter(|_| applies)?;
    let next = net.cleared(inputs[0], before, site);
    Some(net.cell(plain, &[next], net.width(register), site))
}

fn any_is_read(net: &mut Netlist, sources: &[&Source], site: &Site) -> CellId {
    if sources.len() > 1 && sources.iter().all(|source| source.grant.is_none() && source.cycle > 0) {
        // Questions are known a cycle ahead, so the select can come straight from a register.
        let next = net.strobes(sources.iter().map(|source| source.cycle - 1), &site.suffixed("next"));
        return net.cell(Kind::Register { depth: 1, reset: Some(UBig::ZERO) }, &[next], 1, site);
    }
    let strobe = |source: &&Source| {
        let pulse = source.pulse(net);
        // The phase does not say which region a transition passes.
        if net.circuit.kernel.is_some() { pulse } else { net.strobe(source.cycle, pulse) }
    };
    let strobes: Inputs = sources.iter().map(strobe).collect();
    net.op(Op::Or, &strobes, 1, site)
}

/// The wire whose number is on `select`, lowest bit first.
fn tree(net: &mut Netlist, select: &[CellId], wires: &[CellId], site: &Site) -> CellId {
    let width = net.width(wires[0]);
    if wires.len() > 2 && wires.iter().all(|&wire| net.circuit.is_constant(wire)) {
        let index = net.op(Op::Concat, select, select.len() as u32, &site.suffixed("select"));
        return net.op(Op::Index, &[&[index], wires].concat(), width, site);
    }
    let part = site.suffixed("part");
    match *wires {
        [only] => only,
        [first, second] => net.op(Op::Select, &[select[0], second, first], width, site),
        [first, second, third] => {
            let pair = tree(net, select, &[first, second], &part);
            tree(net, &select[1..], &[pair, third], site)
        }
        [_, _, _, _] => net.cell(Kind::Mux4, &[&select[..2], wires].concat(), width, site),
        _ => {
            let fours: Vec<CellId> =
                wires.chunks(4).map(|four| tree(net, &select[..2], four, &part)).collect();
            tree(net, &select[2..], &fours, site)
        }
    }
}
