//! The loads and stores of a kernel's registers.

use std::collections::BTreeSet;

use dashu_int::UBig;
use gos_frontend::op::Op;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use super::Converter;
use super::values::Variable;
use crate::internal::dataflow::controller::{Port, RegionId, Register, RegisterId};
use crate::internal::dataflow::{Kind, NodeId, State, StateId};
use crate::internal::lower::trace::Cursor;

/// A point of the program at which a register's value is wanted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Demand {
    /// As the transition that passes this region starts.
    Loaded(RegionId),
    /// As this region ends.
    Left(RegionId),
}

impl Converter<'_> {
    pub(super) fn register(&mut self, variable: Variable) -> RegisterId {
        let origin = self.origin(variable);
        *self.register_of.entry(variable).or_insert_with(|| {
            self.variables.push(variable);
            self.registers.push(match variable {
                Variable::Location(state) => self.old.states[state].clone(),
                Variable::Value(id) => {
                    let (name, width) = (origin.name.unwrap_or_else(|| "held".into()), self.old.width(id));
                    Register {
                        state: State { name, span: origin.span, width, reset: UBig::ZERO },
                        is_persistent: false,
                    }
                }
            })
        })
    }

    fn port(
        &mut self,
        register: RegisterId,
        region: RegionId,
        kind: fn(StateId) -> Kind,
        operands: &[NodeId],
    ) -> NodeId {
        let (declared, port) = (self.registers[register].clone(), self.ports.push(Port { register, region }));
        let node =
            self.new.node(&mut Cursor::top(declared.origin()), kind(port), operands, declared.state.width);
        self.new.states.push(declared);
        node
    }

    pub(super) fn load(&mut self, variable: Variable, region: RegionId) -> NodeId {
        let register = self.register(variable);
        self.loads.get(&(register, region)).copied().unwrap_or_else(|| {
            let load = self.port(register, region, Kind::Load, &[]);
            self.loads.insert((register, region), load);
            load
        })
    }

    /// Stores what a load of a later transition, or the result, may need. Of the regions that set one register, the
    /// last that the transition passes does the store.
    pub(super) fn stores(&mut self, results: &[Option<RegisterId>]) {
        let needed = self.needed_stores(results);
        for stores in needed.chunk_by(|one, other| one.0 == other.0) {
            for &(register, region, value) in stores {
                let onward = if stores.len() > 1 { self.onward(region) } else { FxHashSet::default() };
                let later = stores.iter().filter(|(_, other, _)| onward.contains(other));
                let later: Vec<NodeId> = later.map(|&(_, other, _)| self.new.predicates[other]).collect();
                let mut conditions = self.completes(region);
                conditions.extend(
                    later.into_iter().map(|passes| self.gate(region, "otherwise", Op::Not, &[passes])),
                );
                let enable = self.gate(region, "stores", Op::And, &conditions);
                self.port(register, region, Kind::Store, &[value, enable]);
            }
        }
    }

    /// The regions to which a transition can go on from this one.
    pub(super) fn onward(&self, from: RegionId) -> FxHashSet<RegionId> {
        let (regions, mut pending, mut seen) = (&self.flow.regions, vec![from], FxHashSet::default());
        while let Some(region) = pending.pop() {
            let successors = regions[region].successors.iter().copied();
            pending.extend(successors.filter(|&next| regions[next].head.is_none() && seen.insert(next)));
        }
        seen
    }

    /// Follows each load back through the program. The value of a store may need further loads.
    fn needed_stores(&mut self, results: &[Option<RegisterId>]) -> Vec<(RegisterId, RegionId, NodeId)> {
        let (flow, last) = (self.flow, self.flow.regions.last_idx());
        let mut before: IndexVec<RegionId, Vec<RegionId>> = index_vec![Vec::new(); flow.regions.len()];
        before[0].extend(flow.process.is_none().then_some(last));
        for (id, region) in flow.regions.iter_enumerated() {
            region.successors.iter().for_each(|&next| before[next].push(id));
        }
        let mut pending: Vec<_> =
            results.iter().flatten().map(|&register| (register, Demand::Left(last))).collect();
        let (mut seen, mut needed, mut loads_followed) = (FxHashSet::default(), BTreeSet::new(), 0);
        loop {
            pending.extend(
                self.ports.raw[loads_followed..]
                    .iter()
                    .map(|port| (port.register, Demand::Loaded(port.region))),
            );
            loads_followed = self.ports.len();
            let Some((register, demand)) = pending.pop() else { return needed.into_iter().collect() };
            if !seen.insert((register, demand)) {
                continue;
            }
            let variable = self.variables[register];
            match demand {
                Demand::Loaded(region) if flow.regions[region].head.is_none() => {
                    let unset =
                        before[region].iter().filter(|&&from| self.assigned(variable, from).is_none());
                    pending.extend(unset.map(|&from| (register, Demand::Loaded(from))));
                }
                Demand::Left(region) if let Some(value) = self.assigned(variable, region) => {
                    needed.insert((register, region, self.value(value, region)));
                }
                Demand::Loaded(region) | Demand::Left(region) => {
                    pending.extend(before[region].iter().map(|&from| (register, Demand::Left(from))));
                }
            }
        }
    }
}
