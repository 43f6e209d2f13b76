//! Tests of the elaborator: what programs mean, the core terms they become, and how they are refused.

mod core_text;
mod diagnostics;
mod indexing;
mod loops;
mod meaning;
mod sharing;
mod standard_library;
mod structure;

use dashu_int::IBig;
use gos_frontend::core::Program;
use gos_frontend::interpret::Machine;
use gos_frontend::op::{number, wrap};
use gos_frontend::{Diagnostic, Limits, Mode, Sources, compile_text};

fn render(errors: &[Diagnostic], sources: &Sources) -> String {
    errors.iter().map(|error| error.render(sources, false)).collect::<Vec<_>>().join("\n")
}

fn program(source: &str, mode: Mode) -> Program {
    let (sources, program) = compile_text(source, "main", mode);
    program.unwrap_or_else(|errors| panic!("{}", render(&errors, &sources)))
}

/// Runs a design once for each row of inputs, and gives the integers of each result.
fn runs(source: &str, rows: &[impl AsRef<[i128]>]) -> Vec<Vec<i128>> {
    let program = program(source, Mode::Closed);
    let types = program.result.as_ref().map_or(Vec::new(), |ty| ty.scalars());
    let mut machine = Machine::new(&program, &Limits::default());
    let run = |row: &[i128]| {
        let inputs = row.iter().zip(&program.inputs);
        let inputs: Vec<_> =
            inputs.map(|(&value, input)| wrap(IBig::from(value), input.ty.width() as u32)).collect();
        let results = machine.run(&inputs).unwrap();
        assert_eq!(results.len(), types.len());
        let results = results.iter().zip(&types);
        results.map(|(bits, (_, ty))| number((bits, ty.width), ty.signed).try_into().unwrap()).collect()
    };
    rows.iter().map(AsRef::as_ref).map(run).collect()
}

fn run(source: &str, inputs: &[i128]) -> Vec<i128> {
    runs(source, &[inputs]).remove(0)
}

fn result_type(source: &str) -> String {
    program(source, Mode::Closed).result.unwrap().to_string()
}
