//! Which parts of a resource some code reads and writes, as far as its text tells.

use super::cursor::Cursor;
use super::syntax::{Declaration, Module};

/// A bit for each layer of a texture, member of a struct or element of an array. The last bit
/// stands for all from there on.
pub type Parts = u32;

pub const ALL_PARTS: Parts = Parts::MAX;
const LAST: u32 = Parts::BITS - 1;

/// What the code does with a resource, which may be less than its declaration allows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Access {
    pub reads: Parts,
    pub writes: Parts,
    /// Those of `writes` whose store is meant for all that they hold, not for a chosen few.
    pub fills: Parts,
}

impl Access {
    pub const MENTION: Self = Self { reads: 0, writes: 0, fills: 0 };
    pub const READ: Self = Self { reads: ALL_PARTS, ..Self::MENTION };
    pub const FILL: Self = Self { reads: 0, writes: ALL_PARTS, fills: ALL_PARTS };
    pub const UPDATE: Self = Self { reads: ALL_PARTS, writes: ALL_PARTS, fills: 0 };

    pub fn within(self, parts: Parts) -> Self {
        let filled = if parts == 1 << LAST { 0 } else { parts };
        Self { reads: self.reads & parts, writes: self.writes & parts, fills: self.fills & filled }
    }

    pub fn filling_if(self, fills: bool) -> Self {
        if fills { self } else { Self { fills: 0, ..self } }
    }

    /// For a resource whose parts cannot be told apart.
    pub fn widened(self) -> Self {
        let all_if = |holds| if holds { ALL_PARTS } else { 0 };
        Self {
            reads: all_if(self.reads != 0),
            writes: all_if(self.writes != 0),
            fills: all_if(self.fills == ALL_PARTS),
        }
    }
}

impl std::ops::BitOr for Access {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self { reads: self.reads | other.reads, writes: self.writes | other.writes, fills: self.fills | other.fills }
    }
}

fn part(index: usize) -> Parts {
    1 << index.min(LAST as usize)
}

/// The part that a literal names. Any other expression may name any.
pub fn indexed_by(index: Cursor) -> Parts {
    index.text().trim_end_matches(['i', 'u']).parse().map_or(ALL_PARTS, part)
}

/// The parts that the `.member` and `[index]` at the start of `path` lead into, and whether the
/// invocations between them can be taken to reach all that those hold.
pub fn selected(module: &Module, variable: &Declaration, mut path: Cursor) -> (Parts, bool) {
    let (parts, mut is_whole) = if path.eat(".") {
        let name = path.advance();
        let members = module.find(variable.ty.peek()).map_or(&[][..], |(_, found)| &found.members);
        let index = members.iter().take(Parts::BITS as usize).position(|member| member.name == name);
        (index.map_or(ALL_PARTS, part), index.is_some())
    } else {
        (path.group("[").map_or(ALL_PARTS, indexed_by), true)
    };
    while let Some(index) = path.group("[") {
        is_whole &= indexed_by(index) == ALL_PARTS;
    }
    (parts, is_whole && path.peek() != ".")
}
