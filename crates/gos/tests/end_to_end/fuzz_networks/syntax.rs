//! Small networks as trees, and their source. Every value in a process is a `u16`.

use std::fmt::{self, Display, Formatter, Write};

pub const WORDS: u16 = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Input,
    Output,
    Channel,
}

#[derive(Clone)]
pub struct Stream {
    pub kind: Kind,
    pub ty: &'static str,
    pub width: u32,
    pub depth: usize,
    pub sender: Option<usize>,
    pub receiver: Option<usize>,
}

#[derive(Clone)]
pub enum Value {
    Constant(u16),
    /// The first few are `state`, and the rest are made anew in each pass.
    Variable(usize),
    /// The index of the loop at this depth.
    Index(usize),
    Setting,
    Binary(&'static str, Box<[Value; 2]>),
    /// A shared circuit that multiplies, and adds 3.
    Product(Box<[Value; 2]>),
    /// An extern that adds twice the second to the first.
    Outside(Box<[Value; 2]>),
    Fetch(Box<Value>),
    Receive(usize, Way),
}

/// How a transfer is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Way {
    Plain,
    ThroughDef,
    /// Through a circuit that takes the stream by name.
    ThroughShare,
}

#[derive(Clone)]
pub enum Command {
    Assign(usize, Value),
    Put(Value, Value),
    Send(usize, Value, Way),
    /// On the lowest bit.
    If(Value, Vec<Command>, Vec<Command>),
    Repeat(Loop, Value, Vec<Command>),
    /// Passes the commands by name to a shared circuit that runs them twice.
    Twice(Vec<Command>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Loop {
    For,
    ShareFor,
    While,
}

#[derive(Clone)]
pub struct Network {
    pub streams: Vec<Stream>,
    pub processes: Vec<Vec<Command>>,
    /// The name and the latency of the extern.
    pub outside: (String, u32),
}

pub const STATES: usize = 3;
pub const VARIABLES: usize = 6;

/// A term of one process.
struct Of<'a, T: ?Sized>(&'a Network, usize, usize, &'a T);

impl Network {
    pub fn verilog(&self) -> String {
        let (name, latency) = &self.outside;
        format!(
            "module {name}(input clk, input [15:0] a, b, output [15:0] out);
               reg [{top}:0] line;
               wire [{top} + 16:0] moved = {{line, a + {{b[14:0], 1'b0}}}};
               wire unused = b[15];
               always @(posedge clk) line <= moved[{top}:0];
               assign out = moved[{top} + 16 -: 16];
             endmodule\n",
            top = 16 * latency - 1
        )
    }

    /// The items of one process, each only if it uses them, and then the process.
    fn process(&self, number: usize) -> String {
        let (body, mut text) = (Of(self, number, 0, &self.processes[number][..]).to_string(), String::new());
        let items =
            (0..STATES).map(|at| (format!("v{at}_{number}"), "state", format!(": u16 = {at}"))).chain([
                (format!("words{number}"), "memory", format!(": [u16; {WORDS}] = 0")),
                (format!("product{number}"), "share", "(a: u16, b: u16): u16 = a * b + 3".into()),
                (format!("outside{number}"), "share", format!(" = {}", self.outside.0)),
            ]);
        for (name, word, rest) in items.filter(|(name, ..)| body.contains(name)) {
            writeln!(text, "{word} {name}{rest}").unwrap();
        }
        let locals: String =
            (STATES..VARIABLES).map(|at| format!("new v{at}_{number}: u16 := {at} in ")).collect();
        format!("{text}process p{number} =\n  {locals}\n  {body}\n")
    }
}

impl Display for Network {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        for (at, Stream { kind, ty, depth, .. }) in self.streams.iter().enumerate() {
            match kind {
                Kind::Input => writeln!(f, "input s{at}_: {ty}")?,
                Kind::Output => writeln!(f, "output s{at}_: {ty}")?,
                Kind::Channel => writeln!(f, "channel s{at}_: {ty} depth {depth}")?,
            }
        }
        let (name, latency) = &self.outside;
        writeln!(f, "setting _gain: u16\nextern {name}(a: u16, b: u16): u16 latency {latency} = a + 2 * b")?;
        writeln!(f, "def take(from) = receive(from)\ndef give(to, item) = send(to, item)")?;
        (0..self.processes.len()).try_for_each(|number| f.write_str(&self.process(number)))
    }
}

impl Display for Of<'_, Value> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Of(network, process, depth, value) = *self;
        let of = |value| Of(network, process, depth, value);
        match value {
            Value::Constant(number) => write!(f, "({number} as u16)"),
            Value::Variable(at) => write!(f, "!v{at}_{process}"),
            Value::Index(level) => write!(f, "(i{level} as u16)"),
            Value::Setting => write!(f, "_gain"),
            Value::Binary(op, operands) => {
                write!(f, "(({} {op} {}) as u16)", of(&operands[0]), of(&operands[1]))
            }
            Value::Product(operands) => {
                write!(f, "product{process}({}, {})", of(&operands[0]), of(&operands[1]))
            }
            Value::Outside(operands) => {
                write!(f, "outside{process}({}, {})", of(&operands[0]), of(&operands[1]))
            }
            Value::Fetch(address) => write!(f, "!words{process}[{} as u3]", of(address)),
            Value::Receive(stream, way) => {
                let item = match way {
                    Way::Plain => format!("receive(s{stream}_)"),
                    Way::ThroughDef => format!("take(s{stream}_)"),
                    Way::ThroughShare => format!("(share get(from) = receive(from) in get(s{stream}_))"),
                };
                write!(f, "({item} as u{} as u16)", network.streams[*stream].width)
            }
        }
    }
}

impl Display for Of<'_, [Command]> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Of(network, process, depth, commands) = *self;
        let of = |value| Of::<Value>(network, process, depth, value);
        let block = |commands, depth| Of::<[Command]>(network, process, depth, commands);
        let text = |command| match command {
            &Command::Assign(at, ref value) => format!("v{at}_{process} := {}", of(value)),
            Command::Put(address, word) => format!("words{process}[{} as u3] := {}", of(address), of(word)),
            Command::Send(stream, value, way) => {
                let Stream { ty, width, .. } = network.streams[*stream];
                let item = format!("{} as u{width} as {ty}", of(value));
                match way {
                    Way::Plain => format!("send(s{stream}_, {item})"),
                    Way::ThroughDef => format!("give(s{stream}_, {item})"),
                    Way::ThroughShare => {
                        format!("(share put(to, item: {ty}) = send(to, item) in put(s{stream}_, {item}))")
                    }
                }
            }
            Command::If(guard, yes, no) => format!(
                "(if {}[0] then ({}) else ({}))",
                format_args!("({})", of(guard)),
                block(yes, depth),
                block(no, depth)
            ),
            Command::Repeat(form, count, body) => {
                let body = block(body, depth + 1);
                match (form, count) {
                    (Loop::For, Value::Constant(count)) => {
                        format!("(for i{depth} in 0..{count} do ({body}))")
                    }
                    (Loop::ShareFor, Value::Constant(count)) => {
                        format!("(share for i{depth} in 0..{count} do ({body}))")
                    }
                    (Loop::For | Loop::ShareFor, _) => {
                        format!("(share for i{depth} in 0..({} as u2) do ({body}))", of(count))
                    }
                    (Loop::While, _) => format!(
                        "(let end = {} as u2 in new n: u2 := 0 in while !n != end do (let i{depth} = !n in {body}; n := i{depth} + 1))",
                        of(count)
                    ),
                }
            }
            Command::Twice(body) => format!("(share twice(c: com) = c; c in twice({}))", block(body, depth)),
        };
        f.write_str(&if commands.is_empty() {
            "skip".into()
        } else {
            Vec::from_iter(commands.iter().map(text)).join(";\n  ")
        })
    }
}
