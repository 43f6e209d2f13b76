//! The `always` blocks.

use askama::Template;
use dashu_int::UBig;

use super::Body;
use crate::internal::circuit::CellId;
use crate::internal::verilog::banks;
use crate::internal::verilog::clears::Clear;
use crate::internal::verilog::syntax::{list, literal, part, range, shifted};

#[derive(Template)]
#[template(path = "delay_line.v", escape = "none")]
struct DelayLine<'a> {
    register: &'a str,
    /// `None` where the register is declared ahead.
    range: Option<String>,
    next: String,
    enable: Option<String>,
    /// When it takes its reset value.
    resets: String,
    reset: Option<String>,
}

impl Body<'_, '_> {
    /// Writes the first of `cells`, or the bank that starts with it, and says how many cells that is.
    pub(super) fn first_statement(&mut self, cells: &[CellId]) -> usize {
        let bank = &cells[..banks::length(self.circuit, cells)];
        if bank.is_empty() {
            self.cell(cells[0]);
            return 1;
        }
        bank.iter().for_each(|&id| self.declare_register(id));
        banks::block(&mut self.wires, bank).iter().for_each(|line| self.line(line));
        bank.len()
    }

    fn declare_register(&mut self, id: CellId) {
        if !self.ahead[id.index()] {
            self.line(&format!("reg {}{};", range(self.circuit[id].width), self.wires.name(id)));
        }
    }

    pub(super) fn register(&mut self, id: CellId, depth: u32, reset: Option<&UBig>, inputs: &[CellId]) {
        let width = self.circuit[id].width;
        let whole = depth * width;
        let register = if depth == 1 { self.wires.name(id).into() } else { self.wires.beside(id, "line") };
        let enable = inputs.get(1).map(|&enable| self.wires.all(enable));
        let clear = Clear::of(self.circuit, id);
        let resets = clear.zip(enable.as_ref()).map_or("rst".into(), |(clear, enable)| {
            // The select has no statement, so it must not count as unread.
            self.wires.all(inputs[0]);
            format!(
                "rst || {enable} && {}{}",
                if clear.if_set { "" } else { "!" },
                self.wires.all(clear.guard)
            )
        });
        let data = clear.map_or(inputs[0], |clear| clear.data);
        let line = DelayLine {
            register: &register,
            range: (depth > 1 || !self.ahead[id.index()]).then(|| range(whole)),
            next: shifted(&register, whole, &self.wires.all(data), width),
            enable,
            resets,
            reset: reset.map(|bits| if depth == 1 { literal(bits.clone(), width) } else { "0".into() }),
        };
        self.line(line.to_string().trim_start());
        if depth > 1 {
            self.assign(id, &part(&register, whole, whole - width, width));
        }
    }

    pub(super) fn variable(&mut self, id: CellId, reset: Option<&UBig>, stores: &[CellId]) {
        let (name, width) = (self.wires.name(id).to_string(), self.circuit[id].width);
        self.declare_register(id);
        let reset = reset.map(|bits| format!("if (rst) {name} <= {};", literal(bits.clone(), width)));
        // No two stores come in one cycle, so those of one value need no multiplexer between them.
        let (mut stores, mut cases) = (Vec::from_iter(stores.chunks(2)), Vec::from_iter(reset));
        while let Some(&&[value, _]) = stores.first() {
            let enables = Vec::from_iter(
                stores.extract_if(.., |store| store[0] == value).map(|store| self.wires.all(store[1])),
            );
            cases.push(format!("if ({}) {name} <= {};", list(enables, " ||"), self.wires.all(value)));
        }
        let gap = if cases.len() > 1 { "\n    " } else { " " };
        self.line(&format!("always @(posedge clk){gap}{}", cases.join("\n    else ")));
    }
}
