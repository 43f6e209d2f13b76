//! The text form of a term with its derivation.
//!
//! `M @ J` says that the parent of `M` uses it at the stages `J`, which are left out where they are the whole.
//! An identifier has its bounded type where it is bound. Each step of a `let` has a line.

use gos_frontend::with_stack;

use crate::check::notation;
use crate::derivation::Derivation;
use crate::semiring::{Schedule, Semiring};
use crate::term::{BinderId, Constant, Head, NodeId, Register, Role, Source, Term};

/// The text of `term`, with every bound of `derivation`.
pub fn derivation_text(term: &Term, derivation: &Derivation<Schedule>) -> String {
    let mut printer = Printer { term, derivation, text: String::new() };
    printer.block(term.root(), 0);
    printer.text
}

struct Printer<'a> {
    term: &'a Term,
    derivation: &'a Derivation<Schedule>,
    text: String,
}

impl Printer<'_> {
    fn line(&mut self, depth: usize, line: &str) {
        self.text.extend([&"  ".repeat(depth), line, "\n"]);
    }

    /// Names repeat, so each has its number.
    fn name(&self, id: BinderId) -> String {
        format!("{}#{}", self.term.binders[id].name, id.index())
    }

    fn declaration(&self, id: BinderId) -> String {
        let ty = notation::bounded(&self.derivation.binders[id]);
        // An acceptor's type lists no parameter, so the paper's `acc` stands for it.
        let is_acceptor = matches!(self.term.binders[id].role, Role::Acceptor);
        format!("{} : {}", self.name(id), if is_acceptor { ty.replace("·com", "·acc") } else { ty })
    }

    fn head(&self, id: NodeId) -> String {
        match &self.term.nodes[id].head {
            &Head::Name(name) => self.name(name),
            Head::Constant(constant) => constant.name().into(),
        }
    }

    fn stages(&self, id: NodeId) -> String {
        let bound = &self.derivation.arguments[id];
        if *bound == Schedule::one() { String::new() } else { format!(" @ {bound}") }
    }

    /// A constant that binds or holds a `let` has its arguments on lines of their own.
    fn block(&mut self, id: NodeId, depth: usize) {
        let node = &self.term.nodes[id];
        let registers: &[Register] = match &node.head {
            Head::Constant(Constant::Let(registers)) => registers,
            Head::Constant(Constant::New | Constant::State | Constant::Share) => &[],
            _ => return self.line(depth, &self.inline(id)),
        };
        for &binder in &node.binders {
            self.line(depth, &format!("λ {}", self.declaration(binder)));
        }
        self.line(depth, &(self.head(id) + &self.stages(id)));
        let mut readers = vec![None; node.arguments.len()];
        for &Register { reader, source } in registers {
            match source {
                Source::Argument(index) => readers[index as usize] = Some(reader),
                Source::Acceptor(acceptor) => self.line(
                    depth + 1,
                    &format!("{} ← {}", self.declaration(reader), self.declaration(acceptor)),
                ),
            }
        }
        for (&argument, reader) in node.arguments.iter().zip(readers) {
            match reader {
                Some(reader) => {
                    self.line(depth + 1, &format!("{} = {}", self.declaration(reader), self.inline(argument)))
                }
                None => with_stack(|| self.block(argument, depth + 1)),
            }
        }
    }

    fn inline(&self, id: NodeId) -> String {
        let node = &self.term.nodes[id];
        let binders: String =
            node.binders.iter().map(|&name| format!("λ {}. ", self.declaration(name))).collect();
        let arguments: Vec<String> =
            node.arguments.iter().map(|&argument| with_stack(|| self.inline(argument))).collect();
        let arguments =
            if arguments.is_empty() { String::new() } else { format!("({})", arguments.join(", ")) };
        format!("{binders}{}{arguments}{}", self.head(id), self.stages(id))
    }
}
