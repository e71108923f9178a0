//! A pad as a source of dispatches: turns its [`Plan`] into a [`Workload`].
//!
//! The workload has one shader, a dispatch for each entry, and a resource for each of the plan's
//! buffers and textures, which is bound whole. All keep the indices that they have in the plan.

mod timeline;

use texelpad_plan::guard::Guard;
use texelpad_plan::{self as plan, Content, Plan, ResourceKind};
use texelpad_shader::{DispatchSize, EntryId, Program, Size, Use};
pub use timeline::{Occurrence, Timeline, occurrences_in};
use wgpu::TextureDimension;

use super::{
    AllocationId, Binding, BoundRange, Dispatch, Resource, ResourceId, Shader, ShaderId, Workload,
};

/// The only shader in a pad's workload.
pub const SHADER: ShaderId = ShaderId(0);

/// Describes a pad's dispatches and resources as plain data for the debugger. `program` (the
/// shader's interface), `plan` (its resources and passes) and `guard` (the code that cuts off
/// endless loops) must all have been made for `shader`.
pub fn workload(shader: Shader, program: &Program, plan: &Plan, guard: Option<&Guard>) -> Workload {
    // The resources that texelpad adds for its own use come last. They are left out, since no
    // variable of the user's is bound to them.
    let declared = plan::ResourceId::enumerate(&plan.resources)
        .take_while(|(_, resource)| resource.binding.is_some());
    let entries = EntryId::enumerate(&plan.passes);
    Workload {
        shaders: vec![shader],
        resources: (declared.map(|(id, _)| resource(program, plan, id))).collect(),
        dispatches: (entries.map(|(id, _)| dispatch(program, plan, guard, id))).collect(),
        is_recorded: false,
    }
}

fn dispatch(program: &Program, plan: &Plan, guard: Option<&Guard>, id: EntryId) -> Dispatch {
    let (entry, pass) = (&program.entries[id], &plan.passes[id]);
    let binding = |used: &Use| {
        let resource = plan.resource_of(program, used.binding)?;
        Some(Binding {
            variable: program.bindings[used.binding].name.clone(),
            resource: ResourceId(resource.0),
            reads: used.access.reads != 0,
            writes: used.access.writes != 0,
            swaps: pass.swaps.contains(&resource),
        })
    };
    let mut stored = entry.stores.iter().map(|&it| &program.bindings[it]);
    Dispatch {
        shader: SHADER,
        entry: pass.entry.clone(),
        constants: plan.constants.clone(),
        layout: pass.layout(),
        workgroup_size: entry.workgroup_size,
        workgroups: pass.workgroups,
        bindings: entry.uses.iter().filter_map(binding).collect(),
        is_once: pass.once,
        is_disabled: pass.repeat == 0,
        is_indirect: matches!(entry.dispatch_size, DispatchSize::Indirect { .. }),
        // If the shader gives no workgroup counts and writes no texture to take them from, texelpad
        // guesses one invocation for each pixel of the pad.
        is_count_guessed: entry.dispatch_size == DispatchSize::FirstWritten
            && stored.all(|binding| binding.texture().is_none()),
        is_guarded: guard.is_some_and(|guard| guard.report.entries.contains(&id)),
        ..Default::default()
    }
}

fn resource(program: &Program, plan: &Plan, id: plan::ResourceId) -> Resource {
    let planned = &plan.resources[id];
    Resource {
        name: planned.name.clone(),
        allocation: AllocationId(id.0),
        range: whole(&planned.kind),
        is_double_buffered: planned.doubled,
        is_stand_in: is_stand_in(program, plan, id),
        is_written_elsewhere: false,
    }
}

fn whole(kind: &ResourceKind) -> BoundRange {
    let texture = match kind {
        ResourceKind::Buffer { bytes, .. } | ResourceKind::Uniform { bytes, .. } => {
            return BoundRange::Bytes(0..*bytes);
        }
        ResourceKind::Texture(planned) => &planned.descriptor,
        ResourceKind::Canvas(descriptor) => descriptor,
    };
    BoundRange::View {
        texture: texture.clone(),
        mip_levels: 0..texture.mip_level_count,
        layers: match texture.dimension {
            TextureDimension::D2 => 0..texture.size[2],
            _ => 0..1,
        },
    }
}

/// Whether a resource is an input texture that was given no image, and no size but the pad's.
fn is_stand_in(program: &Program, plan: &Plan, id: plan::ResourceId) -> bool {
    let resource = &plan.resources[id];
    let (ResourceKind::Texture(planned), Some(binding)) = (&resource.kind, resource.binding) else {
        return false;
    };
    let declared = program.bindings[binding].texture();
    declared.is_some_and(|declared| declared.size == Size::Default)
        && planned.descriptor.size[..2] == plan.resolution
        && !matches!(planned.content, Content::Input { .. })
        && !plan.is_written(id)
}
