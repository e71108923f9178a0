//! Plans a shader's GPU resources and the commands of each frame, as plain data.
//!
//! The crate stands between `texelpad-shader`, which reads WGSL into a [`Program`], and the crates
//! that run a plan (`texelpad-gpu`) or write it out as code (`texelpad-export`). It calls no GPU,
//! so it is tested on the host.
//!
//! Start from [`plan()`]. It takes a [`Program`] and a [`Context`] (the resolution, the user's data
//! and the device's capabilities), and gives a [`Plan`]: the [`Resource`]s to allocate, a [`Pass`]
//! for each entry point, and a list of [`Command`]s for each [`Phase`]. Every feature and limit is
//! checked here, so the device can do whatever a plan asks for.
//!
//! The modules hold the rest of a running shader's logic that needs no GPU: [`guard`] stops endless
//! loops, [`schedule`] decides when to draw, [`inspect`] interprets bytes that were read back, and
//! [`helper_shaders`] writes the engine's helper shaders.

mod command_lists;
mod commands;
mod engine;
mod feedback;
pub mod guard;
pub mod helper_shaders;
pub mod inspect;
mod needs;
mod pass;
mod passes;
mod resource;
mod resources;
pub mod schedule;
#[cfg(test)]
mod tests;
mod texture_checks;
mod textures;
mod workgroups;

use command_lists::CommandLists;
pub use commands::{BindGroup, BindGroupId, Command, Frame, Phase};
pub use engine::{EngineResource, Form};
pub use feedback::Feedback;
use needs::Needs;
pub use needs::{Need, Requirement};
pub use pass::{BindGroupEntry, Pass, Sampler, Side, Target, View};
pub use passes::bindings_counted;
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

/// Everything that a plan depends on besides the shader: the device, the resolution and the user's
/// data.
pub struct Context<'a> {
    pub device: &'a Capabilities,
    /// The format that the browser prefers for a canvas.
    pub canvas_format: Format,
    pub resolution: [u32; 2],
    pub inputs: &'a [(BindingId, Input)],
    /// The values of the shader's `override`s, keyed as in a pipeline descriptor's `constants`.
    pub constants: &'a [(String, f64)],
    pub engine_resources: &'a [EngineResource],
}

impl Context<'_> {
    /// Returns the data that the user gave for the resource that the binding `owner` declares.
    fn input_of(&self, program: &Program, owner: BindingId) -> Option<&Input> {
        let mut inputs = self.inputs.iter();
        let found = inputs.find(|&&(given, _)| program.owner(given) == owner);
        found
            .map(|(_, input)| input)
            .filter(|input| **input != Input::Wanted)
    }
}

/// A description of the data that the user has given to a binding.
#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    /// A picture or a video, which is resized and converted to fit its binding.
    Image(Descriptor),
    /// A texture file, such as KTX2. It keeps its size, unless it is bound as a storage texture.
    File(Descriptor),
    /// A file of numbers, such as `.npy`. A storage texture takes the file's size, unless the
    /// shader gives it one.
    Array(Descriptor),
    /// Raw data for a buffer or a uniform, given as its length in bytes.
    Bytes(u64),
    /// A blank texture that the user asked for with `createTexture`. If its usage is empty, the
    /// planner chooses one.
    Created(Descriptor),
    /// The user gave no data, but asked to access the binding. So its texture or buffer is
    /// allocated, with default contents, even if no entry point uses it.
    Wanted,
}

/// Everything needed to run a shader: its resources, its passes and the commands of each frame.
#[derive(Debug)]
pub struct Plan {
    pub resolution: [u32; 2],
    pub canvas_format: Format,
    pub resources: Vec<Resource>,
    /// One pass for each compute entry point, in source order.
    pub passes: Vec<Pass>,
    /// The values of the shader's `override`s. Each pipeline gets those that
    /// [`texelpad_shader::constants_of`] picks for its entry point.
    pub constants: Vec<(String, f64)>,
    /// Every bind group that the commands refer to, indexed by [`BindGroupId`].
    pub bind_groups: Vec<BindGroup>,
    frames: [Frame; 3],
    refreshes: Vec<[Vec<Command>; 2]>,
    /// The texture that is shown on the canvas, and how its values map to colours.
    pub picture: Option<(ResourceId, Transfer)>,
    /// The buffer whose values are displayed if the shader has no texture to show: the last buffer
    /// that a frame writes.
    pub output: Option<ResourceId>,
    pub feedback: Feedback,
    /// Whether a frame can differ from the one before it when no input has changed.
    pub animated: bool,
    /// The automatic values, such as the time or the mouse, in the uniforms of the entry points
    /// that run every frame.
    pub followed: Vec<Auto>,
    /// The features and limits that the plan needs beyond those that every WebGPU device has.
    pub needs: Vec<Need>,
}

impl Plan {
    pub fn frame(&self, phase: Phase) -> &Frame {
        &self.frames[phase as usize]
    }

    /// Returns the commands that update a resource's mips, and its spare copy if it is
    /// double-buffered, after something other than a frame, such as an upload, has written to it.
    /// They must run before the next frame.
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

    /// Whether restarting from frame 0 would lose anything that earlier frames computed.
    pub fn has_state(&self) -> bool {
        self.passes.iter().any(|pass| pass.once || pass.advances)
    }

    /// Whether a `@once` entry point writes a simulation's initial state. A redraw does not rerun
    /// such an entry.
    pub(crate) fn has_seed(&self) -> bool {
        self.passes.iter().any(|pass| pass.once && pass.advances)
    }

    pub fn is_read_once(&self, resource: ResourceId) -> bool {
        self.passes
            .iter()
            .any(|pass| pass.once && pass.reads.contains(&resource))
    }

    /// Whether running the last frame again, without its first-frame-only and simulation passes,
    /// reproduces what it wrote to the canvas. Every pass that writes the canvas must be rerun, on
    /// the same state that it saw before.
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

/// Plans a program's resources, passes and commands, or fails with the first thing that the device
/// or the user's data rules out.
pub fn plan(program: &Program, context: &Context) -> Result<Plan, Fault> {
    let mut needs = Needs::new(context.device);
    for (extension, span) in &program.enables {
        let feature = texelpad_shader::feature_for(extension);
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
    let CommandLists {
        frames,
        bind_groups,
        refreshes,
    } = command_lists::build(&resources, &passes);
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

/// Chooses the texture to show: the one marked `@show` or `@canvas`, or else the last that a frame
/// writes.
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

/// Finds the last binding that a frame stores to and that `is_wanted` accepts. Entry points that
/// run every frame are preferred to `@once` ones.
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
