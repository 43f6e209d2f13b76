//! What `gos check` prints.

use std::sync::Arc;

use gos_frontend::core::{Ground, Program};
use gos_frontend::{Sources, Span};
use index_vec::IndexVec;

use super::notation::{self, Notation};
use crate::constraints::System;
use crate::derivation::Derivation;
use crate::semiring::{Count, Schedule, Usage};
use crate::sizes::count;
use crate::stages::Method;
use crate::term::{BinderId, Constant, Head, NodeId, Role, Term};

/// How many characters of a constant's source `explain` quotes.
const QUOTED: usize = 32;

/// An inferred type, whose derivation the checker has accepted.
#[derive(Clone, Debug)]
pub struct Checked {
    /// The parameters of the top definition, and then the shared circuits.
    pub identifiers: Vec<Identifier>,
    name: String,
    parameters: usize,
    result: Ground,
    term: Term,
    solved: Solved,
    size: Size,
}

/// A parameter or a shared circuit.
#[derive(Clone, Debug)]
pub struct Identifier {
    /// Its name; `!v` and `v :=` for the halves of a variable.
    pub name: Arc<str>,
    /// Where it is declared.
    pub span: Span,
    /// Its bound and type, as the paper writes them.
    pub ty: String,
}

#[derive(Clone, Debug)]
pub enum Solved {
    Schedule(Derivation<Schedule>, Method),
    Count(Derivation<Count>),
    Usage(Derivation<Usage>),
}

/// The size of a system of constraints.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    variables: usize,
    inclusions: usize,
    conditions: usize,
}

impl Size {
    pub fn of(system: &System) -> Self {
        let inclusions = system.entries.iter().filter(|entry| !entry.uses.is_empty()).count();
        // The first bound is the constant 1.
        Size { variables: system.bounds.len() - 1, inclusions, conditions: system.conditions.len() }
    }
}

/// A derivation in any of the semirings that can be printed.
trait Printed {
    fn entry(&self, name: BinderId) -> String;
    fn result(&self, name: BinderId) -> Ground;
    fn bound(&self, argument: NodeId) -> String;
    fn json(&self, parameters: &[BinderId], result: Ground) -> String;
}

impl<S: Notation> Printed for Derivation<S> {
    fn entry(&self, name: BinderId) -> String {
        notation::bounded(&self.binders[name])
    }

    fn result(&self, name: BinderId) -> Ground {
        self.binders[name].result
    }

    fn bound(&self, argument: NodeId) -> String {
        self.arguments[argument].to_string()
    }

    fn json(&self, parameters: &[BinderId], result: Ground) -> String {
        notation::json(parameters.iter().map(|&name| &self.binders[name]), result)
    }
}

impl Solved {
    fn printed(&self) -> &dyn Printed {
        match self {
            Solved::Schedule(derivation, _) => derivation,
            Solved::Count(derivation) => derivation,
            Solved::Usage(derivation) => derivation,
        }
    }
}

impl Checked {
    pub(super) fn new(program: &Program, term: Term, solved: Solved, size: Size) -> Self {
        let parameters = &term.nodes[term.root()].binders[..program.signature.parameters.len()];
        let shared =
            term.binders.indices().filter(|&name| matches!(term.binders[name].role, Role::Shared { .. }));
        let identifier = |id: BinderId| {
            let binder = &term.binders[id];
            let is_reader = term.binders.get(id + 1).is_some_and(|next| next.reader == Some(id));
            let name = match binder.reader {
                Some(_) => format!("{} :=", binder.name).into(),
                None if is_reader => format!("!{}", binder.name).into(),
                None => binder.name.clone(),
            };
            Identifier { name, span: binder.span, ty: solved.printed().entry(id) }
        };
        let identifiers = parameters.iter().copied().chain(shared).map(identifier).collect();
        let (name, parameters, result) = (program.name.clone(), parameters.len(), program.signature.result);
        Checked { identifiers, name, parameters, result, term, solved, size }
    }

    /// The term that was typed.
    pub fn term(&self) -> &Term {
        &self.term
    }

    /// The derivation and how it was found, if the resource was schedules.
    pub fn schedules(&self) -> Option<(&Derivation<Schedule>, Method)> {
        match &self.solved {
            Solved::Schedule(derivation, method) => Some((derivation, *method)),
            _ => None,
        }
    }

    /// The type, with a line for each parameter.
    pub fn text(&self) -> String {
        let parameters = self.identifiers[..self.parameters].iter();
        let rows = parameters.map(|parameter| (parameter.name.to_string(), format!("{} ⊸", parameter.ty)));
        let result = (String::new(), notation::ground(self.result).to_owned());
        format!("{} :\n{}", self.name, table(rows.chain([result]).collect()))
    }

