//! The timing inside shared circuits. All calls have one type, so an input waits for the slowest client.

use super::block::{Arc, CircuitId, Task, TaskKind};
use super::paths::{ALONE, Cycle, earliest, laps, latest, walk};
use super::problem::{Circuit, Problem};
use super::{Failure, Picoseconds, registers};

/// A wait that has grown this often for each call of its circuit is being pushed by its own length.
const STRETCHES_PER_CALL: usize = 4;

impl Circuit {
    /// Puts outputs as early as they can be and inputs as late as the outputs allow, which asks least of the
    /// clients. `None` if the waits contradict each other.
    fn time(&mut self) -> Option<()> {
        let mut body = self.body.clone();
        for &(output, input, wait) in &self.waits {
            let (output, input) = (self.ports[output as usize], self.ports[input as usize]);
            body.add(Arc::order(output, input, body.tasks[output].delay + wait, 0));
        }
        self.times = earliest(&body, ALONE).ok()?;
        for task in self.body.tasks.indices().rev() {
            self.times[task] = latest(&self.body, ALONE, &self.times, task).unwrap_or(self.times[task]);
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
        let is_output = |task: &&Task| task.kind == TaskKind::Port && task.arcs_out.is_empty();
        !self.waits.is_empty() || self.body.tasks.iter().filter(is_output).count() > 1
    }

    /// Moves the operations between the ports to where they need few registers.
    pub fn tidy(&mut self) {
        let mut pinned = self.body.clone();
        self.ports.iter().for_each(|&port| pinned.tasks[port].kind = TaskKind::Pinned(self.times[port]));
        if let Ok(early) = earliest(&pinned, ALONE) {
            self.times = early;
            registers::minimise(&pinned, 1, &mut self.times);
        }
    }
}

impl Problem {
    /// Times every circuit, with waits long enough for a run alone.
    pub fn time_circuits(&mut self) -> Result<(), Failure> {
        for circuit in self.circuits.indices() {
            self.retime(circuit).expect("a circuit without waits has no cycle");
        }
        self.make_room()
    }

    /// Lengthens waits until every client fits between the output that asks it and the input that it answers.
    pub fn make_room(&mut self) -> Result<(), Failure> {
        let mut stretches = 0;
        while let Err(cycle) = earliest(&self.run, ALONE) {
            let waits: usize =
                self.circuits.iter().map(|circuit| circuit.waits.len() * circuit.calls.len()).sum();
            stretches += 1;
            if stretches > STRETCHES_PER_CALL * (waits + 1) || self.stretch(&cycle, 0).is_none() {
                let tasks = cycle.iter().map(|&arc| &self.run.tasks[self.run.arcs[arc].from]);
                let calls = tasks.filter(|task| matches!(task.kind, TaskKind::Call(_)));
                return Err(Failure::Tangled(calls.map(|task| task.node).collect()));
            }
        }
        Ok(())
    }

    /// Makes the outermost call on a cycle within one run wait for the rest of the cycle, and `extra` more.
    pub fn stretch(&mut self, cycle: &Cycle, extra: Picoseconds) -> Option<()> {
        if laps(&self.run, cycle) > 0 {
            return None;
        }
        // Values flow forward in program order, so the cycle goes back only from a call's input to its output.
        let turns = (0..cycle.len()).filter_map(|at| {
            let output = self.run.arcs[cycle[at]].value?.source;
            let input = self.run.arcs[cycle[(at + cycle.len() - 1) % cycle.len()]].value?.reader;
            Some((input.node.index().checked_sub(output.node.index())?, at, output.port?, input.port?))
        });
        let (_, at, output, input) = turns.max()?;
        let mut path = cycle.clone();
        path.rotate_left(at);
        let (asked, answered) = (&self.run.arcs[path[0]], &self.run.arcs[path[path.len() - 1]]);
        let TaskKind::Call(id) = self.run.tasks[asked.from].kind else { return None };
        let needed = walk(&self.run, ALONE, &path[..path.len() - 1]) + answered.leave - asked.leave;
        let wait = if extra == 0 { needed } else { needed.max(answered.arrive - asked.leave) + extra };

        let waits = &mut self.circuits[id].waits;
        match waits.iter_mut().find(|known| (known.0, known.1) == (output, input)) {
            Some(known) => known.2 = known.2.max(wait),
            None => waits.push((output, input, wait)),
        }
        self.retime(id)
    }

    fn retime(&mut self, id: CircuitId) -> Option<()> {
        let circuit = &mut self.circuits[id];
        circuit.time()?;
        let duration = circuit.duration();
        for &call in &circuit.calls {
            let task = &mut self.run.tasks[call];
            task.delay = duration;
            for &arc in &task.arcs_in {
                let arc = &mut self.run.arcs[arc];
                let port = arc.value.and_then(|value| value.reader.port);
                arc.arrive = port.map_or(arc.arrive, |port| circuit.port_times(port).0);
            }
            for &arc in &task.arcs_out {
                let arc = &mut self.run.arcs[arc];
                let port = arc.value.and_then(|value| value.source.port);
                arc.leave = port.map_or(arc.leave, |port| circuit.port_times(port).1);
            }
        }
        Some(())
    }
}
