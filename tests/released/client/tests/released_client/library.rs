//! `gos`: loading, vectors, simulation, proof, pictures, sweeps and output files.

use std::cell::Cell;
use std::fs;
use std::time::Duration;

use gos::explore::{self, Area, Sweep};
use gos::output::{Outputs, depfile};
use gos::prove::{Prover, Verdict};
use gos::show::{self, Format};
use gos::sim::{self, Simulation, Simulator, Subject, Summary};
use gos::vectors::{Field, Notation, Runs};
use gos::{Control, Error, Interface, Limits, Loader, Mode, Options, Resource, Target};

use crate::{SQUARES, TOTAL, load, named, row};

#[test]
fn a_loader_follows_imports_from_any_top() {
    let folder = tempfile::tempdir().unwrap();
    let [root, library] = ["root.pia", "library.pia"].map(|name| folder.path().join(name));
    fs::write(&root, "import \"library.pia\"\ndef entry(x: u8) = double(x)").unwrap();
    fs::write(&library, "def double(x) = x + x").unwrap();
    let design =
        Loader { top: "entry".into(), mode: Mode::Closed, limits: Limits::default() }.file(&root).unwrap();
    assert_eq!(design.paths, [root.clone(), library]);
    assert_eq!(design.run(&Runs::from(vec![row(&[21])])).unwrap(), [row(&[42])]);

    let error = Loader::default().file(&root).unwrap_err();
    assert!((&error as &dyn std::error::Error).to_string().contains("main"));
    let Error { sources, diagnostics } = error;
    assert_eq!((sources.files().count(), diagnostics.len()), (2, 1));
}

#[test]
fn an_open_design_is_checked_but_not_built() {
    let design =
        Loader { mode: Mode::Open, ..Loader::default() }.text("open.pia", "def main(c: com) = c; c").unwrap();
    let checked = design.check(Resource::Count, true).unwrap();
    assert!(checked.text().contains('2'));
    assert!(design.build(&Options::default()).is_err());
}

#[test]
fn an_ii_that_sharing_forbids_is_refused() {
    let build = |ii| load(SQUARES).build(&Options { ii: Some(ii), ..Options::default() });
    assert!(build(1).is_err());
    assert!(build(4).unwrap().report.ii <= 4);
}

#[test]
fn vectors_come_from_csv_and_go_back() {
    let design = load(SQUARES);
    let ports = design.ports();
    let runs = Runs::from_csv(&ports, "runs.csv", "y,x,out\n4,3,25\n0x2,1,5\n").unwrap();
    assert_eq!(runs.inputs, [row(&[3, 4]), row(&[1, 2])]);
    let results = design.run(&runs).unwrap();
    assert!(runs.verify(&results).is_ok() && runs.verify(&[row(&[25]), row(&[6])]).is_err());
    assert_eq!(ports.results_csv(&results, Notation::Elements), "out\n25\n5\n");
    assert!(Runs::from_csv(&ports, "runs.csv", "x,y\n256,0\n").is_err());
    assert_eq!(Runs::random(&ports, 5, 7).inputs, Runs::random(&ports, 5, 7).inputs);

    let fields = Field::integers(&load("def main(a: [u4; 2]) = a[0]").ports().inputs);
    assert_eq!((&fields[1].name[..], fields[1].extract(&row(&[0xa5]))), ("a[1]", 0xau8.into()));
}

#[test]
fn a_simulation_passes_the_design_and_notices_another() {
    for (control, interface) in [(Control::Handshake, Interface::Valid), (Control::Static, Interface::Axis)] {
        let (design, options) =
            (load(TOTAL), Options { control, interface, monitors: true, ..Options::default() });
        let compiled = design.build(&options).unwrap();
        let runs = Runs::random(&design.ports(), 20, 3);
        let results = design.run(&runs).unwrap();
        let simulation =
            Simulation { simulator: Simulator::Icarus, seed: 9, resets: 1, waveform: None, progress: None };
        let mut subject = Subject::new(&design, &compiled, &options);
        let Summary { runs: count, cycles } = simulation.run(&subject, &runs.inputs, &results).unwrap();
        assert!(count == 20 && cycles >= 20);

        let other = load(&TOTAL.replace("= 5", "= 6")).build(&options).unwrap();
        subject.verilog = &other.verilog;
        assert!(simulation.run(&subject, &runs.inputs, &results).is_err());
    }
}

