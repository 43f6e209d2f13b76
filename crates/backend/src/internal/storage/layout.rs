//! Chooses the words of the RAMs that hold a memory.
//!
//! # Notation
//!
//! A *footprint* `low+width @ i×stride` is the bits of a word that an access touches, with an *axis* for each run-time
//! index. Three steps make a word narrower, and each may follow any:
//!
//! ```text
//! fold    cuts it into `count` words, `stride` bits apart. The axes of that stride move to the address, as a digit.
//!         No footprint may cross a cut.
//! stack   makes a word of each group of footprints that meet, such as a field of a record. Its digit is constant.
//! split   gives each such group a RAM of its own.
//! ```
//!
//! # Example
//!
//! ```text
//! memory m: [[u16; 64]; 4]          4 words of 1,024 bits: 29 blocks
//! !m[r][c]          0+16 @ c×16     fold by 16 →    word 64 r + c,  0+16       256 words of 16 bits: 1 block
//! m[r][5] := x      80+16                           word 64 r + 5,  0+16
//! ```
//!
//! Two elements of one row came in one read, and take two after a fold. So a step must save more in blocks than it
//! costs in reads, and a record is stacked only if that costs no time. No step makes two writes of one.

use rustc_hash::FxHashSet;

use super::accesses::{Access, Axis, Effect, Footprint};
use super::blocks;
use crate::internal::options::Options;

/// One fold or stack: for each value of its digit, how many bits further on the word starts.
pub type Level = Vec<u32>;

/// `offset` plus the index of each axis.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Digit {
    pub offset: u32,
    pub axes: Vec<Axis>,
}

/// Where an access goes.
#[derive(Clone, Debug)]
pub struct Placement {
    /// Its number among those of the memory.
    pub access: usize,
    /// One for each level.
    pub digits: Vec<Digit>,
    /// What it touches of that word, counted as [`Shape::low`] is.
    pub rest: Footprint,
}

/// One RAM. The word with the digits `d` has `width` bits of the memory's own, from bit `low + Σ level[d]`.
#[derive(Clone, Debug)]
pub struct Shape {
    pub low: i64,
    pub width: u32,
    pub levels: Vec<Level>,
    pub placements: Vec<Placement>,
}

struct Chooser<'a> {
    accesses: &'a [Access],
    /// The branch that each `if` is in.
    ifs: &'a [usize],
    depth: u32,
    options: &'a Options,
}

/// What some RAMs cost.
#[derive(Default)]
struct Cost {
    blocks: u64,
    /// The most words that are read from one of them.
    reads: u64,
    /// The blocks, with a copy for each read.
    blocks_at_full_rate: u64,
    /// The run-time indices that are left in their words.
    axes: usize,
    levels: usize,
}

/// The RAMs for a memory of `depth` words of `width` bits; `None` if it is best left as it is.
pub fn choose(
    accesses: &[Access],
    ifs: &[usize],
    (width, depth): (u32, u32),
    options: &Options,
) -> Option<Vec<Shape>> {
    let place = |(access, each): (usize, &Access)| Placement {
        access,
        digits: Vec::new(),
        rest: each.footprint.clone(),
    };
    let placements = accesses.iter().enumerate().map(place).collect();
    let whole = Shape { low: 0, width, levels: Vec::new(), placements };
    let best = (!accesses.is_empty()).then(|| Chooser { accesses, ifs, depth, options }.best(whole))?;
    (best[0].width < width).then_some(best)
}

impl Shape {
    /// The narrowest that has all of `placements`.
    fn around(levels: Vec<Level>, placements: Vec<Placement>) -> Shape {
        let low = placements.iter().map(|each| each.rest.low).min().expect("a RAM has accesses");
        let end = placements.iter().map(|each| each.rest.end()).max().unwrap_or(low);
        Shape { low, width: (end - low) as u32, levels, placements }
    }

    fn strides(&self) -> impl Iterator<Item = u32> {
        self.placements
            .iter()
            .flat_map(|each| &each.rest.axes)
            .map(|axis| axis.stride)
            .filter(|&stride| stride > 0)
    }

    /// Folded by its longest stride, if there are cuts that no footprint crosses.
    fn folded(&self) -> Option<Shape> {
        let stride = self.strides().max()?;
        let period = i64::from(stride);
        let take_apart = |each: &Placement| {
            let (outer, axes): (Vec<Axis>, _) = each.rest.axes.iter().partition(|axis| axis.stride == stride);
            (outer, Footprint { axes, ..each.rest })
        };
        let parts: Vec<(Vec<Axis>, Footprint)> = self.placements.iter().map(take_apart).collect();
        // If there is any such cut, there is one at which a footprint starts.
        let lowest = parts.iter().map(|(_, rest)| rest.low).min()?;
        let mut origins: Vec<i64> =
            parts.iter().map(|(_, rest)| lowest - (lowest - rest.low).rem_euclid(period)).collect();
        origins.sort_unstable();
        origins.dedup();
        let origin = origins.into_iter().rfind(|origin| {
            parts.iter().all(|(_, rest)| (rest.low - origin) / period == (rest.end() - 1 - origin) / period)
        })?;
        let mut count = 0;
        let place = |(old, (axes, rest)): (&Placement, (Vec<Axis>, Footprint))| {
            let offset = ((rest.low - origin) / period) as u32;
            count = count.max(offset + 1 + axes.iter().map(|axis| axis.count - 1).sum::<u32>());
            let digits = [&old.digits[..], &[Digit { offset, axes }]].concat();
            let rest = Footprint { low: rest.low - i64::from(offset) * period, ..rest };
            Placement { access: old.access, digits, rest }
        };
        let placements = self.placements.iter().zip(parts).map(place).collect();
        Some(Shape::around(
            [&self.levels[..], &[(0..count).map(|at| at * stride).collect()]].concat(),
            placements,
        ))
    }

