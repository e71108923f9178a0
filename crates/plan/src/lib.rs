//! From a [`Program`], a size and a device's capabilities to a [`Plan`]: resources, passes, and a
//! list of commands for each kind of frame, as plain data. Whatever a plan asks for, the device can
//! do.

mod commands;
mod engine;
mod feedback;
pub mod guard;
pub mod inspect;
mod needs;
pub mod own_shaders;
mod pass;
mod passes;
mod recorder;
mod resource;
mod resources;
pub mod schedule;
#[cfg(test)]
mod tests;
mod texture_checks;
mod textures;
mod workgroups;

pub use commands::{BindGroup, BindGroupId, Command, Frame, Phase};
pub use engine::{EngineResource, Form};
pub use feedback::Feedback;
use needs::Needs;
pub use needs::{Need, Requirement};
pub use pass::{BindGroupEntry, Pass, Sampler, Side, Target, View};
pub use passes::bindings_counted;
use recorder::Recording;
pub use resource::{
    Content, Half, Resource, ResourceId, ResourceKind, TexturePlan, uniform_stride,
};
use texelpad_shader::{Auto, Binding, BindingId, Program, Transfer};
use texelpad_texture::capabilities::{Capabilities, DEBUG_PRINTF, Limit};
use texelpad_texture::{Descriptor, Format};
use texelpad_wgsl::diagnostic::{Fault, Span};
pub use texture_checks::is_resampled_by_compute;
use wgpu::StorageTextureAccess;
pub use workgroups::{COUNTS_BYTES, covered};

/// What a plan depends on, besides the program.
pub struct Context<'a> {
    pub device: &'a Capabilities,
    /// The format that the browser prefers for a canvas.
    pub canvas_format: Format,
    pub resolution: [u32; 2],
    pub inputs: &'a [(BindingId, Input)],
    /// The values of overrides, by the keys that a pipeline knows them by.
    pub constants: &'a [(String, f64)],
    pub engine_resources: &'a [EngineResource],
}

impl Context<'_> {
    /// `owner` declares the resource.
    fn input_of(&self, program: &Program, owner: BindingId) -> Option<&Input> {
        let mut inputs = self.inputs.iter();
        let found = inputs.find(|&&(given, _)| program.owner(given) == owner);
        found
            .map(|(_, input)| input)
            .filter(|input| **input != Input::Wanted)
    }
}

/// What the user has put behind a binding.
#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    /// A picture or a video, which is resized and converted to fit its binding.
    Image(Descriptor),
    /// A file of texels, such as KTX2. Only a storage texture resizes it.
    File(Descriptor),
    /// A file of numbers, such as `.npy`. A storage texture takes its size, unless it has its own.
    Array(Descriptor),
    /// This many bytes, for a buffer or a uniform.
    Bytes(u64),
    /// From `createTexture`. An empty usage leaves the choice to us.
    Created(Descriptor),
    /// The default, but it must exist even if no entry uses it.
    Wanted,
}

#[derive(Debug)]
pub struct Plan {
    pub resolution: [u32; 2],
    pub canvas_format: Format,
    pub resources: Vec<Resource>,
    /// One for each entry, in order.
    pub passes: Vec<Pass>,
    /// The values of overrides. A pipeline gets those that `shader::constants_of` picks.
    pub constants: Vec<(String, f64)>,
    /// All that the commands name.
    pub bind_groups: Vec<BindGroup>,
    frames: [Frame; 3],
    refreshes: Vec<[Vec<Command>; 2]>,
    pub picture: Option<(ResourceId, Transfer)>,
    /// With no picture, the last buffer that a frame writes.
    pub output: Option<ResourceId>,
    pub feedback: Feedback,
    /// Whether a frame can differ from the one before it when no input has changed.
    pub animated: bool,
    /// What the engine fills in for the entries that run every frame.
    pub followed: Vec<Auto>,
    /// What it needs beyond a baseline device.
    pub needs: Vec<Need>,
}

impl Plan {
    pub fn frame(&self, phase: Phase) -> &Frame {
        &self.frames[phase as usize]
    }

    /// What must run before the next frame, once something other than a frame has written to a
    /// resource.
    pub fn refresh(&self, resource: ResourceId, front: Half) -> &[Command] {
        &self.refreshes[resource][front as usize]
    }

    pub fn resource_of(&self, program: &Program, binding: BindingId) -> Option<ResourceId> {
        resources::find(&self.resources, program, binding)
    }

