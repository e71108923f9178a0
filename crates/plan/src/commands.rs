//! All that a frame does, as a list that leaves nothing to decide.

use std::ops::Range;

use texelpad_shader::EntryId;
use texelpad_wgsl::id;

use super::{Half, ResourceId};

id! {
    /// One of `Plan::bind_groups`.
    BindGroupId
}

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    /// Fills a uniform with the parameters and the frame's inputs.
    WriteUniform(ResourceId),
    /// Rebuilds a texture's lower mip levels from its top one.
    BuildMips { resource: ResourceId, half: Half },
    /// Copies to the other half: these layers of a texture's top level, or all of a buffer.
    Copy {
        resource: ResourceId,
        from: Half,
        layers: Range<u32>,
    },
    /// Copies the workgroup counts of the next dispatch out of a buffer. WebGPU lets no dispatch
    /// take its counts from a buffer that it can also write.
    TakeCounts {
        resource: ResourceId,
        half: Half,
        offset: u32,
    },
    /// Runs a pass once, with a bind group and its dynamic offsets for each group.
    Dispatch {
        pass: EntryId,
        bind_groups: Vec<(BindGroupId, Vec<u32>)>,
    },
}

/// One of a pass's groups, with the half that each of its entries gets.
#[derive(Debug, PartialEq)]
pub struct BindGroup {
    pub pass: EntryId,
    pub group: usize,
    pub halves: Vec<Half>,
}

/// A frame that swaps a resource an odd number of times leaves it the other way round, so the
/// frames after the first take turns between two lists.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phase {
    First,
    Odd,
    Even,
}

impl Phase {
    pub fn of(frame: u32) -> Self {
        match frame {
            0 => Self::First,
            _ if frame % 2 == 1 => Self::Odd,
            _ => Self::Even,
        }
    }
}

#[derive(Debug)]
pub struct Frame {
    pub commands: Vec<Command>,
    /// Draws the same frame again, and leaves out the passes that would move a simulation on.
    pub redraw: Vec<Command>,
    /// For each resource, the half that is its front before `commands`.
    pub fronts_before: Vec<Half>,
    /// And the half that is after them, and before and after `redraw`.
    pub fronts: Vec<Half>,
}
