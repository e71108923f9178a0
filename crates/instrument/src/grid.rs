//! The invocations of one dispatch, and how each is encoded as one `u32` in what shaders record.
//!
//! The checker's number for an invocation has its workgroup in the high bits and its lane
//! (`local_invocation_index`) in the low ones. The tracer's is [`Grid::index_of`].

use super::Dispatch;

/// The race detector keeps 32-bit words that say who accessed each memory location. This many bits
/// identify the invocation. Four flags and one bit of a barrier count take the rest.
pub const OWNER_BITS: u32 = 27;

#[derive(Clone, Copy)]
pub struct Grid {
    pub workgroups: [u32; 3],
    pub workgroup_size: [u32; 3],
    /// Whether texelpad guessed the workgroup counts, because nothing in the shader gives them.
    pub is_guessed: bool,
}

impl Grid {
    pub fn of(dispatch: &Dispatch) -> Self {
        Self {
            workgroups: dispatch.workgroups,
            workgroup_size: dispatch.workgroup_size,
            is_guessed: dispatch.is_count_guessed,
        }
    }

    pub fn workgroup_count(self) -> u64 {
        self.workgroups.map(u64::from).iter().product()
    }

    /// Returns how many bits a `local_invocation_index` needs. When an invocation is packed into
    /// one `u32`, these are the low bits, and its workgroup's index is above them.
    pub fn lane_bits(self) -> u32 {
        let lanes: u32 = self.workgroup_size.iter().product();
        lanes.next_power_of_two().ilog2()
    }

    /// Whether each invocation's workgroup index and `local_invocation_index` together fit in
    /// `OWNER_BITS` bits, which is the room that the race detector has to identify it.
    pub fn can_be_numbered(self) -> bool {
        self.workgroup_count() <= 1 << (OWNER_BITS - self.lane_bits())
    }

    /// Returns how many bits the race detector has for counting barriers, in the word that tracks a
    /// location's accesses within a workgroup. That word need not name the workgroup, so the count
    /// gets those bits too.
    pub fn epoch_bits(self) -> u32 {
        OWNER_BITS + 1 - self.lane_bits()
    }

    pub fn workgroup_of(self, number: u32) -> u32 {
        number >> self.lane_bits()
    }

    pub fn global_id(self, number: u32) -> [u32; 3] {
        let workgroup = coordinates(self.workgroup_of(number), self.workgroups);
        let local = coordinates(number % (1 << self.lane_bits()), self.workgroup_size);
        std::array::from_fn(|axis| workgroup[axis] * self.workgroup_size[axis] + local[axis])
    }

    pub fn invocations(self) -> u64 {
        (0..3).fold(1, |all: u64, axis| {
            all.saturating_mul(self.reach(axis).into())
        })
    }

    /// Turns a `global_invocation_id` into the tracer's number for it, counting along x first.
    /// Returns `None` if the dispatch has no such invocation.
    pub fn index_of(self, id: [u32; 3]) -> Option<u32> {
        (0..3).rev().try_fold(0u32, |index, axis| {
            let along = Some(id[axis]).filter(|&along| along < self.reach(axis))?;
            index.checked_mul(self.reach(axis))?.checked_add(along)
        })
    }

    pub fn id_at(self, index: u32) -> [u32; 3] {
        coordinates(index, [0, 1, 2].map(|axis| self.reach(axis)))
    }

    /// Returns how many invocations there are along an axis.
    pub fn reach(self, axis: usize) -> u32 {
        self.workgroups[axis].saturating_mul(self.workgroup_size[axis])
    }
}

/// Returns the x, y and z of the item with this index in a box, where items are counted along x
/// first.
pub fn coordinates(index: u32, size: [u32; 3]) -> [u32; 3] {
    let [width, height, _] = size.map(|extent| extent.max(1));
    [
        index % width,
        index / width % height,
        index / width / height,
    ]
}