#[test]
fn the_verilog_passes_the_linter() {
    let compiled = load(SQUARES).build(&named("squares")).unwrap();
    assert!(sim::lint(&compiled.verilog, "squares", &[]).is_ok());
    assert!(sim::lint("module squares(input wire unread); endmodule", "squares", &[]).is_err());
}

#[test]
fn a_prover_accepts_the_design_and_refutes_another() {
    let options = Options::default();
    let mut prover = Prover::new(&load(TOTAL), &options, Vec::new(), Duration::from_secs(3600)).unwrap();
    assert!(matches!(prover.control().unwrap(), Verdict::Proved));
    assert!(matches!(prover.results(2).unwrap(), Verdict::Bounded { runs: 2 } | Verdict::Proved));

    let other =
        Prover::new(&load(&TOTAL.replace("= 5", "= 6")), &options, Vec::new(), prover.timeout).unwrap();
    prover.subject = other.subject;
    match prover.results(2).unwrap() {
        Verdict::Refuted(trace) => assert!(trace.vcd.contains("$var") && !trace.cycles.is_empty()),
        Verdict::Proved | Verdict::Bounded { runs: _ } | Verdict::TimedOut => panic!("not refuted"),
    }
}

#[test]
fn each_picture_shows_the_shared_circuit() {
    let design = load(SQUARES);
    let compiled = design.build(&Options::default()).unwrap();
    for (format, mark) in [(Format::Svg, "<svg"), (Format::Html, "<html"), (Format::Dot, "digraph")] {
        let picture = show::render(&compiled, &design.sources, format);
        assert!(picture.contains(mark) && picture.contains("mul"), "{mark}");
    }
}

#[test]
fn a_sweep_trades_multipliers_for_throughput() {
    let design = load("def main(a: u16, b: u16, c: u16, d: u16): u16 = a * b + c * d");
    let (sweep, builds) = (Sweep { clocks: vec![50.0], iis: vec![2], synthesize: false }, Cell::new(0));
    let points = sweep.run(&design, &Options::default(), || builds.set(builds.get() + 1)).unwrap();
    assert_eq!(builds.get(), sweep.builds());
    let [fast, small] = &points[..] else { panic!("{points:?}") };
    assert!(fast.throughput > small.throughput && fast.area.dsps > small.area.dsps);
    assert!(sweep.table(&points).contains(&small.flags()));
    assert!(explore::plot(&points, sweep.provenance()).contains("<svg"));

    let again = design
        .build(&Options { clock_mhz: small.clock_mhz, ii: small.ii_asked, ..Options::default() })
        .unwrap();
    let Area { dsps, luts, registers } = Area::estimated(&again.circuit, Target::Ecp5);
    assert_eq!((dsps, luts, registers), (small.area.dsps, small.area.luts, small.area.registers));
}

#[test]
fn outputs_are_written_together_and_spare_the_inputs() {
    let folder = tempfile::tempdir().unwrap();
    let [input, output] = ["design.pia", "design.v"].map(|name| folder.path().join(name));
    fs::write(&input, SQUARES).unwrap();
    let mut outputs = Outputs::protecting(&[input.clone()]);
    assert!(outputs.add(&input, &b"lost"[..]).is_err());
    outputs.add(&output, &b"kept"[..]).unwrap();
    assert!(!output.exists());
    outputs.write().unwrap();
    assert_eq!(fs::read_to_string(&output).unwrap(), "kept");
    let rule = depfile("design.v".as_ref(), &["design.pia".into()]).unwrap();
    assert!(rule.starts_with("design.v:") && rule.contains("design.pia"));
}
