//! What the debugger is given to debug, as plain data: shaders, resources and dispatches.
//!
//! Nothing here says where the dispatches come from. [`crate::pad`] makes them from a pad's plan, and
//! `texelpad-capture` from a recording.

#[cfg(test)]
mod tests;

use std::ops::Range;

use texelpad_texture::Descriptor;
use texelpad_wgsl::diagnostic::{Code, Error, Fault, Severity};
use texelpad_wgsl::id;
use texelpad_wgsl::source::{FileSpan, Files, Source};
use wgpu::{BindGroupLayoutEntry, TextureDimension};

use super::allowances::Allowances;
use super::{Names, Unchecked};

id! {
    /// An index into [`Workload::shaders`].
    ShaderId
}

id! {
    /// An index into [`Workload::resources`].
    ResourceId
}

id! {
    /// An index into [`Workload::dispatches`].
    DispatchId
}

id! {
    /// Identifies a whole buffer or texture. It indexes a list that the code which runs the
    /// dispatches keeps.
    AllocationId
}

/// A set of dispatches, with the shaders and the resources that they name.
///
/// Each distinct dispatch is listed once, and so is instrumented once, however often it runs. The
/// records tell its repeats apart by their *dispatch number*: their position in the run, from 0.
pub struct Workload {
    pub shaders: Vec<Shader>,
    pub resources: Vec<Resource>,
    pub dispatches: Vec<Dispatch>,
    /// Whether the dispatches were recorded from an app. Each then runs once, on inputs of its own,
    /// and advice is about the app's code and never about an annotation.
    pub is_recorded: bool,
}

/// One WGSL module, with all that the debugger knows of it before it sees any dispatch.
pub struct Shader {
    /// The WGSL without the debugger's additions. The lines and statements that a trace refers to
    /// are found in this text.
    pub written: Source,
    /// The WGSL that an uninstrumented dispatch runs. It has code to cut off endless loops, and the
    /// code of any `@assert` or `@print`. Declarations that hide a predeclared name which the
    /// debugger needs are renamed, by [`Names::renamed`].
    pub code: Source,
    pub names: Names,
    pub allowances: Allowances,
    pub debug_bindings: DebugBindings,
    /// The prefix of the names in the code that was added to cut off endless loops. That code is
    /// not instrumented.
    pub guard_prefix: Option<String>,
    /// A loop that might never end, and why code to cut it off could not be added. The checker
    /// refuses to run such a shader.
    pub unguarded_loop: Option<Unchecked>,
    /// The `@assert`s or `@print`s that were left out of the code, and why.
    pub skipped_annotations: Vec<Unchecked>,
    /// Whether the shader may have a `@print` or a `debugPrintf`.
    pub may_print: bool,
    /// Whether messages may suggest texelpad's comment annotations, such as `@from` and `@over`.
    /// Not every shader language has them.
    pub can_annotate: bool,
}

/// The binding numbers in group 0 that a shader leaves free for the debugger's buffers.
#[derive(Clone, Copy)]
pub struct DebugBindings {
    /// The storage buffer that instrumented code writes its records to.
    pub records: u32,
    /// The uniform that tells traced code what to record, and checked code its sizes.
    pub query: u32,
}

