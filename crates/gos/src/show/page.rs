//! One page with the timeline, the circuit and the source, in which a part is the same number everywhere.

use std::collections::BTreeSet;

use askama::Template;
use gos_frontend::source::SourceFile;
use gos_frontend::{Sources, Span};

use super::diagram::Diagram;
use super::topology::Topology;

#[derive(Template)]
#[template(path = "page.html")]
pub struct Page<'a> {
    title: String,
    network: Option<Topology>,
    /// As SVG.
    timeline: String,
    /// Each under its heading.
    circuits: Vec<(String, Diagram)>,
    files: Vec<Listing<'a>>,
}

struct Listing<'a> {
    name: &'a str,
    pieces: Vec<Piece<'a>>,
}

/// Text that the same parts cover throughout.
struct Piece<'a> {
    text: &'a str,
    /// Their numbers, that of the shortest span first.
    parts: String,
}

impl<'a> Page<'a> {
    /// `spans` has each piece of source with the number of its part.
    pub fn new(
        title: &str,
        network: Option<Topology>,
        timeline: String,
        circuits: Vec<(String, Diagram)>,
        mut spans: Vec<(Span, usize)>,
        sources: &'a Sources,
    ) -> Self {
        spans.sort_by_key(|(span, _)| span.end - span.start);
        let files = sources.files().filter_map(|(id, file)| {
            let in_file: Vec<(Span, usize)> =
                spans.iter().copied().filter(|(span, _)| span.file == id).collect();
            (!in_file.is_empty()).then(|| Listing::new(file, &in_file))
        });
        Page { title: title.into(), network, timeline, circuits, files: files.collect() }
    }
}

impl<'a> Listing<'a> {
    fn new(file: &'a SourceFile, spans: &[(Span, usize)]) -> Self {
        let ends = spans.iter().flat_map(|(span, _)| [span.start, span.end]);
        let cuts = Vec::from_iter(ends.chain([0, file.text.len() as u32]).collect::<BTreeSet<u32>>());
        let piece = |cut: &[u32]| {
            let covering = spans.iter().filter(|(span, _)| span.start <= cut[0] && cut[1] <= span.end);
            let parts: Vec<String> = covering.map(|(_, part)| part.to_string()).collect();
            Piece { text: &file.text[cut[0] as usize..cut[1] as usize], parts: parts.join(" ") }
        };
        Listing { name: &file.name, pieces: cuts.windows(2).map(piece).collect() }
    }
}
