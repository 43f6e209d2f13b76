//! Random networks, feedback included.
//!
//! Where paths meet again, rates that differ soon stop everything. So most such streams carry a fixed number of items in
//! each pass, however those are written.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

use super::syntax::{Command, Kind, Loop, Network, STATES, Stream, VARIABLES, Value, Way};

const TYPES: [(&str, u32); 7] = [
    ("u16", 16),
    ("u16", 16),
    ("u8", 8),
    ("u3", 3),
    ("bool", 1),
    ("{last: bool, data: u8, user: u2}", 11),
    ("[u5; 2]", 10),
];

struct Generator {
    rng: Xoshiro256PlusPlus,
    streams: Vec<Stream>,
    /// The items that each stream carries in a pass; `None` where the data decide.
    rates: Vec<Option<u16>>,
    /// Whether the process in hand may use its shared circuit, the extern and its memory.
    may_use: [bool; 3],
    loop_depth: usize,
}

pub fn network(seed: u64) -> Network {
    let (streams, rates, may_use, loop_depth) = Default::default();
    let mut generator =
        Generator { rng: Xoshiro256PlusPlus::seed_from_u64(seed), streams, rates, may_use, loop_depth };
    let count = generator.pick(&[1, 1, 1, 2, 2, 2, 3, 3, 4]);
    generator.connect(count);
    let processes = (0..count).map(|number| generator.process(number)).collect();
    Network {
        outside: (format!("ip{seed}"), generator.pick(&[1, 2, 5])),
        streams: generator.streams,
        processes,
    }
}

