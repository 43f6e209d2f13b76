//! `gos sim`, and proof that its test bench notices faults.

use gos::sim::{Simulation, Subject, lint};
use gos::vectors::Runs;
use gos::{Interface, Loader, Options};

use crate::support::{GOS, Ran, Sandbox};

const WITH_EXTERN: &str = "extern inc(a: u8): u8 latency 1 = a + 1\ndef main(x: u8): u8 = inc(x)\n";

/// A right implementation of `def main(x: u8): u8 = x`, into which the tests plant faults.
const VALID: &str = "
module top(input clk, rst, in_valid, output in_ready, input [7:0] x, output reg out_valid, output reg [7:0] out);
  assign in_ready = !rst;
  always @(posedge clk) out_valid <= in_valid && in_ready;
  always @(posedge clk) out <= x;
endmodule";

/// The same for AXI-Stream.
const AXIS: &str = "
module top(input aclk, aresetn, s_axis_tvalid, s_axis_tlast, m_axis_tready, output s_axis_tready,
           input [7:0] s_axis_tdata, output reg m_axis_tvalid, m_axis_tlast, output reg [7:0] m_axis_tdata);
  wire move = !m_axis_tvalid || m_axis_tready;
  assign s_axis_tready = aresetn && move;
  always @(posedge aclk) if (!aresetn) m_axis_tvalid <= 0; else if (move) m_axis_tvalid <= s_axis_tvalid;
  always @(posedge aclk) if (move) m_axis_tdata <= s_axis_tdata;
  always @(posedge aclk) if (move) m_axis_tlast <= s_axis_tlast;
endmodule";

fn simulate(verilog: &str, interface: Interface) -> Result<usize, String> {
    let design = Loader::default().text("same.pia", "def main(x: u8): u8 = x").unwrap();
    let options = Options { interface, ..Options::default() };
    let compiled = design.build(&options).unwrap();
    let mut subject = Subject::new(&design, &compiled, &options);
    subject.verilog = verilog;
    let runs = Runs::random(&design.ports(), 100, 1);
    let simulation = Simulation { resets: 8, ..Simulation::default() };
    let verdict = simulation.run(&subject, &runs.inputs, &runs.inputs);
    verdict.map(|summary| summary.runs).map_err(|error| error.to_string())
}

fn assert_noticed(verilog: &str, interface: Interface, faults: &[(&str, &str, &str)]) {
    assert_eq!(simulate(verilog, interface), Ok(100));
    for (right, wrong, complaint) in faults {
        let message = simulate(&verilog.replace(right, wrong), interface).expect_err(wrong);
        assert!(message.contains(complaint), "{wrong}: {message}");
    }
}

#[test]
fn faults_behind_the_valid_interface_are_noticed() {
    let late = "reg v; always @(posedge clk) {out_valid, v} <= rst ? 0 : {v, in_valid};";
    let slow = "reg turn = 0; always @(posedge clk) turn <= !turn; assign in_ready = !rst && turn;";
    let faults = [
        ("out <= x", "out <= x | 8'h10", "disagree on run"),
        ("out <= x", "out <= x + (out_valid === 1'b1 ? 0 : out - out)", "X bits"),
        ("in_valid && in_ready", "in_ready", "no run in flight"),
        ("in_valid && in_ready", "in_valid", "no run in flight"),
        ("in_valid && in_ready", "0", "stopped answering"),
        ("in_valid && in_ready", "out_valid", "is X"),
        ("in_ready = !rst", "in_ready = 1", "during reset"),
        ("always @(posedge clk) out_valid <= in_valid && in_ready;", late, "took 2 cycles"),
        ("assign in_ready = !rst;", slow, "the II is 1"),
        ("endmodule", "initial #100 $display(\"gos monitor: two questions\"); endmodule", "two questions"),
        ("endmodule", "initial #100 $finish; endmodule", "the simulator stopped"),
    ];
    assert_noticed(VALID, Interface::Valid, &faults);
}

#[test]
fn faults_behind_axi_stream_are_noticed() {
    let faults = [
        ("if (move) m_axis_tdata", "m_axis_tdata", "changed during a stall"),
        ("else if (move)", "else", "fell before"),
        ("<= s_axis_tlast", "<= 0", "wrong tlast"),
        ("if (!aresetn)", "if (m_axis_tvalid === 1'bx || !aresetn && move)", "no run in flight"),
        ("!m_axis_tvalid || m_axis_tready", "m_axis_tready", "stopped answering"),
    ];
    assert_noticed(AXIS, Interface::Axis, &faults);
}

#[test]
fn lint_reports_a_warning() {
    let module = |width| format!("module m(input [{width}:0] a, output [3:0] b); assign b = a; endmodule\n");
    lint(&module(3), "m", &[]).unwrap();
    assert!(lint(&module(4), "m", &[]).unwrap_err().to_string().contains("WIDTH"));
}

fn with_extern(step: u8) -> Sandbox {
    let module = format!(
        "module inc(input clk, input [7:0] a, output reg [7:0] out);
        always @(posedge clk) out <= #1 a + 8'd{step};\nendmodule\n"
    );
    Sandbox::new(&[("design.pia", WITH_EXTERN), ("-inc.v", &module), ("runs.csv", "x\n40\n")])
}

#[test]
fn a_mismatch_shows_the_run_and_both_values_and_leaves_a_waveform() {
    for simulator in ["icarus", "verilator"] {
        let sandbox = with_extern(2);
        sandbox
            .gos(&format!(
                "sim design.pia --input runs.csv --verilog=-inc.v --vcd w.vcd --simulator {simulator}"
            ))
            .fails(1, &["run 1", "x = 40", "the Verilog gives 42", "the interpreter 41"]);
        let waveform = sandbox.read("w.vcd");
        assert!(waveform.contains("out_valid") && waveform.contains("101010 "), "{waveform}");
    }
}

#[test]
fn the_seed_decides_the_simulation() {
    let sandbox = with_extern(1);
    let sim =
        |seed| sandbox.gos(&format!("sim design.pia --random 200 --verilog=-inc.v --seed {seed}")).succeeds();
    assert!(sim(1).starts_with("200 runs agree with the interpreter: II 1"));
    assert_eq!(sim(1), sim(1));
    assert_ne!(sim(1), sim(2));
}

#[test]
fn what_is_missing_is_named() {
    let sandbox = with_extern(1);
    sandbox.gos("sim design.pia --random 1").fails(1, &["design.pia:1:", "`inc`", "--verilog"]);
    sandbox.gos("sim design.pia --random 1 --verilog absent.v").fails(1, &["cannot read `absent.v`"]);
    for (simulator, package) in [("icarus", "iverilog"), ("verilator", "verilator")] {
        let arguments =
            format!("sim design.pia --random 1 --verilog=-inc.v --vcd w.vcd --simulator {simulator}");
        Ran::of(sandbox.command(GOS).args(arguments.split(' ')).env("PATH", sandbox.path("")))
            .fails(1, &["not installed", &format!("apt-get install {package}")]);
    }
    assert!(!sandbox.path("w.vcd").exists());
}
