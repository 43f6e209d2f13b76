//! The statements of the module: its cells, grouped by cycle.

mod registers;

use std::ffi::OsStr;
use std::fmt::Write;
use std::path::Path;

use gos_frontend::core::Extern;
use gos_frontend::op::Op;
use gos_frontend::{Sources, Span};
use rustc_hash::FxHashMap;

use super::clears::{Clear, is_clear};
use super::expression::{Expression, expression};
use super::externs::{self, Joint, Port};
use super::helpers::Helpers;
use super::monitors::Monitors;
use super::names::{escaped, inert};
use super::syntax::{concat, list, literal, part, range, unused};
use super::wires::Wires;
use crate::internal::circuit::{CellId, Circuit, Kind, RamPorts, WritePort};
use crate::internal::options::Target;

/// The fewest parts of a concatenation that is worth an `always` block.
const LONG_JOIN: usize = 64;

struct Body<'a, 'h> {
    circuit: &'a Circuit,
    wires: Wires<'a>,
    helpers: &'h mut Helpers,
    target: Target,
    /// Whether a cell is read above the statement that drives it, and so is declared at the top.
    ahead: Vec<bool>,
    text: String,
}

/// Everything between the ports and `endmodule`.
pub fn statements(
    circuit: &Circuit,
    sources: Option<&Sources>,
    modules: &[&str],
    helpers: &mut Helpers,
    target: Target,
) -> String {
    let is_written = |&id: &CellId| {
        !matches!(circuit[id].kind, Kind::Const(_) | Kind::Input(_) | Kind::Monitor(_))
            && !is_clear(circuit, id)
    };
    let mut order: Vec<CellId> = circuit.graph.node_indices().filter(is_written).collect();
    order.sort_by_key(|&id| {
        (circuit[id].place, !matches!(circuit[id].kind, Kind::Register { reset: None, .. }))
    });
    let ahead = read_ahead(circuit, &order);
    let mut body =
        Body { circuit, wires: Wires::new(circuit, modules), helpers, target, ahead, text: String::new() };
    body.declare_ahead(&order);
    let mut files = FxHashMap::default();
    for group in order.chunk_by(|&one, &other| circuit[one].place == circuit[other].place) {
        body.heading(&inert(&circuit.title(circuit[group[0]].place)));
        let (mut marked, spans, mut at) = (None, spans(circuit, group), 0);
        while let Some(&span) = spans.get(at) {
            if let Some(sources) = sources.filter(|_| span != Span::default())
                && let (file, line) =
                    (&*files.entry(span.file).or_insert_with(|| file_name(sources, span)), sources.line(span))
                && marked.replace((span.file, line)) != Some((span.file, line))
            {
                // A comment that started with the name could read as a tool's directive.
                writeln!(body.text, "  // from {file}:{line}").expect("a string takes any text");
            }
            at += body.first_statement(&group[at..]);
        }
    }
    let monitors = Monitors::of_circuit(&mut body.wires);
    body.gather_unread();
    body.text.extend(monitors.map(|monitors| format!("\n{monitors}\n")));
    body.text
}

/// The source of each of these statements. Wiring goes with the next statement that does work.
fn spans(circuit: &Circuit, group: &[CellId]) -> Vec<Span> {
    let mut next_work = None;
    let span = |&id: &CellId| match circuit[id].kind {
        Kind::Op(op) if op.is_wiring() => next_work.unwrap_or(circuit[id].origin.span),
        _ => *next_work.insert(circuit[id].origin.span),
    };
    let mut spans: Vec<Span> = group.iter().rev().map(span).collect();
    spans.reverse();
    spans
}

/// The name of the file, without the folder that would make two builds differ.
fn file_name(sources: &Sources, span: Span) -> String {
    let path = &sources.file(span.file).name;
    let name = Path::new(path).file_name().and_then(OsStr::to_str).unwrap_or(path);
    inert(name.trim_matches(['<', '>']))
}

/// Icarus copies a whole concatenation for each part that changes, unless it is in an `always` block. That needs a
/// first change to start it, which a register is sure to make.
fn is_long_join(circuit: &Circuit, op: Op, inputs: &[CellId]) -> bool {
    let is_register =
        |&id: &CellId| matches!(circuit[id].kind, Kind::Register { .. } | Kind::Variable { .. });
    op == Op::Concat && inputs.len() >= LONG_JOIN && inputs.iter().any(is_register)
}

fn read_ahead(circuit: &Circuit, order: &[CellId]) -> Vec<bool> {
    let mut ahead = vec![false; circuit.graph.node_count()];
    let mut written = ahead.clone();
    for &id in order {
        let mut inputs = circuit.inputs(id);
        inputs.extend(Clear::of(circuit, id).into_iter().flat_map(|clear| [clear.guard, clear.data]));
        inputs.iter().for_each(|input| ahead[input.index()] |= !written[input.index()]);
        written[id.index()] = true;
    }
    ahead
}

