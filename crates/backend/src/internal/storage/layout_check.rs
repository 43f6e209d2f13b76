//! Checks a layout by trying every value of every index. It trusts nothing of the way in which that was chosen.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::accesses::{Access, Axis};
use super::layout::{Placement, Shape};

/// Each access has one place, where it finds the bits that it had before, and no bit is used in two words. This also gives,
/// for each access, the bits that are ever used in the words that it may reach.
pub fn check(accesses: &[Access], shapes: &[Shape]) -> Result<Vec<Range<u32>>, String> {
    let mut placed: Vec<usize> =
        shapes.iter().flat_map(|shape| &shape.placements).map(|each| each.access).collect();
    placed.sort_unstable();
    if !placed.into_iter().eq(0..accesses.len()) {
        return Err("an access has no place, or two".into());
    }
    // A word goes by its RAM and its digits.
    let (mut numbers, mut used, mut touches) = (FxHashMap::default(), Vec::new(), Vec::new());
    let hull = |one: &Range<u32>, other: &Range<u32>| one.start.min(other.start)..one.end.max(other.end);
    for (ram, shape) in shapes.iter().enumerate() {
        for placement in &shape.placements {
            let footprint = &accesses[placement.access].footprint;
            for (indices, low) in footprint.instances() {
                let chosen = footprint.axes.iter().copied().zip(indices).collect();
                let (digits, offset) = word_of(shape, placement, chosen, low)
                    .filter(|_| placement.rest.width == footprint.width)
                    .ok_or_else(|| {
                        format!("access {} does not find bit {low} in its word", placement.access)
                    })?;
                let (word, bits) =
                    (*numbers.entry((ram, digits)).or_insert(used.len()), offset..offset + footprint.width);
                used.resize(used.len().max(word + 1), bits.clone());
                used[word] = hull(&used[word], &bits);
                touches.push((low, low + i64::from(footprint.width), word, placement.access));
            }
        }
    }
    touches.sort_unstable();
    let (mut highest, mut reached) = ((i64::MIN, 0), vec![None; accesses.len()]);
    for (low, end, word, access) in touches {
        if low < highest.0 && word != highest.1 {
            return Err(format!("bit {low} is in two words"));
        }
        highest = highest.max((end, word));
        reached[access] = Some(hull(reached[access].as_ref().unwrap_or(&used[word]), &used[word]));
    }
    Ok(reached.into_iter().flatten().collect())
}

/// The digits of the word that these indices lead to, and where the access starts in that, if this is bit `low`.
fn word_of(
    shape: &Shape,
    placement: &Placement,
    mut indices: Vec<(Axis, u32)>,
    low: i64,
) -> Option<(Vec<u32>, u32)> {
    let mut take = |axis: &Axis| Some(indices.remove(indices.iter().position(|each| each.0 == *axis)?).1);
    let (mut digits, mut start) = (Vec::new(), shape.low);
    for (digit, level) in placement.digits.iter().zip(&shape.levels) {
        let value = digit.offset + digit.axes.iter().map(&mut take).sum::<Option<u32>>()?;
        digits.push(value);
        start += i64::from(*level.get(value as usize)?);
    }
    let moved =
        placement.rest.axes.iter().map(|axis| Some(take(axis)? * axis.stride)).sum::<Option<u32>>()?;
    let offset = placement.rest.low - shape.low + i64::from(moved);
    let is_inside = offset >= 0 && offset + i64::from(placement.rest.width) <= shape.width.into();
    let is_complete = indices.is_empty() && digits.len() == shape.levels.len();
    (is_inside && is_complete && start + offset == low).then_some((digits, offset as u32))
}

#[cfg(test)]
mod tests {
    use gos_frontend::core::ValueId;

    use super::super::accesses::{Effect, Footprint};
    use super::super::layout::choose;
    use super::*;
    use crate::internal::Options;

    #[test]
    fn a_layout_must_keep_every_bit_in_one_place() {
        let value = ValueId::new(0);
        let read = |low, axes| Access {
            step: std::ptr::null(),
            branch: 0,
            address: value,
            footprint: Footprint { low, width: 16, axes },
            effect: Effect::Gives(value),
        };
        let accesses = [read(0, vec![Axis { index: value, count: 64, stride: 16 }]), read(80, Vec::new())];
        let chosen = choose(&accesses, &[], (1024, 4), &Options::default()).unwrap();
        assert_eq!((chosen.len(), chosen[0].width, check(&accesses, &chosen)), (1, 16, Ok(vec![0..16; 2])));
        let refused = |fault: &str, spoil: fn(&mut Vec<Shape>)| {
            let mut shapes = chosen.clone();
            spoil(&mut shapes);
            let said = check(&accesses, &shapes).unwrap_err();
            assert!(said.contains(fault), "{said}");
        };
        refused("has no place", |shapes| _ = shapes[0].placements.pop());
        refused("does not find bit 80", |shapes| shapes[0].placements[1].digits[0].offset += 1);
        refused("does not find bit 1008", |shapes| _ = shapes[0].levels[0].pop());
        refused("does not find bit 0", |shapes| shapes[0].width -= 1);
        refused("does not find bit 0", |shapes| shapes[0].placements[0].digits[0].axes.clear());
        refused("bit 80 is in two words", |shapes| {
            let placements = shapes[0].placements.split_off(1);
            shapes.push(Shape { placements, ..shapes[0].clone() });
        });
    }
}
