//! Rewrites the accesses to a memory of rows for the narrow RAMs that `layout` has chosen.
//!
//! ```text
//! memory m: [1024; 4]                             memory m: [16; 256]
//! w = fetch m, r                                  a = concat c, r
//! v = index c, (slice w, 0), (slice w, 16), …  →  v = fetch m, a
//! ```

use std::ops::Range;

use dashu_int::UBig;
use gos_frontend::core::{Action, Memory, MemoryId, Program, ValueId};
use gos_frontend::op::{Op, ones};
use rustc_hash::{FxHashMap, FxHashSet};

use super::accesses::{self, Access, Axis, Change, Effect};
use super::definitions::{Definitions, StepKey};
use super::editor::Editor;
use super::layout::{self, Digit, Placement, Shape};
use super::{blocks, layout_check};
use crate::internal::dataflow::address_width;
use crate::internal::options::Options;

/// A RAM that holds some of each word of a memory.
struct Ram {
    id: MemoryId,
    /// The words of that memory.
    rows: u32,
    shape: Shape,
    /// The count of each level, with any padding.
    pitches: Vec<u32>,
    /// For each access, the bits that matter in the words that it may reach.
    used: FxHashMap<usize, Range<u32>>,
}

pub fn run(program: &Program, options: &Options) -> Result<Option<Program>, String> {
    if program.memories.is_empty() {
        return Ok(None);
    }
    let definitions = Definitions::of(program);
    let accesses = accesses::find(&definitions);
    let (mut memories, mut rams) = (program.memories.clone(), Vec::new());
    for (old, memory) in program.memories.iter_enumerated() {
        let Some(shapes) =
            layout::choose(&accesses[old], &definitions.ifs, (memory.width, memory.depth), options)
        else {
            continue;
        };
        let used = layout_check::check(&accesses[old], &shapes)
            .map_err(|fault| format!("in `{}`, {fault}", memory.name))?;
        for (nth, shape) in shapes.into_iter().enumerate() {
            let lengths = Vec::from_iter(
                [memory.depth].into_iter().chain(shape.levels.iter().map(|each| each.len() as u32)),
            );
            let pitches = blocks::pitches(options.target, shape.width, &lengths);
            let used = shape.placements.iter().map(|each| (each.access, used[each.access].clone())).collect();
            let mut ram = Ram { id: old, rows: memory.depth, shape, pitches, used };
            match nth {
                0 => memories[old] = ram.memory(memory),
                _ => ram.id = memories.push(ram.memory(memory)),
            }
            rams.push((old, ram));
        }
    }
    if rams.is_empty() {
        return Ok(None);
    }
    let mut of_step: FxHashMap<StepKey, Vec<(&Ram, &Placement, &Access)>> = FxHashMap::default();
    let mut given = FxHashSet::default();
    for (old, ram) in &rams {
        for placement in &ram.shape.placements {
            let access = &accesses[*old][placement.access];
            of_step.entry(access.step).or_default().push((ram, placement, access));
            if let Effect::Gives(value) = access.effect {
                given.insert(value);
            }
        }
    }
    let reshaped: FxHashSet<MemoryId> = rams.iter().map(|&(old, _)| old).collect();
    let mut editor = Editor::new(program);
    editor.program.memories = memories;
    Ok(Some(editor.rewrite(program, |editor, step| match step.action {
        Action::Fetch(memory, _) | Action::Put(memory, ..) if reshaped.contains(&memory) => {
            for (ram, placement, access) in of_step.get(&(step as StepKey)).into_iter().flatten() {
                ram.access(editor, placement, access);
            }
            true
        }
        Action::Op(..) => given.contains(&step.results[0]),
        _ => false,
    })))
}

impl Ram {
    /// Its declaration. Padding repeats the word before it, so that equal words stay one run.
    fn memory(&self, old: &Memory) -> Memory {
        let Shape { low, width, ref levels, .. } = self.shape;
        let starts = levels.iter().zip(&self.pitches).fold(vec![Some(low)], |starts, (level, &pitch)| {
            let along = |start: Option<i64>| {
                (0..pitch).map(move |at| Some(start? + i64::from(*level.get(at as usize)?)))
            };
            starts.into_iter().flat_map(along).collect()
        });
        let mut contents: Vec<UBig> = Vec::new();
        for row in &old.contents {
            for start in &starts {
                contents.push(match *start {
                    Some(start @ 0..) => (row >> start as usize) & ones(width),
                    Some(start) => (row << start.unsigned_abs() as usize) & ones(width),
                    None => contents[contents.len() - 1].clone(),
                });
            }
        }
        contents.truncate(contents.iter().rposition(|word| !word.is_zero()).map_or(0, |last| last + 1));
        Memory {
            name: old.name.clone(),
            span: old.span,
            width,
            depth: self.rows * starts.len() as u32,
            contents,
        }
    }

