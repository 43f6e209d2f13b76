//! The pictures of a network: its diagram, and behind that the schedule of each process.

use askama::Template;
use gos_backend::internal::network::CompiledNetwork;
use gos_frontend::{Sources, Span};

use super::diagram::Diagram;
use super::loops::Loops;
use super::page::Page;
use super::parts::Parts;
use super::topology::Topology;
use super::{Format, dot, shorten};

/// Later processes have only their box.
const MOST_SCHEDULES: usize = 24;

#[derive(Template)]
#[template(path = "schedules.svg", escape = "html")]
struct Schedules {
    width: f64,
    height: f64,
    topology: Option<Topology>,
    /// Each below its top.
    processes: Vec<(f64, Loops)>,
}

impl Schedules {
    fn new(topology: Option<Topology>, network: &CompiledNetwork, parts: &[Parts]) -> Self {
        let (mut width, mut height) = topology.as_ref().map_or((0.0, 0.0), |top| (top.width, top.height));
        let mut processes = Vec::new();
        for ((compiled, figures), parts) in network.processes.iter().zip(&network.report.processes).zip(parts)
        {
            let title = format!("Process {}", shorten(&figures.name, 40));
            let Some(schedule) = Loops::new(compiled, parts, &title) else { continue };
            let top = height;
            (width, height) = (width.max(schedule.width), height + schedule.height);
            processes.push((top, schedule));
        }
        Schedules { width, height, topology, processes }
    }
}

/// `declared` has the place of each process, and then of each stream.
pub fn draw(
    network: &CompiledNetwork,
    declared: &[Span],
    sources: &Sources,
    title: &str,
    format: Format,
) -> String {
    let title = shorten(title, 60);
    let (mut parts, mut first) = (Vec::new(), declared.len());
    for compiled in network.processes.iter().take(MOST_SCHEDULES) {
        parts.push(Parts { first, ..Parts::new(compiled, sources) });
        first += parts[parts.len() - 1].parts.len();
    }
    let topology = Topology::new(&network.report, &title, parts.len());
    match format {
        Format::Svg => Schedules::new(Some(topology), network, &parts).to_string(),
        Format::Dot => dot::render_network(network, &title),
        Format::Html => {
            let circuits = network.report.processes.iter().zip(&parts);
            let circuits =
                circuits.map(|(each, parts)| (format!("Circuit of {}", each.name), Diagram::new(parts)));
            let spans = declared.iter().copied().zip(0..).chain(parts.iter().flat_map(Parts::spans));
            let timeline = Schedules::new(None, network, &parts).to_string();
            Page::new(&title, Some(topology), timeline, circuits.collect(), spans.collect(), sources)
                .to_string()
        }
    }
}
