//! What one dispatch is asked. It is the uniform `trace_Query` of `shaders/trace.wgsl`.

use std::ops::Range;

use crate::ResourceId;

use crate::Grid;

/// A texel, or in `at[0]` a scalar of a buffer, counted without padding.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Target {
    pub resource: ResourceId,
    pub at: [u32; 3],
}

#[derive(Clone, Default)]
pub struct Query {
    /// If it is set, no other workgroup is run.
    pub only_workgroup: Option<[u32; 3]>,
    /// By [`Grid::index_of`].
    pub invocations: Range<u32>,
    pub target: Target,
    pub room: u32,
    pub stride: u32,
}

impl Query {
    pub const WORDS: usize = 20;

    pub fn words(&self, dispatch: u32, grid: Grid) -> [u32; Self::WORDS] {
        let Range { start, end } = self.invocations;
        let rows = [
            (self.only_workgroup.unwrap_or_default(), dispatch),
            (grid.workgroups, start),
            (grid.workgroup_size, end - start),
            (self.target.at, self.target.resource.0 as u32),
            ([self.room, self.stride, 0], 0),
        ];
        bytemuck::cast(rows.map(|([x, y, z], w)| [x, y, z, w]))
    }
}
