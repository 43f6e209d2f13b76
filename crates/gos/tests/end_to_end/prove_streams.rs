//! `gos prove` on AXI-Stream ports: of a network, and of the adapter. Each claim must fail on a planted fault.

use std::time::Duration;

use gos::prove::{NetworkProof, Trace, Verdict};
use gos::{Compiler, Interface};

use crate::support::Sandbox;

const PATIENCE: Duration = Duration::from_secs(600);

/// Items are on their way to the output's RAM for several cycles.
const NETWORK: &str = "
    input rx: {data: u3, last: bool}
    output tx: u8
    setting key: u3
    channel kept: u3
    memory table: [u8; 2] = 0
    process pick = let beat = receive(rx) in if beat.last then send(kept, beat.data ^ key)
    process look = let x = receive(kept) in table[x[0]] := x as u8; send(tx, !table[x[1]])";

#[track_caller]
fn plant(verilog: &mut String, right: &str, wrong: &str) {
    assert!(verilog.contains(right), "no {right:?} in:\n{verilog}");
    *verilog = verilog.replacen(right, wrong, 1);
}

#[track_caller]
fn network_with(right: &str, wrong: &str) -> NetworkProof {
    let compiler = Compiler::new();
    let design = compiler.read_text("design.pia", NETWORK).unwrap();
    let mut proof = compiler.prove_network(design.network().unwrap(), Vec::new(), PATIENCE).unwrap();
    plant(proof.verilog_mut(), right, wrong);
    proof
}

#[track_caller]
fn refutation(verdict: Verdict, fault: &str) -> Trace {
    let Verdict::Refuted(trace) = verdict else { panic!("{verdict}, though {fault}") };
    assert!(trace.fault.contains(fault), "{trace}");
    trace
}

#[test]
fn a_right_network_is_proved() {
    let sandbox = Sandbox::new(&[("design.pia", NETWORK)]);
    let said = sandbox.gos("prove design.pia --timeout 600").succeeds();
    assert!(said.starts_with("control proved: ") && said.contains("\nports proved: "), "{said}");
    sandbox.gos("prove design.pia --timeout 0").fails(1, &["timed out"]);
}

#[test]
fn an_overflow_is_refuted_with_its_stream_and_a_table() {
    let proof = network_with(".tx_room(tx_room)", ".tx_room(1'b1)");
    let trace = refutation(proof.control().unwrap(), "a buffer overflows, on `tx`");
    let has = |cell: &str| trace.cycles.iter().any(|cycle| cycle.contains(cell));
    assert!(
        trace.cycles[0].contains("| reset key=0x") && has("rx moves tdata=0x") && has(" tlast=0x1"),
        "{trace}"
    );
    assert!(has("tx offers tdata=0x") && trace.vcd.contains("tx_tvalid"), "{trace}");
}

#[test]
fn a_broken_monitor_is_refuted_with_its_process() {
    let proof = network_with("if (rst) at_head_0 <= 1'b1", "if (rst) at_head_0 <= 1'b0");
    refutation(proof.control().unwrap(), "the controller has stopped, in the process `pick`");
}

#[test]
fn each_rule_of_a_port_can_be_refuted() {
    for (right, wrong, fault) in [
        ("tx_tvalid = aresetn && ", "tx_tvalid = ", "tx_tvalid is high in reset"),
        ("rx_tready = aresetn && ", "rx_tready = ", "rx_tready is high in reset"),
        (
            "tx_tvalid = aresetn",
            "tx_tvalid = !rx_tvalid && aresetn",
            "tx_tvalid falls before the item is taken",
        ),
        ("tx_tdata = tx_head", "tx_tdata = tx_head ^ rx_tlast", "the item on tx changes before it is taken"),
        (
            "rx_tready = aresetn",
            "rx_tready = tx_tready && aresetn",
            "rx_tready depends on tx_tready within a cycle",
        ),
        (
            "tx_tvalid = aresetn",
            "tx_tvalid = !tx_take && aresetn",
            "tx_tvalid depends on tx_tready within a cycle",
        ),
    ] {
        refutation(network_with(right, wrong).ports().unwrap(), fault);
    }
}

const PIPELINE: &str = "setting key: u4\ndef main(x: u4): u4 = x ^ key";

#[test]
fn the_adapter_is_proved_only_where_there_is_one() {
    let sandbox = Sandbox::new(&[("design.pia", PIPELINE)]);
    let said =
        sandbox.gos("prove design.pia --interface axis --latency 3 --depth 1 --timeout 600").succeeds();
    assert!(said.contains("\nports proved: "), "{said}");
    let design = Compiler::new().read_text("design.pia", PIPELINE).unwrap();
    assert!(Compiler::new().prove(&design, Vec::new(), PATIENCE).unwrap().ports().unwrap().is_none());
}

#[test]
fn each_fault_of_the_adapter_is_refuted() {
    let compiler = Compiler::new().interface(Interface::Axis);
    let design = compiler.read_text("design.pia", PIPELINE).unwrap();
    for (right, wrong, fault) in [
        ("&& credits_left != 0", "&& (credits_left != 0 || queued_count == 0)", "its queue has no place"),
        ("queued_lasts[send_at]", "queued_lasts[issue_at]", "the item on m_axis changes"),
        ("credits_left != 0", "(credits_left != 0 || m_transfer)", "s_axis_tready depends on m_axis_tready"),
    ] {
        let mut proof = compiler.prove(&design, Vec::new(), PATIENCE).unwrap();
        plant(proof.verilog_mut().1.unwrap(), right, wrong);
        let trace = refutation(proof.ports().unwrap().unwrap(), fault);
        assert!(
            trace.cycles.is_empty() || trace.cycles.iter().any(|cycle| cycle.contains("s_axis moves")),
            "{trace}"
        );
    }
}
