//! `gos prove` reaches each of its four verdicts, and only where it should.

use std::time::Duration;

use gos::backend::{circuit, verilog};
use gos::prove::{Prover, Verdict};
use gos::{Compiler, Control, Design, Loader, Options};

use crate::support::Sandbox;

/// Three calls of a circuit that takes several cycles, and a state.
const DESIGN: &str = "
    state total: u6 = 1
    share mix(a: u6, b: u6): u6 = ((a + b) * a + b) * b
    def main(x: u6, y: u6): u6 = total := !total + mix(x, y); mix(mix(y, x), !total)";

fn prover(options: &Options) -> (Design, Prover) {
    let design = Loader::default().text("design.pia", DESIGN).unwrap();
    let options = Options { clock_mhz: 200.0, ..options.clone() };
    let prover = Prover::new(&design, &options, Vec::new(), Duration::from_secs(600)).unwrap();
    (design, prover)
}

#[track_caller]
fn fault(verdict: Verdict) -> String {
    let Verdict::Refuted(trace) = verdict else { panic!("{verdict}, and not refuted") };
    assert!(trace.cycles.iter().any(|cycle| cycle.starts_with("in_valid x=0x")), "{trace}");
    assert!(trace.vcd.contains("out_valid"));
    trace.fault
}

#[test]
fn a_right_build_is_proved_and_bounded() {
    for control in [Control::Handshake, Control::Static] {
        let (_, prover) = prover(&Options { control, ..Options::default() });
        assert!(matches!(prover.control().unwrap(), Verdict::Proved));
        assert!(matches!(prover.results(2).unwrap(), Verdict::Bounded { runs: 2 }));
    }
}

#[test]
fn a_collision_is_refuted() {
    let (_, mut prover) = prover(&Options::default());
    let subject = &mut prover.subject;
    let options = Options { module: subject.report.module.clone(), monitors: true, ..Options::default() };
    subject.schedule.ii -= 1;
    subject.circuit = circuit::build(&subject.design, &subject.schedule, &options);
    subject.verilog = verilog::emit(&subject.circuit, &subject.report, &options);
    assert!(fault(prover.control().unwrap()).contains("mix"));
}

#[test]
fn a_wrong_latency_is_refuted() {
    let (_, mut prover) = prover(&Options::default());
    prover.subject.report.latency += 1;
    assert!(fault(prover.control().unwrap()).contains("latency"));
}

#[test]
fn a_wrong_result_is_refuted_though_the_control_is_proved() {
    let (_, mut prover) = prover(&Options::default());
    prover.subject.verilog = prover.subject.verilog.replacen("total <= 6'd1", "total <= 6'd2", 1);
    assert!(matches!(prover.control().unwrap(), Verdict::Proved));
    assert!(fault(prover.results(2).unwrap()).contains("differs"));
}

#[test]
fn no_time_means_no_verdict() {
    let ran = Sandbox::new(&[("design.pia", DESIGN)]).gos("prove design.pia --timeout 0");
    assert_eq!(ran.stdout, "control timed out after 0 s\nresults timed out after 0 s\n");
    ran.fails(1, &["timed out", "--timeout"]);
}

#[test]
fn memories_and_externs_are_part_of_the_proof() {
    let design = "
        memory seen: [u4; 3] = 0
        extern late(a: u4): u4 latency 1 = a
        def main(at: u2, x: u4): u4 = seen[at] := !seen[at] + late(x); !seen[1]";
    let module = "module late(input clk, input [3:0] a, output reg [3:0] out); always @(posedge clk) out <= a; endmodule";
    let sandbox = Sandbox::new(&[("design.pia", design), ("late.v", module)]);
    sandbox.gos("prove design.pia").fails(1, &["design.pia:3:", "--verilog"]);
    let said = sandbox.gos("prove design.pia --verilog late.v --depth 2").succeeds();
    assert!(
        said.starts_with("control proved") && said.contains("\nresults bounded") && said.contains("2 runs"),
        "{said}"
    );
    assert!(said.contains("only `gos sim` compares with its model"), "{said}");
}

