//! Pictures of a compiled design.

mod automaton;
mod diagram;
mod dot;
mod items;
mod layers;
mod loops;
pub(crate) mod network;
mod page;
mod parts;
mod pipeline;
mod process;
pub(crate) mod scopes;
mod timeline;
mod topology;
pub(crate) mod wording;

use gos_backend::internal::Compiled;
use gos_frontend::Sources;
use gos_frontend::op::Op;

pub use crate::compat::render;
use parts::Parts;

/// A picture gives the figures of this many loops.
const MOST_LOOPS_LISTED: usize = 24;

/// A kind of picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// A timeline of several overlapping runs, or of the iterations of each loop.
    Svg,
    /// One page with the timeline, the circuit and the source.
    Html,
    /// The circuit graph, for Graphviz.
    Dot,
}

pub(crate) fn draw(compiled: &Compiled, sources: &Sources, title: &str, format: Format) -> String {
    let title = shorten(title, 60);
    match format {
        Format::Svg => timelines(compiled, &Parts::new(compiled, sources), &title),
        Format::Html => {
            let parts = Parts::new(compiled, sources);
            let circuits = vec![("Circuit".into(), diagram::Diagram::new(&parts))];
            let timeline = timelines(compiled, &parts, &title);
            page::Page::new(&title, None, timeline, circuits, parts.spans().collect(), sources).to_string()
        }
        Format::Dot => dot::render(compiled, &title),
    }
}

/// When each part works, as SVG.
fn timelines(compiled: &Compiled, parts: &Parts, title: &str) -> String {
    match loops::Loops::new(compiled, parts, title) {
        Some(loops) => loops.to_string(),
        None => pipeline::timeline(compiled, parts, title).to_string(),
    }
}

/// One short word for an operation.
fn operation_name(op: Op) -> String {
    format!("{op:?}").split(' ').next().unwrap_or_default().to_lowercase()
}

/// `text` on one line, and no longer than `most` characters.
fn shorten(text: &str, most: usize) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
    let mut characters = words.flat_map(|word| [" ", word]).skip(1).flat_map(str::chars);
    let mut line: String = characters.by_ref().take(most).collect();
    if characters.next().is_some() {
        line.pop();
        line.push('…');
    }
    line
}

/// The steps that an axis may have: 1, 2, 5, 10, 20 and so on.
pub(crate) fn round_steps() -> impl Iterator<Item = u64> {
    (0..12).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_u64.pow(power)))
}
