//! `Compiler` and `Build`, and the report that they give.

use gos::show::Format;
use gos::{Compiler, Target};
use serde_json::Value;

use crate::support::Sandbox;

const DOT: &str = "share[2] mul(a: u16, b: u16): u16 = a * b
def main(x: u16, y: u16): u16 = mul(mul(x, x), y) + mul(mul(y, y), x)";

#[test]
fn the_library_builds_what_the_command_does() {
    let compiler = Compiler::new().module("my-dot").ii(3).clock_mhz(60.0).target(Target::Ice40);
    let build = compiler.build(&compiler.read_text("dot.pia", DOT).unwrap()).unwrap();
    let sandbox = Sandbox::new(&[("dot.pia", DOT)]);
    sandbox.gos("build dot.pia -o my-dot.v --ii 3 --clock 60 --target ice40 --report dot.json").succeeds();
    assert_eq!([build.verilog(), &build.report_json()], [sandbox.read("my-dot.v"), sandbox.read("dot.json")]);
    assert_eq!((build.module(), build.ii(), build.ii_is_least()), ("my_dot", 2, true));
    assert!(
        build.draw("a title", Format::Svg).contains(&format!("a title: II 2, latency {}", build.latency()))
    );
}

#[test]
fn choices_that_make_no_sense_are_errors() {
    let design = Compiler::new().read_text("dot.pia", DOT).unwrap();
    for (compiler, cause) in [(Compiler::new().ii(0), "II"), (Compiler::new().clock_mhz(f64::NAN), "clock")] {
        let error = compiler.build(&design).unwrap_err();
        assert!(error.to_string().contains(cause) && !error.is_bug(), "{error}");
    }
    let error = Compiler::new().max_steps(10).read_text("dot.pia", DOT).unwrap_err();
    assert!(error.to_string().contains("--max-steps"), "{error}");
    let open = Compiler::new().open().read_text("dot.pia", DOT).unwrap();
    assert!(Compiler::new().build(&open).unwrap_err().to_string().contains("only be checked"));
}

#[test]
fn the_stages_of_a_shared_circuit_are_its_calls() {
    let compiler = Compiler::new().clock_mhz(170.0);
    let build = compiler.build(&compiler.read_text("dot.pia", DOT).unwrap()).unwrap();
    let report: Value = serde_json::from_str(&build.report_json()).unwrap();
    let number = |fraction: &Value| {
        let (above, below) =
            fraction.as_str().map(|text| text.split_once('/').unwrap_or((text, "1"))).unwrap();
        above.parse::<f64>().unwrap() / below.parse::<f64>().unwrap()
    };
    let (run, copies) = (number(&report["run_length"]), report["shared"].as_array().unwrap());
    assert_eq!(copies.len(), 2);
    for copy in copies {
        let (stages, latency) = (copy["stages"].as_array().unwrap(), copy["latency"].as_f64().unwrap());
        assert_eq!(stages.len(), 2);
        for (stage, cycle) in stages.iter().zip(copy["cycles"].as_array().unwrap()) {
            let (length, start) = (number(&stage[0]) * run, number(&stage[1]) * run);
            assert!((start - cycle.as_f64().unwrap()).abs() < 1e-9, "{report:#}");
            assert!(latency < length && length <= latency + 1.0, "{report:#}");
        }
    }
}
