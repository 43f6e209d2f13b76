//! The released items of `gos`, in the order of their paths.

use super::*;

#[rustfmt::skip]
fn items<'a>() {
    some_fields!(gos::Design { program: frontend::core::Program, sources: Arc<frontend::Sources>,
        paths: Vec<PathBuf>, warnings: Vec<frontend::Diagnostic>, limits: frontend::Limits });
    let _: fn(&gos::Design) -> gos::vectors::Ports = gos::Design::ports;
    let _: fn(&gos::Design, &backend::Options) -> Result<backend::Compiled, gos::Error> = gos::Design::build;
    let _: fn(&gos::Design, inference::Resource, bool) -> Result<inference::Checked, gos::Error> =
        gos::Design::check;
    let _: fn(&gos::Design, &gos::vectors::Runs) -> Result<Vec<gos::vectors::Row>, gos::Error> =
        gos::Design::run;
    let _: fn(&gos::Design, &gos::vectors::Runs, fn(usize)) -> Result<Vec<gos::vectors::Row>, gos::Error> =
        gos::Design::run_with_progress;
    let _: fn(&gos::Design, &backend::Compiled, &[PathBuf]) -> Result<(), gos::Error> =
        gos::Design::require_externs;
    let _: fn(&gos::Design, frontend::Diagnostic) -> gos::Error = gos::Design::error;
    all_fields!(gos::Error { sources: Arc<frontend::Sources>, diagnostics: Vec<frontend::Diagnostic> });
    let _: fn(&Arc<frontend::Sources>, frontend::Diagnostic) -> gos::Error = gos::Error::new;
    all_fields!(gos::Loader { top: String, mode: frontend::Mode, limits: frontend::Limits });
    let _: fn(&gos::Loader, String) -> Result<gos::Design, gos::Error> = gos::Loader::file;
    let _: fn(&gos::Loader, &str, &str) -> Result<gos::Design, gos::Error> = gos::Loader::text;
    all_fields!(gos::explore::Area { dsps: u64, luts: u64, registers: u64 });
    let _: fn(&backend::circuit::Circuit, backend::Target) -> gos::explore::Area =
        gos::explore::Area::estimated;
    let _: fn(&backend::Compiled, backend::Target) -> Result<gos::explore::Area, frontend::Diagnostic> =
        gos::explore::Area::synthesized;
    all_fields!(gos::explore::Point { clock_mhz: f64, ii_asked: Option<u32>, ii: u32, latency: u32,
        latency_ns: f64, throughput: f64, area: gos::explore::Area });
    let _: fn(&gos::explore::Point) -> String = gos::explore::Point::flags;
    all_fields!(gos::explore::Sweep { clocks: Vec<f64>, iis: Vec<u32>, synthesize: bool });
    let _: fn(&gos::explore::Sweep, &[gos::explore::Point]) -> String = gos::explore::Sweep::table;
    let _: fn(&gos::explore::Sweep) -> usize = gos::explore::Sweep::builds;
    let _: fn(&gos::explore::Sweep, &gos::Design, &backend::Options, fn()) -> Result<Vec<gos::explore::Point>,
        gos::Error> = gos::explore::Sweep::run;
    let _: fn(&gos::explore::Sweep) -> &'static str = gos::explore::Sweep::provenance;
    let _: fn(&[gos::explore::Point], &str) -> String = gos::explore::plot;
    all_fields!(gos::lsp::Settings { top: String, options: backend::Options, limits: frontend::Limits });
    let _: fn(&gos::lsp::Settings) -> Result<(), frontend::Diagnostic> = gos::lsp::serve;
    let _: fn(&[PathBuf]) -> gos::output::Outputs<'a> = gos::output::Outputs::protecting;
    let _: fn(&mut gos::output::Outputs<'a>, &Path, std::io::Empty) -> Result<(), frontend::Diagnostic> =
        gos::output::Outputs::add;
    let _: fn(gos::output::Outputs<'a>) -> Result<(), frontend::Diagnostic> = gos::output::Outputs::write;
    let _: fn(&Path, &[PathBuf]) -> Result<String, frontend::Diagnostic> = gos::output::depfile;
    let _: fn(&Path) -> bool = gos::output::is_stdout;
    let _: fn(&str) -> Result<(), frontend::Diagnostic> = gos::output::print;
    let _: u32 = gos::prove::MOST_RUNS;
    some_fields!(gos::prove::Prover { subject: backend::Compiled, externs: Vec<PathBuf>,
        timeout: std::time::Duration });
    let _: fn(&gos::Design, &backend::Options, Vec<PathBuf>,
        std::time::Duration) -> Result<gos::prove::Prover, gos::Error> = gos::prove::Prover::new;
    let _: fn(&gos::prove::Prover) -> Result<gos::prove::Verdict, frontend::Diagnostic> =
        gos::prove::Prover::control;
    let _: fn(&gos::prove::Prover, u32) -> Result<gos::prove::Verdict, frontend::Diagnostic> =
        gos::prove::Prover::results;
    all_fields!(gos::prove::Trace { fault: String, vcd: String, cycles: Vec<String> });
    all_variants!(gos::prove::Verdict { Proved, Bounded { runs: u32 }, Refuted { 0: gos::prove::Trace },
        TimedOut });
    let _: fn(&gos::prove::Verdict) -> &'static str = gos::prove::Verdict::word;
    all_variants!(gos::show::Format { Svg, Html, Dot });
    let _: fn(&backend::Compiled, &frontend::Sources, gos::show::Format) -> String = gos::show::render;
    all_fields!(gos::sim::Simulation<'a> { simulator: gos::sim::Simulator, seed: u64, resets: usize,
        waveform: Option<&'a std::fs::File>, progress: Option<&'a dyn Fn(usize)> });
    let _: fn(&gos::sim::Simulation<'a>, &gos::sim::Subject<'_>, &[gos::vectors::Row],
        &[gos::vectors::Row]) -> Result<gos::sim::Summary, gos::Error> = gos::sim::Simulation::run;
    all_variants!(gos::sim::Simulator { Icarus, Verilator });
    some_fields!(gos::sim::Subject<'a> { verilog: &'a str, report: &'a backend::report::Report,
        interface: backend::Interface, externs: &'a [PathBuf] });
    let _: fn(&gos::Design, &'a backend::Compiled, &backend::Options) -> gos::sim::Subject<'a> =
        gos::sim::Subject::new;
    all_fields!(gos::sim::Summary { runs: usize, cycles: u64 });
    let _: fn(&str, &str, &[PathBuf]) -> Result<(), gos::Error> = gos::sim::lint;
    all_fields!(gos::tool::Tool { program: &'static str, package: &'static str });
    let _: gos::tool::Tool = gos::tool::Tool::IVERILOG;
    let _: gos::tool::Tool = gos::tool::Tool::VVP;
    let _: gos::tool::Tool = gos::tool::Tool::VERILATOR;
    let _: gos::tool::Tool = gos::tool::Tool::YOSYS;
    let _: fn(gos::tool::Tool, &Path) -> std::process::Command = gos::tool::Tool::command;
    let _: fn(gos::tool::Tool, &mut std::process::Command) -> Result<std::process::Child,
        frontend::Diagnostic> = gos::tool::Tool::spawn;
    let _: fn(gos::tool::Tool, &Path, Vec<String>) -> Result<std::process::Output, frontend::Diagnostic> =
        gos::tool::Tool::run;
    let _: fn(&[u8]) -> String = gos::tool::excerpt;
    let _: fn(&[(&str, &str)]) -> Result<tempfile::TempDir, frontend::Diagnostic> = gos::tool::scratch;
    let _: fn(std::io::Error) -> frontend::Diagnostic = gos::tool::scratch_error;
    all_fields!(gos::vectors::Field { name: String, port: usize, offset: usize, ty: frontend::ValueType });
    iterator!(gos::vectors::Field::whole: fn(&'a [gos::vectors::Port]) -> gos::vectors::Field);
    let _: fn(&[gos::vectors::Port]) -> Vec<gos::vectors::Field> = gos::vectors::Field::integers;
    let _: fn(&gos::vectors::Field) -> usize = gos::vectors::Field::width;
    let _: fn(&gos::vectors::Field, &[UBig]) -> UBig = gos::vectors::Field::extract;
    let _: fn(&gos::vectors::Field, &UBig) -> String = gos::vectors::Field::show;
    all_variants!(gos::vectors::Notation { Elements, Raw });
    all_fields!(gos::vectors::Port { name: String, ty: frontend::ValueType });
    all_fields!(gos::vectors::Ports { inputs: Vec<gos::vectors::Port>, outputs: Vec<gos::vectors::Port> });
    let _: fn(&frontend::core::Program) -> gos::vectors::Ports = gos::vectors::Ports::of;
    let _: fn(&gos::vectors::Ports, &[gos::vectors::Row], gos::vectors::Notation) -> String =
        gos::vectors::Ports::results_csv;
    same_type!(gos::vectors::Row, Vec<UBig>);
    some_fields!(gos::vectors::Runs { inputs: Vec<gos::vectors::Row>, sources: Arc<frontend::Sources>,
        warnings: Vec<frontend::Diagnostic> });
    let _: fn(&gos::vectors::Ports, usize, u64) -> gos::vectors::Runs = gos::vectors::Runs::random;
    let _: fn(&gos::vectors::Ports, &str, &str) -> Result<gos::vectors::Runs, gos::Error> =
        gos::vectors::Runs::from_csv;
    let _: fn(&gos::vectors::Runs, &[gos::vectors::Row]) -> Result<(), gos::Error> =
        gos::vectors::Runs::verify;
    same_type!(gos::UBig, UBig);
    same_type!(gos::Compiled, backend::Compiled);
    same_type!(gos::Control, backend::Control);
    same_type!(gos::Interface, backend::Interface);
    same_type!(gos::Options, backend::Options);
    same_type!(gos::Target, backend::Target);
    same_type!(gos::Diagnostic, frontend::Diagnostic);
    same_type!(gos::Limits, frontend::Limits);
    same_type!(gos::Mode, frontend::Mode);
    same_type!(gos::Sources, frontend::Sources);
    same_type!(gos::Checked, inference::Checked);
    same_type!(gos::Resource, inference::Resource);
    same_type!(gos::backend::Options, backend::Options);
    same_type!(gos::frontend::Span, frontend::Span);
    same_type!(gos::inference::Method, inference::Method);
}
