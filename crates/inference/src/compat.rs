//! The released items that the compiler no longer works on, as conversions to and from their successors.

pub mod clocked {
    //! Stage inference for hardware: the constraints of a term, solved in picoseconds and clock cycles.
    //!
    //! The term is `λ ports. state (λ variables. share circuits (λ names. let steps))`, and the body of each
    //! circuit is a `let` too.

    use index_vec::IndexVec;
    use rustc_hash::FxHashMap;

    use crate::internal::clocked as current;
    pub use crate::internal::clocked::{Cost, Failure, Picoseconds, Timetable};
    use crate::term::{BinderId, NodeId, Term};

    /// What the types do not say about the hardware.
    #[derive(Clone, Debug, Default)]
    pub struct Clocking {
        /// The time that a cycle has for logic.
        pub period: Picoseconds,
        /// How long a circuit leaves its inputs for wiring at the start of a cycle.
        pub lead: Picoseconds,
        /// The cost of each step, and of each argument of a call.
        pub costs: IndexVec<NodeId, Cost>,
        /// How closely the calls of each shared name may follow one another.
        pub turns: FxHashMap<BinderId, Turns>,
        /// The calls that access each memory, in program order.
        pub memories: Vec<Vec<Access>>,
        /// An II that the search must not skip.
        pub wanted_ii: Option<u32>,
        /// The steps that the exact search may take, over all the IIs that it tries.
        pub effort: u64,
    }

    /// How closely the calls of one copy of a circuit may follow one another.
    #[derive(Clone, Debug)]
    pub struct Turns {
        /// The distances in cycles, besides 0, at which two calls would need one port at once.
        pub clashes: Vec<u32>,
        /// For how many cycles a call takes its busiest port.
        pub occupancy: u32,
    }

    /// A call of a memory's port.
    #[derive(Clone, Copy, Debug)]
    pub struct Access {
        /// The call.
        pub call: NodeId,
        /// Whether it writes. A read sees the writes of earlier cycles only.
        pub writes: bool,
    }

    /// A checked schedule.
    #[derive(Clone, Debug)]
    pub struct Solution {
        /// When everything happens, as the checker read it from the derivation.
        pub timetable: Timetable,
        /// What keeps the II from being smaller.
        pub limit: Limit,
        /// Whether it is proved that no smaller II exists.
        pub least: bool,
    }

    /// What keeps the II from being smaller.
    #[derive(Clone, Debug, PartialEq, Eq)]
    pub enum Limit {
        /// The II is 1.
        Nothing,
        /// The calls of this name take turns.
        Turns(BinderId),
        /// These steps, in order, lead from one run into a later one and back to the first of them.
        Loop(Vec<NodeId>),
    }

    /// Infers the stages of `term` for the least II, then the least latency, then few register bits, and checks
    /// the derivation.
    pub fn infer(term: &Term, clocking: &Clocking) -> Result<Solution, Failure> {
        let Clocking { period, lead, costs, turns, memories, wanted_ii, effort } = clocking.clone();
        let reservation = |(name, Turns { clashes, occupancy })| {
            (name, current::Reservation { forbidden: clashes, occupancy })
        };
        let access = |Access { call, writes }| {
            current::Access::new(call, if writes { current::Effect::Write } else { current::Effect::Read })
        };
        let store = |accesses: Vec<Access>| current::Store {
            accesses: accesses.into_iter().map(access).collect(),
            is_register: false,
        };
        let clocking = current::Clocking {
            distances: Default::default(),
            period,
            lead,
            costs,
            reservations: turns.into_iter().map(reservation).collect(),
            stores: memories.into_iter().map(store).collect(),
            automaton: None,
            wanted_ii,
            effort,
        };
        let current::Solution { timetable, limit, least, .. } = current::infer(term, &clocking)?;
        let limit = match limit {
            current::Limit::Nothing | current::Limit::Decision => Limit::Nothing,
            current::Limit::Resource(name) => Limit::Turns(name),
            current::Limit::Recurrence(steps) => Limit::Loop(steps),
        };
        Ok(Solution { timetable, limit, least })
    }
}