    /// Its groups of footprints that meet, lowest first.
    fn groups(&self) -> Vec<Shape> {
        let (mut placements, mut end) = (self.placements.clone(), i64::MIN);
        placements.sort_by_key(|each| each.rest.low);
        let meeting = placements.chunk_by(|one, next| {
            end = end.max(one.rest.end());
            next.rest.low < end
        });
        meeting.map(|group| Shape::around(self.levels.clone(), group.to_vec())).collect()
    }

    /// With a word for each of its groups, if it has several.
    fn stacked(&self) -> Option<Shape> {
        let groups = Some(self.groups()).filter(|groups| groups.len() > 1)?;
        let level: Level = groups.iter().map(|group| (group.low - groups[0].low) as u32).collect();
        let mut placements = Vec::new();
        for ((group, &start), offset) in groups.into_iter().zip(&level).zip(0..) {
            for mut each in group.placements {
                each.digits.push(Digit { offset, axes: Vec::new() });
                each.rest.low -= i64::from(start);
                placements.push(each);
            }
        }
        Some(Shape::around([&self.levels[..], &[level]].concat(), placements))
    }
}

impl Chooser<'_> {
    fn best(&self, shape: Shape) -> Vec<Shape> {
        let deeper =
            |deeper: Shape| (self.depth_of(&deeper) <= u64::from(u32::MAX / 2)).then(|| self.best(deeper));
        let turns = self.reads(&shape).max(self.options.ii.unwrap_or(1).into());
        let is_free = |stacked: &Shape| self.options.stores_eagerly || self.reads(stacked) <= turns;
        let pieces = Some(self.split(&shape)).filter(|pieces| pieces[0].width < shape.width);
        let candidates = [
            shape.folded().and_then(deeper),
            pieces.map(|pieces| pieces.into_iter().flat_map(|piece| self.best(piece)).collect()),
            shape.stacked().filter(is_free).and_then(deeper),
        ];
        let better =
            |best: Vec<Shape>, other: Vec<Shape>| if self.beats(&other, &best) { other } else { best };
        candidates.into_iter().flatten().fold(vec![shape], better)
    }

    /// Neighbouring groups that cannot be folded stay together, unless that takes more blocks.
    fn split(&self, shape: &Shape) -> Vec<Shape> {
        // Each with whether it has no axis to fold by.
        let mut groups: Vec<(Shape, bool)> = Vec::new();
        for group in shape.groups() {
            let is_plain = group.strides().next().is_none();
            let joined = |last: &Shape| (group.low - last.low) as u32 + group.width;
            let blocks = |width| blocks::count(self.options.target, &[width], self.depth_of(shape));
            match groups.last_mut() {
                Some((last, true))
                    if is_plain && blocks(joined(last)) <= blocks(last.width) + blocks(group.width) =>
                {
                    last.width = joined(last);
                    last.placements.extend(group.placements);
                }
                _ => groups.push((group, is_plain)),
            }
        }
        groups.into_iter().map(|(group, _)| group).collect()
    }

    fn depth_of(&self, shape: &Shape) -> u64 {
        shape
            .levels
            .iter()
            .fold(self.depth.into(), |depth: u64, level| depth.saturating_mul(level.len() as u64))
    }

    /// The turns that its reads take. Those of one word need one, and those in the two branches of an `if` share theirs.
    fn reads(&self, shape: &Shape) -> u64 {
        let (mut words, mut seen) = (FxHashSet::default(), FxHashSet::default());
        let mut in_branch = vec![0; 2 * self.ifs.len() + 1];
        for each in &shape.placements {
            if let Access { address, branch, effect: Effect::Gives(_), .. } = self.accesses[each.access] {
                words.insert((address, &each.digits));
                in_branch[branch] += usize::from(seen.insert((address, &each.digits, branch)));
            }
        }
        for (nth, &around) in self.ifs.iter().enumerate().rev() {
            in_branch[around] += in_branch[2 * nth + 1].max(in_branch[2 * nth + 2]);
        }
        in_branch[0].min(words.len()).max(1) as u64
    }

    fn cost(&self, shapes: &[Shape]) -> Cost {
        let mut cost = Cost::default();
        for shape in shapes {
            let reads = self.reads(shape);
            let blocks = blocks::count(self.options.target, &[shape.width], self.depth_of(shape));
            cost.blocks += blocks;
            cost.reads = cost.reads.max(reads);
            cost.blocks_at_full_rate += blocks * reads;
            cost.axes += shape.strides().count();
            cost.levels += shape.levels.len();
        }
        cost
    }

    /// A fold also saves the multiplexer that chose the element, which is worth a quarter more blocks.
    fn beats(&self, new: &[Shape], old: &[Shape]) -> bool {
        let (new, old) = (self.cost(new), self.cost(old));
        match new.reads > old.reads {
            _ if self.options.stores_eagerly => new.levels > old.levels,
            true => new.blocks_at_full_rate < old.blocks_at_full_rate,
            false => new.blocks < old.blocks || 4 * new.blocks <= 5 * old.blocks && new.axes < old.axes,
        }
    }
}
