//! Divides `--max-dsps` among the processes.

use crate::internal::dataflow::Design;
use crate::internal::split::dsps::{claims, grants};

/// The bound for each process, from the design that it has when all `most` DSP blocks are its own.
pub fn bounds(designs: &[Design], most: u32) -> Vec<u32> {
    let claims = Vec::from_iter(designs.iter().map(claims));
    let mut grants = grants(&Vec::from_iter(claims.iter().flatten()), most).into_iter();
    let bounds = claims.iter().map(|own| {
        let (wanted, granted): (u32, u32) =
            (own.iter().map(|claim| claim.copies).sum(), grants.by_ref().take(own.len()).sum());
        // Under the same bound, a process that gets all it wants comes out the same again.
        if granted == wanted { most } else { granted }
    });
    bounds.collect()
}
