//! Plain data that describes how one compute entry point is bound and dispatched.

use texelpad_shader::{BindingId, Program};
use texelpad_wgsl::flow::Parts;
use wgpu::{
    AddressMode, BindGroupLayoutEntry, BindingType, FilterMode, ShaderStages, TextureAspect,
    TextureViewDimension,
};

use super::ResourceId;

/// How one compute entry point is bound and dispatched, and which resources it touches.
#[derive(Debug)]
pub struct Pass {
    /// The name of the entry point.
    pub entry: String,
    /// The bindings of each `@group`, sorted by binding number, which is the order of dynamic
    /// offsets.
    pub groups: Vec<Vec<BindGroupEntry>>,
    /// How many workgroups are dispatched along x, y and z. All three are 0 for an indirect
    /// dispatch.
    pub workgroups: [u32; 3],
    /// For an indirect dispatch, the buffer that holds the workgroup counts, and their offset in
    /// bytes.
    pub indirect: Option<(ResourceId, u32)>,
    pub repeat: u32,
    pub once: bool,
    /// Whether the pass advances a simulation, so that redrawing a frame must skip it.
    pub advances: bool,
    pub reads: Vec<ResourceId>,
    pub writes: Vec<ResourceId>,
    /// For each resource in `writes`, a bit mask of the layers that the pass may write.
    pub written_layers: Vec<Parts>,
    /// The double-buffered resources whose spare copy the pass writes. The two copies then swap, so
    /// that the one just written is current.
    pub swaps: Vec<ResourceId>,
    /// The double-buffered resources that the pass reads through their spare copy, each with a mask
    /// of the layers that must first be copied there from the current one.
    pub copies: Vec<(ResourceId, Parts)>,
}

impl Pass {
    /// Returns the layout of the entry's pipeline, by group.
    pub fn layout(&self) -> Vec<Vec<BindGroupLayoutEntry>> {
        let layout_of = |entry: &BindGroupEntry| BindGroupLayoutEntry {
            binding: entry.binding,
            visibility: ShaderStages::COMPUTE,
            ty: entry.layout,
            count: None,
        };
        let groups = self.groups.iter();
        groups
            .map(|group| group.iter().map(layout_of).collect())
            .collect()
    }

    pub(super) fn insert(&mut self, group: usize, entry: BindGroupEntry) {
        self.groups
            .resize_with(self.groups.len().max(group + 1), Vec::new);
        let place = self.groups[group].partition_point(|other| other.binding < entry.binding);
        self.groups[group].insert(place, entry);
    }

    /// Whether this pass binds `id` to the back half of its double-buffered resource.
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

/// What a bind group entry binds.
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

/// The role of one half of a double-buffered resource: the front holds the current contents, and
/// the back is the spare.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Front,
    Back,
}

/// How a texture is viewed when it is bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    pub dimension: TextureViewDimension,
    pub aspect: TextureAspect,
    pub all_mips: bool,
}

/// The settings of a sampler to create.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampler {
    pub filter: FilterMode,
    pub blends_mips: bool,
    pub wrap: AddressMode,
    pub anisotropy: u16,
    pub comparison: bool,
}