    fn access(&self, editor: &mut Editor, placement: &Placement, access: &Access) {
        let mut conditions = Vec::new();
        let column = |(digit, &pitch)| (column(editor, digit, address_width(pitch), &mut conditions), pitch);
        let columns: Vec<(ValueId, u32)> = placement.digits.iter().zip(&self.pitches).map(column).collect();
        let (address, in_range) = editor.address((access.address, self.rows), &columns);
        conditions.extend(in_range);
        let rest = &placement.rest;
        match &access.effect {
            &Effect::Gives(value) => {
                let word = editor.fetch(self.id, address);
                let part = part_of(editor, word, (rest.low - self.shape.low) as u32, rest.width, &rest.axes);
                let part = editor.only_if(&conditions, part);
                editor.define(value, part);
            }
            Effect::Writes(changes) => {
                let mut each = Vec::new();
                for (indices, low) in rest.instances() {
                    let names = |(axis, at): (&Axis, u32)| {
                        let at = editor.constant(at, editor.width(axis.index));
                        editor.op(Op::Eq, &[axis.index, at], 1)
                    };
                    let tests: Vec<ValueId> = rest.axes.iter().zip(indices).map(names).collect();
                    each.extend(changes.iter().map(|change| Change {
                        offset: (low - self.shape.low) as u32 + change.offset,
                        value: change.value,
                        conditions: [&tests[..], &change.conditions].concat(),
                    }));
                }
                each.sort_by_key(|change| change.offset);
                if let [only] = &mut each[..] {
                    conditions.append(&mut only.conditions);
                }
                editor.guarded(&conditions, |editor| {
                    self.write(editor, address, &each, &self.used[&placement.access])
                });
            }
        }
    }

    /// A write to part of a word has the form that the elaborator gives it, for `lanes` to find.
    fn write(&self, editor: &mut Editor, address: ValueId, changes: &[Change], used: &Range<u32>) {
        let (mut old, mut filled) = (None, used.start);
        let mut parts = Vec::from_iter((filled > 0).then(|| editor.constant(0u8, filled)));
        let mut kept = |editor: &mut Editor, low: u32, end: u32| {
            let old = *old.get_or_insert_with(|| editor.fetch(self.id, address));
            editor.op(Op::Slice { low }, &[old], end - low)
        };
        for &Change { offset, value, ref conditions } in changes {
            parts.extend((filled < offset).then(|| kept(editor, filled, offset)));
            filled = offset + editor.width(value);
            parts.push(editor.all(conditions).map_or(value, |guard| {
                let operands = [guard, value, kept(editor, offset, filled)];
                editor.op(Op::Select, &operands, filled - offset)
            }));
        }
        parts.extend((filled < used.end).then(|| kept(editor, filled, used.end)));
        parts
            .extend((used.end < self.shape.width).then(|| editor.constant(0u8, self.shape.width - used.end)));
        let word = editor.concat(&parts);
        editor.command(Action::Put(self.id, address, word));
    }
}

/// A digit as `width` bits. It adds the conditions that its indices are in range.
fn column(editor: &mut Editor, digit: &Digit, width: u32, conditions: &mut Vec<ValueId>) -> ValueId {
    conditions.extend(digit.axes.iter().filter_map(|axis| editor.in_range(axis.index, axis.count)));
    let mut terms: Vec<ValueId> = digit.axes.iter().map(|axis| editor.resize(axis.index, width)).collect();
    terms.extend((digit.offset > 0 || terms.is_empty()).then(|| editor.constant(digit.offset, width)));
    terms.into_iter().reduce(|sum, term| editor.op(Op::Add, &[sum, term], width)).expect("a digit has a term")
}

/// The `width` bits of a word from bit `low + Σ index × stride`.
fn part_of(editor: &mut Editor, word: ValueId, low: u32, width: u32, axes: &[Axis]) -> ValueId {
    let Some((axis, inner)) = axes.split_last() else { return editor.op(Op::Slice { low }, &[word], width) };
    let candidate =
        |at| gos_frontend::with_stack(|| part_of(editor, word, low + at * axis.stride, width, inner));
    let operands: Vec<ValueId> = [axis.index].into_iter().chain((0..axis.count).map(candidate)).collect();
    editor.op(Op::Index, &operands, width)
}
