//! The cheapest set that is closed under some implications, by a minimum cut.
//!
//! This is Dinic's algorithm. The one in petgraph starts its search afresh for every path, which is far too slow
//! for the thousands of short paths here.

use std::collections::VecDeque;

const UNLIMITED: i64 = 1 << 50;
const UNREACHED: u32 = u32::MAX;

pub type Choice = usize;

#[derive(Default)]
pub struct Closure {
    /// What each choice saves, or if negative costs. Flow goes from the one kind to the other.
    savings: Vec<i64>,
    /// Each edge is next to its reverse.
    edges: Vec<Edge>,
    leaving: Vec<Vec<usize>>,
}

struct Edge {
    to: Choice,
    room: i64,
}

impl Closure {
    pub fn choice(&mut self) -> Choice {
        self.savings.push(0);
        self.leaving.push(Vec::new());
        self.savings.len() - 1
    }

    pub fn saves(&mut self, choice: Choice, amount: i64) {
        self.savings[choice] += amount;
    }

    /// `None` is a choice that cannot be made.
    pub fn implies(&mut self, choice: Choice, needed: Option<Choice>) {
        let Some(needed) = needed else { return self.savings[choice] = -UNLIMITED };
        for (from, to, room) in [(choice, needed, UNLIMITED), (needed, choice, 0)] {
            self.leaving[from].push(self.edges.len());
            self.edges.push(Edge { to, room });
        }
    }

    /// Whether each choice is in the smallest of the cheapest sets.
    pub fn solve(mut self) -> Vec<bool> {
        loop {
            let levels = self.levels();
            if !levels.iter().zip(&self.savings).any(|(&level, &saving)| level != UNREACHED && saving < 0) {
                return levels.into_iter().map(|level| level != UNREACHED).collect();
            }
            let mut tried = vec![0; levels.len()];
            for source in 0..levels.len() {
                while self.savings[source] > 0 && self.augment(source, &levels, &mut tried) {}
            }
        }
    }

    /// The distance of each choice from those with savings left.
    fn levels(&self) -> Vec<u32> {
        let mut levels: Vec<u32> =
            self.savings.iter().map(|&saving| if saving > 0 { 0 } else { UNREACHED }).collect();
        let mut queue: VecDeque<Choice> = (0..levels.len()).filter(|&choice| levels[choice] == 0).collect();
        while let Some(from) = queue.pop_front() {
            for edge in self.leaving[from].iter().map(|&edge| &self.edges[edge]) {
                if edge.room > 0 && levels[edge.to] == UNREACHED {
                    levels[edge.to] = levels[from] + 1;
                    queue.push_back(edge.to);
                }
            }
        }
        levels
    }

    /// Sets savings of `source` against a cost down the levels. `tried` counts the edges known to lead nowhere.
    fn augment(&mut self, source: Choice, levels: &[u32], tried: &mut [usize]) -> bool {
        let (mut path, mut at): (Vec<usize>, _) = (Vec::new(), source);
        while self.savings[at] >= 0 {
            match self.leaving[at].get(tried[at]).map(|&edge| (edge, &self.edges[edge])) {
                Some((edge, &Edge { to, room })) if room > 0 && levels[to] == levels[at] + 1 => {
                    path.push(edge);
                    at = to;
                }
                Some(_) => tried[at] += 1,
                None => {
                    let Some(edge) = path.pop() else { return false };
                    at = self.edges[edge ^ 1].to;
                    tried[at] += 1;
                }
            }
        }
        let rooms = path.iter().map(|&edge| self.edges[edge].room);
        let amount = rooms.fold(self.savings[source].min(-self.savings[at]), i64::min);
        for edge in path {
            self.edges[edge].room -= amount;
            self.edges[edge ^ 1].room += amount;
        }
        self.savings[source] -= amount;
        self.savings[at] += amount;
        true
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::Closure;

    proptest! {
        #[test]
        fn it_finds_the_set_that_trying_all_finds(savings in vec(-9..9_i64, 7), needs in vec((0..7_usize, 0..7_usize), 0..12)) {
            let mut closure = Closure::default();
            for &saving in &savings {
                let choice = closure.choice();
                closure.saves(choice, saving);
            }
            needs.iter().for_each(|&(choice, needed)| closure.implies(choice, Some(needed)));
            let sets = (0..1_u32 << 7).map(|set| Vec::from_iter((0..7).map(|choice| set >> choice & 1 == 1)));
            let closed = sets.filter(|set| needs.iter().all(|&(choice, needed)| !set[choice] || set[needed]));
            let worth = |set: &Vec<bool>| (0..7).filter(|&choice| set[choice]).map(|choice| 8 * savings[choice] - 1).sum::<i64>();
            prop_assert_eq!(Some(closure.solve()), closed.max_by_key(worth));
        }
    }
}