/// One call of `dispatchWorkgroups`, with the pipeline and the resources that it uses.
#[derive(Clone, Default)]
pub struct Dispatch {
    pub shader: ShaderId,
    /// The name of the entry point.
    pub entry: String,
    /// The values of overrides, each by its `@id` or else its name, as a pipeline takes them.
    pub constants: Vec<(String, f64)>,
    /// The pipeline's layout, by group. It has the [`DebugBindings`] if the device's limits leave
    /// room for them.
    pub layout: Vec<Vec<BindGroupLayoutEntry>>,
    /// The entry's `@workgroup_size`, with these constants.
    pub workgroup_size: [u32; 3],
    /// How many workgroups run along each axis.
    pub workgroups: [u32; 3],
    /// The buffers and textures that the entry uses.
    pub bindings: Vec<Binding>,
    /// Whether the dispatch only sets up state at the start, where the others run again and again.
    pub is_once: bool,
    /// Whether the dispatch is switched off. It then has a pipeline, but is not checked.
    pub is_disabled: bool,
    /// Whether the GPU takes the workgroup counts from a buffer. The tracer then cannot shrink the
    /// dispatch to the one workgroup that it traces.
    pub is_indirect: bool,
    /// Whether texelpad guessed the workgroup counts, so that a finding may not be the shader's
    /// fault.
    pub is_count_guessed: bool,
    /// Whether this entry point has added code that cuts off a loop which runs for too long.
    pub is_guarded: bool,
    /// Whether checked code is to read its counts and lengths from the uniform of [`DebugBindings`],
    /// so that other dispatches can run the same code.
    pub takes_sizes: bool,
    /// The first dispatch with the same shader, entry, constants and layout, if this is a later one
    /// that takes sizes. It has the same variables in `bindings`, in the same order.
    pub same_pipeline_as: Option<DispatchId>,
    /// The findings that the user accepts in this dispatch, wherever they are.
    pub allowed: Vec<Code>,
}

/// The resource that a dispatch binds to one of its shader's variables, and what it does with it.
#[derive(Clone, Default)]
pub struct Binding {
    /// The name of the variable, as [`Shader::as_written`] gives it.
    pub variable: String,
    pub resource: ResourceId,
    pub reads: bool,
    pub writes: bool,
    /// Whether the dispatch writes the spare copy of a double-buffered resource, which then takes
    /// the place of the other.
    pub swaps: bool,
}

/// What can be bound to a variable: a range of a buffer, or a view of a texture. Every index,
/// coordinate and length in the debugger counts from the start of that range or view.
pub struct Resource {
    /// What messages call the resource. The `@allow`s on a variable of this name apply to it.
    pub name: String,
    pub allocation: AllocationId,
    pub range: BoundRange,
    /// Whether the allocation has two copies, so that one dispatch can read one and write the
    /// other.
    pub is_double_buffered: bool,
    /// Whether texelpad made up this input texture and its size, because the user gave neither.
    pub is_stand_in: bool,
    /// Whether anything but the workload's dispatches may write to this resource while they run.
    pub is_written_elsewhere: bool,
}

/// The part of a buffer or a texture that is bound.
pub enum BoundRange {
    Bytes(Range<u64>),
    View {
        /// The whole texture that the view is of.
        texture: Descriptor,
        mip_levels: Range<u32>,
        /// The array layers of a 2D texture. Any other has only the layer 0.
        layers: Range<u32>,
    },
}

impl Workload {
    pub fn shader_of(&self, dispatch: DispatchId) -> &Shader {
        &self.shaders[self.dispatches[dispatch].shader]
    }

    /// Returns the first dispatch of the pipeline that a dispatch runs.
    pub fn first_of_pipeline(&self, id: DispatchId) -> DispatchId {
        self.dispatches[id].same_pipeline_as.unwrap_or(id)
    }

    /// Returns what a dispatch binds where the first dispatch of its pipeline binds `resource`.
    pub(super) fn counterpart(&self, id: DispatchId, resource: ResourceId) -> ResourceId {
        let [first, own] = [self.first_of_pipeline(id), id].map(|it| &self.dispatches[it].bindings);
        let found = first
            .iter()
            .zip(own)
            .find(|(it, _)| it.resource == resource);
        found.map_or(resource, |(_, own)| own.resource)
    }

    /// Whether any dispatch may read memory that this resource covers.
    pub fn is_read(&self, resource: ResourceId) -> bool {
        self.bindings_overlapping(resource).any(|it| it.reads)
    }

    /// Whether any dispatch may write memory that this resource covers.
    pub fn is_written(&self, resource: ResourceId) -> bool {
        self.bindings_overlapping(resource).any(|it| it.writes)
    }

    /// Lists the bindings, in all dispatches, of this resource or of one that shares memory with
    /// it.
    pub(super) fn bindings_overlapping(&self, id: ResourceId) -> impl Iterator<Item = &Binding> {
        let all = self.dispatches.iter().flat_map(|it| &it.bindings);
        all.filter(move |it| {
            it.resource == id || self.resources[it.resource].overlaps(&self.resources[id])
        })
    }
}

