//! The controller as a diagram: its heads in a row, and its transitions with their intervals.
//!
//! A transition back to its own head is an arc above it. One to the next head is a straight arrow, and each of the
//! others has a lane of its own below.

use std::collections::BTreeMap;

use askama::Template;
use gos_backend::internal::dataflow::controller::Flow;
use gos_backend::internal::schedule::ControllerTiming;

use super::timeline::CHARACTER;
use super::wording;

/// Later heads are left out.
pub const MOST_HEADS: usize = 8;
const LEAST_BOX_WIDTH: f64 = 96.0;
const BOX_HEIGHT: f64 = 28.0;
const LEAST_GAP: f64 = 56.0;
const MARGIN: f64 = 36.0;
const ARC: f64 = 22.0;
const LINE: f64 = 16.0;
const LANE: f64 = 22.0;

#[derive(Template)]
#[template(path = "automaton.svg", escape = "html")]
pub struct Automaton {
    pub width: f64,
    pub height: f64,
    box_width: f64,
    /// Their names, and the middles of their top edges.
    heads: Vec<Label>,
    arrows: Vec<Arrow>,
}

struct Label {
    x: f64,
    y: f64,
    text: String,
}

struct Arrow {
    from: usize,
    to: usize,
    path: String,
    labels: Vec<Label>,
}

impl Automaton {
    pub fn new(flow: &Flow, timing: &ControllerTiming) -> Self {
        let mut heads = wording::heads_in_order(flow);
        heads.truncate(MOST_HEADS);
        let lengths = heads.iter().map(|&head| wording::head_name(flow, head).chars().count());
        let box_width = (lengths.max().unwrap_or(0) as f64 * CHARACTER + 16.0).round().max(LEAST_BOX_WIDTH);
        let column = |wanted| heads.iter().position(|&head| head == wanted);
        let mut between: BTreeMap<(usize, usize), Vec<String>> = BTreeMap::new();
        for (id, transition) in flow.transitions.iter_enumerated() {
            if let Some(ends) = column(transition.from).zip(column(transition.to)) {
                between.entry(ends).or_default().push(wording::transition_label(
                    flow,
                    id,
                    timing.intervals[id],
                ));
            }
        }
        between.values_mut().for_each(|labels| {
            labels.sort();
            labels.dedup();
        });
        let (arcs, others): (Vec<_>, Vec<_>) = between.into_iter().partition(|((from, to), _)| from == to);
        let (straight, mut lanes): (Vec<_>, Vec<_>) =
            others.into_iter().partition(|((from, to), _)| from + 1 == *to);
        lanes.sort_by_key(|((from, to), _)| from.abs_diff(*to));

        let breadth = |labels: &[String]| labels.join(" or ").chars().count() as f64 * CHARACTER + 20.0;
        let pitch =
            box_width + straight.iter().map(|(_, labels)| breadth(labels)).fold(LEAST_GAP, f64::max).round();
        let x = |column: usize| MARGIN + box_width / 2.0 + pitch * column as f64;
        let top = ARC + 4.0 + LINE * arcs.iter().map(|(_, labels)| labels.len()).max().unwrap_or(0) as f64;
        let (middle, bottom) = (top + BOX_HEIGHT / 2.0, top + BOX_HEIGHT);

        let mut arrows = Vec::new();
        for ((from, to), texts) in arcs {
            let line = |(at, text)| Label { x: x(from), y: top - ARC - 4.0 - LINE * at as f64, text };
            let path = format!("M{} {top}c-8 -28 36 -28 28 0", x(from) - 14.0);
            arrows.push(Arrow {
                from,
                to,
                path,
                labels: texts.into_iter().rev().enumerate().map(line).collect(),
            });
        }
        for ((from, to), texts) in straight {
            let path = format!("M{} {middle}H{}", x(from) + box_width / 2.0, x(to) - box_width / 2.0);
            let label = Label { x: x(from) + pitch / 2.0, y: middle - 5.0, text: texts.join(" or ") };
            arrows.push(Arrow { from, to, path, labels: vec![label] });
        }
        // Short ways leave a box near its sides and long ones near its middle, so that they nest.
        let foot = |own: usize, other: usize, lane: usize| {
            let same_side = |&(one, two): &(usize, usize)| {
                (one == own || two == own) && (one + two - own < own) == (other < own)
            };
            let count = |lanes: &[(_, _)]| lanes.iter().filter(|(ends, _)| same_side(ends)).count() as f64;
            let offset =
                (box_width / 2.0 * (1.0 - (count(&lanes[..lane]) + 1.0) / (count(&lanes) + 1.0))).round();
            if other < own { x(own) - offset } else { x(own) + offset }
        };
        for (lane, &((from, to), ref texts)) in lanes.iter().enumerate() {
            let (start, end, y) =
                (foot(from, to, lane), foot(to, from, lane), bottom + LANE * (lane + 1) as f64);
            let label = Label { x: x(from.min(to)) + pitch / 2.0, y: y - 5.0, text: texts.join(" or ") };
            let path = format!("M{start} {bottom}V{y}H{end}V{bottom}");
            arrows.push(Arrow { from, to, path, labels: vec![label] });
        }
        let head = |(column, &head)| Label { x: x(column), y: top, text: wording::head_name(flow, head) };
        Automaton {
            box_width,
            width: x(heads.len() - 1) + box_width / 2.0 + MARGIN,
            height: bottom + LANE * lanes.len() as f64 + 10.0,
            heads: heads.iter().enumerate().map(head).collect(),
            arrows,
        }
    }
}
