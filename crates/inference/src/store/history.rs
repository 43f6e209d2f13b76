//! The latest accesses to each variable, which the next one must follow.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::scopes::Variable;

#[derive(Clone, Default)]
struct Latest {
    writes: Vec<usize>,
    /// The reads since.
    reads: Vec<usize>,
}

/// Branches that do not conflict with each other.
#[derive(Default)]
struct Fork {
    /// What the current branch has changed, as it was before.
    before: BTreeMap<Variable, Latest>,
    /// What the finished branches left. Each follows what it replaced, so that need not be kept.
    after: BTreeMap<Variable, Latest>,
}

#[derive(Default)]
pub struct History {
    latest: FxHashMap<Variable, Latest>,
    forks: Vec<Fork>,
}

impl History {
    /// Adds an access, and gives those that it must follow.
    pub fn record(&mut self, variable: Variable, access: usize, writes: bool) -> impl Iterator<Item = usize> {
        let latest = self.change(variable);
        let followed = if writes {
            std::mem::replace(latest, Latest { writes: vec![access], reads: Vec::new() })
        } else {
            latest.reads.push(access);
            Latest { writes: latest.writes.clone(), reads: Vec::new() }
        };
        followed.writes.into_iter().chain(followed.reads)
    }

    fn change(&mut self, variable: Variable) -> &mut Latest {
        let latest = self.latest.entry(variable).or_default();
        if let Some(fork) = self.forks.last_mut() {
            fork.before.entry(variable).or_insert_with(|| latest.clone());
        }
        latest
    }

    pub fn fork(&mut self) {
        self.forks.push(Fork::default());
    }

    pub fn end_branch(&mut self) {
        let fork = self.forks.last_mut().expect("a branch is in a fork");
        for (variable, before) in std::mem::take(&mut fork.before) {
            let left = self.latest.insert(variable, before).unwrap_or_default();
            let after = fork.after.entry(variable).or_default();
            for (all, more) in [(&mut after.writes, left.writes), (&mut after.reads, left.reads)] {
                all.extend(more);
                all.sort_unstable();
                all.dedup();
            }
        }
    }

    pub fn join(&mut self) {
        for (variable, after) in self.forks.pop().expect("a join ends a fork").after {
            *self.change(variable) = after;
        }
    }
}