impl Body<'_, '_> {
    fn line(&mut self, statement: &str) {
        self.text.extend(["  ", statement, "\n"]);
    }

    fn heading(&mut self, title: &str) {
        self.text.extend(["\n  // ", title, "\n"]);
    }

    fn declare_ahead(&mut self, order: &[CellId]) {
        let declaration = |&id: &CellId| {
            let cell = &self.circuit[id];
            let keyword = if matches!(cell.kind, Kind::Register { depth: 1, .. } | Kind::Variable { .. }) {
                "reg"
            } else {
                "wire"
            };
            self.ahead[id.index()].then(|| format!("{keyword} {}{};", range(cell.width), self.wires.name(id)))
        };
        let declarations: Vec<String> = order.iter().filter_map(declaration).collect();
        if !declarations.is_empty() {
            self.heading("Driven further down");
        }
        declarations.iter().for_each(|declaration| self.line(declaration));
    }

    fn gather_unread(&mut self) {
        let (circuit, mut unread) = (self.circuit, self.wires.unread());
        // Only a process that uses no stream has no output.
        if !circuit.graph.node_indices().any(|id| matches!(circuit[id].kind, Kind::Output(_))) {
            unread.extend(["clk", "rst"].map(Into::into));
        }
        if !unread.is_empty() {
            let name = self.wires.scope.numbered("unused");
            self.heading("Bits that nothing needs");
            unused(&name, unread).iter().for_each(|line| self.line(line));
        }
    }

    fn cell(&mut self, id: CellId) {
        let (circuit, inputs) = (self.circuit, self.circuit.inputs(id));
        match &circuit[id].kind {
            Kind::Output(port) => {
                let value = self.wires.all(inputs[0]);
                self.line(&format!("assign {port} = {value};"));
            }
            &Kind::Op(op @ (Op::Div { signed } | Op::Rem { signed })) => {
                let [signed, remainder] = [signed, op == Op::Rem { signed }].map(|set| literal(set, 1));
                let parameters =
                    format!(".WIDTH({}), .SIGNED({signed}), .REMAINDER({remainder})", circuit[id].width);
                let module = format!("{} #({parameters})", self.helpers.divider());
                let pins = ["a", "b"].into_iter().zip(self.wires.each(&inputs));
                self.helper(id, &module, pins, "result");
            }
            Kind::Op(_)
                if circuit[id].kept
                    && let Some(bits) = circuit.bits_before_borrow(id) =>
            {
                self.subtractor(id, bits, &inputs)
            }
            Kind::Op(op) => self.operation(id, *op, &inputs),
            Kind::Grant { bit, .. } => self.operation(id, Op::Slice { low: *bit }, &inputs),
            Kind::Register { depth, reset } => self.register(id, *depth, reset.as_ref(), &inputs),
            Kind::Variable { reset } => self.variable(id, reset.as_ref(), &inputs),
            Kind::Mux4 => {
                let module = format!("{} #({})", self.helpers.mux4(), circuit[id].width);
                let pins = ["low", "high", "a", "b", "c", "d"].into_iter().zip(self.wires.each(&inputs));
                self.helper(id, &module, pins, "chosen");
            }
            Kind::Router(router) => {
                let pins = [
                    ("clk", "clk".into()),
                    ("rst", "rst".into()),
                    ("question", concat(self.wires.each(&inputs))),
                ];
                let module = self.helpers.router(router);
                self.helper(id, &module, pins, "turn");
            }
            &Kind::Ram(ram) => {
                let module = self.helpers.ram(ram, circuit, self.target);
                let RamPorts { read_address, write } = RamPorts::of(&inputs);
                let write = write.into_iter().flat_map(|WritePort { address, word, enable, lanes }| {
                    let pins = [("write_address", address), ("write_word", word), ("write", enable)];
                    pins.into_iter().chain(lanes.map(|lanes| ("write_lanes", lanes)))
                });
                let pins = [("address", read_address)].into_iter().chain(write);
                let pins: Vec<_> = pins.map(|(pin, wire)| (pin, self.wires.all(wire))).collect();
                self.helper(id, &module, [("clk", "clk".into())].into_iter().chain(pins), "word");
            }
            Kind::LongLine(line) => {
                let module = self.helpers.long_line(line, circuit[id].width);
                let shift = inputs.get(1).map_or_else(|| literal(true, 1), |&enable| self.wires.all(enable));
                let reset = line.has_counter().then(|| ("rst", "rst".into()));
                let pins = [("shift", shift), ("d", self.wires.all(inputs[0]))];
                self.helper(id, &module, [("clk", "clk".into())].into_iter().chain(reset).chain(pins), "q");
            }
            Kind::Extern(module) => self.outside(id, &circuit.externs[*module], &inputs),
            kind => unreachable!("{kind:?} is no statement"),
        }
    }