    pub fn is_written(&self, resource: ResourceId) -> bool {
        self.passes
            .iter()
            .any(|pass| pass.writes.contains(&resource))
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
        self.passes
            .iter()
            .any(|pass| pass.once && pass.reads.contains(&resource))
    }

    /// Whether a redraw runs every pass that writes the canvas, on the state that it saw before.
    pub fn can_redraw_canvas(&self) -> bool {
        let mut skipped = self
            .passes
            .iter()
            .filter(|pass| pass.once || pass.advances)
            .flat_map(|pass| &pass.writes);
        let mut from_first_redrawn = self
            .passes
            .iter()
            .skip_while(|pass| pass.once || pass.advances);
        !self.writes_canvas()
            || !(skipped.any(|&written| self.resources[written].is_canvas())
                || from_first_redrawn.any(|pass| pass.advances))
    }
}

pub fn plan(program: &Program, context: &Context) -> Result<Plan, Fault> {
    let mut needs = Needs::new(context.device);
    for (extension, span) in &program.enables {
        let feature = if extension == "f16" {
            "shader-f16".into()
        } else {
            extension.replace('_', "-")
        };
        needs.feature(&feature, *span, &format!("enable {extension}"))?;
    }
    for used in &program.extensions {
        let language = Requirement::Language(used.extension.clone());
        needs.note(language, used.span, &used.reason);
    }
    if let Some(span) = program.debug_printf {
        let feature = Requirement::Feature(DEBUG_PRINTF.into());
        needs.note(
            feature,
            span,
            "debugPrintf, which only native wgpu has. texelpad stands in for it",
        );
    }
    let [width, height] = context.resolution;
    needs.limit(
        Limit::TEXTURE_2D,
        width.max(height).into(),
        Span::default(),
        "The resolution's longer side",
    )?;

    let canvas_format = canvas_format(program, context);
    let mut resources = resources::plan(program, context, canvas_format, &mut needs)?;
    let mut passes = passes::plan(program, context.resolution, &mut resources, &mut needs)?;
    resources::check_memory(program, &resources)?;
    let feedback = feedback::mark_advancing(program, &resources, context.resolution, &mut passes);
    let followed = feedback::followed(program);
    context
        .engine_resources
        .iter()
        .for_each(|own| own.add_to(&mut resources, &mut passes));
    let Recording {
        frames,
        bind_groups,
        refreshes,
    } = recorder::record(&resources, &passes);
    let picture = picture(program, &resources);
    Ok(Plan {
        resolution: context.resolution,
        canvas_format,
        picture,
        output: last_written(program, &|binding| {
            picture.is_none() && binding.buffer_type().is_some()
        })
        .and_then(|binding| resources::find(&resources, program, binding)),
        animated: feedback::is_animated(&passes, &followed),
        feedback,
        followed,
        needs: needs.into_list(),
        resources,
        passes,
        constants: context.constants.to_vec(),
        bind_groups,
        frames,
        refreshes,
    })
}

fn canvas_format(program: &Program, context: &Context) -> Format {
    let is_storage = program.bindings.iter().any(Binding::is_canvas);
    let can_be_storage = context
        .canvas_format
        .storage(StorageTextureAccess::WriteOnly)
        .is_met_by(context.device);
    if is_storage && !can_be_storage {
        Format::of(wgpu::TextureFormat::Rgba8Unorm)
    } else {
        context.canvas_format
    }
}

/// The texture marked as the picture, or else the last that a frame writes.
fn picture(program: &Program, resources: &[Resource]) -> Option<(ResourceId, Transfer)> {
    let marked = BindingId::enumerate(&program.bindings).find_map(|(id, binding)| {
        let texture = binding.texture()?;
        Some((
            id,
            texture
                .show
                .or(texture.canvas.then_some(Transfer::AsStored))?,
        ))
    });
    let last = || last_written(program, &|binding| binding.texture().is_some());
    let (binding, transfer) = marked.or_else(|| Some((last()?, Transfer::AsStored)))?;
    Some((resources::find(resources, program, binding)?, transfer))
}

/// What every frame writes comes before what only the first does.
fn last_written(program: &Program, is_wanted: &dyn Fn(&Binding) -> bool) -> Option<BindingId> {
    [false, true].into_iter().find_map(|once| {
        let entries = program
            .entries
            .iter()
            .filter(|entry| entry.once == once && entry.repeat > 0);
        let mut stores = entries.flat_map(|entry| &entry.stores).copied();
        stores.rfind(|&binding| is_wanted(&program.bindings[binding]))
    })
}
