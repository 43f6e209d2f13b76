//! A network as a diagram: a box for each process and each stream, from the inputs down.

use std::collections::BTreeSet;

use askama::Template;
use gos_backend::internal::network::NetworkReport;

use super::layers::{Layers, Place};
use super::timeline::{CHARACTER, TITLE_CHARACTER};
use super::wording;

const BOX_HEIGHT: f64 = 42.0;
const LAYER: f64 = 72.0;
const MARGIN: f64 = 24.0;
const LINE: f64 = 18.0;

/// Its boxes are parts too. They have the first numbers: the processes, and then the streams.
#[derive(Template)]
#[template(path = "topology.svg", escape = "html")]
pub struct Topology {
    title: String,
    remarks: Vec<String>,
    pub width: f64,
    pub height: f64,
    /// The corner of the diagram.
    left: f64,
    top: f64,
    boxes: Vec<Block>,
    wires: Vec<Wire>,
}

struct Block {
    /// The middle of its top edge.
    x: f64,
    y: f64,
    width: f64,
    lines: [String; 2],
    /// `process`, `input`, `output` or `channel`.
    kind: &'static str,
    /// Whether the picture has its schedule.
    is_link: bool,
}

struct Wire {
    from: usize,
    to: usize,
    path: String,
}

/// The sender and the receiver of a stream, by number.
type Ends = [Option<usize>; 2];

pub fn ends(report: &NetworkReport) -> Vec<Ends> {
    let number =
        |name: &Option<String>| report.processes.iter().position(|each| Some(&each.name) == name.as_ref());
    report.streams.iter().map(|stream| [number(&stream.from), number(&stream.to)]).collect()
}

impl Topology {
    /// The first `drawn` processes have a schedule in the picture.
    pub fn new(report: &NetworkReport, title: &str, drawn: usize) -> Self {
        let (ends, count) = (ends(report), report.processes.len());
        let of_process = Vec::from_iter(ranks(count, &ends).into_iter().map(|rank| 2 * rank + 1));
        let of_stream =
            ends.iter().map(|ends| match ends.map(|end| end.map(|process| of_process[process])) {
                [Some(from), Some(to)] if to < from => from - 1,
                [Some(from), _] => from + 1,
                [None, to] => to.map_or(0, |to| to - 1),
            });
        let processes = report.processes.iter().map(|each| (wording::process_lines(each), "process"));
        let streams = report.streams.iter().map(|each| (wording::stream_lines(each), each.kind));
        let labels = Vec::from_iter(processes.chain(streams));

        let mut layers = Layers::default();
        for ((lines, _), layer) in labels.iter().zip(of_process.iter().copied().chain(of_stream)) {
            let longest = lines.iter().map(|line| line.chars().count()).max().unwrap_or(0);
            layers.add_box(layer, (longest as f64 * CHARACTER + 24.0).round());
        }
        for (&[from, to], stream) in ends.iter().zip(count..) {
            from.into_iter().for_each(|from| layers.add_edge(from, stream));
            to.into_iter().for_each(|to| layers.add_edge(stream, to));
        }
        let breadth = layers.arrange();

        let mut remarks = wording::setting_lines(report);
        remarks
            .extend((drawn < count).then(|| format!("Schedules are drawn for the first {drawn} processes.")));
        let title = format!("{title}: a network");
        let texts = remarks.iter().map(|line| line.chars().count() as f64 * CHARACTER);
        let width = texts.fold(breadth.max(title.chars().count() as f64 * TITLE_CHARACTER), f64::max).round();
        let top = 40.0 + LINE * remarks.len() as f64;
        let block = |(at, (lines, kind))| {
            let Place { layer, width, x } = layers.places[at];
            Block { x, y: LAYER * layer as f64, width, lines, kind, is_link: at < drawn }
        };
        Topology {
            title,
            remarks,
            width: width + 2.0 * MARGIN,
            height: top + LAYER * layers.depth() as f64,
            left: MARGIN,
            top,
            boxes: labels.into_iter().enumerate().map(block).collect(),
            wires: (0..layers.edges.len()).map(|edge| Wire::new(&layers, edge)).collect(),
        }
    }
}

/// Each process is below those that send to it, but for the channels that close a circle.
fn ranks(count: usize, ends: &[Ends]) -> Vec<usize> {
    let onward =
        |process: usize| ends.iter().filter(move |ends| ends[0] == Some(process)).filter_map(|ends| ends[1]);
    let readers = ends.iter().filter(|ends| ends[0].is_none()).filter_map(|ends| ends[1]);
    let (mut seen, mut finished) = (BTreeSet::new(), Vec::new());
    for root in readers.chain(0..count) {
        let mut path = Vec::from_iter(seen.insert(root).then_some(root));
        while let Some(&process) = path.last() {
            match onward(process).find(|&next| seen.insert(next)) {
                Some(next) => path.push(next),
                None => finished.extend(path.pop()),
            }
        }
    }
    let mut ranks = vec![0; count];
    while let Some(process) = finished.pop() {
        for next in onward(process).filter(|next| finished.contains(next)) {
            ranks[next] = ranks[next].max(ranks[process] + 1);
        }
    }
    ranks
}

impl Wire {
    fn new(layers: &Layers, edge: usize) -> Self {
        // The edges on one side of a box are spread along it, in the order in which they lead away.
        let foot = |own: usize, other: usize| {
            let (Place { layer, width, x }, towards) = (layers.places[own], layers.places[other].layer);
            let mut fellows = Vec::from_iter(layers.neighbours(own, towards));
            fellows.sort_by(|one, two| layers.places[one.0].x.total_cmp(&layers.places[two.0].x));
            let rank = fellows.iter().position(|&(_, of)| of == edge).unwrap_or(0);
            let along = (rank + 1) as f64 / (fellows.len() + 1) as f64 - 0.5;
            (
                (x + along * width).round(),
                LAYER * layer as f64 + if towards > layer { BOX_HEIGHT } else { 0.0 },
            )
        };
        let (places, mut path) = (&layers.edges[edge], String::new());
        for step in places.windows(2) {
            let ((x0, y0), (x1, y1)) = (foot(step[0], step[1]), foot(step[1], step[0]));
            let (start, middle) = (if path.is_empty() { 'M' } else { 'L' }, (y0 + y1) / 2.0);
            // It ends straight, so that the arrowhead points into the box.
            let near = y1 + 6f64.copysign(y0 - y1);
            path += &format!("{start}{x0} {y0}C{x0} {middle} {x1} {} {x1} {near}V{y1}", 2.0 * middle - near);
        }
        Wire { from: places[0], to: places[places.len() - 1], path }
    }
}
