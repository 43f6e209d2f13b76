//! From text to shapes.

mod diagnostics;
mod files;
mod grammar;
mod robustness;
mod shapes;

use gos_frontend::{Analysis, Limits, Root};

fn analyse_within(text: &str, limits: &Limits) -> Analysis {
    gos_frontend::analyse(Root::Text { name: "design.pia", text }, limits)
}

/// The analysis of a text that must have no errors.
fn accept(text: &str) -> Analysis {
    let analysis = analyse_within(text, &Limits::default());
    assert!(!analysis.has_errors(), "{}", render(&analysis));
    analysis
}

fn render(analysis: &Analysis) -> String {
    let messages = analysis.diagnostics.iter().map(|diagnostic| diagnostic.render(&analysis.sources, false));
    messages.collect::<Vec<_>>().join("\n\n")
}
