//! Kahn's own semantics: each process is a function from the histories of its streams to longer ones, and the network
//! is their least fixed point. So nothing here pauses; a process is run again from power-up until no history grows.

use super::syntax::{Command, Kind, Loop, Network, STATES, VARIABLES, Value, WORDS};

/// A network in which one process makes more passes than this is taken never to end.
const MOST_PASSES: usize = 150;

/// What each stream has carried.
#[derive(Clone, PartialEq)]
pub struct Histories {
    pub sent: Vec<Vec<u16>>,
    pub taken: Vec<usize>,
    /// The process that each one waits for in the end, if any.
    awaited: Vec<Option<usize>>,
}

struct Process<'a> {
    network: &'a Network,
    known: &'a Histories,
    setting: u16,
    sent: Vec<Vec<u16>>,
    taken: Vec<usize>,
    variables: [u16; VARIABLES],
    words: [u16; WORDS as usize],
    indices: Vec<u16>,
}

/// The process at the other end of the stream on which a transfer must wait.
struct Blocked(Option<usize>);

impl Histories {
    /// `inputs` has the items of each stream that is one. `None` if the network does not end.
    pub fn of(network: &Network, inputs: Vec<Vec<u16>>, setting: u16) -> Option<Histories> {
        let mut known = Histories {
            taken: vec![0; inputs.len()],
            sent: inputs,
            awaited: vec![None; network.processes.len()],
        };
        loop {
            let before = known.clone();
            for number in 0..network.processes.len() {
                known = known.grown_by(network, number, setting)?;
            }
            if known == before {
                return Some(known);
            }
        }
    }

    fn grown_by(&self, network: &Network, number: usize, setting: u16) -> Option<Histories> {
        let (sent, taken) = (vec![Vec::new(); self.sent.len()], vec![0; self.sent.len()]);
        let variables = std::array::from_fn(|at| at as u16);
        let mut process = Process {
            network,
            known: self,
            setting,
            sent,
            taken,
            variables,
            words: Default::default(),
            indices: Vec::new(),
        };
        let Blocked(awaited) = (0..MOST_PASSES).find_map(|_| {
            (STATES..VARIABLES).for_each(|at| process.variables[at] = at as u16);
            process.run(&network.processes[number]).err()
        })?;
        let mut grown = self.clone();
        grown.awaited[number] = awaited;
        for (at, stream) in network.streams.iter().enumerate() {
            if stream.sender == Some(number) {
                grown.sent[at] = std::mem::take(&mut process.sent[at]);
            }
            if stream.receiver == Some(number) {
                grown.taken[at] = process.taken[at];
            }
        }
        Some(grown)
    }

    pub fn is_deadlocked(&self) -> bool {
        let count = self.awaited.len();
        (0..count).any(|first| {
            std::iter::successors(Some(first), |&process| self.awaited[process]).nth(count).is_some()
        })
    }
}

impl Process<'_> {
    fn run(&mut self, commands: &[Command]) -> Result<(), Blocked> {
        commands.iter().try_for_each(|command| self.command(command))
    }

    fn command(&mut self, command: &Command) -> Result<(), Blocked> {
        match command {
            Command::Assign(at, value) => self.variables[*at] = self.value(value)?,
            Command::Put(address, word) => {
                let address = self.value(address)? % WORDS;
                self.words[usize::from(address)] = self.value(word)?;
            }
            &Command::Send(at, ref value, _) => {
                let (item, stream) = (self.value(value)?, &self.network.streams[at]);
                let taken =
                    if stream.sender == stream.receiver { self.taken[at] } else { self.known.taken[at] };
                if stream.kind == Kind::Channel && self.sent[at].len() >= taken + stream.depth {
                    return Err(Blocked(stream.receiver));
                }
                self.sent[at].push(item & (u16::MAX >> (16 - stream.width)));
            }
            Command::If(guard, yes, no) => {
                let branch = if self.value(guard)? % 2 == 1 { yes } else { no };
                self.run(branch)?;
            }
            Command::Repeat(form, count, body) => {
                let is_exact = *form != Loop::While && matches!(count, Value::Constant(_));
                for index in 0..self.value(count)? % if is_exact { u16::MAX } else { 4 } {
                    self.indices.push(index);
                    self.run(body)?;
                    self.indices.pop();
                }
            }
            Command::Twice(body) => (0..2).try_for_each(|_| self.run(body))?,
        }
        Ok(())
    }

    fn value(&mut self, value: &Value) -> Result<u16, Blocked> {
        let mut both = |[left, right]: &[Value; 2]| Ok((self.value(left)?, self.value(right)?));
        Ok(match value {
            Value::Binary(op, operands) => match (*op, both(operands)?) {
                ("+", (a, b)) => a.wrapping_add(b),
                ("-", (a, b)) => a.wrapping_sub(b),
                ("*", (a, b)) => a.wrapping_mul(b),
                ("^", (a, b)) => a ^ b,
                (_, (a, b)) => (a < b).into(),
            },
            Value::Product(operands) => both(operands).map(|(a, b)| a.wrapping_mul(b).wrapping_add(3))?,
            Value::Outside(operands) => both(operands).map(|(a, b)| a.wrapping_add(b << 1))?,
            Value::Constant(number) => *number,
            Value::Variable(at) => self.variables[*at],
            Value::Index(level) => self.indices[*level],
            Value::Setting => self.setting,
            Value::Fetch(address) => {
                self.value(address).map(|address| self.words[usize::from(address % WORDS)])?
            }
            &Value::Receive(at, _) => {
                let stream = &self.network.streams[at];
                let history =
                    if stream.sender == stream.receiver { &self.sent[at] } else { &self.known.sent[at] };
                let item = *history.get(self.taken[at]).ok_or(Blocked(stream.sender))?;
                self.taken[at] += 1;
                item
            }
        })
    }
}
