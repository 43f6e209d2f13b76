//! The bits of a word that each access to a memory touches.

use gos_frontend::core::{Action, MemoryId, Step, ValueId};
use gos_frontend::op::Op;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::definitions::{Definitions, Site, StepKey, push_operands};
use super::partial_write::{self, Field};

/// A run-time index into a word. From `count` on, a read gives zero and a write does nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Axis {
    pub index: ValueId,
    pub count: u32,
    /// The bits from one element to the next; 0 if there is only one.
    pub stride: u32,
}

/// `width` bits, from bit `low + Σ index × stride`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Footprint {
    pub low: i64,
    pub width: u32,
    pub axes: Vec<Axis>,
}

/// A write, or one value that is taken from a word that was read.
pub struct Access {
    pub step: StepKey,
    /// As in [`super::definitions::Site`].
    pub branch: usize,
    pub address: ValueId,
    pub footprint: Footprint,
    pub effect: Effect,
}

pub enum Effect {
    Gives(ValueId),
    /// Lowest first.
    Writes(Vec<Change>),
}

/// Some bits of a footprint get a value, where all the conditions hold.
#[derive(Clone, PartialEq, Eq)]
pub struct Change {
    pub offset: u32,
    pub value: ValueId,
    pub conditions: Vec<ValueId>,
}

/// A value that is some bits of the `word` that a step has read.
#[derive(Clone)]
struct View {
    word: ValueId,
    footprint: Footprint,
}

impl Footprint {
    /// One past the highest bit that it may touch.
    pub fn end(&self) -> i64 {
        let reach = |axis: &Axis| i64::from(axis.count - 1) * i64::from(axis.stride);
        self.low + i64::from(self.width) + self.axes.iter().map(reach).sum::<i64>()
    }

    /// For each choice of indices in range: those, and the lowest bit.
    pub fn instances(&self) -> Vec<(Vec<u32>, i64)> {
        self.axes.iter().fold(vec![(Vec::new(), self.low)], |instances, axis| {
            let along = |(indices, low): (Vec<u32>, i64)| {
                (0..axis.count)
                    .map(move |at| ([&indices[..], &[at]].concat(), low + i64::from(at * axis.stride)))
            };
            instances.into_iter().flat_map(along).collect()
        })
    }
}

/// The accesses to each memory. A read whose word is only put back is none.
pub fn find(definitions: &Definitions) -> IndexVec<MemoryId, Vec<Access>> {
    let mut accesses: IndexVec<MemoryId, Vec<Access>> =
        definitions.program.memories.iter().map(|_| Vec::new()).collect();
    let mut views: IndexVec<ValueId, Option<Box<View>>> = index_vec![None; definitions.program.values.len()];
    let mut partial_writes: FxHashMap<StepKey, Vec<Field>> = FxHashMap::default();
    for &site in &definitions.sites {
        if let Action::Put(memory, address, word) = site.step.action {
            let whole = Field { low: 0, width: definitions.width(word), value: Some(word), guard: None };
            let fields = partial_write::fields(definitions, site).filter(|all| all.iter().any(is_changed));
            let (footprint, changes) = written(definitions, fields.as_deref().unwrap_or(&[whole]));
            accesses[memory].push(Access {
                step: site.step,
                branch: site.branch,
                address,
                footprint,
                effect: Effect::Writes(changes),
            });
            partial_writes.extend(fields.map(|fields| (site.step as StepKey, fields)));
        } else if let Some(view) = view(definitions, &views, site.step) {
            views[site.step.results[0]] = Some(Box::new(view));
        }
    }
    let needed = definitions.needed(|step, reads| match step.action {
        Action::Op(..) if let Some(view) = &views[step.results[0]] => {
            reads.extend(view.footprint.axes.iter().map(|axis| axis.index))
        }
        Action::Put(_, address, _) if let Some(fields) = partial_writes.get(&(step as StepKey)) => reads
            .extend(fields.iter().flat_map(|field| [field.value, field.guard]).flatten().chain([address])),
        _ => push_operands(&step.action, reads),
    });
    for (value, view) in views.into_iter_enumerated().filter(|&(value, _)| needed[value]) {
        if let Some(View { word, footprint }) = view.map(|view| *view)
            && let Some(Site { step, branch, .. }) = definitions.site(word)
            && let Action::Fetch(memory, address) = step.action
        {
            accesses[memory].push(Access { step, branch, address, footprint, effect: Effect::Gives(value) });
        }
    }
    accesses
}

fn is_changed(field: &Field) -> bool {
    field.value.is_some()
}

