//! The module of a RAM or a ROM, and the file that it may take its first contents from.

use std::fmt;

use askama::Template;
use gos_frontend::core::Memory;

use super::contents::Contents;
use super::names::{inert, stem};
use super::syntax::{part, range};
use crate::internal::circuit::{Circuit, Kind, Ram};
use crate::internal::dataflow::address_width;
use crate::internal::options::Target;

/// Fewer words than this load about as fast from the Verilog.
const FEWEST_WORDS_IN_FILE: u32 = 256;

/// More than any FPGA holds. Such a memory is nearly all zeros, which take a few lines in the Verilog.
const MOST_BITS_IN_FILE: u64 = 1 << 27;

#[derive(Template)]
#[template(path = "ram.v", escape = "none")]
pub struct RamModule<'a> {
    name: &'a str,
    memory: &'a Memory,
    ram: Ram,
    /// The part-select of each lane.
    lanes: Vec<String>,
    contents: String,
}

impl<'a> RamModule<'a> {
    pub fn new(name: &'a str, ram: Ram, circuit: &'a Circuit, target: Target) -> Self {
        let memory @ &Memory { width, .. } = &circuit.memories[ram.memory];
        let lanes = circuit.lanes.get(&ram.memory).into_iter().flatten();
        let lanes =
            lanes.scan(0, |low, &lane| Some(part("", width, std::mem::replace(low, *low + lane), lane)));
        RamModule { name, memory, ram, lanes: lanes.collect(), contents: contents(memory, ram, target) }
    }

    fn title(&self) -> String {
        inert(&self.memory.name)
    }

    fn address(&self) -> String {
        range(address_width(self.memory.depth))
    }

    fn word(&self) -> String {
        range(self.memory.width)
    }
}

/// The end of the module, from its first contents on.
fn contents(memory: &Memory, ram: Ram, target: Target) -> String {
    // Only for ECP5 does Yosys itself turn the words that it is not given into zeros.
    let may_omit_zeros = target == Target::Ecp5 && ram.is_writable;
    let Memory { width, depth, contents: ref words, .. } = *memory;
    last_statements(Contents { array: "words", words, width, depth, may_omit_zeros })
}

fn last_statements(statements: impl fmt::Display) -> String {
    format!("  // The words at power-up.\n{statements}endmodule")
}

/// The `verilog` of these circuits, with the first contents of each large RAM read from a file; and the name and the text
/// of each such file. The names start with `prefix`.
pub fn with_memory_files<'a>(
    verilog: &str,
    circuits: impl IntoIterator<Item = &'a Circuit>,
    (prefix, target): (&str, Target),
) -> (String, Vec<(String, String)>) {
    let (mut verilog, mut files) = (verilog.to_owned(), Vec::new());
    for circuit in circuits {
        for cell in circuit.graph.node_weights() {
            let Kind::Ram(ram) = cell.kind else { continue };
            let memory @ &Memory { width, depth, .. } = &circuit.memories[ram.memory];
            let inline = contents(memory, ram, target);
            let is_large =
                depth >= FEWEST_WORDS_IN_FILE && u64::from(depth) * u64::from(width) <= MOST_BITS_IN_FILE;
            // RAMs with the same contents get one file.
            if is_large && verilog.contains(&inline) {
                let name = format!("{prefix}.{}.{}.hex", files.len(), stem(&memory.name));
                let reading = last_statements(format_args!("  initial $readmemh(\"{name}\", words);\n"));
                verilog = verilog.replace(&inline, &reading);
                let given: String = memory.contents.iter().map(|word| format!("{word:x}\n")).collect();
                files.push((name, given + &"0\n".repeat(depth as usize - memory.contents.len())));
            }
        }
    }
    (verilog, files)
}
