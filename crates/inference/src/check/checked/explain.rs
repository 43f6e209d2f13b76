//! `--explain`: the type of each shared circuit and each constant, and the size of the problem.

use gos_frontend::Sources;
use gos_frontend::core::Ground;
use gos_frontend::diagnostic::count;
use index_vec::IndexVec;

use crate::check::notation;

use super::{Checked, Size, table};
use crate::loops::Loop;
use crate::term::{BinderId, Constant, Head, NodeId};

/// How many characters of a constant's source `explain` quotes.
const QUOTED: usize = 32;

impl Checked {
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
        if self.is_unfolded {
            text += "each call is written out, so the type of a shared circuit shows only its calls\n";
        }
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
            let typed = |bound: String, node: NodeId| bound + "·" + notation::ground(grounds[node]);
            let mut parts: Vec<String> = match constant {
                Constant::Literal(_) | Constant::Share => return None,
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
            let name = Loop::of(&self.term, id).map_or(constant.name(), |_| "loop");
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
