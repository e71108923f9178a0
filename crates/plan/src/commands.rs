//! The GPU commands of a frame, as plain lists that leave nothing to decide when they are run.

use std::ops::Range;

use texelpad_shader::EntryId;
use texelpad_wgsl::id;

use super::{Half, ResourceId};

id! {
    /// An index into [`Plan::bind_groups`](crate::Plan::bind_groups).
    BindGroupId
}

/// One step of a frame's work on the GPU.
#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    /// Fills a uniform buffer with the shader's parameters and the frame's inputs, such as the
    /// time.
    WriteUniform(ResourceId),
    /// Rebuilds a texture's lower mip levels from its top one.
    BuildMips { resource: ResourceId, half: Half },
    /// Copies from one half of a double-buffered resource to the other: these layers of a texture's
    /// top mip level, or all of a buffer.
    Copy {
        resource: ResourceId,
        from: Half,
        layers: Range<u32>,
    },
    /// Copies the workgroup counts of the next indirect dispatch out of a buffer. WebGPU lets no
    /// dispatch take its counts from a buffer that it can also write.
    TakeCounts {
        resource: ResourceId,
        half: Half,
        offset: u32,
    },
    /// Dispatches a pass once, with a bind group and its dynamic offsets for each `@group`.
    Dispatch {
        pass: EntryId,
        bind_groups: Vec<(BindGroupId, Vec<u32>)>,
    },
}

/// A bind group to create for one `@group` of a pass.
#[derive(Debug, PartialEq)]
pub struct BindGroup {
    pub pass: EntryId,
    pub group: usize,
    /// For each entry of the group, which half of its double-buffered resource is bound.
    pub halves: Vec<Half>,
}

/// Which of a plan's three command lists a frame runs.
///
/// A frame that swaps a double-buffered resource an odd number of times leaves it the other way
/// round, so the frames after the first alternate between two lists.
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

/// The commands that run, or redraw, a frame of one [`Phase`].
#[derive(Debug)]
pub struct Frame {
    pub commands: Vec<Command>,
    /// The commands that draw the same frame again, without the passes that would advance a
    /// simulation.
    pub redraw: Vec<Command>,
    /// For each resource, the half that holds its current contents before `commands` run.
    pub fronts_before: Vec<Half>,
    /// For each double-buffered resource, which half holds its current contents after the frame's
    /// commands have run. Drawing the frame again starts and ends with the same half.
    pub fronts: Vec<Half>,
}
