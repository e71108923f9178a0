//! From a [`Program`], a size and a device's capabilities to a [`Plan`]: resources, bind groups
//! and dispatches as plain data. Whatever a plan asks for, the device can do.

mod needs;
mod passes;
mod resources;
mod state;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests;
mod textures;

use wgpu::{
    AddressMode, BindingType, FilterMode, StorageTextureAccess, TextureAspect, TextureUsages, TextureViewDimension,
};

pub use needs::{Need, Requirement};
pub use state::Feedback;
pub use textures::is_resampled_by_compute;

use crate::capabilities::{Capabilities, Limit};
use crate::diagnostic::Fault;
use crate::shader::{Auto, Binding, BindingId, Parts, Program, Transfer};
use crate::texture::{Descriptor, Format, SampleKind};
use needs::Needs;

/// What a plan depends on, besides the program.
pub struct Context<'a> {
    pub device: &'a Capabilities,
    /// The format that the browser prefers for a canvas.
    pub canvas_format: Format,
    pub resolution: [u32; 2],
    pub inputs: &'a [(BindingId, Input)],
}

/// What the user has put behind a binding.
#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    /// An image or video of this size, decoded by the browser.
    Image([u32; 2]),
    /// A file of texels, such as KTX2.
    File(Descriptor),
    /// From `createTexture`. An empty usage leaves the choice to us.
    Created(Descriptor),
    /// The default, but it must exist even if no entry uses it.
    Wanted,
}

/// An index into [`Plan::resources`].
pub type ResourceId = usize;

#[derive(Debug)]
pub struct Plan {
    pub resolution: [u32; 2],
    pub canvas_format: Format,
    pub resources: Vec<Resource>,
    /// One for each entry, in order.
    pub passes: Vec<Pass>,
    pub picture: Option<(ResourceId, Transfer)>,
    pub feedback: Feedback,
    /// Whether a frame can differ from the one before it when no input has changed.
    pub animated: bool,
    /// What the engine fills in for the entries that run every frame.
    pub followed: Vec<Auto>,
    /// What it needs beyond a baseline device.
    pub needs: Vec<Need>,
}

impl Plan {
    pub fn resource_of(&self, program: &Program, binding: BindingId) -> Option<ResourceId> {
        resources::find(&self.resources, program, binding)
    }

    pub fn is_written(&self, resource: ResourceId) -> bool {
        self.passes.iter().any(|pass| pass.writes.contains(&resource))
    }

    pub fn writes_canvas(&self) -> bool {
        self.resources.iter().any(Resource::is_canvas)
    }

    /// Whether starting again would lose anything.
    pub fn has_state(&self) -> bool {
        self.passes.iter().any(|pass| pass.once || pass.advances)
    }

    /// Whether a `@once` entry starts a simulation, which a redraw leaves alone.
    pub fn has_seed(&self) -> bool {
        self.passes.iter().any(|pass| pass.once && pass.advances)
    }

    pub fn is_read_once(&self, resource: ResourceId) -> bool {
        self.passes.iter().any(|pass| pass.once && pass.reads.contains(&resource))
    }

    /// Whether a redraw runs every pass that writes the canvas, on the state that it saw before.
    pub fn can_redraw_canvas(&self) -> bool {
        let mut skipped = self.passes.iter().filter(|pass| pass.once || pass.advances).flat_map(|pass| &pass.writes);
        let mut from_first_redrawn = self.passes.iter().skip_while(|pass| pass.once || pass.advances);
        !self.writes_canvas()
            || !(skipped.any(|&written| self.resources[written].is_canvas())
                || from_first_redrawn.any(|pass| pass.advances))
    }
}

#[derive(Debug)]
pub struct Resource {
    /// The binding that declares it. Others may read it through `@from`.
    pub binding: BindingId,
    pub name: String,
    pub kind: ResourceKind,
    /// Whether there are two of it, because one entry both reads and writes it.
    pub doubled: bool,
}

impl Resource {
    pub fn is_canvas(&self) -> bool {
        matches!(self.kind, ResourceKind::Canvas(_))
    }

    pub fn descriptor(&self) -> Option<&Descriptor> {
        match &self.kind {
            ResourceKind::Texture(TexturePlan { descriptor, .. }) | ResourceKind::Canvas(descriptor) => {
                Some(descriptor)
            }
            _ => None,
        }
    }

