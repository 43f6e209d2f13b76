//! The core term as text, for people and for tests. Nothing parses it.
//!
//! Declarations come first, then the top definition with one step a line.
//!
//! | text | meaning |
//! | --- | --- |
//! | `v7: 16 = add v3, v5  ; sum` | a step that binds value 7, of 16 bits, which the source calls `sum` |
//! | `16'd3` | the constant 3, of 16 bits |
//! | `total.2` | a variable, memory, extern or by-name identifier: its source name, and its index among its kind |
//! | `fun(v0: 8, f.1: exp) { .. return v4 }` | a λ with a value parameter and a by-name one |
//! | `share for v1..v2 if v3 with v4 do fun(..) {..}` | a loop that is entered if `v3` is set; its counter wraps |
//! | `[v1, v2]` | the integers of one array or tuple |
//! | `(val exp, [(1/2, 1/4)] exp) -> com` | a type: one parameter by value, and one with a written schedule |

use std::fmt::{Display, Write};

use dashu_int::UBig;

use super::{Loop, SharedFor};
use crate::core::{
    Action, Argument, Block, ExternId, Ground, Lambda, MemoryId, NameId, Parameter, Program, Signature, Step,
    ValueId, VariableId,
};
use crate::op::Op;
use crate::with_stack;

/// Deeper blocks are indented no further, which keeps the text linear in the size of the term.
const MAX_INDENT: usize = 32;

/// Everything in `program` that decides its meaning.
pub fn core_text(program: &Program) -> String {
    let mut printer = Printer { program, text: String::new(), depth: 0, bound_on_line: Vec::new() };
    printer.declarations();
    printer.put(format_args!("def {}: ", program.name));
    printer.signature(&program.signature);
    printer.put(" = ");
    printer.lambda(&program.main);
    printer.end_line();
    printer.text
}

/// The mnemonic of `op` in every text form. A leading `s` marks the signed one of a pair.
pub fn op_name(op: Op) -> String {
    let name = match op {
        Op::Add => "add",
        Op::Sub => "sub",
        Op::Mul { signed: false } => "mul",
        Op::Mul { signed: true } => "smul",
        Op::Div { signed: false } => "div",
        Op::Div { signed: true } => "sdiv",
        Op::Rem { signed: false } => "rem",
        Op::Rem { signed: true } => "srem",
        Op::And => "and",
        Op::Or => "or",
        Op::Xor => "xor",
        Op::Not => "not",
        Op::Parity => "parity",
        Op::Shl => "shl",
        Op::Shr { signed: false } => "shr",
        Op::Shr { signed: true } => "sshr",
        Op::Eq => "eq",
        Op::Less { signed: false } => "lt",
        Op::Less { signed: true } => "slt",
        Op::Select => "select",
        Op::Index => "index",
        Op::Slice { low } => return format!("slice.{low}"),
        Op::Concat => "concat",
        Op::Extend { signed: false } => "zext",
        Op::Extend { signed: true } => "sext",
    };
    name.to_owned()
}

struct Printer<'a> {
    program: &'a Program,
    text: String,
    depth: usize,
    /// The source names of the values that the present line binds, for its comment.
    bound_on_line: Vec<Option<&'a str>>,
}

