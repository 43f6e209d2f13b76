//! What to say about a stream, a setting or a process.

use gos_backend::internal::network::StreamFigures;
use gos_frontend::Span;
use gos_frontend::internal::PortKind;
use gos_frontend::syntax::ast::{BinderId, Item};

use super::document::Document;
use super::timing::Timing;

/// Its declaration, and remarks; `None` for any other binder.
pub fn describe(document: &Document, binder: BinderId, timings: &[Timing]) -> Option<(String, Vec<String>)> {
    let analysis = document.analysis();
    let (ast, place) = (&analysis.ast, analysis.ast[binder].span);
    let report = document.compiled_network().map(|compiled| &compiled.report);
    if let Some(at) = ast.forms().processes.iter().position(|process| process.binder == binder) {
        let remarks = report.map(|report| {
            let process = &report.processes[at];
            let streams = |verb, end: fn(&StreamFigures) -> &Option<String>| {
                let own = report.streams.iter().filter(|stream| end(stream).as_ref() == Some(&process.name));
                Some(format!("{verb} {}.", listed(own.map(|stream| stream.name.clone()))?))
            };
            let ends =
                [streams("Receives from", |stream| &stream.to), streams("Sends on", |stream| &stream.from)];
            [format!("{}.", process.summary())].into_iter().chain(ends.into_iter().flatten()).collect()
        });
        return Some((format!("process {}", ast.name(binder)), remarks.unwrap_or_default()));
    }
    let kind = *ast.forms().ports.get(&binder)?;
    let Item::State(declared) = ast.items.iter().find(|item| item.binder() == binder)? else { return None };
    let end = ast[declared.ty?].span.end.max(ast[declared.value].span.end);
    let declaration = format!("{} {}", kind.word(), analysis.sources.text(Span { end, ..place }));
    if kind == PortKind::Setting {
        return Some((declaration, vec!["A plain input port, which the outside holds steady.".into()]));
    }
    let stream =
        document.network().and_then(|network| network.streams.iter().position(|each| each.span == place));
    let remarks = stream.zip(report).map(|(at, report)| {
        let cycles = timings.iter().flat_map(|timing| timing.of_stream(at));
        about_stream(&report.streams[at]).into_iter().chain(cycles).collect()
    });
    Some((declaration, remarks.unwrap_or_default()))
}

fn about_stream(stream: &StreamFigures) -> Vec<String> {
    let end =
        |process: &Option<String>| process.as_ref().map_or("outside".into(), |name| format!("`{name}`"));
    let buffer =
        stream.summary().map_or("It has no buffer".into(), |summary| format!("Its buffer {summary}"));
    let ports = listed(stream.ports()).map(|ports| format!("Ports: {ports}."));
    [format!("From {} to {}. {buffer}.", end(&stream.from), end(&stream.to))]
        .into_iter()
        .chain(ports)
        .collect()
}

fn listed(names: impl Iterator<Item = String>) -> Option<String> {
    names.map(|name| format!("`{name}`")).reduce(|all, next| format!("{all}, {next}"))
}
