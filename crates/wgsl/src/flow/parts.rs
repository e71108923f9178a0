//! Tracks which parts of a resource (texture layers, struct members or array elements) shader code
//! reads and writes.

/// A bit set of the parts of a resource: a texture's layers, a struct's members or an array's
/// elements. The last bit stands for part 31 and all later parts.
pub type Parts = u32;

/// The set of every part (layer, member or element) of a resource.
pub const ALL_PARTS: Parts = Parts::MAX;
/// In a bit set of a resource's parts (its layers, members or elements), the top bit. It stands for
/// part 31 and all later parts.
pub const LAST_PART: Parts = 1 << (Parts::BITS - 1);

pub fn part(index: usize) -> Parts {
    u32::try_from(index)
        .ok()
        .and_then(|index| Parts::checked_shl(1, index))
        .unwrap_or(LAST_PART)
}

/// Returns the set of the first `count` parts (layers, members or elements) of a resource.
pub fn first_parts(count: u64) -> Parts {
    if count < Parts::BITS.into() {
        (1 << count) - 1
    } else {
        ALL_PARTS
    }
}

/// The parts of a resource (its layers, members or elements) that shader code may read and may
/// write, which can be less than its declaration allows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Access {
    pub reads: Parts,
    pub writes: Parts,
}

impl Access {
    pub const MENTION: Self = Self {
        reads: 0,
        writes: 0,
    };
    pub const READ: Self = Self {
        reads: ALL_PARTS,
        writes: 0,
    };
    pub const WRITE: Self = Self {
        reads: 0,
        writes: ALL_PARTS,
    };
    pub const UPDATE: Self = Self {
        reads: ALL_PARTS,
        writes: ALL_PARTS,
    };

    pub fn within(self, parts: Parts) -> Self {
        Self {
            reads: self.reads & parts,
            writes: self.writes & parts,
        }
    }

    /// Turns a read or a write of some layers, members or elements into one of the whole resource.
    /// Use it when those cannot be tracked separately.
    pub fn widened(self) -> Self {
        self.map(|parts| if parts == 0 { 0 } else { ALL_PARTS })
    }

    /// Restricts the reads and writes to `existing`, the layers or elements that the resource has.
    /// An out-of-range index counts as touching all of them, since the GPU may redirect it to any.
    pub fn clamped_to(self, existing: Parts) -> Self {
        self.map(|parts| {
            if parts & !existing == 0 {
                parts
            } else {
                existing
            }
        })
    }

    fn map(self, change: impl Fn(Parts) -> Parts) -> Self {
        Self {
            reads: change(self.reads),
            writes: change(self.writes),
        }
    }
}

impl std::ops::BitOr for Access {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            reads: self.reads | other.reads,
            writes: self.writes | other.writes,
        }
    }
}
