//! The circuit and its Verilog: operations, names, memories and monitors.

mod kernels;
mod memories;
mod monitors;
mod names;
mod operations;
mod retiming;
mod storage;
mod structure;

use gos::backend::report::Report;
use gos::backend::{circuit, verilog};
use gos::sim::{Simulation, Subject};
use gos::vectors::Runs;
use gos::{Compiled, Design, Error, Loader, Options};

use crate::support::Sandbox;

/// Compares `verilog`, which stands in for that of `build`, and `others` with the interpreter in Icarus.
fn simulate_as(design: &Design, build: &gos::Build, verilog: &str, others: &str) -> Result<(), Error> {
    let (sandbox, runs) = (Sandbox::new(&[("others.v", others)]), Runs::random(&design.ports(), 60, 1));
    let (simulation, build) =
        (Simulation { resets: 2, ..Simulation::default() }, build.with_verilog(verilog.into()));
    simulation.run_build(&build, &[sandbox.path("others.v")], &runs.inputs, &design.run(&runs)?).map(drop)
}

/// A design and one build of it, which a test may tamper with.
struct Build {
    design: Design,
    options: Options,
    compiled: Compiled,
}

impl Build {
    /// With monitors, and otherwise the defaults.
    fn of(text: &str) -> Build {
        Build::with(text, Options { monitors: true, ..Options::default() })
    }

    fn with(text: &str, options: Options) -> Build {
        let design = Loader::default().text("design.pia", text).unwrap();
        Build { compiled: design.build(&options).unwrap(), design, options }
    }

    /// Makes the circuit and the Verilog again, from the dataflow and the schedule as they are now.
    fn rebuild(&mut self) {
        self.compiled.circuit = circuit::build(&self.compiled.design, &self.compiled.schedule, &self.options);
        self.emit();
    }

    fn emit(&mut self) {
        let Compiled { design, schedule, circuit, report, verilog, .. } = &mut self.compiled;
        *report = Report::new(design, schedule, circuit, &self.design.sources, &self.options);
        *verilog = verilog::emit(circuit, report, &self.options);
    }

    fn replace(&mut self, right: &str, wrong: &str) {
        assert!(self.compiled.verilog.contains(right), "no {right:?} in:\n{}", self.compiled.verilog);
        self.compiled.verilog = self.compiled.verilog.replace(right, wrong);
    }

    /// Moves every call into the cycle of the first, modulo the II.
    fn collide_calls(&mut self) {
        let first = self.compiled.schedule.calls[0].cycle;
        let ii = self.compiled.schedule.ii;
        for (call, runs) in self.compiled.schedule.calls.iter_mut().zip(0..) {
            call.cycle = first + runs * ii;
        }
        self.rebuild();
    }

    /// Compares the Verilog, together with `others`, with the interpreter in Icarus.
    fn simulate(&self, others: &str) -> Result<(), Error> {
        let sandbox = Sandbox::new(&[("others.v", others)]);
        let externs = [sandbox.path("others.v")];
        let mut subject = Subject::new(&self.design, &self.compiled, &self.options);
        subject.externs = &externs;
        let runs = Runs::random(&self.design.ports(), 60, 1);
        let simulation = Simulation { resets: 2, ..Simulation::default() };
        simulation.run(&subject, &runs.inputs, &self.design.run(&runs)?).map(drop)
    }

    #[track_caller]
    fn lint(&self) {
        gos::sim::lint(&self.compiled.verilog, &self.options.module, &[]).unwrap();
    }
}
