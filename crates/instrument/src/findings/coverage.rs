//! Works out which texels of a texture were written, and whether the writes stop just where a
//! dispatch's invocations do.

use crate::grid::{Grid, coordinates};

pub struct Coverage {
    pub size: [u32; 3],
    pub unwritten: Vec<u32>,
    /// How many texels are unwritten.
    pub count: u64,
    /// The index of the first unwritten texel.
    pub first: Option<u32>,
    /// The size of the smallest box at the origin that holds all the written texels.
    reach: [u32; 3],
    pub written: u64,
}

impl Coverage {
    pub fn of(written: Vec<u32>, size: [u32; 3], spares_layers: bool) -> Self {
        let [width, height, depth] = size;
        let mut coverage = Self {
            size,
            unwritten: vec![0; written.len()],
            count: 0,
            first: None,
            reach: [0; 3],
            written: written
                .iter()
                .map(|word| u64::from(word.count_ones()))
                .sum(),
        };
        if coverage.written == size.map(u64::from).iter().product::<u64>() {
            return coverage;
        }
        let is_written = |texel: &u32| written[*texel as usize / 32] >> (texel % 32) & 1 == 1;
        for layer in 0..depth {
            let texels = layer * width * height..(layer + 1) * width * height;
            if spares_layers && !texels.clone().any(|texel| is_written(&texel)) {
                coverage.reach[2] = depth;
                continue;
            }
            texels.for_each(|texel| coverage.add(texel, is_written(&texel)));
        }
        coverage
    }

    fn add(&mut self, texel: u32, is_written: bool) {
        if is_written {
            for (reach, at) in self.reach.iter_mut().zip(coordinates(texel, self.size)) {
                *reach = (*reach).max(at + 1);
            }
        } else {
            self.unwritten[texel as usize / 32] |= 1 << (texel % 32);
            self.count += 1;
            self.first.get_or_insert(texel);
        }
    }

    /// Returns the workgroup counts that would cover the texture, if the writes stop just where the
    /// invocations of this grid do.
    pub fn workgroups_needed(&self, grid: Grid) -> Option<[u32; 3]> {
        let is_box_full = self.written == self.reach.map(u64::from).iter().product::<u64>();
        let follows_grid = |axis: usize| {
            self.reach[axis] == self.size[axis] || self.reach[axis].is_multiple_of(grid.reach(axis))
        };
        let is_box_of_grid = is_box_full && (0..3).all(follows_grid);
        let mut needed = grid.workgroups;
        for (axis, workgroups) in needed.iter_mut().enumerate() {
            let (reach, size, invocations) = (self.reach[axis], self.size[axis], grid.reach(axis));
            if invocations == 0 {
                *workgroups = size.div_ceil(grid.workgroup_size[axis]);
                continue;
            }
            let each = reach / *workgroups;
            // If each invocation writes a tile of several texels, the workgroup count is blamed
            // only if it seems rounded down: the unwritten strip is narrower than one workgroup's
            // share.
            let is_tiled = is_box_of_grid
                && invocations > 1
                && reach % invocations == 0
                && size - reach < each;
            if is_tiled || reach == invocations && (is_box_of_grid || invocations > 1) {
                *workgroups = size.div_ceil(each);
            }
        }
        (needed != grid.workgroups).then_some(needed)
    }

    /// Returns the workgroup counts that would cover the texture, if a one-dimensional grid writes
    /// texels in order, one for each invocation, and runs out early.
    pub fn workgroups_needed_in_a_row(&self, grid: Grid) -> Option<[u32; 3]> {
        let invocations = grid.reach(0);
        let fits = [grid.reach(1), grid.reach(2)] == [1; 2]
            && invocations > self.size[0]
            && self.first == Some(invocations)
            && self.written == u64::from(invocations);
        let needed = (self.written + self.count).div_ceil(grid.workgroup_size[0].into());
        fits.then_some([needed as u32, 1, 1])
    }
}
