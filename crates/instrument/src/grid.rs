//! The invocations of one dispatch, and the one number that each goes by in the records.

use texelpad_plan::Plan;
use texelpad_shader::{DispatchSize, EntryId, Program};

/// What a shadow word has left for an invocation's number, beside four flags and an epoch of 1.
pub const OWNER_BITS: u32 = 27;

#[derive(Clone, Copy)]
pub struct Grid {
    pub workgroups: [u32; 3],
    pub workgroup_size: [u32; 3],
    /// Whether nothing in the shader says how many workgroups there are, so they cover the resolution.
    pub is_guessed: bool,
}

impl Grid {
    pub fn of(program: &Program, plan: &Plan, entry: EntryId) -> Self {
        let declared = &program.entries[entry];
        let mut stored = declared
            .stores
            .iter()
            .map(|&binding| &program.bindings[binding]);
        Self {
            workgroups: plan.passes[entry].workgroups,
            workgroup_size: declared.workgroup_size,
            is_guessed: declared.dispatch_size == DispatchSize::FirstWritten
                && stored.all(|binding| binding.texture().is_none()),
        }
    }

    pub fn workgroup_count(self) -> u64 {
        self.workgroups.map(u64::from).iter().product()
    }

    /// The low bits of a number, which hold `local_invocation_index`.
    pub fn lane_bits(self) -> u32 {
        let lanes: u32 = self.workgroup_size.iter().product();
        lanes.next_power_of_two().ilog2()
    }

    /// Whether every invocation has a number of its own.
    pub fn can_be_numbered(self) -> bool {
        self.workgroup_count() <= 1 << (OWNER_BITS - self.lane_bits())
    }

    /// The bits that a shadow word has left to count barriers in, when its owner is a lane.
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

    /// What the tracer knows an invocation by: its place in the order of z, y and x. `None` if the
    /// dispatch has no such invocation.
    pub fn index_of(self, id: [u32; 3]) -> Option<u32> {
        (0..3).rev().try_fold(0u32, |index, axis| {
            let along = Some(id[axis]).filter(|&along| along < self.reach(axis))?;
            index.checked_mul(self.reach(axis))?.checked_add(along)
        })
    }

    pub fn id_at(self, index: u32) -> [u32; 3] {
        coordinates(index, [0, 1, 2].map(|axis| self.reach(axis)))
    }

    /// How many invocations there are along an axis.
    pub fn reach(self, axis: usize) -> u32 {
        self.workgroups[axis].saturating_mul(self.workgroup_size[axis])
    }
}

/// Of the item with this index in a box, along whose x axis the items are counted first.
pub fn coordinates(index: u32, size: [u32; 3]) -> [u32; 3] {
    let [width, height, _] = size.map(|extent| extent.max(1));
    [
        index % width,
        index / width % height,
        index / width / height,
    ]
}
