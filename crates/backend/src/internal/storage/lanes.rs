//! Gives the parts of a word that are written by themselves a write enable each. Such a part is a *lane*.
//!
//! ```text
//! w = fetch m, a                                    w = fetch m, a
//! n = concat (select c, x, (slice w, 0)),     →     n = concat …
//!            (slice w, 8)                           apply `lanes of 0: 8 8` (a, n, (concat x, 0), (concat c, 0))
//! put m, a, n
//! ```
//!
//! The write no longer needs `w`. It keeps `n` for a later read of the same address, and without one `lower` drops both.

use std::collections::{BTreeMap, BTreeSet};

use gos_frontend::core::{
    Action, Argument, Ground, MemoryId, Name, ParameterType, Program, Signature, Step, ValueId,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::blocks;
use super::definitions::{Definitions, Site, StepKey};
use super::editor::Editor;
use super::partial_write::{self, Field};
use crate::internal::dataflow::Lanes;
use crate::internal::options::Options;

/// How the name of the constant starts. No source can spell it.
const PREFIX: &str = "lanes of ";

/// Without lanes, a copy of the RAM for the read would be as fast. So they may take this many times the blocks.
const MOST_GROWTH: u64 = 2;

/// How many values are searched for a read of the word that is being written.
const MOST_SEARCHED: usize = 256;

/// A step that writes some lanes of a word.
#[derive(Clone, Copy)]
pub struct LaneWrite {
    pub memory: MemoryId,
    pub address: ValueId,
    /// The whole word afterwards.
    pub merged: ValueId,
    /// A word that is right in the lanes that are written.
    pub word: ValueId,
    /// A bit for each lane.
    pub enables: ValueId,
}

impl LaneWrite {
    /// The write that `step` is, if it is one.
    pub fn of(program: &Program, step: &Step) -> Option<Self> {
        let Action::Apply(name, arguments) = &step.action else { return None };
        let (memory, _) = parse(&program.names[*name])?;
        let [Argument::Value(values)] = &arguments[..] else { return None };
        let [address, merged, word, enables] = values[..] else { return None };
        Some(LaneWrite { memory, address, merged, word, enables })
    }
}

/// The lanes of each memory that has a [`LaneWrite`].
pub fn lanes_of(program: &Program) -> Lanes {
    let widths = |text: &str| text.split(' ').filter_map(|width| width.parse().ok()).collect();
    program.names.iter().filter_map(parse).map(|(memory, text)| (memory, widths(text))).collect()
}

fn parse(constant: &Name) -> Option<(MemoryId, &str)> {
    let (memory, widths) = constant.name.strip_prefix(PREFIX)?.split_once(": ")?;
    Some((MemoryId::new(memory.parse().ok()?), widths))
}

fn constant(program: &Program, memory: MemoryId, widths: &[u32]) -> Name {
    let widths: Vec<String> = widths.iter().map(u32::to_string).collect();
    let parameters = vec![ParameterType { by_value: true, ..ParameterType::exp() }];
    Name {
        name: format!("{PREFIX}{}: {}", memory.index(), widths.join(" ")).into(),
        span: program.memories[memory].span,
        signature: Signature { parameters, result: Ground::Com },
        reader: None,
    }
}

pub fn run(program: &Program, options: &Options) -> Option<Program> {
    if program.memories.is_empty() {
        return None;
    }
    let definitions = Definitions::of(program);
    let mut writes: FxHashMap<StepKey, Vec<Field>> = FxHashMap::default();
    // The lowest bit of each lane, and whether some write gains by them.
    let mut cuts: BTreeMap<MemoryId, (BTreeSet<u32>, bool)> = BTreeMap::new();
    let mut words = FxHashSet::default();
    for &site in &definitions.sites {
        let Action::Put(memory, address, _) = site.step.action else { continue };
        let Some(fields) = partial_write::fields(&definitions, site) else { continue };
        let (lows, gains) = cuts.entry(memory).or_default();
        let together = |one: &Field, next: &Field| {
            (one.value.is_some(), one.guard) == (next.value.is_some(), next.guard)
        };
        lows.extend(fields.chunk_by(together).map(|lane| lane[0].low));
        // `lower` joins the writes to the lanes of one word.
        let is_again = !words.insert((memory, address, site.branch));
        *gains = *gains || is_again || options.stores_eagerly || !needs_old_word(&definitions, site, &fields);
        writes.insert(site.step, fields);
    }
    let choose = |(id, (lows, gains)): (MemoryId, (BTreeSet<u32>, bool))| {
        let memory = &program.memories[id];
        let ends = lows.iter().skip(1).chain([&memory.width]);
        let widths: Vec<u32> = lows.iter().zip(ends).map(|(low, end)| end - low).collect();
        let blocks = |lanes: &[u32]| blocks::count(options.target, lanes, memory.depth.into());
        let fits = options.stores_eagerly || blocks(&widths) <= MOST_GROWTH * blocks(&[memory.width]);
        (gains && widths.len() > 1 && fits).then_some((id, lows, widths))
    };
    let chosen: Vec<_> = cuts.into_iter().filter_map(choose).collect();
    let mut editor = (!chosen.is_empty()).then(|| Editor::new(program))?;
    let named = |(id, lows, widths): (MemoryId, BTreeSet<u32>, Vec<u32>)| {
        (id, (editor.program.names.push(constant(program, id, &widths)), lows))
    };
    let lanes: FxHashMap<_, _> = chosen.into_iter().map(named).collect();
    Some(editor.rewrite(program, |editor, step| {
        let Action::Put(memory, address, merged) = step.action else { return false };
        let Some(((name, lows), fields)) = lanes.get(&memory).zip(writes.get(&(step as StepKey))) else {
            return false;
        };
        let value = |field: &Field| field.value.unwrap_or_else(|| editor.constant(0u8, field.width));
        let values: Vec<ValueId> = fields.iter().map(value).collect();
        let enable = |&low: &u32| {
            let field = &fields[fields.partition_point(|field| field.low <= low) - 1];
            field.guard.unwrap_or_else(|| editor.constant(field.value.is_some(), 1))
        };
        let enables: Vec<ValueId> = lows.iter().map(enable).collect();
        let passed = vec![address, merged, editor.concat(&values), editor.concat(&enables)];
        editor.command(Action::Apply(*name, vec![Argument::Value(passed)]));
        true
    }))
}

/// Whether what is written is worked out from the word at the same address. The rest of that word then comes free.
fn needs_old_word(definitions: &Definitions, write: Site, fields: &[Field]) -> bool {
    let Action::Put(memory, address, _) = write.step.action else { return false };
    let mut pending: Vec<ValueId> = fields.iter().filter_map(|field| field.value).collect();
    let mut seen = FxHashSet::default();
    while let Some(value) = pending.pop().filter(|_| seen.len() < MOST_SEARCHED) {
        match definitions.site(value).filter(|_| seen.insert(value)).map(|site| &site.step.action) {
            Some(&Action::Fetch(from, at)) if (from, at) == (memory, address) => return true,
            Some(Action::Op(_, operands)) => pending.extend(operands),
            _ => {}
        }
    }
    false
}
