//! The circuit graph in Graphviz's language, with a cluster for each shared circuit and for the controller.
//! A network has a cluster for its diagram, and one with that graph for each process.

use std::collections::BTreeMap;

use gos_backend::internal::Compiled;
use gos_backend::internal::circuit::{CellId, Circuit, Instance, Kind, Place};
use gos_backend::internal::network::CompiledNetwork;

use super::{MOST_LOOPS_LISTED, operation_name, shorten, topology, wording};

pub fn render(compiled: &Compiled, name: &str) -> String {
    digraph(name, &statements(compiled, ""))
}

pub fn render_network(CompiledNetwork { processes, report, .. }: &CompiledNetwork, name: &str) -> String {
    let label = |lines: &[String]| quoted(&Vec::from_iter(lines.iter().map(String::as_str)));
    let heading = [vec!["network".into()], wording::setting_lines(report)].concat();
    let mut dot = format!("  subgraph cluster_network {{\n  label={};\n", label(&heading));
    for (at, process) in report.processes.iter().enumerate() {
        let label = label(&wording::process_lines(process));
        dot += &format!("  p{at} [label={label}, style=\"rounded,filled\", fillcolor=lightblue];\n");
    }
    for (at, (stream, [from, to])) in report.streams.iter().zip(topology::ends(report)).enumerate() {
        dot += &format!("  s{at} [label={}];\n", label(&wording::stream_lines(stream)));
        dot.extend(from.map(|from| format!("  p{from} -> s{at};\n")));
        dot.extend(to.map(|to| format!("  s{at} -> p{to};\n")));
    }
    dot += "  }\n";
    for (at, (compiled, process)) in processes.iter().zip(&report.processes).enumerate() {
        let (label, inside) =
            (label(&wording::process_lines(process)), statements(compiled, &format!("p{at}_")));
        dot += &format!("  subgraph cluster_p{at} {{\n  label={label};\n{inside}  }}\n");
    }
    digraph(name, &dot)
}

fn digraph(name: &str, statements: &str) -> String {
    format!(
        "digraph {} {{\n  rankdir=LR;\n  node [fontname=monospace, shape=box];\n{statements}}}\n",
        quoted(&[name])
    )
}

/// The cells and the controller, under names that start with `prefix`.
fn statements(compiled: &Compiled, prefix: &str) -> String {
    let circuit = &compiled.circuit;
    let is_drawn = |id: &CellId| !matches!(circuit[*id].kind, Kind::Const(_) | Kind::Monitor(_));
    let cells = || circuit.graph.node_indices().filter(is_drawn);
    let mut clusters: BTreeMap<Option<usize>, String> = BTreeMap::new();
    for id in cells() {
        let instance =
            if let Place::Unit { instance, .. } = circuit[id].place { Some(instance) } else { None };
        clusters.entry(instance).or_default().push_str(&format!(
            "  {prefix}n{} [{}];\n",
            id.index(),
            attributes(circuit, id)
        ));
    }
    let mut dot = String::new();
    for (instance, nodes) in clusters {
        dot += &match instance {
            Some(at) => format!(
                "  subgraph cluster_{prefix}{at} {{\n  label={};\n{nodes}  }}\n",
                title(&circuit.instances[at])
            ),
            None => nodes,
        };
    }
    for id in cells() {
        for input in circuit.inputs(id).iter().filter(|input| is_drawn(input)) {
            dot += &format!(
                "  {prefix}n{} -> {prefix}n{}{};\n",
                input.index(),
                id.index(),
                if is_control(circuit, *input) { " [style=dashed]" } else { "" }
            );
        }
    }
    dot + &controller(compiled, prefix).unwrap_or_default()
}

/// The heads and transitions of a design with loops, under its figures and theirs.
fn controller(compiled: &Compiled, prefix: &str) -> Option<String> {
    let (flow, timing) = (&compiled.design.controller.as_ref()?.flow, compiled.schedule.controller.as_ref()?);
    let mut lines = vec![format!("controller: {}", wording::figures(compiled))];
    lines.extend(flow.loops.indices().take(MOST_LOOPS_LISTED).map(|id| wording::loop_line(compiled, id)));
    if flow.loops.len() > MOST_LOOPS_LISTED {
        lines.push(format!("and {} more", flow.loops.len() - MOST_LOOPS_LISTED));
    }
    let label: String = lines.iter().map(|line| escape(line) + "\\l").collect();
    let mut dot = format!("  subgraph cluster_{prefix}controller {{\n  label=\"{label}\";\n");
    for head in flow.heads.indices() {
        let label = quoted(&[&wording::head_name(flow, head)]);
        dot += &format!("  {prefix}h{} [label={label}, style=rounded];\n", head.index());
    }
    for (id, transition) in flow.transitions.iter_enumerated() {
        let label = quoted(&[&wording::transition_label(flow, id, timing.intervals[id])]);
        dot += &format!(
            "  {prefix}h{} -> {prefix}h{} [label={label}];\n",
            transition.from.index(),
            transition.to.index()
        );
    }
    Some(dot + "  }\n")
}

fn is_control(circuit: &Circuit, id: CellId) -> bool {
    match &circuit[id].kind {
        Kind::Input(port) => circuit.ports.inputs.iter().all(|data| *data.port != **port),
        Kind::Grant { .. } | Kind::Router(_) => true,
        _ => circuit[id].place == Place::Control,
    }
}

fn title(Instance { name, calls, .. }: &Instance) -> String {
    match calls.len() {
        1 => quoted(&[name]),
        clients => quoted(&[name, &format!("with its δ router for {clients} clients")]),
    }
}

fn attributes(circuit: &Circuit, id: CellId) -> String {
    let cell = &circuit[id];
    let (what, style) = match &cell.kind {
        Kind::Input(port) | Kind::Output(port) => (port.to_string(), ", shape=cds"),
        Kind::Op(op) => (operation_name(*op), ", shape=ellipse"),
        Kind::Mux4 => ("select".into(), ", shape=ellipse"),
        Kind::Register { depth: 1, .. } | Kind::Variable { .. } => ("register".into(), ", style=filled"),
        Kind::Register { depth, .. } => (format!("{depth} registers"), ", style=filled"),
        Kind::LongLine(line) => (format!("{} registers in {}", line.depth, line.medium), ", shape=box3d"),
        Kind::Router(router) => (
            format!("δ router: tags of {} clients, FIFO of {}", router.clients, router.depth.max(1)),
            ", shape=trapezium, style=filled, fillcolor=lightblue",
        ),
        Kind::Grant { cycle, .. } => (format!("answer in cycle {cycle}"), ", shape=plain"),
        Kind::Ram(ram) => (format!("memory {}", circuit.memories[ram.memory].name), ", shape=box3d"),
        Kind::Extern(module) => (format!("extern {}", circuit.externs[*module].name), ", shape=component"),
        other => (format!("{other:?}"), ""),
    };
    let name = cell.origin.name.as_deref().filter(|name| *name != what).unwrap_or_default();
    let name = format!("{name} [{}]", cell.width);
    format!("label={}{style}", quoted(&[&what, &name]))
}

/// A string of these lines, in which no character means anything to Graphviz.
fn quoted(lines: &[&str]) -> String {
    format!("\"{}\"", lines.iter().map(|line| escape(&shorten(line, 60))).collect::<Vec<_>>().join("\\n"))
}

fn escape(line: &str) -> String {
    line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
