//! What schedules must satisfy beyond the typing rules.

use dashu_ratio::RBig;
use index_vec::{IndexVec, index_vec};

use super::{Rule, Violation, require};
use crate::derivation::Derivation;
use crate::ports;
use crate::semiring::{Schedule, Stage};
use crate::store::{self, Order};
use crate::term::{BinderId, Constant, Head, NodeId, Register, Role, Source, Term};

pub struct Timing<'a> {
    term: &'a Term,
    derivation: &'a Derivation<Schedule>,
    pipeline: bool,
    has_port_per_use: IndexVec<BinderId, bool>,
    /// How many times each acceptor really runs. Its bound may be larger.
    writes: IndexVec<BinderId, usize>,
}

impl<'a> Timing<'a> {
    pub fn new(term: &'a Term, derivation: &'a Derivation<Schedule>, pipeline: bool) -> Self {
        let (has_port_per_use, writes) = (ports::has_port_per_use(term), index_vec![0; term.binders.len()]);
        Timing { term, derivation, pipeline, has_port_per_use, writes }
    }

    /// A reader fans out freely, so `Pipe` binds each of its occurrences and not their sum.
    pub fn note_use(&mut self, name: BinderId, node: NodeId, stages: &Schedule) -> Result<(), Violation> {
        match self.term.binders[name].role {
            Role::Reader if self.pipeline => require(stages.pipelines() <= 1, Rule::Pipe, self.term, node)?,
            Role::Acceptor => self.writes[name] += stages.stages().len(),
            _ => {}
        }
        Ok(())
    }

    /// The typing rules must already hold.
    pub fn check(&self) -> Result<(), Violation> {
        for (id, node) in self.term.nodes.iter_enumerated() {
            require(is_contractive(&self.derivation.arguments[id]), Rule::Contractive, self.term, id)?;
            node.bound_names().try_for_each(|name| self.identifier(name, id))?;
            if let Head::Constant(constant) = &node.head {
                self.side_conditions(id, constant)?;
            }
        }
        self.store_order()
    }

    fn identifier(&self, name: BinderId, node: NodeId) -> Result<(), Violation> {
        let binder = &self.term.binders[name];
        // How many pipelines its own bound may divide into, and each bound within its type.
        let (pipelines, within_type) = match binder.role {
            Role::Reader => (usize::MAX, 1),
            Role::Shared { copies, .. } => (copies as usize, usize::MAX),
            Role::Parameter if self.has_port_per_use[name] => (usize::MAX, usize::MAX),
            _ => (1, 1),
        };
        let mut pending = vec![(&self.derivation.binders[name], pipelines)];
        while let Some((ty, pipelines)) = pending.pop() {
            let broken = |rule| Err(Violation { rule, node, span: binder.span });
            if !is_contractive(&ty.bound) {
                return broken(Rule::Contractive);
            }
            if self.pipeline && ty.bound.stages().len() > pipelines && ty.bound.pipelines() > pipelines {
                return broken(Rule::Pipe);
            }
            pending.extend(ty.parameters.iter().map(|parameter| (parameter, within_type)));
        }
        Ok(())
    }

    /// The one stage of a constant's argument.
    fn stage(&self, argument: NodeId) -> &Stage {
        &self.derivation.arguments[argument].stages()[0]
    }

    fn side_conditions(&self, id: NodeId, constant: &Constant) -> Result<(), Violation> {
        let arguments = &self.term.nodes[id].arguments;
        let (holds, rule) = match constant {
            Constant::Op => {
                (arguments.iter().all(|&operand| *self.stage(operand) != Stage::WHOLE), Rule::Proper)
            }
            Constant::Seq | Constant::If => {
                (self.stage(arguments[0]).precedes(self.stage(arguments[1])), Rule::Sequence)
            }
            Constant::Let(registers) => {
                return registers.iter().try_for_each(|register| self.register(id, register));
            }
            _ => return Ok(()),
        };
        require(holds, rule, self.term, id)
    }

    fn register(&self, id: NodeId, register: &Register) -> Result<(), Violation> {
        let bound = |name: BinderId| self.derivation.binders[name].bound.stages();
        let written: Option<RBig> = match register.source {
            Source::Argument(index) => {
                self.term.nodes[id].arguments.get(index as usize).map(|&argument| self.stage(argument).end())
            }
            Source::Acceptor(acceptor) if self.writes[acceptor] == 1 => {
                bound(acceptor).iter().map(Stage::end).max()
            }
            Source::Acceptor(_) => None,
        };
        if bound(register.reader).iter().all(|read| written.as_ref().is_some_and(|end| *end < read.phase)) {
            return Ok(());
        }
        Err(Violation { rule: Rule::Register, node: id, span: self.term.binders[register.reader].span })
    }

    fn store_order(&self) -> Result<(), Violation> {
        let runs = |parent: &Stage, argument: NodeId| {
            self.derivation.arguments[argument]
                .in_order()
                .into_iter()
                .map(|stage| parent.times(stage))
                .collect()
        };
        let order = store::program_order(self.term, Stage::WHOLE, runs);
        order.conflicts().try_for_each(|(earlier, later, order)| {
            let holds = match order {
                Order::WriteThenRead => earlier.time.precedes(&later.time),
                Order::ReadThenWrite => earlier.time.end() <= later.time.end(),
                Order::WriteThenWrite => earlier.time.end() < later.time.end(),
            };
            require(holds, Rule::StoreOrder, self.term, later.node)
        })
    }
}

fn is_contractive(schedule: &Schedule) -> bool {
    schedule.stages().iter().all(Stage::is_contractive)
}
