//! Designs that are networks of processes.
//!
//! ```
//! use gos::{Compiler, vectors::Notation};
//!
//! let compiler = Compiler::new();
//! let design = compiler.read_text(
//!     "odd.pia",
//!     "input all: u8
//!      output odd: u8
//!      process keep = let x = receive(all) in if x[0] then send(odd, x)",
//! )?;
//! let network = design.network().expect("it has a process");
//!
//! let traffic = network.run(&network.read_items("all.csv", "all\n1\n2\n3\n".as_bytes())?)?;
//! let mut csv = Vec::new();
//! traffic.write_csv(&mut csv, Notation::Elements)?;
//! assert_eq!(csv, b"odd\n1\n3\n");
//!
//! assert!(compiler.build_network(network)?.verilog().contains("odd_tready"));
//! # Ok::<(), gos::Error>(())
//! ```

mod build;
mod traffic;

use std::io::Read;

use gos_frontend::internal as frontend;
use gos_inference::{CheckOptions, Checked, Resource};

pub use self::build::NetworkBuild;
pub(crate) use self::traffic::Run;
pub use self::traffic::Traffic;
use crate::vectors::{Items, Schema};
use crate::{Design, Error};

/// A design that has processes, from [`Design::network`].
#[derive(Clone, Copy, Debug)]
pub struct Network<'a> {
    pub(crate) design: &'a Design,
    pub(crate) parts: &'a frontend::Network,
}

impl Network<'_> {
    pub(crate) fn schema(self) -> Schema {
        Schema::of_network(self.parts)
    }

    /// The items and the settings in `csv`, which messages call `name`. It may be in any encoding, and of any length.
    pub fn read_items(self, name: &str, csv: impl Read) -> Result<Items, Error> {
        Items::read(&self.schema(), name, csv, &self.design.limits)
    }

    /// `count` random items for each input, and random settings; the same for the same `seed`.
    pub fn random_items(self, count: u64, seed: u64) -> Result<Items, Error> {
        Ok(Items::random(&self.schema(), count, seed)?)
    }

    /// The type of one pass of each process. A `resource` of `None` asks for polynomials.
    pub fn check(self, resource: Option<Resource>, pipeline: bool) -> Result<Vec<Checked>, Error> {
        let limits = self.design.limits;
        let check = |process: &frontend::Process| match resource {
            Some(resource) => {
                gos_inference::check(&process.program, &CheckOptions { resource, pipeline, limits })
            }
            None => gos_inference::check_polynomial(&process.program, &limits),
        };
        self.parts
            .processes
            .iter()
            .map(check)
            .collect::<Result<_, _>>()
            .map_err(|error| self.design.error(error))
    }

    /// The names of the processes, in order.
    pub fn process_names(self) -> Vec<String> {
        self.parts.processes.iter().map(|process| process.program.name.clone()).collect()
    }
}
