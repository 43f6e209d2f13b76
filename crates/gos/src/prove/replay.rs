//! Tries the inputs that ABC found on the gates of the claim, where an assertion must then fail.
//!
//! Yosys has a simulator of its own, but not in every build, and what that prints differs between versions.

use std::io;

use dashu_int::UBig;
use gos_frontend::Diagnostic;
use vcd::{IdCode, TimescaleUnit, Value, Writer};

use super::netlist::{Bit, Netlist};
use crate::tool::Tool;

/// The period of the clock in a waveform.
const PERIOD_NS: u64 = 10;

/// A claim, from power-up to the first cycle in which an assertion fails.
pub struct Failure {
    /// What that means.
    pub fault: String,
    assertion: String,
    netlist: Netlist,
    /// The value of each bit in each cycle.
    cycles: Vec<Vec<bool>>,
}

/// A bit that takes its value from a column of the witness.
struct Choice {
    bit: Bit,
    column: usize,
    /// Whether it is a flip-flop that may start with any value.
    is_initial: bool,
}

impl Failure {
    /// `map` is what `write_aiger -vmap` wrote for the model that `witness` refutes, and `verilog` is its source.
    pub fn replay(netlist: Netlist, map: &str, witness: &str, verilog: &str) -> Result<Self, Diagnostic> {
        let choices = Vec::from_iter(map.lines().filter_map(|line| choice(&netlist, line)));
        let (mut values, mut cycles) = (netlist.initial_values(), Vec::new());
        // The first line has the latches, which all start at zero.
        for inputs in witness.split('#').next().unwrap_or_default().lines().skip(1) {
            for Choice { bit, column, .. } in
                choices.iter().filter(|choice| !choice.is_initial || cycles.is_empty())
            {
                inputs.as_bytes().get(*column).inspect(|&&digit| values[bit.0] = digit == b'1');
            }
            let failed = netlist.settle(&mut values);
            let next = netlist.clocked(&values);
            cycles.push(std::mem::replace(&mut values, next));
            if let Some(failed) = failed {
                let unknown =
                    || Tool::YOSYS.not_understood(&format!("an assertion at `{}` fails", failed.source));
                let fault = meaning(&failed.source, verilog).ok_or_else(unknown)?.into();
                return Ok(Failure { fault, assertion: failed.name.clone(), netlist, cycles });
            }
        }
        Err(Tool::ABC.not_understood("no assertion fails on the inputs that it gave as a refutation"))
    }

    /// Whether the assertion is in an instance of this name.
    pub fn is_in(&self, instance: &str) -> bool {
        self.assertion.split(['.', '\\']).any(|step| step == instance)
    }

    /// The values of these signals of the harness in each cycle.
    pub fn samples(&self, names: &[&str]) -> Result<Vec<Vec<UBig>>, Diagnostic> {
        let net = |&name: &&str| {
            self.netlist
                .nets
                .get(name)
                .ok_or_else(|| Tool::YOSYS.not_understood(&format!("it has no wire `{name}`")))
        };
        let nets = names.iter().map(net).collect::<Result<Vec<_>, _>>()?;
        let number = |bits: &[Bit], values: &[bool]| {
            bits.iter().rev().fold(UBig::ZERO, |high, bit| (high << 1) + u8::from(values[bit.0]))
        };
        Ok(self
            .cycles
            .iter()
            .map(|values| nets.iter().map(|net| number(&net.bits, values)).collect())
            .collect())
    }

    /// Every signal that has a name. Cycle n starts at 10n ns.
    pub fn vcd(&self) -> String {
        let mut text = Vec::new();
        self.write_vcd(&mut Writer::new(&mut text)).expect("memory can be written");
        String::from_utf8_lossy(&text).into_owned()
    }

    fn write_vcd(&self, vcd: &mut Writer<&mut Vec<u8>>) -> io::Result<()> {
        let signals = self.declare_signals(vcd)?;
        let clock = self.netlist.nets.get("clk").map(|net| &net.bits[..]);
        let (clocks, others): (Vec<_>, Vec<_>) =
            signals.into_iter().partition(|&(_, bits)| Some(bits) == clock);
        for (cycle, values) in self.cycles.iter().enumerate() {
            let before = cycle.checked_sub(1).map(|before| &self.cycles[before]);
            vcd.timestamp(cycle as u64 * PERIOD_NS)?;
            for &(code, bits) in &others {
                if before.is_none_or(|before| bits.iter().any(|bit| before[bit.0] != values[bit.0])) {
                    vcd.change_vector(code, bits.iter().rev().map(|bit| Value::from(values[bit.0])))?;
                }
            }
            clocks.iter().try_for_each(|&(code, _)| vcd.change_scalar(code, true))?;
            vcd.timestamp(cycle as u64 * PERIOD_NS + PERIOD_NS / 2)?;
            clocks.iter().try_for_each(|&(code, _)| vcd.change_scalar(code, false))?;
        }
        vcd.timestamp(self.cycles.len() as u64 * PERIOD_NS)
    }

    fn declare_signals(&self, vcd: &mut Writer<&mut Vec<u8>>) -> io::Result<Vec<(IdCode, &[Bit])>> {
        vcd.timescale(1, TimescaleUnit::NS)?;
        let (mut open, mut signals) = (Vec::new(), Vec::new());
        // In the order of their names, the signals of one instance come together.
        for (path, net) in
            self.netlist.nets.iter().filter(|(path, net)| !path.contains('$') && !net.bits.is_empty())
        {
            let mut scopes = Vec::from_iter([super::engine::TOP].into_iter().chain(path.split('.')));
            let name = scopes.pop().unwrap_or_default();
            let shared = open.iter().zip(&scopes).take_while(|(one, other)| one == other).count();
            open[shared..].iter().try_for_each(|_| vcd.upscope())?;
            scopes[shared..].iter().try_for_each(|scope| vcd.add_module(scope))?;
            signals.push((vcd.add_wire(net.bits.len() as u32, name)?, &net.bits[..]));
            open = scopes;
        }
        open.iter().try_for_each(|_| vcd.upscope())?;
        vcd.enddefinitions().map(|()| signals)
    }
}

/// A line of the map such as `init 3 0 name`, or `wire 8 0 name` with a literal, of which the first are the inputs'.
fn choice(netlist: &Netlist, line: &str) -> Option<Choice> {
    let [kind, number, place, name] = Vec::from_iter(line.split(' '))[..] else { return None };
    let (number, net): (usize, _) = (number.parse().ok()?, netlist.nets.get(name)?);
    let column = match kind {
        "init" => number,
        "wire" if number % 2 == 0 => (number / 2).checked_sub(1)?,
        _ => return None,
    };
    let bit = *net.bits.get(usize::try_from(place.parse::<i64>().ok()? - net.offset).ok()?)?;
    Some(Choice { bit, column, is_initial: kind == "init" })
}

/// Each assertion says in a comment on its last line what its failure means.
fn meaning<'a>(source: &str, verilog: &'a str) -> Option<&'a str> {
    source.split("claim.v:").skip(1).find_map(|place| {
        let last_line: usize = place.split_once('-')?.1.split('.').next()?.parse().ok()?;
        Some(verilog.lines().nth(last_line.checked_sub(1)?)?.split_once("// fault: ")?.1)
    })
}
