//! The trade-off as a picture: one panel for each cost, against throughput.

use askama::Template;

use super::Point;
use crate::show::round_steps;

const PANEL_WIDTH: f64 = 300.0;
const PANEL_HEIGHT: f64 = 170.0;
const NEAR: f64 = 15.0;

#[derive(Template)]
#[template(path = "trade_off.svg", escape = "html")]
struct Plot<'a> {
    provenance: &'a str,
    /// What the throughput counts.
    noun: &'static str,
    across: Vec<Tick>,
    panels: Vec<Panel>,
    /// The flags of each point.
    legend: Vec<String>,
}

struct Panel {
    title: &'static str,
    up: Vec<Tick>,
    points: Vec<(f64, f64)>,
    labels: Vec<Label>,
}

/// The numbers of the points at about one place.
struct Label {
    x: f64,
    y: f64,
    text: String,
}

struct Tick {
    at: f64,
    value: f64,
}

/// From 0 to a round number.
struct Axis {
    step: f64,
    steps: u32,
    length: f64,
}

impl Axis {
    fn new(values: impl Iterator<Item = f64>, length: f64) -> Self {
        let most = values.fold(1.0, f64::max);
        let step = round_steps().map(|step| step as f64).find(|step| most / step <= 5.0).unwrap_or(most);
        Axis { step, steps: (most / step).ceil() as u32, length }
    }

    fn at(&self, value: f64) -> f64 {
        (value / self.step / f64::from(self.steps) * self.length).round()
    }

    fn ticks(&self) -> Vec<Tick> {
        (0..=self.steps)
            .map(|step| self.step * f64::from(step))
            .map(|value| Tick { at: self.at(value), value })
            .collect()
    }
}

/// Points whose labels would overlap have one between them, above the highest.
fn labels(points: &[(f64, f64)]) -> Vec<Label> {
    let mut labels: Vec<Label> = Vec::new();
    for (&(x, y), number) in points.iter().zip(1..) {
        match labels.iter_mut().find(|label| (label.x - x).abs() < NEAR && (label.y - y).abs() < NEAR) {
            Some(label) => {
                label.text += &format!(",{number}");
                label.y = label.y.max(y);
            }
            None => labels.push(Label { x, y, text: number.to_string() }),
        }
    }
    labels
}

/// An SVG of the points. `provenance` says where the figures come from.
pub fn plot(points: &[Point], provenance: &str) -> String {
    plot_of(points, provenance, "runs", "latency, ns")
}

/// The same for the points of a network.
pub fn plot_network(points: &[Point], provenance: &str) -> String {
    plot_of(points, provenance, "steps", "depth, ns")
}

fn plot_of(points: &[Point], provenance: &str, noun: &'static str, delay: &'static str) -> String {
    let across = Axis::new(points.iter().map(|point| point.throughput), PANEL_WIDTH);
    let panel = |title, cost: fn(&Point) -> f64| {
        let up = Axis::new(points.iter().map(cost), PANEL_HEIGHT);
        let points: Vec<_> =
            points.iter().map(|point| (across.at(point.throughput), up.at(cost(point)))).collect();
        Panel { title, up: up.ticks(), labels: labels(&points), points }
    };
    let panels = vec![
        panel("LUTs", |point| point.area.luts as f64),
        panel("registers", |point| point.area.registers as f64),
        panel("DSPs", |point| point.area.dsps as f64),
        panel(delay, |point| point.latency_ns),
    ];
    Plot {
        provenance,
        noun,
        across: across.ticks(),
        panels,
        legend: points.iter().map(Point::flags).collect(),
    }
    .to_string()
}

#[cfg(test)]
mod tests {
    #[test]
    fn points_at_one_place_share_a_label() {
        let labels = super::labels(&[(10.0, 5.0), (80.0, 5.0), (12.0, 9.0)]);
        assert_eq!(
            Vec::from_iter(labels.iter().map(|label| (&*label.text, label.y))),
            [("1,3", 9.0), ("2", 5.0)]
        );
    }
}
