//! How one entry is run, as plain data.

use texelpad_shader::{BindingId, Program};
use texelpad_wgsl::flow::Parts;
use wgpu::{AddressMode, BindingType, FilterMode, TextureAspect, TextureViewDimension};

use super::ResourceId;

#[derive(Debug)]
pub struct Pass {
    /// The name of the entry point.
    pub entry: String,
    /// By group, each in the order of its binding numbers, as dynamic offsets are.
    pub groups: Vec<Vec<BindGroupEntry>>,
    /// They are 0 if it is indirect.
    pub workgroups: [u32; 3],
    /// The buffer that has its workgroup counts, and their offset in bytes.
    pub indirect: Option<(ResourceId, u32)>,
    pub repeat: u32,
    pub once: bool,
    /// Whether it moves a simulation on, so that a redraw must leave it out.
    pub advances: bool,
    pub reads: Vec<ResourceId>,
    pub writes: Vec<ResourceId>,
    /// For each of `writes`.
    pub written_layers: Vec<Parts>,
    /// These are written on the back side, which then becomes the front.
    pub swaps: Vec<ResourceId>,
    /// These are read on the back side, once those layers have been copied from the front.
    pub copies: Vec<(ResourceId, Parts)>,
}

impl Pass {
    pub(super) fn insert(&mut self, group: usize, entry: BindGroupEntry) {
        self.groups
            .resize_with(self.groups.len().max(group + 1), Vec::new);
        let place = self.groups[group].partition_point(|other| other.binding < entry.binding);
        self.groups[group].insert(place, entry);
    }

    /// Whether the binding gets the back of its resource here.
    pub(super) fn binds_back_of(&self, program: &Program, id: BindingId) -> bool {
        let binding = &program.bindings[id];
        let mut group = self
            .groups
            .get(binding.group as usize)
            .into_iter()
            .flatten();
        group.any(|entry| entry.binding == binding.binding && entry.side == Side::Back)
    }
}

/// One entry of a bind group, with its layout.
#[derive(Debug)]
pub struct BindGroupEntry {
    pub binding: u32,
    pub layout: BindingType,
    pub target: Target,
    pub side: Side,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    Buffer { resource: ResourceId },
    Texture { resource: ResourceId, view: View },
    Canvas,
    Sampler(Sampler),
}

impl Target {
    pub fn resource(self) -> Option<ResourceId> {
        match self {
            Self::Buffer { resource, .. } | Self::Texture { resource, .. } => Some(resource),
            Self::Canvas | Self::Sampler(_) => None,
        }
    }
}

/// The front is the half that has what a resource holds now.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Front,
    Back,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    pub dimension: TextureViewDimension,
    pub aspect: TextureAspect,
    pub all_mips: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampler {
    pub filter: FilterMode,
    pub blends_mips: bool,
    pub wrap: AddressMode,
    pub anisotropy: u16,
    pub comparison: bool,
}
