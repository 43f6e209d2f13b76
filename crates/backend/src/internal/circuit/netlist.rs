//! Adds cells to a circuit, and builds identical ones once.

use dashu_int::UBig;
use gos_frontend::op::Op;
use rustc_hash::FxHashMap;

use super::{CellId, Circuit, Inputs, Kind, Site};

pub struct Netlist {
    pub circuit: Circuit,
    built: FxHashMap<(Kind, Inputs, u32), CellId>,
}

impl Netlist {
    pub fn new(circuit: Circuit) -> Self {
        let built = FxHashMap::with_capacity_and_hasher(circuit.graph.capacity().0, Default::default());
        Netlist { circuit, built }
    }

    /// The cell that does this to these wires, whichever cycle it was first needed in.
    pub fn cell(&mut self, kind: Kind, inputs: &[CellId], width: u32, site: &Site) -> CellId {
        let entry = self.built.entry((kind, Inputs::from_slice(inputs), width));
        *entry.or_insert_with_key(|(kind, ..)| self.circuit.add(kind.clone(), inputs, width, site))
    }

    /// Has `cell` serve wherever one of this kind on these wires is asked for.
    pub fn stand_in(&mut self, kind: Kind, inputs: &[CellId], width: u32, cell: CellId) {
        self.built.insert((kind, Inputs::from_slice(inputs), width), cell);
    }

    /// `wire`, but zero in one cycle. Before a register, that is its reset and takes no logic.
    pub fn cleared(&mut self, wire: CellId, cycle: u32, site: &Site) -> CellId {
        let (width, pulse) = (self.width(wire), self.pulse(cycle));
        let inputs = [self.strobe(cycle, pulse), self.constant(UBig::ZERO, width), wire];
        self.op(Op::Select, &inputs, width, &site.suffixed("next"))
    }

    pub fn op(&mut self, op: Op, inputs: &[CellId], width: u32, site: &Site) -> CellId {
        match (op, inputs) {
            (Op::And | Op::Or | Op::Concat, &[only]) => only,
            _ => self.cell(Kind::Op(op), inputs, width, site),
        }
    }

    pub fn constant(&mut self, bits: UBig, width: u32) -> CellId {
        self.cell(Kind::Const(bits), &[], width, &Site::control("constant"))
    }

    pub fn input(&mut self, port: &str, width: u32) -> CellId {
        self.cell(Kind::Input(port.into()), &[], width, &Site::control(port))
    }

    pub fn width(&self, id: CellId) -> u32 {
        self.circuit[id].width
    }

    /// High when all of the one-bit `conditions` are.
    pub fn all(&mut self, conditions: &[CellId], site: &Site) -> CellId {
        let always = self.constant(UBig::ONE, 1);
        let open: Inputs = conditions.iter().copied().filter(|&condition| condition != always).collect();
        if open.is_empty() { always } else { self.op(Op::And, &open, 1, site) }
    }

    pub fn running(&mut self) -> CellId {
        let reset = self.input("rst", 1);
        self.op(Op::Not, &[reset], 1, &Site::control("running"))
    }

    pub fn ready(&mut self) -> CellId {
        let conditions = [self.phase(0), self.running()];
        self.all(&conditions, &Site::control("ready"))
    }

    /// High in every cycle that is a multiple of the II from this one.
    pub fn phase(&mut self, cycle: u32) -> CellId {
        match self.circuit.ii {
            1 => self.constant(UBig::ONE, 1),
            ii => self.cell(Kind::Phase(cycle % ii), &[], 1, &Site::control("phase")),
        }
    }

    /// High exactly when a run is in this cycle.
    pub fn pulse(&mut self, cycle: u32) -> CellId {
        self.cell(Kind::Pulse(cycle), &[], 1, &Site::control("run"))
    }

    /// High when a transition is in this cycle and `guard`, a predicate of the kernel, is set for it.
    pub fn guarded_pulse(&mut self, cycle: u32, guard: CellId, site: &Site) -> CellId {
        // A predicate is made from the heads, so it needs a pulse only after registers that a reset does not clear.
        if cycle == 0 {
            return guard;
        }
        let conditions = [self.pulse(cycle), guard];
        self.op(Op::And, &conditions, 1, site)
    }

    /// A pulse, so many cycles later.
    pub fn delayed(&mut self, pulse: CellId, cycles: u32, site: &Site) -> CellId {
        if cycles == 0 {
            pulse
        } else {
            self.cell(Kind::Register { depth: cycles, reset: Some(UBig::ZERO) }, &[pulse], 1, site)
        }
    }

    /// A pulse that may also be high for a run that is not there, which is enough to steer data.
    pub fn strobe(&mut self, cycle: u32, pulse: CellId) -> CellId {
        match cycle {
            // The pulse of cycle 0 comes through logic from a port, and the phase from a register.
            0 => self.phase(0),
            _ => self.cell(Kind::Strobe(cycle), &[pulse], 1, &Site::control("strobe")),
        }
    }

    /// High in the strobe of any of these cycles.
    pub fn strobes(&mut self, cycles: impl IntoIterator<Item = u32>, site: &Site) -> CellId {
        let strobe = |cycle| {
            let pulse = self.pulse(cycle);
            self.strobe(cycle, pulse)
        };
        let strobes: Inputs = cycles.into_iter().map(strobe).collect();
        self.op(Op::Or, &strobes, 1, site)
    }
}