    fn assign(&mut self, id: CellId, value: &str) {
        let (name, width) = (self.wires.name(id), self.circuit[id].width);
        let (keyword, range) =
            if self.ahead[id.index()] { ("assign", String::new()) } else { ("wire", range(width)) };
        self.text.extend(["  ", keyword, " ", &range, name, " = ", value, ";\n"]);
    }

    /// Declares a wire that is a step toward a cell's.
    fn step(&mut self, id: CellId, suffix: &str, width: u32, value: &str) -> String {
        let name = self.wires.beside(id, suffix);
        self.line(&format!("wire {}{name} = {value};", range(width)));
        name
    }

    /// Declares a variable that follows `value` once for all the changes of one moment.
    fn at_once(&mut self, id: CellId, value: &str) -> String {
        let name = self.wires.beside(id, "joined");
        self.line(&format!("reg {}{name};", range(self.circuit[id].width)));
        self.line(&format!("always @* {name} = {value};"));
        name
    }

    fn operation(&mut self, id: CellId, op: Op, inputs: &[CellId]) {
        let width = self.circuit[id].width;
        let value = match expression(&mut self.wires, op, inputs, width) {
            Expression::Exact(value) => value,
            Expression::TopOf { difference, width: whole } => {
                let name = self.step(id, "difference", whole, &difference);
                self.wires.spare.push(part(&name, whole, 0, whole - width));
                part(&name, whole, whole - width, width)
            }
        };
        let value = if is_long_join(self.circuit, op, inputs) { self.at_once(id, &value) } else { value };
        if !self.circuit[id].kept {
            return self.assign(id, &value);
        }
        let module = format!("{} #({width})", self.helpers.keep());
        let inner = self.step(id, "d", width, &value);
        self.helper(id, &module, [("d", inner)], "q");
    }

    /// A comparison of the low `bits` of two wires, or their difference below its borrow.
    fn subtractor(&mut self, id: CellId, bits: u32, inputs: &[CellId]) {
        let [difference, fits] = ["difference", "fits"].map(|suffix| self.wires.beside(id, suffix));
        self.line(&format!("wire {}{difference};", range(bits)));
        self.line(&format!("wire {fits};"));
        let [minuend, subtrahend, lsb] = [(0, 0, bits), (1, 1, bits - 1), (1, 0, 1)]
            .map(|(at, low, width)| self.wires.bits(inputs[at], low, width));
        let (module, label) = (self.helpers.subtractor(), format!("u_{}", self.wires.name(id)));
        let label = self.wires.scope.numbered(&label);
        let pins = [
            ("minuend", &minuend),
            ("subtrahend", &subtrahend),
            ("subtrahend_lsb", &lsb),
            ("difference", &difference),
            ("fits", &fits),
        ];
        let pins = list(pins.map(|(pin, wire)| format!(".{pin}({wire})")), ",");
        self.line(&format!("{module} #({bits}) {label} ({pins});"));
        if self.circuit[id].width == 1 {
            self.wires.spare.push(difference);
            self.assign(id, &format!("~{fits}"));
        } else {
            self.assign(id, &format!("{{~{fits}, {difference}}}"));
        }
    }

    /// Instantiates a module of this file, whose port `output` drives the cell's wire.
    fn helper<'p>(
        &mut self,
        id: CellId,
        module: &str,
        pins: impl IntoIterator<Item = (&'p str, String)>,
        output: &'p str,
    ) {
        let pins = pins.into_iter().chain([(output, self.wires.name(id).into())]);
        self.instance(id, module, pins.map(|(pin, wire)| (pin.into(), wire)).collect());
    }

    fn outside(&mut self, id: CellId, module: &Extern, inputs: &[CellId]) {
        let (name, whole) = (self.wires.name(id).to_string(), self.circuit[id].width);
        let pin = |port: Port| {
            let wire = match port.joins {
                Joint::Global => port.name.clone(),
                Joint::Input(at) => self.wires.all(inputs[at]),
                Joint::Output(low) => part(&name, whole, low, port.width),
            };
            (escaped(&port.name), wire)
        };
        let pins = externs::ports(module).into_iter().map(pin).collect();
        self.instance(id, &escaped(&module.name), pins);
    }

    fn instance(&mut self, id: CellId, module: &str, pins: Vec<(String, String)>) {
        let name = self.wires.name(id).to_string();
        if !self.ahead[id.index()] {
            self.line(&format!("wire {}{name};", range(self.circuit[id].width)));
        }
        let label = self.wires.scope.numbered(&format!("u_{name}"));
        let pins = list(pins.into_iter().map(|(pin, wire)| format!(".{pin}({wire})")), ",");
        self.line(&format!("{module} {label} ({pins});"));
    }
}
