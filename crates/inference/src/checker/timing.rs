//! What schedules must satisfy beyond the typing rules.

use index_vec::{IndexVec, index_vec};
use smallvec::{SmallVec, smallvec};

use super::{Rule, Violation, require};
use crate::derivation::Derivation;
use crate::loops::Loop;
use crate::ports;
use crate::semiring::{Schedule, Series, Stage};
use crate::store::{self, Order};
use crate::term::{BinderId, Constant, Head, NodeId, Register, Role, Source, Term};

pub struct Timing<'a> {
    term: &'a Term,
    derivation: &'a Derivation<Schedule>,
    pipeline: bool,
    has_port_per_use: IndexVec<BinderId, bool>,
    /// How many times each acceptor really runs, in one iteration of the loops around it. Its bound may be larger.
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
            Role::Acceptor => self.writes[name] += stages.written_size(),
            _ => {}
        }
        Ok(())
    }

    /// The typing rules must already hold.
    pub fn check(&self) -> Result<(), Violation> {
        self.term.nodes.indices().try_for_each(|id| self.progression(id))?;
        for (id, node) in self.term.nodes.iter_enumerated() {
            require(is_contractive(&self.derivation.arguments[id]), Rule::Contractive, self.term, id)?;
            node.bound_names().try_for_each(|name| self.identifier(name, id))?;
            if let Head::Constant(constant) = &node.head {
                self.side_conditions(id, constant)?;
            }
        }
        self.store_order()
    }

    /// Iterations that follow each other keep the order of the store and of the carried value. So every other rule
    /// need only hold within one iteration, and between the loop as a whole and what is outside it.
    fn progression(&self, id: NodeId) -> Result<(), Violation> {
        let bound = Loop::of(self.term, id).map(|found| &self.derivation.arguments[found.iteration]);
        let Some(progression) = bound.and_then(Schedule::as_loop) else { return Ok(()) };
        require(!self.pipeline || progression.is_pipeline(), Rule::Pipe, self.term, id)?;
        require(progression.is_sequential(), Rule::Sequence, self.term, id)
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
        let mut pending: SmallVec<[_; 2]> = smallvec![(&self.derivation.binders[name], pipelines)];
        while let Some((ty, pipelines)) = pending.pop() {
            let broken = |rule| Err(Violation { rule, node, span: binder.span });
            if !is_contractive(&ty.bound) {
                return broken(Rule::Contractive);
            }
            let may_need_more = ty.bound.stages().len() > pipelines || !ty.bound.repeated().is_empty();
            if self.pipeline && may_need_more && ty.bound.pipelines() > pipelines {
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
        let bound = |name: BinderId| &self.derivation.binders[name].bound;
        let written = match register.source {
            Source::Argument(index) => self.term.nodes[id]
                .arguments
                .get(index as usize)
                .map(|&argument| &self.derivation.arguments[argument]),
            Source::Acceptor(acceptor) => Some(bound(acceptor)).filter(|_| self.writes[acceptor] == 1),
        };
        let reads = bound(register.reader);
        if let Some(([write], [])) = written.map(|writes| (writes.stages(), writes.repeated()))
            && reads.repeated().is_empty()
            && reads.stages().iter().all(|read| write.precedes(read))
        {
            return Ok(());
        }
        let writes = written.map_or(Vec::new(), Schedule::uses);
        let follows = |read: &Series, write: &Series| {
            write.latest(common_length(&write.loops, &read.loops)).precedes(&read.first)
        };
        let is_written = |read| !writes.is_empty() && writes.iter().all(|write| follows(read, write));
        if reads.uses().iter().all(is_written) {
            return Ok(());
        }
        Err(Violation { rule: Rule::Register, node: id, span: self.term.binders[register.reader].span })
    }

    fn store_order(&self) -> Result<(), Violation> {
        let mut loops_run = 0;
        let runs = |parent: &Time, argument: NodeId| {
            let run = |inner: Series| {
                let ids = loops_run..loops_run + inner.loops.len();
                loops_run = ids.end;
                Time {
                    stages: parent.stages.times(&inner),
                    loops: parent.loops.iter().copied().chain(ids).collect(),
                }
            };
            self.derivation.arguments[argument].uses().into_iter().map(run).collect()
        };
        let order =
            store::program_order(self.term, Time { stages: Stage::WHOLE.into(), loops: Vec::new() }, runs);
        order.conflicts().try_for_each(|(earlier, later, order)| {
            let last = earlier.time.stages.latest(common_length(&earlier.time.loops, &later.time.loops));
            let first = &later.time.stages.first;
            let holds = match order {
                Order::WriteThenRead => last.precedes(first),
                Order::ReadThenWrite => last.end() <= first.end(),
                Order::WriteThenWrite => last.end() < first.end(),
            };
            require(holds, Rule::StoreOrder, self.term, later.node)
        })
    }
}

/// When an access happens.
#[derive(Clone)]
struct Time {
    stages: Series,
    /// Tells apart the runs of the loops around it, which may have equal progressions.
    loops: Vec<usize>,
}

fn common_length<T: PartialEq>(one: &[T], other: &[T]) -> usize {
    one.iter().zip(other).take_while(|(one, other)| one == other).count()
}

fn is_contractive(schedule: &Schedule) -> bool {
    schedule.stages().iter().all(Stage::is_contractive)
        && schedule.repeated().iter().all(Series::is_contractive)
}