#[test]
fn a_setting_has_any_one_value_in_both_builds() {
    let compiler = Compiler::new();
    let design = compiler.read_text("design.pia", "setting key: u4\ndef main(x: u4): u4 = x ^ key").unwrap();
    let mut proof = compiler.prove(&design, Vec::new(), Duration::from_secs(600)).unwrap();
    assert!(matches!(proof.results(1).unwrap(), Verdict::Bounded { .. }));
    let (verilog, _) = proof.verilog_mut();
    *verilog = verilog.replacen("^ key", "^ (key == 4'd11 ? 4'd0 : key)", 1);
    let Verdict::Refuted(trace) = proof.results(1).unwrap() else { panic!("not refuted") };
    assert_eq!(trace.cycles[0], "reset key=0xb", "{trace}");
}

/// Its `x_go` is due two cycles after `go`.
const ASKING: &str = "extern fetch(x: [(0.25, 0.5)] exp u4): u4 latency 4 = x\n";

const FETCH: &str = "
    module fetch(input clk, rst, go, output x_go, input [3:0] x, output reg [3:0] out);
      reg [2:0] asked;
      always @(posedge clk) begin asked <= rst ? 0 : {asked[1:0], go}; out <= x; end
      assign x_go = asked[1];
    endmodule";

#[test]
fn an_extern_that_asks_in_the_wrong_cycle_is_refuted() {
    let (early, late) = ("asked[0];", "asked[2];");
    for (user, wrong) in [
        ("def main(a: u4): u4 = fetch(a)", late),
        ("def main(a: u4): u4 = share for i in 0..2 with b = a do fetch(b)", early),
        ("input rx: u4\noutput tx: u4\nprocess copy = let a = receive(rx) in send(tx, fetch(a))", early),
    ] {
        let sandbox = Sandbox::new(&[("design.pia", &format!("{ASKING}{user}"))]);
        let prove = |tap: &str| {
            sandbox.write("fetch.v", FETCH.replace("asked[1];", tap));
            sandbox.gos("prove design.pia --verilog fetch.v --depth 1 --timeout 600")
        };
        assert!(prove("asked[1];").succeeds().starts_with("control proved"));
        let ran = prove(wrong);
        assert!(ran.stdout.starts_with("control refuted"), "{}", ran.stdout);
        ran.fails(1, &["fetch asks for x outside its schedule"]);
    }
}

#[test]
fn the_table_of_a_refutation_has_each_cycle_from_the_reset_to_the_fault() {
    let program = format!("{ASKING}def main(a: u4): u4 = fetch(a)");
    let sandbox =
        Sandbox::new(&[("design.pia", &program), ("fetch.v", &FETCH.replace("asked[1];", "asked[0];"))]);
    let printed =
        sandbox.gos("prove design.pia --verilog fetch.v --depth 1 --timeout 600 --vcd w.vcd").stdout;
    let table = Vec::from_iter(printed.lines().skip(1).take_while(|line| line.starts_with("  ")));
    let [first, .., offer, _, fault] = table[..] else { panic!("{printed}") };
    assert!(
        first == "  cycle 0: reset" && offer.contains(": in_valid a=") && fault.starts_with("  then "),
        "{printed}"
    );

    let waveform = sandbox.read("w.vcd");
    let mut parser = vcd::Parser::new(waveform.as_bytes());
    let x_go = parser
        .parse_header()
        .unwrap()
        .find_var(&["gos_claim", "subject", "u_fetch_outputs", "x_go"])
        .unwrap()
        .code;
    let mut now = 0;
    let rises = parser.map(Result::unwrap).filter_map(|command| match command {
        vcd::Command::Timestamp(time) => {
            now = time;
            None
        }
        vcd::Command::ChangeVector(code, bits) => (code == x_go && bits.to_string() == "1").then_some(now),
        _ => None,
    });
    assert_eq!(rises.last(), Some(10 * (table.len() as u64 - 2)), "{printed}");
}

#[test]
fn a_refutation_may_need_what_is_undefined() {
    let program = format!("{ASKING}def main(a: u4): u4 = fetch(a)");
    for luck in ["reg [9:6] luck; always @(posedge clk) luck <= luck;", "wire [9:6] luck;"] {
        let module = FETCH
            .replace("assign x_go = asked[1];", &format!("{luck} assign x_go = asked[1] && luck != 4'd11;"));
        Sandbox::new(&[("design.pia", &program), ("fetch.v", &module)])
            .gos("prove design.pia --verilog fetch.v --depth 1 --timeout 600")
            .fails(1, &["refuted: fetch asks for x outside its schedule"]);
    }
}