    /// `{"type": …}`.
    pub fn json(&self) -> String {
        let parameters = &self.term.nodes[self.term.root()].binders[..self.parameters];
        format!("{{\"type\": {}}}\n", self.solved.printed().json(parameters, self.result))
    }

    /// The type, then those of the shared circuits and the constants, then the size of the problem.
    pub fn explain(&self, sources: &Sources) -> String {
        let shared = self.identifiers[self.parameters..].iter();
        let shared: Vec<_> = shared.map(|circuit| (circuit.name.to_string(), circuit.ty.clone())).collect();
        let mut text = self.text();
        for (title, rows) in [("shared circuits", shared), ("constants", self.constants(sources))] {
            if !rows.is_empty() {
                text += &format!("\n{title}:\n{}", table(rows));
            }
        }
        let Size { variables, inclusions, conditions } = self.size;
        let [variables, all, inclusions, conditions] = [
            count(variables, "variable"),
            count(inclusions + conditions, "constraint"),
            count(inclusions, "inclusion"),
            count(conditions, "side condition"),
        ];
        text += &format!("\n{variables} and {all} ({inclusions}, {conditions})\n");
        if let Some((_, method)) = self.schedules() {
            text += &format!("solved in {method}\n");
        }
        text
    }

    /// A row for each constant that has arguments, in the order of evaluation.
    fn constants(&self, sources: &Sources) -> Vec<(String, String)> {
        let (grounds, printed) = (self.grounds(), self.solved.printed());
        let row = |id: NodeId| {
            let node = &self.term.nodes[id];
            let Head::Constant(constant) = &node.head else { return None };
            let (name, typed) = (constant_name(constant)?, |bound: String, node: NodeId| {
                bound + "·" + notation::ground(grounds[node])
            });
            let mut parts: Vec<String> = match constant {
                Constant::New | Constant::State => {
                    let halves = self.term.nodes[node.arguments[0]]
                        .binders
                        .iter()
                        .map(|&half| self.half(half) + " ⊸ ");
                    vec![format!("({}{})", halves.collect::<String>(), notation::ground(grounds[id]))]
                }
                _ => {
                    node.arguments.iter().map(|&argument| typed(printed.bound(argument), argument)).collect()
                }
            };
            parts.push(notation::ground(grounds[id]).to_owned());
            let place = format!(
                "{}:{} {}",
                sources.line(node.span),
                sources.column(node.span),
                quote(sources.text(node.span))
            );
            Some((place, format!("{name} : {}", parts.join(" ⊸ "))))
        };
        self.term.nodes.indices().filter_map(row).collect()
    }

    /// An acceptor's type lists no parameter, so the paper's `acc` stands for it.
    fn half(&self, name: BinderId) -> String {
        self.solved.printed().entry(name).replace("·com", "·acc")
    }

    fn grounds(&self) -> IndexVec<NodeId, Ground> {
        let mut grounds = IndexVec::with_capacity(self.term.nodes.len());
        for node in &self.term.nodes {
            let ground = match &node.head {
                &Head::Name(name) => self.solved.printed().result(name),
                &Head::Constant(Constant::Literal(ground)) => ground,
                Head::Constant(_) => node.arguments.last().map_or(Ground::Exp, |&last| grounds[last]),
            };
            grounds.push(ground);
        }
        grounds
    }
}

fn constant_name(constant: &Constant) -> Option<&'static str> {
    Some(match constant {
        Constant::Literal(_) | Constant::Share => return None,
        Constant::Op => "op",
        Constant::Comp => "comp",
        Constant::Seq => "seq",
        Constant::Par => "par",
        Constant::If => "if",
        Constant::Let(_) => "let",
        Constant::New => "new",
        Constant::State => "state",
    })
}

/// The start of some source, on one line.
fn quote(source: &str) -> String {
    let source = &source[..source.floor_char_boundary(8 * QUOTED)];
    // The span of an operator leaves out the outer brackets of its operands.
    let (unopened, unclosed) = source.chars().fold((0, 0), |(unopened, open), letter| match letter {
        '(' => (unopened, open + 1),
        ')' if open == 0 => (unopened + 1, 0),
        ')' => (unopened, open - 1),
        _ => (unopened, open),
    });
    let source = format!("{}{source}{}", "(".repeat(unopened), ")".repeat(unclosed));
    let line = source.lines().next().unwrap_or_default();
    let start: String =
        line.chars().take(QUOTED).map(|letter| if letter.is_control() { ' ' } else { letter }).collect();
    if start.len() < source.len() { start + "…" } else { start }
}

fn table(rows: Vec<(String, String)>) -> String {
    let width = rows.iter().map(|(left, _)| left.chars().count()).max().unwrap_or(0);
    rows.iter().map(|(left, right)| format!("  {left:width$}  {right}\n")).collect()
}