    pub fn memory_bytes(&self) -> u64 {
        let one = match &self.kind {
            ResourceKind::Texture(texture) => texture.descriptor.memory_bytes(),
            ResourceKind::Canvas(_) => 0,
            ResourceKind::Buffer { bytes, .. } => *bytes,
            ResourceKind::Uniform { bytes, copies } => bytes + uniform_stride(*bytes) * u64::from(copies - 1),
        };
        one.saturating_mul(1 + u64::from(self.doubled))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum ResourceKind {
    Texture(TexturePlan),
    Canvas(Descriptor),
    Buffer {
        bytes: u64,
        elements: u64,
    },
    /// A uniform that holds `iteration` has a copy for each repeat, chosen by dynamic offset.
    Uniform {
        bytes: u64,
        copies: u32,
    },
}

/// The distance between a uniform's copies. Every device accepts offsets in steps of 256.
pub fn uniform_stride(bytes: u64) -> u64 {
    bytes.next_multiple_of(256)
}

#[derive(Clone, Debug, PartialEq)]
pub struct TexturePlan {
    pub descriptor: Descriptor,
    /// The usage that the user's writes are checked against. The texture itself may have more.
    pub declared_usage: TextureUsages,
    pub content: Content,
    /// Whether the lower mip levels are rebuilt from the top one.
    pub mips: bool,
}

/// What a texture holds before the first frame.
#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    Zero,
    Card(SampleKind),
    /// The input's texels. With `staging`, they go there first, to be converted or resized.
    Input {
        staging: Option<Descriptor>,
    },
}

#[derive(Debug)]
pub struct Pass {
    /// By group, each in the order of its binding numbers, as dynamic offsets are.
    pub groups: Vec<Vec<BindGroupEntry>>,
    pub workgroups: [u32; 3],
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

/// One entry of a bind group, with its layout.
#[derive(Debug)]
pub struct BindGroupEntry {
    pub binding: u32,
    pub layout: BindingType,
    pub target: Target,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    Buffer { resource: ResourceId, side: Side },
    Texture { resource: ResourceId, side: Side, view: View },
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

/// The front is what a resource holds now.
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

pub fn plan(program: &Program, context: &Context) -> Result<Plan, Fault> {
    let mut needs = Needs::new(context.device);
    for (extension, span) in &program.enables {
        let feature = if extension == "f16" { "shader-f16".into() } else { extension.replace('_', "-") };
        needs.feature(&feature, *span, &format!("enable {extension}"))?;
    }
    let [width, height] = context.resolution;
    needs.limit(Limit::TEXTURE_2D, width.max(height).into(), Default::default(), "The resolution's longer side")?;

    let canvas_format = canvas_format(program, context);
    let mut resources = resources::plan(program, context, canvas_format, &mut needs)?;
    let mut passes = passes::plan(program, context.resolution, &mut resources, &mut needs)?;
    resources::check_memory(program, &resources)?;
    let feedback = state::mark_advancing(program, &resources, &mut passes);
    let followed = state::followed(program);
    Ok(Plan {
        resolution: context.resolution,
        canvas_format,
        picture: picture(program, &resources),
        animated: passes.iter().any(|pass| pass.advances && !pass.once) || followed.iter().any(|auto| auto.is_clock()),
        feedback,
        followed,
        needs: needs.into_list(),
        resources,
        passes,
    })
}

fn canvas_format(program: &Program, context: &Context) -> Format {
    let is_storage = program.bindings.iter().any(Binding::is_canvas);
    let can_be_storage = context.canvas_format.storage(StorageTextureAccess::WriteOnly).is_met_by(context.device);
    if is_storage && !can_be_storage { Format::of(wgpu::TextureFormat::Rgba8Unorm) } else { context.canvas_format }
}

/// The texture marked as the picture, or else the last that a frame writes.
fn picture(program: &Program, resources: &[Resource]) -> Option<(ResourceId, Transfer)> {
    let marked = program.bindings.iter().enumerate().find_map(|(id, binding)| {
        let texture = binding.texture()?;
        Some((id, texture.show.or(texture.canvas.then_some(Transfer::AsStored))?))
    });
    let last_written = |once: bool| {
        let stores = program
            .entries
            .iter()
            .filter(|entry| entry.once == once && entry.repeat > 0)
            .flat_map(|entry| &entry.stores);
        stores.copied().rfind(|&binding| program.bindings[binding].texture().is_some())
    };
    let (binding, transfer) =
        marked.or_else(|| Some((last_written(false).or(last_written(true))?, Transfer::AsStored)))?;
    Some((resources::find(resources, program, binding)?, transfer))
}