impl Shader {
    /// Describes a shader with its optional features off: no cutting off of endless loops, no
    /// prints, and no messages that suggest annotations. `written` is the user's WGSL, `code` is
    /// the form of it to compile, and `names` must have been made from `written`.
    pub fn new(
        written: Source,
        code: &Source,
        names: Names,
        debug_bindings: DebugBindings,
    ) -> Result<Self, Error> {
        let renamed = names.uncovered(code.wgsl());
        Ok(Self {
            code: code.rewritten(&renamed.map_err(|fault| code.error(fault))?),
            allowances: Allowances::read(code.files()),
            written,
            names,
            debug_bindings,
            guard_prefix: None,
            unguarded_loop: None,
            skipped_annotations: Vec::new(),
            may_print: false,
            can_annotate: false,
        })
    }

    /// Returns the user's files, which every place in this shader refers to.
    pub fn files(&self) -> &Files {
        self.code.files()
    }

    /// Makes an error of a fault, at a place in the user's files.
    pub fn error_at(&self, place: FileSpan, fault: Fault) -> Error {
        Error {
            diagnostics: self.files().diagnostics(Severity::Error, fault, place),
        }
    }

    /// Restores the user's names in a text, where the linker or the debugger has changed them.
    pub fn as_written(&self, text: &str) -> String {
        self.files().as_written(&self.names.as_written(text))
    }
}

impl Dispatch {
    /// Whether the entry may store to this resource.
    pub fn writes(&self, resource: ResourceId) -> bool {
        (self.bindings.iter()).any(|it| it.resource == resource && it.writes)
    }

    /// Whether this dispatch exchanges the two copies of a double-buffered resource.
    pub(super) fn swaps(&self, resource: ResourceId) -> bool {
        (self.bindings.iter()).any(|it| it.resource == resource && it.swaps)
    }

    /// Whether the pipeline's layout has the storage buffer that instrumented code writes its
    /// results to. Without it the dispatch cannot be instrumented.
    pub(super) fn can_record(&self, shader: &Shader) -> bool {
        let mut first_group = self.layout.iter().take(1).flatten();
        first_group.any(|entry| entry.binding == shader.debug_bindings.records)
    }

    /// Whether the two dispatches run the same module with the same overrides.
    pub(super) fn shares_module_with(&self, other: &Self) -> bool {
        self.shader == other.shader && self.constants == other.constants
    }
}

impl Resource {
    /// Returns the bytes of the buffer that are bound, or `None` for a texture.
    pub fn bytes(&self) -> Option<Range<u64>> {
        match &self.range {
            BoundRange::Bytes(bytes) => Some(bytes.clone()),
            BoundRange::View { .. } => None,
        }
    }

    /// Describes the texture that a shader sees through the view, or returns `None` for a buffer.
    pub fn descriptor(&self) -> Option<Descriptor> {
        let BoundRange::View {
            texture,
            mip_levels,
            layers,
        } = &self.range
        else {
            return None;
        };
        let mut seen = texture.clone();
        seen.size = texture.mip_size(mip_levels.start);
        seen.mip_level_count = mip_levels.len() as u32;
        if texture.dimension == TextureDimension::D2 {
            seen.size[2] = layers.len() as u32;
        }
        Some(seen)
    }

    /// Whether the two resources have any memory in common.
    fn overlaps(&self, other: &Self) -> bool {
        fn meet<T: Ord>(one: &Range<T>, other: &Range<T>) -> bool {
            one.start < other.end && other.start < one.end
        }
        self.allocation == other.allocation
            && match (&self.range, &other.range) {
                (BoundRange::Bytes(one), BoundRange::Bytes(other)) => meet(one, other),
                (
                    BoundRange::View {
                        mip_levels, layers, ..
                    },
                    BoundRange::View {
                        mip_levels: other_levels,
                        layers: other_layers,
                        ..
                    },
                ) => meet(mip_levels, other_levels) && meet(layers, other_layers),
                _ => false,
            }
    }
}
