//! The meaning of a network. Each process runs until it must wait; the order does not change what a stream carries.

use std::collections::VecDeque;

use dashu_int::UBig;

use super::{Machine, Pause};
use crate::diagnostic::count;
use crate::network::Network;
use crate::syntax::forms::PortKind;
use crate::{Diagnostic, Limits, Span};

/// The search for a depth that cures a deadlock adds this many places at most.
const MOST_PLACES_ADDED: u32 = 1 << 16;

/// What is at the far ends of the inputs and the outputs.
pub trait Outside {
    /// The next item of an input; `None` when there are no more.
    fn take(&mut self, stream: usize) -> Result<Option<UBig>, Diagnostic>;

    /// Takes an item of an output.
    fn give(&mut self, stream: usize, item: UBig) -> Result<(), Diagnostic>;
}

/// A transfer that a process cannot make.
#[derive(Clone, Copy, Debug)]
pub struct Wait {
    /// Who waits.
    pub process: usize,
    /// On what.
    pub stream: usize,
    /// Whether it waits for room.
    pub is_send: bool,
    /// Where.
    pub span: Span,
}

/// Why no process can go on.
#[derive(Clone, Debug, Default)]
pub struct Ending {
    /// Processes that wait for each other in a circle, if there are any.
    pub deadlock: Vec<Wait>,
    /// The sends that were stopped because the network read no input for too long.
    pub stopped: Vec<Wait>,
}

struct Runner<'a> {
    machine: Machine<'a>,
    pause: Option<Pause>,
    has_transferred: bool,
    /// Whether a pass has done nothing, as all later ones then will.
    is_idle: bool,
    /// [`NetworkMachine::traffic`] when the machine last forgot its iterations.
    traffic: u64,
}

/// Runs a network from power-up.
pub struct NetworkMachine<'a> {
    network: &'a Network,
    settings: Vec<UBig>,
    runners: Vec<Runner<'a>>,
    queues: Vec<VecDeque<UBig>>,
    /// The room of each channel. It may be raised between calls of [`NetworkMachine::run`].
    pub depths: Vec<u32>,
    /// The most items that an output may carry while the network reads no input.
    pub max_items: u64,
    /// For each output, the items since the last input; `None` once it has been stopped.
    unprompted: Vec<Option<u64>>,
    /// How many items have come in or gone out.
    traffic: u64,
    /// The passes and iterations of all processes so far.
    pub work: u64,
}

impl<'a> NetworkMachine<'a> {
    /// `max_iterations` bounds the passes and iterations of a process while no item comes in or goes out.
    pub fn new(network: &'a Network, settings: Vec<UBig>, limits: &Limits, max_iterations: u64) -> Self {
        let runners = network.processes.iter().map(|process| {
            let mut machine = Machine::new(&process.program, limits);
            machine.set_max_iterations(max_iterations);
            machine.start(&settings);
            Runner { machine, pause: None, has_transferred: false, is_idle: false, traffic: 0 }
        });
        NetworkMachine {
            network,
            runners: runners.collect(),
            settings,
            queues: vec![VecDeque::new(); network.streams.len()],
            depths: network.streams.iter().map(|stream| stream.depth).collect(),
            max_items: u64::MAX,
            unprompted: vec![Some(0); network.streams.len()],
            traffic: 0,
            work: 0,
        }
    }

    /// Runs until no process can go on.
    pub fn run(&mut self, outside: &mut impl Outside) -> Result<Ending, Diagnostic> {
        while (0..self.runners.len())
            .try_fold(false, |moved, process| Ok::<_, Diagnostic>(self.advance(process, outside)? || moved))?
        {
        }
        let waits: Vec<Option<Wait>> = (0..self.runners.len()).map(|process| self.wait(process)).collect();
        let stopped = waits.iter().flatten().filter(|wait| self.unprompted[wait.stream].is_none());
        Ok(Ending { stopped: stopped.copied().collect(), deadlock: self.circle(&waits) })
    }

    /// Runs one process until it must wait, and says whether it made any transfer.
    fn advance(&mut self, process: usize, outside: &mut impl Outside) -> Result<bool, Diagnostic> {
        let mut has_moved = false;
        while !self.runners[process].is_idle {
            match self.runners[process].pause.take() {
                None => self.compute(process)?,
                Some(pause) => match self.transfer(process, pause, outside)? {
                    None => (has_moved, self.runners[process].has_transferred) = (true, true),
                    waits => {
                        self.runners[process].pause = waits;
                        break;
                    }
                },
            }
        }
        Ok(has_moved)
    }

    /// Goes on to the next transfer, or to the end of the pass.
    fn compute(&mut self, process: usize) -> Result<(), Diagnostic> {
        let Runner { machine, pause, has_transferred, is_idle, traffic } = &mut self.runners[process];
        if std::mem::replace(traffic, self.traffic) != self.traffic {
            machine.iterations = 0;
        }
        let (program, before) = (machine.program, machine.iterations);
        *pause =
            machine.resume().map_err(|error| error.note(format!("in the process `{}`", program.name)))?;
        if pause.is_none() {
            *is_idle = !std::mem::take(has_transferred) && !machine.has_changed;
            machine.iterations += 1;
            machine.start(&self.settings);
        }
        self.work += machine.iterations - before;
        if machine.iterations <= machine.max_iterations {
            return Ok(());
        }
        Err(Diagnostic::error(format!(
            "the process `{}` has gone round {} times with no item coming in or going out",
            program.name, machine.max_iterations
        ))
        .label(program.span, "")
        .help("let it wait for an input, or raise the limit with `--max-iterations`"))
    }

