//! What the circuit is made of: registers, routers and the adapter.

use gos::backend::circuit::Kind;
use gos::{Control, Interface, Options};

use super::Build;
use super::monitors::QUEUED;
use crate::support::Sandbox;

/// `y` waits 3,000 cycles for the extern.
const LONG_WAIT: &str = "
    extern far(a: u8): u8 latency 3000 interval 4 = a
    def main(x: u8, y: u8): u8 = far(x) + y";

const FAR: &str = "
    module far(input clk, rst, go, input [7:0] a, output [7:0] out);
      reg [8*3000-1:0] line;
      always @(posedge clk) line <= {line, a};
      assign out = line[8*3000-1 -: 8];
    endmodule";

fn count(build: &Build, is_wanted: impl Fn(&Kind) -> bool) -> usize {
    build.compiled.circuit.graph.node_weights().filter(|cell| is_wanted(&cell.kind)).count()
}

#[test]
fn a_long_wait_takes_one_register_for_each_run_and_few_lines() {
    let build = Build::with(LONG_WAIT, Options::default());
    let data = build.compiled.circuit.graph.node_weights().filter_map(|cell| match cell.kind {
        Kind::Register { depth, reset: None } => Some(depth),
        _ => None,
    });
    assert_eq!(data.sum::<u32>(), 3000 / 4 + 1);
    assert!(build.compiled.verilog.lines().count() < 100);
    build.simulate(FAR).unwrap();
}

#[test]
fn a_state_that_holds_the_result_is_its_output_register() {
    let build = Build::of("state total: u8 = 0  def main(x: u8): u8 = total := !total + x; !total");
    assert_eq!(build.compiled.report.register_bits, 8 + 1);
    build.simulate("").unwrap();
}

#[test]
fn a_shift_register_holds_its_own_old_values() {
    let build = Build::of(
        "state past: [u5; 3] = 0
         share mul(a: u8, b: u8): u8 = a * b
         def main(x: u5, k: u8): u8 =
           let window = [x] ++ !past in
           past := window[0..3];
           reduce(fun(a, b) => a + b, [for i in 0..4 => mul(window[i] as u8, k + i)])",
    );
    let copies = build
        .compiled
        .circuit
        .graph
        .node_weights()
        .filter(|cell| matches!(cell.kind, Kind::Register { reset: None, .. }) && cell.width == 5);
    assert!(copies.count() <= 1, "{}", build.compiled.verilog);
    build.simulate("").unwrap();
}

#[test]
fn static_control_leaves_no_router() {
    let routers = |control| {
        count(&Build::with(QUEUED, Options { control, ..Options::default() }), |kind| {
            matches!(kind, Kind::Router(_))
        })
    };
    assert_eq!([Control::Handshake, Control::Static].map(routers), [1, 0]);
}

#[test]
fn many_clients_take_turns() {
    let text = "
        share cube(a: u16): u16 = a * a * a
        def main(x: u16): u16 = reduce(fun(a, b) => a ^ b, [for i in 0..70 => cube(x + i)])";
    for control in [Control::Handshake, Control::Static] {
        let build =
            Build::with(text, Options { monitors: true, control, clock_mhz: 150.0, ..Options::default() });
        assert_eq!(build.compiled.report.shared[0].cycles.len(), 70);
        build.lint();
        build.simulate("").unwrap();
    }
}

#[test]
fn the_verifier_finds_each_kind_of_fault() {
    let fault = |tamper: &dyn Fn(&mut gos::backend::circuit::Circuit, _)| {
        let mut circuit = Build::of("def main(x: u8, y: u8): u8 = x + y").compiled.circuit;
        let adder =
            circuit.graph.node_indices().find(|&id| circuit[id].width == 8 && circuit.inputs(id).len() == 2);
        tamper(&mut circuit, adder.unwrap());
        circuit.verify().unwrap_err()
    };
    assert!(fault(&|circuit, adder| circuit.graph[adder].width = 9).contains("cannot make"));
    assert!(
        fault(&|circuit, adder| _ = circuit.graph.add_edge(circuit.inputs(adder)[0], adder, 1))
            .contains("several")
    );
    let feed_back = |circuit: &mut gos::backend::circuit::Circuit, adder| {
        circuit.graph.remove_edge(circuit.graph.find_edge(circuit.inputs(adder)[0], adder).unwrap());
        circuit.graph.add_edge(adder, adder, 0);
    };
    assert!(fault(&feed_back).contains("combinational loop"));
}

#[test]
fn a_stream_may_have_no_parameter_or_no_result() {
    for text in
        ["state n: u3 = 0  def main(): u3 = n := !n + 1; !n", "state n: u3 = 0  def main(x: u3) = n := x"]
    {
        let build = Build::with(text, Options { interface: Interface::Axis, ..Options::default() });
        build.lint();
        build.simulate("").unwrap();
    }
}

#[test]
fn no_logic_leads_from_one_tready_to_the_other() {
    let build = Build::with(
        "def main(x: u8): u8 = x * x",
        Options { interface: Interface::Axis, ..Options::default() },
    );
    let sandbox = Sandbox::new(&[("design.v", &build.compiled.verilog)]);
    let reaches = |from: &str| format!("w:{from} %coe* w:s_axis_tready %i");
    let checks = format!(
        "select -assert-none {}; select -assert-count 1 {}",
        reaches("m_axis_tready"),
        reaches("aresetn")
    );
    sandbox.shell(&format!("yosys -q -p 'hierarchy -top top; proc; flatten; {checks}' design.v")).succeeds();
}

#[test]
fn the_report_names_the_limit_and_the_lines_of_the_slowest_cycle() {
    let text =
        "share mul(a: u16, b: u16): u16 =\n  a * b\ndef main(x: u16, y: u16) = (mul(x, y), mul(y, y + 1))";
    let report = Build::of(text).compiled.report;
    assert_eq!((report.ii, report.limit.as_deref(), report.ii_is_least), (2, Some("the calls of mul"), true));
    assert!(report.critical_path.steps.iter().any(|step| step.line == 2), "{:?}", report.critical_path);
    assert!((100.0..200.0).contains(&report.critical_path.estimated_mhz), "{:?}", report.critical_path);
}