impl Printer<'_> {
    fn declarations(&mut self) {
        let program = self.program;
        for input in &program.inputs {
            self.put(format_args!("input {}: {}\n", input.name, input.ty));
        }
        if let Some(result) = &program.result {
            self.put(format_args!("output {result}\n"));
        }
        for (id, variable) in program.variables.iter_enumerated() {
            let Some(reset) = &variable.reset else { continue };
            self.put("state ");
            self.variable(id);
            self.put(format_args!(": {} = ", variable.width));
            self.constant(reset, variable.width);
            self.end_line();
        }
        program.memories.indices().for_each(|id| self.memory_declaration(id));
        program.externs.indices().for_each(|id| self.extern_declaration(id));
    }

    fn memory_declaration(&mut self, id: MemoryId) {
        let memory = &self.program.memories[id];
        self.put("memory ");
        self.memory(id);
        self.put(format_args!(": [{}; {}]", memory.width, memory.depth));
        if !memory.contents.is_empty() {
            self.put(" = ");
            self.enclosed("[", &memory.contents, "]", |this, word| this.constant(word, memory.width));
        }
        self.end_line();
    }

    fn extern_declaration(&mut self, id: ExternId) {
        let module = &self.program.externs[id];
        self.put("extern ");
        self.indexed(&module.name, id.index());
        self.enclosed("(", &module.parameters, ")", |this, parameter| {
            this.put(format_args!("{}: {}", parameter.name, parameter.width));
            if let Some(stages) = &parameter.stages {
                this.enclosed(" at [", stages, "]", |this, (ask, read)| {
                    this.put(format_args!("{ask}..{read}"))
                });
            }
        });
        self.put(format_args!(": {} latency {}", module.width, module.latency));
        if let Some(interval) = module.interval {
            self.put(format_args!(" interval {interval}"));
        }
        if let Some(model) = &module.model {
            self.put(" = ");
            self.lambda(model);
        }
        self.end_line();
    }

    fn signature(&mut self, signature: &Signature) {
        if !signature.parameters.is_empty() {
            self.enclosed("(", &signature.parameters, ") -> ", |this, parameter| {
                if parameter.by_value {
                    this.put("val ");
                }
                if let Some(schedule) = &parameter.schedule {
                    this.enclosed("[", &schedule.stages, "] ", |this, (scale, phase)| {
                        this.put(format_args!("({scale}, {phase})"));
                    });
                }
                with_stack(|| this.signature(&parameter.signature));
            });
        }
        self.put(match signature.result {
            Ground::Exp => "exp",
            Ground::Com => "com",
        });
    }

    fn lambda(&mut self, lambda: &Lambda) {
        self.enclosed("fun(", &lambda.parameters, ") ", |this, parameter| match parameter {
            Parameter::Value(values) => this.aggregate(values, Self::bind_value),
            Parameter::Name(name) => this.bind_name(*name),
        });
        self.block(&lambda.body);
    }

    fn block(&mut self, block: &Block) {
        if block.steps.is_empty() && block.results.is_empty() {
            return self.put("{}");
        }
        self.put("{");
        self.depth += 1;
        for step in &block.steps {
            self.next_line();
            with_stack(|| self.step(step));
        }
        if !block.results.is_empty() {
            self.next_line();
            self.enclosed("return ", &block.results, "", Self::value);
        }
        self.depth -= 1;
        self.next_line();
        self.put("}");
    }

    fn step(&mut self, step: &Step) {
        if !step.results.is_empty() {
            self.enclosed("", &step.results, " = ", Self::bind_value);
        }
        if let Some(form) = Loop::of(self.program, step) {
            return self.rolled_loop(form);
        }
        match &step.action {
            Action::Op(op, operands) => {
                self.put(op_name(*op));
                self.enclosed(" ", operands, "", Self::value);
            }
            Action::Apply(name, arguments) => {
                self.put("apply ");
                self.name(*name);
                self.arguments(arguments);
            }
            Action::Share { name, copies, circuit } => {
                self.put("share ");
                self.bind_name(*name);
                if *copies != 1 {
                    self.put(format_args!(" copies {copies}"));
                }
                self.put(" = ");
                self.lambda(circuit);
            }
            Action::Extern(id, arguments) => {
                self.put("extern ");
                self.indexed(&self.program.externs[*id].name, id.index());
                self.arguments(arguments);
            }
            Action::If(guard, blocks) => {
                self.put("if ");
                self.value(guard);
                self.block_pair(" ", " else ", blocks);
            }
            Action::Seq(blocks) => self.block_pair("seq ", " then ", blocks),
            Action::Par(blocks) => self.block_pair("par ", " and ", blocks),
            Action::New(variable, value) => {
                self.put("new ");
                self.variable(*variable);
                self.put(format_args!(": {} = ", self.program.variables[*variable].width));
                self.value(value);
            }
            Action::Read(variable) => {
                self.put("read ");
                self.variable(*variable);
            }
            Action::Write(variable, value) => {
                self.put("write ");
                self.variable(*variable);
                self.enclosed(", ", [value], "", Self::value);
            }
            Action::Fetch(memory, address) => {
                self.put("fetch ");
                self.memory(*memory);
                self.enclosed(", ", [address], "", Self::value);
            }
            Action::Put(memory, address, word) => {
                self.put("put ");
                self.memory(*memory);
                self.enclosed(", ", [address, word], "", Self::value);
            }
        }
    }

    fn rolled_loop(&mut self, form: Loop) {
        self.put(format_args!("{} ", form.keyword()));
        match form {
            Loop::While { condition, body } => {
                self.block(&condition.body);
                self.put(" do ");
                self.block(&body.body);
            }
            Loop::For(SharedFor { copies, is_entered, low, high, initial, body }) => {
                self.value(&low);
                self.put("..");
                self.value(&high);
                if self.program.values[is_entered].constant.is_none() {
                    self.enclosed(" if ", [&is_entered], "", Self::value);
                }
                if copies != 1 {
                    self.put(format_args!(" copies {copies}"));
                }
                if !initial.is_empty() {
                    self.put(" with ");
                    self.aggregate(initial, Self::value);
                }
                self.put(" do ");
                self.lambda(body);
            }
        }
    }

    fn block_pair(&mut self, before: &str, between: &str, [first, second]: &[Block; 2]) {
        self.put(before);
        self.block(first);
        self.put(between);
        self.block(second);
    }

    fn arguments(&mut self, arguments: &[Argument]) {
        self.enclosed("(", arguments, ")", |this, argument| match argument {
            Argument::Value(values) => this.aggregate(values, Self::value),
            Argument::Lambda(lambda) => this.lambda(lambda),
        });
    }

    /// The integers of one parameter or argument.
    fn aggregate(&mut self, values: &[ValueId], each: fn(&mut Self, &ValueId)) {
        match values {
            [single] => each(self, single),
            _ => self.enclosed("[", values, "]", each),
        }
    }

    fn bind_value(&mut self, id: &ValueId) {
        let value = &self.program.values[*id];
        self.put(format_args!("v{}: {}", id.index(), value.width));
        self.bound_on_line.push(value.name.as_deref());
    }

    fn value(&mut self, id: &ValueId) {
        let value = &self.program.values[*id];
        match &value.constant {
            Some(bits) => self.constant(bits, value.width),
            None => self.put(format_args!("v{}", id.index())),
        }
    }

    fn constant(&mut self, bits: &UBig, width: u32) {
        self.put(format_args!("{width}'d{bits}"));
    }

    fn bind_name(&mut self, id: NameId) {
        let name = &self.program.names[id];
        self.name(id);
        self.put(": ");
        self.signature(&name.signature);
        if let Some(reader) = name.reader {
            self.put(" writes ");
            self.name(reader);
        }
    }

    fn name(&mut self, id: NameId) {
        self.indexed(&self.program.names[id].name, id.index());
    }

    fn variable(&mut self, id: VariableId) {
        self.indexed(&self.program.variables[id].name, id.index());
    }

    fn memory(&mut self, id: MemoryId) {
        self.indexed(&self.program.memories[id].name, id.index());
    }

    /// Copies of a definition have one source name, so the index tells them apart.
    fn indexed(&mut self, name: &str, index: usize) {
        self.put(format_args!("{name}.{index}"));
    }

    /// `items` with commas between them.
    fn enclosed<T>(
        &mut self,
        open: &str,
        items: impl IntoIterator<Item = T>,
        close: &str,
        mut each: impl FnMut(&mut Self, T),
    ) {
        self.put(open);
        for (at, item) in items.into_iter().enumerate() {
            if at > 0 {
                self.put(", ");
            }
            each(self, item);
        }
        self.put(close);
    }

    fn next_line(&mut self) {
        self.end_line();
        self.text.extend(std::iter::repeat_n("  ", self.depth.min(MAX_INDENT)));
    }

    fn end_line(&mut self) {
        let names = std::mem::take(&mut self.bound_on_line);
        if names.iter().any(Option::is_some) {
            self.enclosed("  ; ", names, "", |this, name| this.put(name.unwrap_or("_")));
        }
        self.put("\n");
    }

    fn put(&mut self, text: impl Display) {
        write!(self.text, "{text}").expect("writing to a string cannot fail");
    }
}
