//! The program order of the accesses to variables, found by unfolding the shared calls.
//!
//! It is part of the meaning of a term, and knows no stages: the caller says what a time is.

mod history;
mod scopes;

use smallvec::SmallVec;

use crate::term::{Constant, Head, NodeId, Term};
use history::History;
use scopes::{FrameId, Meaning, Scopes};

/// One run of a reader or an acceptor.
#[derive(Clone, Debug)]
pub struct Access<T> {
    /// The use.
    pub node: NodeId,
    /// When it runs.
    pub time: T,
    /// Whether it is the acceptor.
    pub writes: bool,
}

/// How two accesses conflict. A write takes effect as it ends, so it may hold reads of the old value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// The write must end before the read starts.
    WriteThenRead,
    /// The read must end no later than the write ends.
    ReadThenWrite,
    /// The first must end before the second ends.
    WriteThenWrite,
}

/// The accesses of one run, and which must follow which.
#[derive(Clone, Debug)]
pub struct ProgramOrder<T> {
    accesses: Vec<Access<T>>,
    pairs: Vec<(usize, usize)>,
}

impl<T> ProgramOrder<T> {
    /// Pairs of an earlier and a later access. If these keep their order, all that conflict do.
    pub fn conflicts(&self) -> impl Iterator<Item = (&Access<T>, &Access<T>, Order)> {
        self.pairs.iter().map(|&(earlier, later)| {
            let (earlier, later) = (&self.accesses[earlier], &self.accesses[later]);
            let order = match (earlier.writes, later.writes) {
                (true, true) => Order::WriteThenWrite,
                (true, false) => Order::WriteThenRead,
                (false, _) => Order::ReadThenWrite,
            };
            (earlier, later, order)
        })
    }
}

/// Follows one run of a simply typed `term` at the time `whole`. `runs` gives the times, earliest first, at
/// which an argument runs within one run of its parent.
///
/// The branches of an `if` do not conflict with each other. Nor do the arguments of an outside component,
/// whose order is the component's own affair.
pub fn program_order<T: Clone>(
    term: &Term,
    whole: T,
    mut runs: impl FnMut(&T, NodeId) -> Vec<T>,
) -> ProgramOrder<T> {
    let mut order = ProgramOrder { accesses: Vec::new(), pairs: Vec::new() };
    if term.binders.iter().all(|binder| binder.reader.is_none()) {
        return order;
    }
    let (mut scopes, mut history) = (Scopes::new(term), History::default());
    let mut pending = vec![Task::Run { node: term.root(), time: whole, frame: None, call: None }];
    while let Some(task) = pending.pop() {
        match task {
            Task::Run { node, time, frame, call } => {
                let frame = scopes.open(node, frame, call);
                let next = unfold(term, &scopes, node, time, frame, &mut runs);
                pending.extend(next.into_iter().rev());
            }
            Task::Access(variable, access) => {
                let id = order.accesses.len();
                order.pairs.extend(history.record(variable, id, access.writes).map(|earlier| (earlier, id)));
                order.accesses.push(access);
            }
            Task::Fork => history.fork(),
            Task::EndBranch => history.end_branch(),
            Task::Join => history.join(),
        }
    }
    order
}

enum Task<T> {
    /// Runs a node in a scope. `call` is the application that supplies its parameters, with its scope.
    Run {
        node: NodeId,
        time: T,
        frame: Option<FrameId>,
        call: Option<(NodeId, FrameId)>,
    },
    Access(scopes::Variable, Access<T>),
    Fork,
    EndBranch,
    Join,
}

/// What one run of a node does, in order.
fn unfold<T: Clone>(
    term: &Term,
    scopes: &Scopes,
    id: NodeId,
    time: T,
    frame: FrameId,
    runs: &mut impl FnMut(&T, NodeId) -> Vec<T>,
) -> SmallVec<[Task<T>; 4]> {
    let (arguments, mut tasks) = (&term.nodes[id].arguments[..], SmallVec::new());
    let mut variable = None;
    let (in_order, apart) = match term.nodes[id].head {
        Head::Constant(Constant::If) => arguments.split_at(1),
        Head::Constant(Constant::Share) => (&arguments[arguments.len() - 1..], &[][..]),
        Head::Constant(_) => (arguments, &[][..]),
        Head::Name(name) => match scopes.meaning(name, frame) {
            Meaning::Closure(node, scope) => {
                return SmallVec::from_iter([Task::Run {
                    node,
                    time,
                    frame: Some(scope),
                    call: Some((id, frame)),
                }]);
            }
            Meaning::Outside(accessed) => {
                variable = accessed;
                if arguments.len() > 1 { (&[][..], arguments) } else { (arguments, &[][..]) }
            }
        },
    };
    let mut run = |node: NodeId, tasks: &mut SmallVec<_>| {
        if scopes.may_access(node) {
            let times = runs(&time, node).into_iter();
            tasks.extend(times.map(|time| Task::Run { node, time, frame: Some(frame), call: None }));
        }
    };
    in_order.iter().for_each(|&argument| run(argument, &mut tasks));
    if !apart.is_empty() {
        tasks.push(Task::Fork);
        for &argument in apart {
            run(argument, &mut tasks);
            tasks.push(Task::EndBranch);
        }
        tasks.push(Task::Join);
    }
    if let Some((variable, writes)) = variable {
        tasks.push(Task::Access(variable, Access { node: id, time, writes }));
    }
    tasks
}
