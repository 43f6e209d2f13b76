//! Makes one lookup of those in a constant table of rows, where that is large enough for a ROM.
//!
//! ```text
//! a = index r, 1, 2                T[r][0]
//! b = index r, 3, 4                T[r][1]      →     v = index (concat c, r), 1, 3, 2, 4
//! v = index c, a, b                T[r][c]
//! ```

use gos_frontend::core::{Action, Program, Step, ValueId};
use gos_frontend::op::Op;
use rustc_hash::{FxHashMap, FxHashSet};

use super::blocks;
use super::definitions::{Definitions, any_step, push_operands};
use super::editor::Editor;
use crate::internal::dataflow::address_width;
use crate::internal::options::Options;
use crate::internal::split::is_rom_sized;

/// Lookups that share their rows, as those of a barrel shifter do, could grow without bound. A flat table has at most this
/// many words for each operand of theirs.
const MOST_GROWTH: u64 = 16;

/// Each index of a lookup, with the candidates that it can reach. That of the rows is first.
type Indices = Vec<(ValueId, u32)>;

pub fn run(program: &Program, options: &Options) -> Option<Program> {
    if !has_lookup_among_lookups(program) {
        return None;
    }
    let definitions = Definitions::of(program);
    let mut lookups: FxHashMap<ValueId, Indices> = FxHashMap::default();
    for site in &definitions.sites {
        let found = indices(&definitions, &lookups, site.step);
        lookups.extend(found.map(|indices| (site.step.results[0], indices)));
    }
    let needed =
        definitions.needed(|step, reads| match step.results.first().and_then(|id| lookups.get(id)) {
            Some(indices) => reads.extend(indices.iter().map(|&(index, _)| index)),
            None => push_operands(&step.action, reads),
        });
    // A shared circuit calls nothing, so its tables stay logic.
    let is_shared = |value| definitions.site(value).is_some_and(|site| site.is_in_shared_circuit);
    lookups.retain(|&value, indices| needed[value] && indices.len() > 1 && !is_shared(value));
    // The fields of a record are looked up one by one, and get one ROM.
    let mut widths: FxHashMap<Indices, u64> = FxHashMap::default();
    for (&value, indices) in &lookups {
        *widths.entry(indices.clone()).or_default() += u64::from(definitions.width(value));
    }
    lookups.retain(|&value, indices| {
        let words = indices.iter().fold(1u64, |words, &(_, count)| words.saturating_mul(count.into()));
        is_rom_sized(words, widths[indices], options.stores_eagerly)
            && words <= MOST_GROWTH * operands_under(&definitions, value)
    });
    let editor = (!lookups.is_empty()).then(|| Editor::new(program))?;
    Some(editor.rewrite(program, |editor, step| {
        let Some((&value, indices)) = step.results.first().and_then(|id| lookups.get_key_value(id)) else {
            return false;
        };
        let lengths: Vec<u32> = indices.iter().map(|&(_, count)| count).collect();
        let pitches = blocks::pitches(options.target, widths[indices] as u32, &lengths);
        let word = look_up(editor, &definitions, value, indices, &pitches);
        editor.define(value, word);
        true
    }))
}

fn has_lookup_among_lookups(program: &Program) -> bool {
    let mut in_tables = FxHashSet::default();
    any_step(&program.main.body, &mut |step| {
        let Action::Op(Op::Index, operands) = &step.action else { return false };
        in_tables.extend(program.values[operands[1]].constant.is_some().then_some(step.results[0]));
        in_tables.contains(&operands[1])
    })
}

/// Those of a step that chooses among constants, or among lookups that have the same indices.
fn indices(definitions: &Definitions, lookups: &FxHashMap<ValueId, Indices>, step: &Step) -> Option<Indices> {
    let Action::Op(Op::Index, operands) = &step.action else { return None };
    let (index, count) = (operands[0], definitions.reachable(operands[0], operands.len() - 1));
    let inner = |&each: &ValueId| {
        definitions.constant(each).map_or(lookups.get(&each).map(Vec::as_slice), |_| Some(&[]))
    };
    let first = inner(&operands[1]).filter(|first| first.iter().all(|&(earlier, _)| earlier != index))?;
    let are_alike = operands[1..=count].iter().all(|each| inner(each) == Some(first));
    (are_alike && first.len() < u32::BITS as usize).then(|| [first, &[(index, count as u32)]].concat())
}

/// The operands of a lookup and of all that it chooses among.
fn operands_under(definitions: &Definitions, lookup: ValueId) -> u64 {
    let (mut pending, mut seen, mut count) = (vec![lookup], FxHashSet::default(), 0);
    while let Some(value) = pending.pop() {
        if let Some((Op::Index, [_, candidates @ ..])) =
            definitions.operation(value).filter(|_| seen.insert(value))
        {
            count += candidates.len() as u64;
            pending.extend(candidates);
        }
    }
    count
}

/// Rows are padded with zeros, so an index needs a test only if it can get past the padding.
fn look_up(
    editor: &mut Editor,
    definitions: &Definitions,
    lookup: ValueId,
    indices: &Indices,
    pitches: &[u32],
) -> ValueId {
    let (mut conditions, mut columns) = (Vec::new(), Vec::new());
    for (&(index, _), &pitch) in indices[1..].iter().zip(pitches) {
        conditions.extend(editor.in_range(index, pitch));
        columns.push((editor.resize(index, address_width(pitch)), pitch));
    }
    let (address, in_range) = editor.address(indices[0], &columns);
    conditions.extend(in_range);
    let (width, words) = (editor.width(lookup), indices[0].1 * pitches.iter().product::<u32>());
    let zero = editor.constant(0u8, width);
    let candidate = |of: ValueId, at: u32| Some(definitions.operation(of)?.1[1 + at as usize]);
    // The last index is the lowest digit of an address, and that of the outermost lookup.
    let word_at = |mut address: u32| {
        let mut chosen = lookup;
        for (&(_, count), &pitch) in indices[1..].iter().zip(pitches).rev() {
            chosen = candidate(chosen, Some(address % pitch).filter(|&at| at < count)?)?;
            address /= pitch;
        }
        candidate(chosen, address)
    };
    let operands =
        Vec::from_iter([address].into_iter().chain((0..words).map(|at| word_at(at).unwrap_or(zero))));
    let word = editor.op(Op::Index, &operands, width);
    editor.only_if(&conditions, word)
}
