//! The timing inside resources. All calls have one type, so an input waits for the slowest client.

use super::block::{Dependence, ResourceId, Task, TaskKind};
use super::paths::{DependenceCycle, NO_OVERLAP, distance, earliest, latest, walk};
use super::problem::{Problem, Resource};
use super::{Failure, Picoseconds, retiming};

/// A wait that has grown this often for each call of its resource is being pushed by its own length.
const LENGTHENINGS_PER_CALL: usize = 4;

impl Resource {
    /// Puts outputs as early as they can be and inputs as late as the outputs allow, which asks least of the
    /// clients. `None` if the waits contradict each other.
    fn time(&mut self) -> Option<()> {
        let mut body = self.body.clone();
        for &(output, input, wait) in &self.waits {
            let (output, input) = (self.ports[output as usize], self.ports[input as usize]);
            body.add(Dependence::order(output, input, body.tasks[output].delay + wait, 0));
        }
        self.times = earliest(&body, NO_OVERLAP).ok()?;
        for task in self.body.tasks.indices().rev() {
            self.times[task] = latest(&self.body, NO_OVERLAP, &self.times, task).unwrap_or(self.times[task]);
        }
        Some(())
    }

    /// From the start of a call to the start of the step on a port, and to its end.
    pub fn port_times(&self, port: u32) -> (Picoseconds, Picoseconds) {
        let task = self.ports[port as usize];
        (self.times[task], self.times[task] + self.body.tasks[task].delay)
    }

    pub fn duration(&self) -> Picoseconds {
        self.body.tasks.iter().zip(&self.times).map(|(task, start)| start + task.delay).max().unwrap_or(1)
    }

    /// Whether another timing of its ports might suit some client better.
    pub fn has_a_choice(&self) -> bool {
        let is_output = |task: &&Task| task.kind == TaskKind::Port && task.outgoing.is_empty();
        !self.waits.is_empty() || self.body.tasks.iter().filter(is_output).count() > 1
    }

    /// Moves the operations between the ports to where they need few registers.
    pub fn minimise_registers(&mut self) {
        let mut pinned = self.body.clone();
        self.ports.iter().for_each(|&port| pinned.tasks[port].kind = TaskKind::Pinned(self.times[port]));
        if let Ok(early) = earliest(&pinned, NO_OVERLAP) {
            self.times = early;
            retiming::minimise(&pinned, 1, &mut self.times);
        }
    }
}

impl Problem {
    /// Times every resource, with waits long enough for a run alone.
    pub fn time_resources(&mut self) -> Result<(), Failure> {
        for resource in self.resources.indices() {
            self.retime_ports(resource).expect("a resource without waits has no cycle");
        }
        self.fit_callbacks()
    }

    /// Lengthens waits until every client fits between the output that asks it and the input that it answers.
    pub fn fit_callbacks(&mut self) -> Result<(), Failure> {
        let mut lengthenings = 0;
        while let Err(cycle) = earliest(&self.run, NO_OVERLAP) {
            let waits: usize =
                self.resources.iter().map(|resource| resource.waits.len() * resource.calls.len()).sum();
            lengthenings += 1;
            if lengthenings > LENGTHENINGS_PER_CALL * (waits + 1) || self.lengthen_wait(&cycle, 0).is_none() {
                let tasks =
                    cycle.iter().map(|&dependence| &self.run.tasks[self.run.dependences[dependence].from]);
                let calls = tasks.filter(|task| matches!(task.kind, TaskKind::Call(_)));
                return Err(Failure::Tangled(calls.map(|task| task.node).collect()));
            }
        }
        Ok(())
    }

    /// Makes the outermost call on a cycle within one run wait for the rest of the cycle, and `extra` more.
    pub fn lengthen_wait(&mut self, cycle: &DependenceCycle, extra: Picoseconds) -> Option<()> {
        if distance(&self.run, cycle) > 0 {
            return None;
        }
        // Values flow forward in program order, so the cycle goes back only from a call's input to its output.
        let turns = (0..cycle.len()).filter_map(|at| {
            let output = self.run.dependences[cycle[at]].value?.source;
            let input = self.run.dependences[cycle[(at + cycle.len() - 1) % cycle.len()]].value?.reader;
            Some((input.node.index().checked_sub(output.node.index())?, at, output.port?, input.port?))
        });
        let (_, at, output, input) = turns.max()?;
        let mut path = cycle.clone();
        path.rotate_left(at);
        let (asked, answered) = (&self.run.dependences[path[0]], &self.run.dependences[path[path.len() - 1]]);
        let TaskKind::Call(id) = self.run.tasks[asked.from].kind else { return None };
        let needed = walk(&self.run, NO_OVERLAP, &path[..path.len() - 1]) + answered.leave - asked.leave;
        let wait = if extra == 0 { needed } else { needed.max(answered.arrive - asked.leave) + extra };

        let waits = &mut self.resources[id].waits;
        match waits.iter_mut().find(|known| (known.0, known.1) == (output, input)) {
            Some(known) => known.2 = known.2.max(wait),
            None => waits.push((output, input, wait)),
        }
        self.retime_ports(id)
    }

    fn retime_ports(&mut self, id: ResourceId) -> Option<()> {
        let resource = &mut self.resources[id];
        resource.time()?;
        let duration = resource.duration();
        for &call in &resource.calls {
            let task = &mut self.run.tasks[call];
            task.delay = duration;
            for &dependence in &task.incoming {
                let dependence = &mut self.run.dependences[dependence];
                let port = dependence.value.and_then(|value| value.reader.port);
                dependence.arrive = port.map_or(dependence.arrive, |port| resource.port_times(port).0);
            }
            for &dependence in &task.outgoing {
                let dependence = &mut self.run.dependences[dependence];
                let port = dependence.value.and_then(|value| value.source.port);
                dependence.leave = port.map_or(dependence.leave, |port| resource.port_times(port).1);
            }
        }
        Some(())
    }
}