impl Generator {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.rng).unwrap()
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.random_ratio(percent, 100)
    }

    fn add_stream(&mut self, sender: Option<usize>, receiver: Option<usize>) {
        let ((ty, width), depth) = (self.pick(&TYPES), self.pick(&[1, 1, 1, 1, 2, 3, 7, 16, 70]));
        let kind = match (sender, receiver) {
            (None, _) => Kind::Input,
            (_, None) => Kind::Output,
            _ => Kind::Channel,
        };
        self.streams.push(Stream { kind, ty, width, depth, sender, receiver });
    }

    fn connect(&mut self, count: usize) {
        self.add_stream(None, Some(0));
        for later in 1..count {
            let earlier = self.rng.random_range(later.saturating_sub(2)..later);
            self.add_stream(Some(earlier), Some(later));
        }
        let extra = self.pick(&[0, 0, 1, 1, 2]);
        for _ in 0..extra {
            let ends = [0; 2].map(|_| Some(self.rng.random_range(0..count)));
            self.add_stream(ends[0], ends[1]);
        }
        for process in (0..count).map(Some) {
            if self.chance(20) {
                self.add_stream(None, process);
            }
            let sends_on =
                self.streams.iter().any(|stream| stream.sender == process && stream.receiver > process);
            if !sends_on || self.chance(25) {
                self.add_stream(process, None);
            }
        }
        for at in 0..self.streams.len() {
            let is_free = if extra > 0 && self.streams[at].kind == Kind::Channel {
                self.chance(12)
            } else {
                self.chance(60)
            };
            let rate = self.pick(&[1, 1, 1, 1, 2, 3]);
            self.rates.push((!is_free).then_some(rate));
        }
    }

    fn process(&mut self, number: usize) -> Vec<Command> {
        self.may_use = [35, 20, 25].map(|percent| self.chance(percent));
        let (mut first, mut receives, mut sends) = (Vec::new(), Vec::new(), Vec::new());
        for (at, Stream { sender, receiver, .. }) in self.streams.clone().into_iter().enumerate() {
            if sender == Some(number) {
                sends.extend(self.transfers(at, true));
            }
            // Every pass waits for the first stream into the process, so that the network ends with its input.
            if receiver == Some(number) && at == number && self.rates[at].is_none() {
                receives.push(self.transfer(at, false));
            }
            if receiver == Some(number) {
                receives.extend(self.transfers(at, false));
            }
            // A circle needs items to start with, or must send before it receives.
            if sender == Some(number)
                && receiver.is_some_and(|receiver| receiver <= number)
                && self.chance(85)
            {
                first.extend(
                    (0..self.rates[at].unwrap_or(1))
                        .map(|item| Command::Send(at, Value::Constant(item), Way::Plain)),
                );
            }
        }
        receives.shuffle(&mut self.rng);
        sends.shuffle(&mut self.rng);
        let mut body = [receives, sends].concat();
        if self.chance(25) {
            body.shuffle(&mut self.rng);
        }
        for _ in 0..self.pick(&[0, 1, 2, 4]) {
            let (place, work) = (self.rng.random_range(0..=body.len()), self.work());
            body.insert(place, work);
        }
        if !first.is_empty() {
            // Nothing else writes the first state, which starts at 0.
            first.push(Command::Assign(0, Value::Constant(1)));
            body.insert(0, Command::If(Value::Variable(0), Vec::new(), first));
        }
        body
    }

    /// What one pass does with one end of a stream.
    fn transfers(&mut self, stream: usize, is_sent: bool) -> Vec<Command> {
        let Some(rate) = self.rates[stream] else {
            return (0..self.pick(&[1, 1, 2])).map(|_| self.at_any_rate(stream, is_sent)).collect();
        };
        match (rate, self.pick(&[0, 1, 2])) {
            (2, 0) => vec![Command::Twice(vec![self.once(stream, is_sent)])],
            (2.., 1) => vec![self.repeat(Value::Constant(rate), |this| vec![this.once(stream, is_sent)])],
            _ => (0..rate).map(|_| self.once(stream, is_sent)).collect(),
        }
    }

    fn once(&mut self, stream: usize, is_sent: bool) -> Command {
        if self.chance(80) {
            return self.transfer(stream, is_sent);
        }
        let [yes, no] = [0; 2].map(|_| self.with_work(|this| this.transfer(stream, is_sent)));
        Command::If(self.value(1), yes, no)
    }

    fn at_any_rate(&mut self, stream: usize, is_sent: bool) -> Command {
        let (choice, mut value) = (self.pick(&[0, 0, 1, 1, 2, 3]), self.value(1));
        // A channel that only one end ever reaches is refused.
        if self.streams[stream].kind == Kind::Channel && (choice != 1 || !matches!(value, Value::Constant(_)))
        {
            value = Value::Binary("^", [value, Value::Variable(self.variable())].into());
        }
        let inner = |this: &mut Self| {
            let mut commands = this.with_work(|this| {
                if this.chance(20) { this.at_any_rate(stream, is_sent) } else { this.once(stream, is_sent) }
            });
            // An input or an output of the same process can join it at no cost to the rest.
            let process = if is_sent { this.streams[stream].sender } else { this.streams[stream].receiver };
            let is_own = |&at: &usize| {
                this.streams[at].kind != Kind::Channel
                    && this.streams[at].sender.or(this.streams[at].receiver) == process
            };
            if let Some(&other) = Vec::from_iter((0..this.streams.len()).filter(is_own))
                .choose(&mut this.rng)
                .filter(|_| this.chance(45))
            {
                let (place, transfer) = (
                    this.rng.random_range(0..=commands.len()),
                    this.transfer(other, this.streams[other].kind == Kind::Output),
                );
                commands.insert(place, transfer);
            }
            commands
        };
        match choice {
            0 => Command::If(value, inner(self), Vec::new()),
            1 if self.loop_depth < 2 => self.repeat(value, inner),
            2 => Command::If(value, inner(self), inner(self)),
            _ => self.once(stream, is_sent),
        }
    }

    fn repeat(&mut self, count: Value, body: impl FnOnce(&mut Self) -> Vec<Command>) -> Command {
        let form = self.pick(&[Loop::For, Loop::ShareFor, Loop::ShareFor, Loop::While]);
        self.loop_depth += 1;
        let body = body(self);
        self.loop_depth -= 1;
        let count =
            if let Value::Constant(count) = count { Value::Constant(1 + (count + 2) % 3) } else { count };
        Command::Repeat(form, count, body)
    }

    fn with_work(&mut self, command: impl FnOnce(&mut Self) -> Command) -> Vec<Command> {
        let mut commands = vec![command(self)];
        if self.chance(40) {
            let (place, work) = (self.pick(&[0, 1]), self.work());
            commands.insert(place, work);
        }
        commands
    }

    fn transfer(&mut self, stream: usize, is_sent: bool) -> Command {
        let way =
            self.pick(&[Way::Plain, Way::Plain, Way::Plain, Way::Plain, Way::ThroughDef, Way::ThroughShare]);
        if is_sent {
            return Command::Send(stream, self.value(2), way);
        }
        let (item, other) = (Value::Receive(stream, way), self.value(1));
        match self.pick(&[0, 0, 0, 1, 2, 3]) {
            1 => Command::Assign(self.variable(), Value::Binary("+", [other, item].into())),
            2 if self.may_use[0] => Command::Assign(self.variable(), Value::Product([item, other].into())),
            3 if self.may_use[2] => Command::Put(other, item),
            _ => Command::Assign(self.variable(), item),
        }
    }

    fn variable(&mut self) -> usize {
        if self.chance(35) {
            self.rng.random_range(1..STATES)
        } else {
            self.rng.random_range(STATES..VARIABLES)
        }
    }

    /// A command that touches no stream.
    fn work(&mut self) -> Command {
        match self.pick(&[0, 0, 0, 1, 1, 2, 3]) {
            1 if self.may_use[2] => Command::Put(self.value(1), self.value(1)),
            2 => Command::If(self.value(1), vec![self.work()], Vec::new()),
            3 if self.loop_depth < 2 => {
                let count = self.value(0);
                self.repeat(count, |this| vec![this.work()])
            }
            _ => Command::Assign(self.variable(), self.value(2)),
        }
    }

    fn value(&mut self, depth: u32) -> Value {
        if depth == 0 || self.chance(30) {
            return match self.rng.random_range(0..12) {
                0 => Value::Constant(self.rng.random()),
                1 => Value::Setting,
                2 | 3 if self.loop_depth > 0 => Value::Index(self.rng.random_range(0..self.loop_depth)),
                _ => Value::Variable(self.variable()),
            };
        }
        let operands: Box<[Value; 2]> = [self.value(depth - 1), self.value(depth - 1)].into();
        match self.rng.random_range(0..7) {
            0 | 1 if self.may_use[0] => Value::Product(operands),
            2 | 3 if self.may_use[1] => Value::Outside(operands),
            4 | 5 if self.may_use[2] => Value::Fetch(operands[0].clone().into()),
            _ => Value::Binary(self.pick(&["+", "+", "-", "^", "^", "*", "<"]), operands),
        }
    }
}
