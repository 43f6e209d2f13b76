//! The gates of a claim as Yosys writes them in JSON, and what they do in a cycle.

use std::collections::BTreeMap;

use serde::Deserialize;

/// The number of a wire of one bit. Yosys counts from 2, which leaves 0 and 1 for the constants.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(from = "Written")]
pub struct Bit(pub usize);

#[derive(Deserialize)]
#[serde(untagged)]
enum Written {
    Wire(usize),
    Constant(String),
}

impl From<Written> for Bit {
    fn from(written: Written) -> Self {
        match written {
            Written::Wire(number) => Bit(number),
            Written::Constant(digit) => Bit((digit == "1").into()),
        }
    }
}

#[derive(Deserialize)]
struct Design {
    modules: BTreeMap<String, Module>,
}

#[derive(Deserialize)]
struct Module {
    cells: BTreeMap<String, Cell>,
    netnames: BTreeMap<String, Net>,
}

#[derive(Deserialize)]
struct Cell {
    #[serde(rename = "type")]
    kind: String,
    attributes: Attributes,
    connections: BTreeMap<String, Vec<Bit>>,
}

#[derive(Deserialize)]
pub struct Net {
    /// From the lowest.
    pub bits: Vec<Bit>,
    /// The index of the lowest.
    #[serde(default)]
    pub offset: i64,
    attributes: Attributes,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Attributes {
    src: String,
    /// Binary digits, from the highest.
    init: String,
}

pub struct Assertion {
    /// It has the name of each instance that it was in.
    pub name: String,
    /// As in `claim.v:12.3-14.9`.
    pub source: String,
    is_checked: Bit,
    holds: Bit,
}

#[derive(Clone, Copy)]
enum Gate {
    And(Bit, Bit),
    Not(Bit),
}

#[derive(Default)]
pub struct Netlist {
    pub nets: BTreeMap<String, Net>,
    /// Each with its output, after those that it reads.
    gates: Vec<(Bit, Gate)>,
    /// The input and the output of each flip-flop.
    registers: Vec<(Bit, Bit)>,
    assertions: Vec<Assertion>,
    bits: usize,
}

impl Netlist {
    pub fn read(json: &[u8], top: &str) -> Result<Self, String> {
        let mut design: Design = serde_json::from_slice(json).map_err(|error| error.to_string())?;
        let Module { cells, netnames } = design.modules.remove(top).ok_or(format!("there is no `{top}`"))?;
        let wires = cells
            .values()
            .flat_map(|cell| cell.connections.values())
            .chain(netnames.values().map(|net| &net.bits));
        let bits = wires.flatten().fold(2, |bits, bit| bits.max(bit.0 + 1));
        let (mut netlist, mut drivers) =
            (Netlist { nets: netnames, bits, ..Netlist::default() }, vec![None; bits]);
        for (name, Cell { kind, attributes, connections }) in cells {
            let pin = |pin: &str| {
                connections
                    .get(pin)
                    .and_then(|bits| bits.first().copied())
                    .ok_or(format!("a `{kind}` has no `{pin}`"))
            };
            match &*kind {
                "$_AND_" => drivers[pin("Y")?.0] = Some(Gate::And(pin("A")?, pin("B")?)),
                "$_NOT_" => drivers[pin("Y")?.0] = Some(Gate::Not(pin("A")?)),
                "$_DFF_P_" | "$_DFF_N_" | "$_FF_" => netlist.registers.push((pin("D")?, pin("Q")?)),
                "$assert" => {
                    let (is_checked, holds) = (pin("EN")?, pin("A")?);
                    netlist.assertions.push(Assertion { name, source: attributes.src, is_checked, holds });
                }
                // A witness gives the values of the first two, and the last is only a mark.
                "$anyseq" | "$anyconst" | "$scopeinfo" => {}
                _ => return Err(format!("`{kind}` is an unknown kind of cell")),
            }
        }
        netlist.gates = in_order(drivers);
        Ok(netlist)
    }

    /// The value of each bit at power-up, where the design gives one.
    pub fn initial_values(&self) -> Vec<bool> {
        let mut values = vec![false; self.bits];
        for Net { bits, attributes, .. } in self.nets.values() {
            bits.iter()
                .zip(attributes.init.bytes().rev())
                .for_each(|(bit, digit)| values[bit.0] |= digit == b'1');
        }
        (values[0], values[1]) = (false, true);
        values
    }

    /// Works out the gates from the inputs and the flip-flops, and gives an assertion that then fails.
    pub fn settle(&self, values: &mut [bool]) -> Option<&Assertion> {
        for &(output, gate) in &self.gates {
            values[output.0] = match gate {
                Gate::And(one, other) => values[one.0] && values[other.0],
                Gate::Not(input) => !values[input.0],
            };
        }
        self.assertions.iter().find(|assertion| values[assertion.is_checked.0] && !values[assertion.holds.0])
    }

    /// The values just after the next edge of the clock.
    pub fn clocked(&self, values: &[bool]) -> Vec<bool> {
        let mut next = values.to_vec();
        self.registers.iter().for_each(|(input, output)| next[output.0] = values[input.0]);
        next
    }
}

/// A search in depth, on a stack of its own since a chain of gates may be of any length.
fn in_order(mut drivers: Vec<Option<Gate>>) -> Vec<(Bit, Gate)> {
    let mut pending: Vec<(Bit, Option<Gate>)> = (0..drivers.len()).map(|bit| (Bit(bit), None)).collect();
    let mut ordered = Vec::new();
    while let Some((bit, ready)) = pending.pop() {
        if let Some(gate) = ready {
            ordered.push((bit, gate));
        } else if let Some(gate) = drivers[bit.0].take() {
            let (Gate::And(one, other) | Gate::Not(one @ other)) = gate;
            pending.extend([(bit, Some(gate)), (one, None), (other, None)]);
        }
    }
    ordered
}
