//! Proves that a store replaces the whole contents of a resource, or of some of its layers or
//! members.

use super::parts::Parts;
use super::symbolic::{Bounds, Index, LARGEST_EXACT, Size};

/// A store that is sure to run in every invocation that passes the shader's bounds checks, each
/// storing at its own coordinate, as in `out[id.x] = …`.
#[derive(Clone, Debug, PartialEq)]
pub struct Overwrite {
    pub parts: Parts,
    /// The coordinate that the shader writes to, as in `out[id.y][id.x]`. For each axis or array
    /// level, it has the built-in id that indexes it (such as `id.x`) and the length of that axis.
    pub(super) coordinate: Vec<(Index, Size)>,
    pub(super) bounds: Bounds,
}

/// The size of one dispatch: its workgroup counts, and the size of each workgroup.
#[derive(Clone, Copy)]
pub struct Grid {
    pub workgroups: [u32; 3],
    pub workgroup_size: [u32; 3],
}

impl Overwrite {
    /// Whether this store, made once by each in-bounds invocation, writes every texel or element of
    /// its resource in a dispatch of size `grid`. `measure` turns a symbolic size, such as a
    /// texture's width, into a number.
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
                // A bounds check tests an invocation id that is not in the store's coordinate, as
                // `id.z < 1` does for `out[id.x]`. The invocations where that id is 0 can fill the
                // resource, if they pass the check and the other ids vary independently of it.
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

    /// Returns how many values each id in the store's coordinate (such as `id.x` in `out[id.x]`)
    /// must take for the store to fill the resource. Returns `None` if a size is unknown, or the
    /// ids cannot take every combination of values.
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

/// Whether two invocation ids, such as `global_invocation_id.x` and `workgroup_id.y`, vary
/// independently, so that every pair of their values occurs in some invocation.
fn are_independent(first: Index, second: Index) -> bool {
    match (first, second) {
        (Index::Global(a) | Index::Workgroup(a), Index::Global(b) | Index::Workgroup(b)) => a != b,
        (Index::Local, Index::Workgroup(_)) | (Index::Workgroup(_), Index::Local) => true,
        (Index::Linear(_), Index::Global(2)) | (Index::Global(2), Index::Linear(_)) => true,
        _ => false,
    }
}

impl Grid {
    /// Returns how many distinct values `index` takes in this dispatch.
    fn count(self, index: Index) -> u64 {
        match index {
            Index::Global(axis) => {
                u64::from(self.workgroups[axis]) * u64::from(self.workgroup_size[axis])
            }
            Index::Workgroup(axis) => self.workgroups[axis].into(),
            Index::Local => self.workgroup_size.into_iter().map(u64::from).product(),
            // The count for `id.y * width + id.x` is reported as unlimited, since the caller checks
            // the ranges of `id.x` and `id.y` separately.
            Index::Linear(_) => u64::MAX,
        }
    }
}