    /// Makes a transfer, or gives it back if it must wait.
    fn transfer(
        &mut self,
        process: usize,
        mut pause: Pause,
        outside: &mut impl Outside,
    ) -> Result<Option<Pause>, Diagnostic> {
        let (stream, queue) = (pause.stream, &mut self.queues[pause.stream]);
        let is_channel = self.network.streams[stream].kind == PortKind::Channel;
        if pause.sent.is_none() {
            let Some(item) = (if is_channel { queue.pop_front() } else { outside.take(stream)? }) else {
                return Ok(Some(pause));
            };
            self.runners[process].machine.results = [item].into();
            self.unprompted.iter_mut().flatten().filter(|_| !is_channel).for_each(|items| *items = 0);
        } else if is_channel {
            let Some(item) = pause.sent.take_if(|_| queue.len() < self.depths[stream] as usize) else {
                return Ok(Some(pause));
            };
            queue.push_back(item);
        } else {
            self.unprompted[stream] =
                self.unprompted[stream].filter(|&items| items < self.max_items).map(|items| items + 1);
            let Some(item) = pause.sent.take_if(|_| self.unprompted[stream].is_some()) else {
                return Ok(Some(pause));
            };
            outside.give(stream, item)?;
        }
        self.traffic += u64::from(!is_channel);
        Ok(None)
    }

    fn wait(&self, process: usize) -> Option<Wait> {
        let Pause { stream, sent, span } = self.runners[process].pause.as_ref()?;
        Some(Wait { process, stream: *stream, is_send: sent.is_some(), span: *span })
    }

    /// The process that could end a wait.
    fn awaited(&self, wait: &Wait) -> Option<usize> {
        let stream = &self.network.streams[wait.stream];
        Some(if wait.is_send { stream.receiver } else { stream.sender }?.process)
    }

    fn circle(&self, waits: &[Option<Wait>]) -> Vec<Wait> {
        let from = |first: &Wait| {
            let chain: Vec<Wait> = std::iter::successors(Some(*first), |wait| waits[self.awaited(wait)?])
                .take(waits.len() + 1)
                .collect();
            let length = chain[1..].iter().position(|wait| wait.process == first.process)? + 1;
            Some(chain[..length].to_vec())
        };
        waits.iter().flatten().find_map(from).unwrap_or_default()
    }

    /// The error for a deadlock. To find the depths that would cure it, the network goes on with more room.
    pub fn explain(&mut self, deadlock: &[Wait], outside: &mut impl Outside) -> Diagnostic {
        let network = self.network;
        let name = |process: usize| &network.processes[process].program.name;
        let names =
            Vec::from_iter(deadlock.iter().map(|wait| format!("`{}`", name(wait.process)))).join(", ");
        let mut error = Diagnostic::error(match deadlock.len() {
            1 => format!("deadlock: the process {names} waits for itself"),
            _ => format!("deadlock: the processes {names} wait for each other"),
        });
        for wait in deadlock {
            let (who, stream) = (name(wait.process), &network.streams[wait.stream]);
            error = error.label(
                wait.span,
                match wait.is_send {
                    true => format!(
                        "`{who}` waits for room on `{}`, which holds {}",
                        stream.name,
                        count(stream.depth as usize, "item")
                    ),
                    false => format!("`{who}` waits for an item on `{}`", stream.name),
                },
            );
        }
        error.help(match self.cure(deadlock.to_vec(), outside) {
            Some(true) => {
                let raised = network.streams.iter().zip(&self.depths).filter(|&(stream, &depth)| depth > stream.depth);
                let depths = raised.map(|(stream, depth)| format!("`depth {depth}` on `{}`", stream.name));
                format!("{} would cure it, for this input", Vec::from_iter(depths).join(" and "))
            }
            Some(false) => "no depth would cure it: let one of them send before it receives, such as a first item to start the round".into(),
            None => format!("{MOST_PLACES_ADDED} more places would not cure it: see that each item that is sent is received"),
        })
    }

    /// Adds a place to the smallest full channel of each deadlock, after Parks. `None` if that does not end.
    fn cure(&mut self, mut deadlock: Vec<Wait>, outside: &mut impl Outside) -> Option<bool> {
        for _ in 0..MOST_PLACES_ADDED {
            let full = deadlock.iter().filter(|wait| wait.is_send).map(|wait| wait.stream);
            let Some(smallest) = full.min_by_key(|&stream| self.depths[stream]) else {
                return Some(deadlock.is_empty());
            };
            self.depths[smallest] += 1;
            // Any other fault lies beyond the deadlock.
            deadlock = self.run(outside).unwrap_or_default().deadlock;
        }
        None
    }
}