fn view(
    definitions: &Definitions,
    views: &IndexVec<ValueId, Option<Box<View>>>,
    step: &Step,
) -> Option<View> {
    let width = definitions.width(*step.results.first()?);
    let (index, candidates) = match &step.action {
        Action::Fetch(..) => {
            return Some(View {
                word: step.results[0],
                footprint: Footprint { low: 0, width, axes: Vec::new() },
            });
        }
        &Action::Op(Op::Slice { low }, ref whole) => {
            let View { word, footprint } = views[whole[0]].as_deref()?.clone();
            let footprint = Footprint { low: footprint.low + i64::from(low), width, ..footprint };
            return Some(View { word, footprint });
        }
        Action::Op(Op::Index, operands) => (operands[0], &operands[1..]),
        _ => return None,
    };
    let candidates = &candidates[..definitions.reachable(index, candidates.len())];
    let candidates: Vec<&View> =
        candidates.iter().map(|&each| views[each].as_deref()).collect::<Option<_>>()?;
    let (View { word, footprint: first }, count) = (candidates[0], candidates.len() as u32);
    let stride = candidates.get(1).map_or(0, |second| second.footprint.low - first.low);
    let is_evenly_spaced = candidates.iter().zip(0..).all(|(each, at)| {
        (each.word, each.footprint.low, &each.footprint.axes) == (*word, first.low + at * stride, &first.axes)
    });
    // Windows that overlap, as in a barrel shifter, could have more instances than the word has bits.
    let instances: u64 = first.axes.iter().map(|axis| u64::from(axis.count)).product();
    let is_small = instances * u64::from(count) <= definitions.width(*word).into();
    (is_evenly_spaced && is_small && (stride > 0 || count == 1) && definitions.precedes(index, *word)).then(
        || {
            let axes = [&first.axes[..], &[Axis { index, count, stride: stride as u32 }]].concat();
            View { word: *word, footprint: Footprint { axes, ..*first } }
        },
    )
}

/// The footprint and the changes of a write of these fields.
fn written(definitions: &Definitions, fields: &[Field]) -> (Footprint, Vec<Change>) {
    let change = |field: &Field| {
        Some(Change { offset: field.low, value: field.value?, conditions: field.guard.into_iter().collect() })
    };
    let changes: Vec<Change> = fields.iter().filter_map(change).collect();
    let (axes, mut changes) = indexed(definitions, &changes).unwrap_or((Vec::new(), changes));
    let (low, last) = (changes[0].offset, &changes[changes.len() - 1]);
    let width = last.offset + definitions.width(last.value) - low;
    changes.iter_mut().for_each(|change| change.offset -= low);
    (Footprint { low: low.into(), width, axes }, changes)
}

/// A write at run-time indices changes each element under the guard that they name it. This finds those indices, and
/// what is changed where all are zero.
fn indexed(definitions: &Definitions, changes: &[Change]) -> Option<(Vec<Axis>, Vec<Change>)> {
    let (mut axes, mut elements): (Vec<Axis>, Vec<(Vec<u32>, Change)>) = Default::default();
    for change in changes {
        let (tests, conditions) = conjuncts(definitions, &change.conditions);
        if elements.is_empty() {
            axes = tests.iter().map(|&(index, _)| Axis { index, count: 1, stride: 0 }).collect();
        }
        if !tests.iter().map(|test| test.0).eq(axes.iter().map(|axis| axis.index)) {
            return None;
        }
        let indices: Vec<u32> = tests.iter().map(|test| test.1).collect();
        for (axis, &at) in axes.iter_mut().zip(&indices) {
            if at == 1 && axis.stride == 0 {
                axis.stride = change.offset - changes[0].offset;
            }
            axis.count = axis.count.max(at.checked_add(1)?);
        }
        elements.push((indices, Change { conditions, ..*change }));
    }
    let is_first = |(indices, _): &&(Vec<u32>, Change)| indices.iter().all(|&at| at == 0);
    let first: Vec<Change> = elements.iter().filter(is_first).map(|element| element.1.clone()).collect();
    let repeats_first = |(indices, change): &(Vec<u32>, Change)| {
        let mut moves = indices.iter().zip(&axes).map(|(&at, axis)| at.checked_mul(axis.stride));
        let offset = moves.try_fold(change.offset, |offset, moved| offset.checked_sub(moved?))?;
        let model = &first[first.binary_search_by_key(&offset, |model| model.offset).ok()?];
        (*model == Change { offset, ..change.clone() }).then_some(())
    };
    let expected = axes.iter().try_fold(first.len(), |total, axis| total.checked_mul(axis.count as usize))?;
    (expected == elements.len() && elements.iter().all(|element| repeats_first(element).is_some()))
        .then_some((axes, first))
}

/// A guard is taken apart into at most this many conditions.
const MOST_CONJUNCTS: usize = 64;

/// What the guards are the `and` of: comparisons of a value with a number, and the rest.
fn conjuncts(definitions: &Definitions, guards: &[ValueId]) -> (Vec<(ValueId, u32)>, Vec<ValueId>) {
    let (mut tests, mut others, mut pending) = (Vec::new(), Vec::new(), guards.to_vec());
    while let Some(guard) = pending.pop() {
        match definitions.operation(guard) {
            Some((Op::And, parts)) if tests.len() + others.len() + pending.len() < MOST_CONJUNCTS => {
                pending.extend(parts)
            }
            Some((Op::Eq, &[index, at]))
                if let Some(Ok(at)) = definitions.constant(at).map(u32::try_from) =>
            {
                tests.push((index, at))
            }
            _ => others.push(guard),
        }
    }
    (tests, others)
}
