//! The parameters that tell a traced dispatch what to record. They are passed in the uniform
//! `trace_Query` of `shaders/trace.wgsl`.

use std::ops::Range;

use crate::ResourceId;

use crate::Grid;

/// The texel or the buffer scalar whose stores the tracer is to find. For a buffer, `at[0]` is the
/// scalar's index, counting scalars and skipping padding.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Target {
    pub resource: ResourceId,
    pub at: [u32; 3],
}

#[derive(Clone, Default)]
pub struct Query {
    /// The one workgroup to run, or `None` to run them all.
    pub only_workgroup: Option<[u32; 3]>,
    /// The invocations to record, as numbered by [`Grid::index_of`].
    pub invocations: Range<u32>,
    pub target: Target,
    /// How many 32-bit words of the tracer's output buffer are available for records.
    pub room: u32,
    /// When stores or prints are logged, the length of one record in words. When one value is
    /// recorded for every invocation, how many invocations make one row of the output.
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
