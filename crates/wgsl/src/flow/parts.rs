//! Which parts of a resource some code reads and writes.

/// A bit for each layer of a texture, member of a struct or element of an array. The last bit
/// stands for all from there on.
pub type Parts = u32;

pub const ALL_PARTS: Parts = Parts::MAX;
pub const LAST_PART: Parts = 1 << (Parts::BITS - 1);

pub fn part(index: usize) -> Parts {
    u32::try_from(index)
        .ok()
        .and_then(|index| Parts::checked_shl(1, index))
        .unwrap_or(LAST_PART)
}

pub fn first_parts(count: u64) -> Parts {
    if count < Parts::BITS.into() {
        (1 << count) - 1
    } else {
        ALL_PARTS
    }
}

/// What the code may do with a resource, which can be less than its declaration allows.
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

    /// For a resource whose parts cannot be told apart.
    pub fn widened(self) -> Self {
        self.map(|parts| if parts == 0 { 0 } else { ALL_PARTS })
    }

    /// For a resource that has only these parts. An index past the last may be clamped to any.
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
