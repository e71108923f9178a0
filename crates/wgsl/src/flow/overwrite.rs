//! The proof that a store replaces all that some parts of a resource hold.

use super::known::{Bounds, Index, LARGEST_EXACT, Size};
use super::parts::Parts;

/// A store that every invocation within `bounds` runs, each at its own coordinate.
#[derive(Clone, Debug, PartialEq)]
pub struct Overwrite {
    pub parts: Parts,
    /// Each index of the store, with the length of the axis or array that it runs along.
    pub(super) coordinate: Vec<(Index, Size)>,
    pub(super) bounds: Bounds,
}

/// The invocations of one dispatch.
#[derive(Clone, Copy)]
pub struct Grid {
    pub workgroups: [u32; 3],
    pub workgroup_size: [u32; 3],
}

impl Overwrite {
    /// Whether an invocation stores at every coordinate that there is. `measure` gives a size's
    /// value.
    pub fn is_complete(&self, grid: Grid, measure: &dyn Fn(Size) -> Option<u64>) -> bool {
        let Some(needed) = self.needed(measure) else {
            return false;
        };
        let is_dispatched =
            |&(index, length): &(Index, u64)| length <= grid.count(index).min(LARGEST_EXACT.into());
        let admits_needed = |&(index, size): &(Index, Size)| {
            let allowed = measure(size).unwrap_or(0);
            match needed.iter().find(|(other, _)| *other == index) {
                Some(&(_, length)) => length <= allowed,
                // The invocations in which it is 0 do all the storing.
                None => {
                    allowed > 0
                        && needed
                            .iter()
                            .all(|&(other, _)| are_independent(index, other))
                }
            }
        };
        !grid.workgroups.contains(&0)
            && needed.iter().all(is_dispatched)
            && self.bounds.iter().all(admits_needed)
    }

    /// How far each index has to go. `None` if they cannot take every combination of values.
    fn needed(&self, measure: &dyn Fn(Size) -> Option<u64>) -> Option<Vec<(Index, u64)>> {
        let mut needed = Vec::new();
        for &(index, size) in &self.coordinate {
            if !needed
                .iter()
                .all(|&(other, _)| are_independent(index, other))
            {
                return None;
            }
            let length = measure(size)?;
            needed.push((index, length));
            if let Index::Linear(width) = index {
                let width = measure(width).filter(|&width| width > 0)?;
                needed.extend([
                    (Index::Global(0), width.min(length)),
                    (Index::Global(1), length.div_ceil(width)),
                ]);
            }
        }
        Some(needed)
    }
}

/// Whether some invocation has each pair of their values.
fn are_independent(first: Index, second: Index) -> bool {
    match (first, second) {
        (Index::Global(a) | Index::Workgroup(a), Index::Global(b) | Index::Workgroup(b)) => a != b,
        (Index::Local, Index::Workgroup(_)) | (Index::Workgroup(_), Index::Local) => true,
        (Index::Linear(_), Index::Global(2)) | (Index::Global(2), Index::Linear(_)) => true,
        _ => false,
    }
}

impl Grid {
    /// How many values the index takes.
    fn count(self, index: Index) -> u64 {
        match index {
            Index::Global(axis) => {
                u64::from(self.workgroups[axis]) * u64::from(self.workgroup_size[axis])
            }
            Index::Workgroup(axis) => self.workgroups[axis].into(),
            Index::Local => self.workgroup_size.into_iter().map(u64::from).product(),
            // Its two axes are checked by themselves.
            Index::Linear(_) => u64::MAX,
        }
    }
}
