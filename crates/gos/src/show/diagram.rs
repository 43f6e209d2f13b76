//! The circuit as a block diagram of the parts, in layers from the inputs down.

use askama::Template;

use super::items::Role;
use super::parts::{Part, Parts};
use super::shorten;

const CHARACTER: f64 = 6.7;
const BOX_HEIGHT: f64 = 24.0;
const LAYER: f64 = 58.0;
const MARGIN: f64 = 24.0;
/// A layer with more parts than this goes on in the next.
const MOST_ACROSS: usize = 6;

#[derive(Template)]
#[template(path = "diagram.svg", escape = "html")]
pub struct Diagram {
    width: f64,
    height: f64,
    /// The number of the first box.
    first: usize,
    boxes: Vec<Block>,
    wires: Vec<Wire>,
}

#[derive(Clone, Default)]
struct Block {
    /// The middle of its top edge.
    x: f64,
    y: f64,
    width: f64,
    label: String,
    fill: &'static str,
    routed: bool,
    limits_ii: bool,
}

struct Wire {
    from: usize,
    to: usize,
    path: String,
}

impl Block {
    fn new(part: &Part) -> Self {
        let label = match part.count {
            count if count > 1 && !part.routed => format!("{} ×{count}", shorten(&part.label, 18)),
            _ => shorten(&part.label, 22),
        };
        let fill = match part.role {
            Role::Input | Role::Output => "#eef1f4",
            Role::State => "#fff3cd",
            Role::Shared => "#dbeeff",
            Role::Control => "#e8e0f7",
            Role::Operation => "#fff",
        };
        let width = (label.chars().count() as f64 * CHARACTER + 16.0).max(44.0).round();
        let limits_ii = part.work.values().any(|work| work.limits_ii);
        Block { width, label, fill, routed: part.routed, limits_ii, ..Block::default() }
    }
}

impl Diagram {
    pub fn new(parts: &Parts) -> Self {
        let mut boxes: Vec<Block> = parts.parts.iter().map(Block::new).collect();
        let layers = layers(parts);
        let breadth =
            |layer: &[usize], boxes: &[Block]| layer.iter().map(|&at| boxes[at].width + 14.0).sum::<f64>();
        let width = layers.iter().map(|layer| breadth(layer, &boxes)).fold(0.0, f64::max) + 4.0 * MARGIN;
        for (depth, layer) in layers.iter().enumerate() {
            let pull = |&at: &usize| {
                let above = parts.wires.iter().filter(|wire| wire.1 == at && boxes[wire.0].y > 0.0);
                let (sum, count) =
                    above.fold((0.0, 0.0), |(sum, count), wire| (sum + boxes[wire.0].x, count + 1.0));
                (sum / f64::max(count, 1.0)) as i64
            };
            let mut across = layer.clone();
            across.sort_by_key(pull);
            let mut x = (width - breadth(layer, &boxes)) / 2.0;
            for at in across {
                (boxes[at].x, boxes[at].y) = (x + 7.0 + boxes[at].width / 2.0, MARGIN + LAYER * depth as f64);
                x += boxes[at].width + 14.0;
            }
        }
        let wires =
            parts.wires.iter().map(|&(from, to)| Wire { from, to, path: route(&boxes[from], &boxes[to]) });
        Diagram {
            first: parts.first,
            width,
            height: LAYER * layers.len() as f64 + MARGIN,
            wires: wires.collect(),
            boxes,
        }
    }
}

/// Each part lies below those that feed it and start sooner.
fn layers(Parts { parts, wires, .. }: &Parts) -> Vec<Vec<usize>> {
    let start = |at: usize| match parts[at].role {
        Role::Input | Role::State => (None, -1.0),
        Role::Output => (parts[at].start().0, f64::INFINITY),
        _ => parts[at].start(),
    };
    let mut order: Vec<usize> = (0..parts.len()).collect();
    order.sort_by(|&a, &b| start(a).partial_cmp(&start(b)).expect("a time is a number"));
    let mut depths = vec![None; parts.len()];
    let mut layers: Vec<Vec<usize>> = Vec::new();
    for at in order {
        let feeders = wires.iter().filter(|wire| wire.1 == at && parts[at].role != Role::State);
        let least =
            feeders.filter_map(|wire| depths[wire.0]).map(|depth: usize| depth + 1).max().unwrap_or(0);
        let depth =
            (least..layers.len()).find(|&depth| layers[depth].len() < MOST_ACROSS).unwrap_or(layers.len());
        layers.resize(layers.len().max(depth + 1), Vec::new());
        layers[depth].push(at);
        depths[at] = Some(depth);
    }
    layers
}

/// A wire enters at the top, through the router if there is one. One that goes back up swings out to the side.
fn route(from: &Block, to: &Block) -> String {
    let (x0, y0) = (from.x, from.y + BOX_HEIGHT);
    let (x1, y1) = (to.x, to.y - if to.routed { 13.0 } else { 0.0 });
    let (swing, bend) = if y1 > y0 { (0.0, (y1 - y0) / 2.0) } else { (from.width.max(to.width) * 0.9, 36.0) };
    format!("M{x0} {y0}C{} {} {} {} {x1} {y1}", x0 + swing, y0 + bend, x1 + swing, y1 - bend)
}
