//! Lays out a directed graph in layers from the top down, after Sugiyama.
//!
//! An edge that passes a layer takes a place in it, so that it crosses no box.

const GAP: f64 = 24.0;

/// One box, or the place where an edge passes a layer.
#[derive(Clone, Copy)]
pub struct Place {
    pub layer: usize,
    pub width: f64,
    /// Its middle.
    pub x: f64,
}

#[derive(Default)]
pub struct Layers {
    pub places: Vec<Place>,
    /// The places along each edge, both ends included.
    pub edges: Vec<Vec<usize>>,
}

impl Layers {
    pub fn add_box(&mut self, layer: usize, width: f64) -> usize {
        self.places.push(Place { layer, width, x: 0.0 });
        self.places.len() - 1
    }

    /// Between boxes in different layers.
    pub fn add_edge(&mut self, from: usize, to: usize) {
        let (start, end) = (self.places[from].layer, self.places[to].layer);
        let layer = |step| if start < end { start + step } else { start - step };
        let passed = Vec::from_iter((1..start.abs_diff(end)).map(|step| self.add_box(layer(step), 0.0)));
        self.edges.push([vec![from], passed, vec![to]].concat());
    }

    pub fn depth(&self) -> usize {
        self.places.iter().map(|place| place.layer + 1).max().unwrap_or(0)
    }

    /// Moves each place towards its neighbours, in sweeps down and up. Gives the width of it all.
    pub fn arrange(&mut self) -> f64 {
        let depth = self.depth();
        for _ in 0..2 {
            (0..depth).for_each(|layer| self.settle(layer, layer.wrapping_sub(1)));
            (0..depth).rev().for_each(|layer| self.settle(layer, layer + 1));
        }
        (0..depth).for_each(|layer| self.settle(layer, layer.wrapping_sub(1)));
        let left = self.places.iter().map(|place| place.x - place.width / 2.0).fold(f64::INFINITY, f64::min);
        self.places.iter_mut().for_each(|place| place.x = (place.x - left).round());
        self.places.iter().map(|place| place.x + place.width / 2.0).fold(0.0, f64::max)
    }

    /// The places in `layer` that an edge joins to `place`, once for each such edge, with that edge's number.
    pub fn neighbours(&self, place: usize, layer: usize) -> impl Iterator<Item = (usize, usize)> {
        let steps =
            self.edges.iter().zip(0..).flat_map(|(edge, at)| edge.windows(2).map(move |ends| (ends, at)));
        let others = steps
            .filter(move |(ends, _)| ends.contains(&place))
            .map(move |(ends, at)| (ends[0] + ends[1] - place, at));
        others.filter(move |&(other, _)| self.places[other].layer == layer)
    }

    fn settle(&mut self, layer: usize, fixed: usize) {
        let wish = |at: usize| {
            let xs = Vec::from_iter(self.neighbours(at, fixed).map(|(other, _)| self.places[other].x));
            (if xs.is_empty() { self.places[at].x } else { xs.iter().sum::<f64>() / xs.len() as f64 }, at)
        };
        let mut wishes =
            Vec::from_iter((0..self.places.len()).filter(|&at| self.places[at].layer == layer).map(wish));
        wishes.sort_by(|one, other| one.0.total_cmp(&other.0));
        let (mut right, mut pushed) = (f64::NEG_INFINITY, 0.0);
        for &(wish, at) in &wishes {
            let place = &mut self.places[at];
            place.x = wish.max(right + GAP + place.width / 2.0);
            (right, pushed) = (place.x + place.width / 2.0, pushed + place.x - wish);
        }
        wishes.iter().for_each(|&(_, at)| self.places[at].x -= pushed / wishes.len() as f64);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_edge_goes_round_the_box_in_its_way() {
        let mut layers = super::Layers::default();
        let [top, middle, bottom] = [0, 1, 2].map(|layer| layers.add_box(layer, 100.0));
        [(top, middle), (middle, bottom), (bottom, top)]
            .into_iter()
            .for_each(|(from, to)| layers.add_edge(from, to));
        layers.arrange();
        let passing = layers.places[layers.edges[2][1]];
        assert!(passing.layer == 1 && (passing.x - layers.places[middle].x).abs() > 50.0);
    }
}
