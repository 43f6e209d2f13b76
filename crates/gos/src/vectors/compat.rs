//! The ports as they were first released, which know only integers. Each method converts to a [`Schema`].

use dashu_int::UBig;
use gos_frontend::ValueType;
use gos_frontend::core::Program;

use super::{Notation, Row, Runs, Schema, Signal};
use crate::Error;

/// The parameters and the results of a design.
#[derive(Clone, Debug)]
pub struct Ports {
    /// The parameters, by their names in the source.
    pub inputs: Vec<Port>,
    /// `out`, or `out_0`, `out_1`, … for a tuple. A command has none.
    pub outputs: Vec<Port>,
}

/// One parameter or result.
#[derive(Clone, Debug)]
pub struct Port {
    /// Its name.
    pub name: String,
    /// Its type.
    pub ty: ValueType,
}

/// A port, or an element of one at any depth.
#[derive(Clone, Debug)]
pub struct Field {
    /// Its name as a column: `a`, or `a[2]`.
    pub name: String,
    /// The port's place in a [`Row`].
    pub port: usize,
    /// Its lowest bit in the port.
    pub offset: usize,
    /// Its type.
    pub ty: ValueType,
}

impl Ports {
    /// The ports of a closed program.
    pub fn of(program: &Program) -> Self {
        let port = |name: &str, ty: &ValueType| Port { name: name.to_owned(), ty: ty.clone() };
        let results = program.result.iter().flat_map(ValueType::result_ports);
        let outputs = results.map(|(name, ty)| port(&name, ty)).collect();
        Ports { inputs: program.inputs.iter().map(|input| port(&input.name, &input.ty)).collect(), outputs }
    }

    /// The results of some runs as CSV. See also [`crate::Design::results_csv`], which knows every type.
    pub fn results_csv(&self, results: &[Row], notation: Notation) -> String {
        Schema::from(self).results_csv(results, notation)
    }
}

fn signals(ports: &[Port]) -> Vec<Signal> {
    Signal::ports(ports.iter().map(|port| (port.name.clone(), (&port.ty).into())))
}

impl From<&Ports> for Schema {
    fn from(ports: &Ports) -> Self {
        Schema { inputs: signals(&ports.inputs), settings: 0, outputs: signals(&ports.outputs) }
    }
}

impl Field {
    fn of(Signal { name, port, offset, ty }: Signal) -> Self {
        Field { name, port, offset, ty: ty.erased() }
    }

    fn signal(&self) -> Signal {
        Signal { name: self.name.clone(), port: self.port, offset: self.offset, ty: (&self.ty).into() }
    }

    /// Each port as one field.
    pub fn whole(ports: &[Port]) -> impl Iterator<Item = Field> {
        signals(ports).into_iter().map(Field::of)
    }

    /// Every integer of the ports, from the lowest bits of the first.
    pub fn integers(ports: &[Port]) -> Vec<Field> {
        Signal::scalars(&signals(ports)).into_iter().map(Field::of).collect()
    }

    /// The number of its bits.
    pub fn width(&self) -> usize {
        self.ty.width() as usize
    }

    /// Its bits in a row of ports.
    pub fn extract(&self, row: &[UBig]) -> UBig {
        self.signal().extract(row)
    }

    /// Its bits as a message shows them: an integer in decimal and hexadecimal, anything else in hexadecimal.
    pub fn show(&self, bits: &UBig) -> String {
        self.signal().show(bits)
    }
}

impl Runs {
    /// One run for each row of `csv`, which messages call `name`. See also [`crate::Design::read_runs`], which knows
    /// every type.
    pub fn from_csv(ports: &Ports, name: &str, csv: &str) -> Result<Runs, Error> {
        Schema::from(ports).read(name, csv)
    }

    /// `count` random runs, the same for the same `seed`. See also [`crate::Design::random_runs`].
    pub fn random(ports: &Ports, count: usize, seed: u64) -> Runs {
        Schema::from(ports).random(count, seed)
    }
}
