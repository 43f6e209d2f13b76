//! Monitors are silent on a right circuit, and fire on a wrong one.

use gos::backend::circuit::Kind;

use super::Build;
use crate::support::Sandbox;

/// Three clients, whose tags wait in the queue together.
pub const QUEUED: &str = "
    extern slow(a: u8): u8 latency 5 = ~a
    share flip = slow
    def main(x: u8, y: u8, z: u8) = (flip(x), flip(y), flip(z))";

const SLOW: &str = "
    module slow(input clk, input [7:0] a, output [7:0] out);
      reg [39:0] line;
      always @(posedge clk) line <= {line[31:0], ~a};
      assign out = line[39:32];
    endmodule";

const ASKING: &str = "
    extern fetch(x: [(0.5, 0.25)] exp u8): u8 latency 4 = x
    def main(a: u8): u8 = fetch(a)";

const FETCH: &str = "
    module fetch(input clk, rst, go, output reg x_go, input [7:0] x, output reg [7:0] out);
      always @(posedge clk) begin x_go <= go && !rst; out <= x; end
    endmodule";

/// Makes each router's queue one place too short.
fn shorten_queues(build: &mut Build) {
    for cell in build.compiled.circuit.graph.node_weights_mut() {
        if let Kind::Router(router) = &mut cell.kind {
            router.depth -= 1;
        }
    }
    build.emit();
}

#[track_caller]
fn fires(build: &Build, others: &str, fault: &str) {
    let said = build.simulate(others).unwrap_err().to_string();
    assert!(said.contains(fault), "{said}");
}

#[test]
fn two_questions_at_once() {
    let mut build = Build::of(QUEUED);
    build.simulate(SLOW).unwrap();
    build.collide_calls();
    fires(&build, SLOW, "is asked two questions at once");
}

#[test]
fn a_queue_that_overflows() {
    let mut build = Build::of(QUEUED);
    shorten_queues(&mut build);
    fires(&build, SLOW, "a router's queue overflows");
}

#[test]
fn an_answer_that_goes_to_another_client() {
    let mut build = Build::of(QUEUED);
    build.replace("3'd1 << queued", "3'd4 >> queued");
    fires(&build, SLOW, "does not turn to the client that asked");
}

#[test]
fn an_extern_that_asks_outside_the_schedule() {
    let mut build = Build::of(ASKING);
    build.simulate(FETCH).unwrap();
    fires(&build, &FETCH.replace("x_go <= go && !rst", "x_go <= 0"), "fetch asks for x outside its schedule");
    build.compiled.schedule.units[0].inputs[0] += 1;
    build.rebuild();
    fires(&build, FETCH, "fetch asks for x outside its schedule");
}

#[test]
fn synthesis_does_not_see_them() {
    let sandbox = Sandbox::new(&[("design.v", &Build::of(QUEUED).compiled.verilog)]);
    sandbox.shell("yosys -q -p 'select -assert-none w:monitor_*' design.v").succeeds();
    sandbox.shell("yosys -q -p 'read_verilog -formal design.v; select -assert-min 1 w:monitor_*'").succeeds();
}
