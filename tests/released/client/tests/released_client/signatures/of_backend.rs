//! The released items of `gos_backend`, in the order of their paths.

use super::*;

#[rustfmt::skip]
fn items<'a>() {
    all_fields!(backend::Compiled { design: backend::dataflow::Design, schedule: backend::schedule::Schedule,
        circuit: backend::circuit::Circuit, verilog: String, report: backend::report::Report,
        warnings: Vec<frontend::Diagnostic> });
    same_type!(backend::options::Control, backend::Control);
    all_variants!(backend::Control { Handshake, Static });
    same_type!(backend::options::Interface, backend::Interface);
    all_variants!(backend::Interface { Valid, Axis });
    same_type!(backend::options::Options, backend::Options);
    all_fields!(backend::Options { module: String, ii: Option<u32>, clock_mhz: f64, target: backend::Target,
        control: backend::Control, interface: backend::Interface, monitors: bool });
    same_type!(backend::options::Target, backend::Target);
    all_variants!(backend::Target { Ecp5, Ice40, Xilinx7 });
    all_fields!(backend::circuit::Cell { kind: backend::circuit::Kind, width: u32,
        origin: backend::dataflow::Origin, place: backend::circuit::Place, kept: bool });
    same_type!(backend::circuit::CellId, petgraph::graph::NodeIndex);
    all_fields!(backend::circuit::Circuit { graph: petgraph::graph::DiGraph<backend::circuit::Cell, u32>,
        ii: u32, ports: backend::circuit::Ports, instances: Vec<backend::circuit::Instance>,
        memories: IndexVec<frontend::core::MemoryId, frontend::core::Memory>,
        externs: Vec<Arc<frontend::core::Extern>> });
    let _: fn(&backend::circuit::Circuit) -> Result<(), String> = backend::circuit::Circuit::verify;
    let _: fn(&backend::circuit::Circuit, backend::circuit::CellId) -> backend::circuit::Inputs =
        backend::circuit::Circuit::inputs;
    let _: fn(&backend::circuit::Circuit) -> u64 = backend::circuit::Circuit::register_bits;
    iterator!(backend::circuit::Circuit::monitors: fn(&'a backend::circuit::Circuit) -> (&'a backend::circuit::Monitor,
        backend::circuit::CellId));
    let _: fn(&backend::circuit::Circuit) -> Option<u32> = backend::circuit::Circuit::monitored_cycles;
    same_type!(backend::report::InputPort, backend::circuit::InputPort);
    all_fields!(backend::circuit::InputPort { name: String, port: String, width: u32, ty: String });
    same_type!(backend::circuit::Inputs, SmallVec<[backend::circuit::CellId; 4]>);
    all_fields!(backend::circuit::Instance { unit: backend::dataflow::UnitId, name: Arc<str>,
        calls: Vec<backend::dataflow::CallId> });
    all_variants!(backend::circuit::Kind { Const { 0: UBig }, Input { 0: Arc<str> }, Output { 0: Arc<str> },
        Op { 0: frontend::op::Op }, Mux4, Register { depth: u32, reset: Option<UBig> }, Router {
        0: Box<backend::circuit::Router> }, Turn { bit: u32, cycle: u32 }, Memory {
        0: frontend::core::MemoryId }, Extern { 0: usize }, Monitor { 0: Box<backend::circuit::Monitor> },
        Alias, Pulse { 0: u32 }, Slot { 0: u32 }, Phase { 0: u32 } });
    all_fields!(backend::circuit::Monitor { rule: backend::circuit::Rule, fault: String });
    same_type!(backend::report::OutputPort, backend::circuit::OutputPort);
    all_fields!(backend::circuit::OutputPort { port: String, width: u32, ty: String });
    all_variants!(backend::circuit::Place { Control, Run { 0: u32 }, Unit { instance: usize, cycle: u32 },
        State, Boundary });
    all_fields!(backend::circuit::Ports { inputs: Vec<backend::circuit::InputPort>,
        outputs: Vec<backend::circuit::OutputPort> });
    let _: fn(&backend::dataflow::Design, &str) -> backend::circuit::Ports = backend::circuit::Ports::of;
    all_fields!(backend::circuit::Router { clients: u32, ports: Vec<u32>, depth: u32 });
    all_variants!(backend::circuit::Rule { Timed { 0: Vec<u32> }, Asks { 0: Vec<u32> }, Exclusive, Periodic
        });
    let _: fn(&backend::dataflow::Design, &backend::schedule::Schedule,
        &backend::Options) -> backend::circuit::Circuit = backend::circuit::build;
    let _: fn(&frontend::core::Extern) -> bool = backend::circuit::has_go;
    let _: fn(&frontend::core::Program, &frontend::Sources, &backend::Options,
        &frontend::Limits) -> Result<backend::Compiled, frontend::Diagnostic> = backend::compile;
    some_fields!(backend::dataflow::Builder { origin: backend::dataflow::Origin });
    let _: fn(&mut backend::dataflow::Builder, backend::dataflow::NodeId, u32,
        u32) -> backend::dataflow::NodeId = backend::dataflow::Builder::slice;
    let _: fn(&mut backend::dataflow::Builder, backend::dataflow::NodeId) -> backend::dataflow::NodeId =
        backend::dataflow::Builder::sign;
    let _: fn(&mut backend::dataflow::Builder, backend::dataflow::NodeId, u32,
        bool) -> backend::dataflow::NodeId = backend::dataflow::Builder::resize;
    let _: fn(&mut backend::dataflow::Builder, backend::dataflow::NodeId, u32,
        u32) -> backend::dataflow::NodeId = backend::dataflow::Builder::shift_up;
    let _: fn(&mut backend::dataflow::Builder, &[backend::dataflow::NodeId]) -> backend::dataflow::NodeId =
        backend::dataflow::Builder::concat;
    let _: fn(&mut backend::dataflow::Builder, backend::dataflow::NodeId) -> backend::dataflow::Operands =
        backend::dataflow::Builder::parts;
    let _: fn(&backend::dataflow::Builder) -> &backend::dataflow::Graph = backend::dataflow::Builder::graph;
    let _: fn(&backend::dataflow::Builder, backend::dataflow::NodeId) -> backend::dataflow::NodeId =
        backend::dataflow::Builder::moved;
    let _: fn(backend::dataflow::Builder) -> backend::dataflow::Graph = backend::dataflow::Builder::finish;
    let _: fn(&backend::dataflow::Builder, backend::dataflow::NodeId) -> u32 =
        backend::dataflow::Builder::width;
    let _: fn(&mut backend::dataflow::Builder, backend::dataflow::NodeId, Option<&Arc<str>>) =
        backend::dataflow::Builder::name;
    let _: fn(&mut backend::dataflow::Builder, backend::dataflow::Kind, &[backend::dataflow::NodeId],
        u32) -> backend::dataflow::NodeId = backend::dataflow::Builder::node;
    let _: fn(&mut backend::dataflow::Builder, frontend::op::Op, &[backend::dataflow::NodeId],
        u32) -> backend::dataflow::NodeId = backend::dataflow::Builder::op;
    let _: fn(&mut backend::dataflow::Builder, UBig, u32) -> backend::dataflow::NodeId =
        backend::dataflow::Builder::constant;
    let _: fn(&mut backend::dataflow::Builder, u32) -> backend::dataflow::NodeId =
        backend::dataflow::Builder::zero;
    let _: fn(&mut backend::dataflow::Builder, u32) -> backend::dataflow::NodeId =
        backend::dataflow::Builder::ones;
    let _: fn(&mut backend::dataflow::Builder, frontend::op::Op, backend::dataflow::NodeId,
        backend::dataflow::NodeId) -> backend::dataflow::NodeId = backend::dataflow::Builder::binary;
    let _: fn(&mut backend::dataflow::Builder, backend::dataflow::NodeId) -> backend::dataflow::NodeId =
        backend::dataflow::Builder::not;
    let _: fn(&mut backend::dataflow::Builder, backend::dataflow::NodeId, backend::dataflow::NodeId,
        backend::dataflow::NodeId) -> backend::dataflow::NodeId = backend::dataflow::Builder::select;
    let _: fn(&backend::dataflow::Builder, backend::dataflow::NodeId,
        frontend::op::Op) -> Option<backend::dataflow::Operands> = backend::dataflow::Builder::operands_of;
    let _: fn(&backend::dataflow::Builder, backend::dataflow::NodeId) -> bool =
        backend::dataflow::Builder::is_zero;
    let _: fn(&backend::dataflow::Builder, backend::dataflow::NodeId) -> bool =
        backend::dataflow::Builder::is_ones;
    all_fields!(backend::dataflow::Call { unit: backend::dataflow::UnitId, span: frontend::Span });
    is_index::<backend::dataflow::CallId>();
    all_fields!(backend::dataflow::Design { span: frontend::Span, inputs: Vec<frontend::core::Input>,
        result: Option<frontend::ValueType>, top: backend::dataflow::Graph,
        units: IndexVec<backend::dataflow::UnitId, backend::dataflow::Unit>,
        calls: IndexVec<backend::dataflow::CallId, backend::dataflow::Call>,
        states: IndexVec<backend::dataflow::StateId, backend::dataflow::State>,
        memories: IndexVec<frontend::core::MemoryId, frontend::core::Memory> });
    let _: fn(&backend::dataflow::Design) -> Result<(), String> = backend::dataflow::Design::verify;
    iterator!(backend::dataflow::Design::graphs_mut: fn(&'a mut backend::dataflow::Design) -> &'a mut backend::dataflow::Graph);
    let _: fn(&'a backend::dataflow::Design) -> backend::dataflow::Evaluator<'a> =
        backend::dataflow::Evaluator::new;
    let _: fn(&mut backend::dataflow::Evaluator<'a>, &[UBig]) -> Vec<UBig> =
        backend::dataflow::Evaluator::run;
    all_fields!(backend::dataflow::Graph { nodes: IndexVec<backend::dataflow::NodeId, backend::dataflow::Node>
        });
    let _: fn(&backend::dataflow::Graph, &[UBig]) -> Vec<UBig> = backend::dataflow::Graph::evaluate;
    let _: fn(&mut backend::dataflow::Graph, backend::dataflow::Kind, &[backend::dataflow::NodeId], u32,
        backend::dataflow::Origin) -> backend::dataflow::NodeId = backend::dataflow::Graph::push;
    let _: fn(&backend::dataflow::Graph, backend::dataflow::NodeId) -> Option<&UBig> =
        backend::dataflow::Graph::constant;
    let _: fn(&backend::dataflow::Graph) -> IndexVec<backend::dataflow::NodeId, u32> =
        backend::dataflow::Graph::use_counts;
    let _: fn(&mut backend::dataflow::Graph) = backend::dataflow::Graph::remove_dead;
    all_variants!(backend::dataflow::Kind { Const { 0: UBig }, Op { 0: frontend::op::Op }, After, Input {
        0: u32 }, Output { 0: u32 }, Load { 0: backend::dataflow::StateId }, Store {
        0: backend::dataflow::StateId }, Send { 0: backend::dataflow::CallId, 1: u32 }, Receive {
        0: backend::dataflow::CallId, 1: u32 } });
    let _: fn(&backend::dataflow::Kind) -> bool = backend::dataflow::Kind::is_sink;
    all_fields!(backend::dataflow::Node { kind: backend::dataflow::Kind,
        operands: backend::dataflow::Operands, width: u32, origin: backend::dataflow::Origin });
    let _: fn(&backend::dataflow::Node) -> Option<frontend::op::Op> = backend::dataflow::Node::op;
    is_index::<backend::dataflow::NodeId>();
    same_type!(backend::dataflow::Operands, SmallVec<[backend::dataflow::NodeId; 4]>);
    all_fields!(backend::dataflow::Origin { span: frontend::Span, name: Option<Arc<str>> });
    all_fields!(backend::dataflow::State { name: Arc<str>, span: frontend::Span, width: u32, reset: UBig });
    is_index::<backend::dataflow::StateId>();
    all_fields!(backend::dataflow::Unit { name: Arc<str>, span: frontend::Span,
        kind: backend::dataflow::UnitKind, copies: u32, inputs: Vec<u32>, outputs: Vec<u32> });
    is_index::<backend::dataflow::UnitId>();
    all_variants!(backend::dataflow::UnitKind { Logic { 0: backend::dataflow::Graph }, Extern {
        0: Arc<frontend::core::Extern> }, ReadPort { 0: frontend::core::MemoryId }, WritePort {
        0: frontend::core::MemoryId } });
    let _: fn(&backend::dataflow::UnitKind) -> Option<&backend::dataflow::Graph> =
        backend::dataflow::UnitKind::graph;
    let _: fn(&backend::dataflow::UnitKind) -> Option<&'static str> = backend::dataflow::UnitKind::port_name;
    let _: fn(u32) -> u32 = backend::dataflow::address_width;
    let _: fn(&backend::dataflow::Graph, fn(&mut backend::dataflow::Builder, backend::dataflow::NodeId,
        &[backend::dataflow::NodeId]) -> Option<backend::dataflow::NodeId>) -> backend::dataflow::Graph =
        backend::dataflow::rebuild;
    let _: fn(backend::Target) -> backend::delay::DelayModel = backend::delay::DelayModel::of;
    let _: fn(&backend::delay::DelayModel, f64) -> u32 = backend::delay::DelayModel::budget;
    let _: fn(&backend::delay::DelayModel, u64) -> f64 = backend::delay::DelayModel::clock_mhz;
    let _: fn(&backend::delay::DelayModel, &backend::dataflow::Graph, backend::dataflow::NodeId) -> u32 =
        backend::delay::DelayModel::node;
    let _: fn(&backend::delay::DelayModel, &backend::dataflow::Graph, frontend::op::Op,
        &[backend::dataflow::NodeId], u32) -> u32 = backend::delay::DelayModel::operation;
    let _: fn(&backend::delay::DelayModel, &backend::dataflow::Graph, frontend::op::Op,
        &[backend::dataflow::NodeId]) -> bool = backend::delay::DelayModel::is_primitive;
    let _: fn(&backend::delay::DelayModel, bool) -> Option<(u32, u32)> =
        backend::delay::DelayModel::dsp_ports;
    let _: fn(&backend::delay::DelayModel, u32) -> u32 = backend::delay::DelayModel::adder;
    let _: fn(&backend::delay::DelayModel, u32) -> u32 = backend::delay::DelayModel::longest_chain;
    let _: fn(&backend::delay::DelayModel) -> u32 = backend::delay::DelayModel::lut;
    let _: fn(&backend::delay::DelayModel, u32) -> u32 = backend::delay::DelayModel::router;
    let _: fn(&backend::delay::DelayModel) -> u32 = backend::delay::DelayModel::memory_read;
    let _: fn(&backend::delay::DelayModel) -> u32 = backend::delay::DelayModel::extern_port;
    let _: fn(&frontend::core::Program, &frontend::Limits) -> Result<backend::dataflow::Design,
        frontend::Diagnostic> = backend::lower::lower;
    let _: fn(frontend::op::Op, &[u32], u32) -> u64 = backend::optimise::area::luts;
    let _: fn(&backend::dataflow::Graph, &backend::dataflow::Node) -> u64 = backend::optimise::area::of;
    let _: fn(&mut backend::dataflow::Design, &backend::Options) -> bool = backend::optimise::run;
    let _: fn(&frontend::core::Program, &backend::Options,
        &frontend::Limits) -> Result<(backend::dataflow::Design, backend::schedule::Schedule),
        frontend::Diagnostic> = backend::plan;
    all_fields!(backend::report::Bus<'a> { fields: Vec<backend::report::Field<'a>>, width: u32 });
    let _: fn(&backend::report::Bus<'a>) -> u32 = backend::report::Bus::vector_width;
    let _: fn(&backend::report::Bus<'a>) -> u32 = backend::report::Bus::stream_width;
    all_fields!(backend::report::CriticalPath { estimated_mhz: f64, steps: Vec<backend::report::PathStep> });
    all_fields!(backend::report::Field<'a> { port: &'a str, low: u32, width: u32 });
    all_fields!(backend::report::PathStep { file: String, line: usize, end_ps: u32 });
    all_fields!(backend::report::Report { module: String, ii: u32, latency: u32,
        inputs: Vec<backend::circuit::InputPort>, outputs: Vec<backend::circuit::OutputPort>,
        shared: Vec<backend::report::Shared>, limit: Option<String>, ii_is_least: bool, register_bits: u64,
        critical_path: backend::report::CriticalPath });
    let _: fn(&backend::report::Report) -> backend::report::Bus<'_> = backend::report::Report::input_bus;
    let _: fn(&backend::report::Report) -> backend::report::Bus<'_> = backend::report::Report::output_bus;
    let _: fn(&backend::dataflow::Design, &backend::schedule::Schedule, &backend::circuit::Circuit,
        &frontend::Sources, &backend::Options) -> backend::report::Report = backend::report::Report::new;
    all_fields!(backend::report::Shared { name: String, cycles: Vec<u32>, latency: u32 });
    all_variants!(backend::schedule::Limit { Nothing, Unit { 0: backend::dataflow::UnitId }, Loop {
        states: Vec<backend::dataflow::StateId>, nodes: Vec<backend::dataflow::NodeId>, span: frontend::Span }
        });
    all_fields!(backend::schedule::Placement { cycle: u32, copy: u32 });
    all_fields!(backend::schedule::Schedule { ii: u32, latency: u32, budget_ps: u32,
        top: IndexVec<backend::dataflow::NodeId, backend::schedule::Time>,
        units: IndexVec<backend::dataflow::UnitId, backend::schedule::UnitTiming>,
        calls: IndexVec<backend::dataflow::CallId, backend::schedule::Placement>,
        limit: backend::schedule::Limit, ii_is_least: bool });
    iterator!(backend::schedule::Schedule::graphs: fn(&'a backend::schedule::Schedule,
        &'a backend::dataflow::Design) -> (Option<backend::dataflow::UnitId>, &'a backend::dataflow::Graph,
        &'a IndexVec<backend::dataflow::NodeId, backend::schedule::Time>));
    all_fields!(backend::schedule::Time { cycle: u32, start_ps: u32, end_ps: u32 });
    all_fields!(backend::schedule::UnitTiming { nodes: IndexVec<backend::dataflow::NodeId,
        backend::schedule::Time>, inputs: Vec<u32>, outputs: Vec<u32>, copies: u32 });
    let _: fn(&backend::schedule::UnitTiming) -> u32 = backend::schedule::UnitTiming::latency;
    let _: fn(&backend::dataflow::Design, &backend::Options,
        &frontend::Limits) -> Result<backend::schedule::Schedule, frontend::Diagnostic> =
        backend::schedule::infer;
    let _: fn(&mut backend::dataflow::Design, &backend::Options, &frontend::Limits) -> Result<(),
        frontend::Diagnostic> = backend::split::run;
    let _: fn(&backend::circuit::Circuit) -> String = backend::verilog::black_boxes;
    let _: fn(&backend::dataflow::Design, &backend::Options) -> Result<(), frontend::Diagnostic> =
        backend::verilog::check_names;
    let _: fn(&backend::circuit::Circuit, &backend::report::Report, &backend::Options) -> String =
        backend::verilog::emit;
    let _: fn(&str) -> String = backend::verilog::module_name;
}
