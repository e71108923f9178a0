//! Tells a simulation, whose frames build on earlier ones, from a still picture.
//!
//! A simulation must keep running, and a redraw must not advance it. A still picture gets no frames
//! until an input changes, so a shader counts as one only where that can be proved.

use texelpad_shader::{Auto, BindingId, BindingKind, Control, Entry, Param, Place, Program};
use texelpad_wgsl::eval::Shape;
use texelpad_wgsl::flow::{Access, Grid, Parts, Size, first_parts};
use wgpu::TextureViewDimension;

use super::{Pass, Resource, ResourceId, ResourceKind, resources};

/// Whether a frame reads data that the previous frame wrote, as a simulation does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feedback {
    #[default]
    No,
    /// A frame may read data from the previous frame: a resource is written before it is read, but
    /// perhaps not all of it. To be safe, the shader is treated as a simulation, and keeps running.
    Perhaps,
    Yes,
}

/// Sets `advances` on each pass that updates state which is carried from frame to frame. Returns
/// whether any resource carries such state: no, perhaps or yes.
pub fn mark_advancing(
    program: &Program,
    resources: &[Resource],
    resolution: [u32; 2],
    passes: &mut [Pass],
) -> Feedback {
    let analysis = Analysis {
        program,
        resources,
        resolution,
    };
    // An entry point marked `@once` runs only in the first frame, and may fill what later frames
    // build on. So both the first frame and a later one are analysed.
    let in_any_frame = |id| {
        analysis
            .feedback(id, passes, true)
            .max(analysis.feedback(id, passes, false))
    };
    let feedbacks: Vec<Feedback> = ResourceId::enumerate(resources)
        .map(|(id, _)| in_any_frame(id))
        .collect();
    let mut is_state: Vec<bool> = feedbacks
        .iter()
        .map(|&feedback| feedback != Feedback::No)
        .collect();
    // A redraw skips the passes that advance a simulation. It must then also skip any pass that
    // updates their results in place, or that update would be applied twice.
    let mut is_left_out = vec![false; resources.len()];
    while let Some(pass) = passes
        .iter_mut()
        .find(|pass| !pass.advances && pass.writes.iter().any(|&id| is_state[id]))
    {
        pass.advances = true;
        pass.writes.iter().for_each(|&id| is_left_out[id] = true);
        for pass in &*passes {
            let updated = pass
                .writes
                .iter()
                .filter(|id| pass.reads.contains(id) || pass.swaps.contains(id));
            updated.for_each(|&id| is_state[id] |= is_left_out[id]);
        }
    }
    feedbacks.into_iter().max().unwrap_or_default()
}

/// Whether a frame can differ from the one before it when no input has changed.
pub fn is_animated(passes: &[Pass], followed: &[Auto]) -> bool {
    // Entries run in source order, so those above a `@once` entry see its writes only in the second
    // frame, which therefore differs from the first.
    let mut seen_above = Vec::new();
    for pass in passes {
        if pass.advances && !pass.once
            || pass.once && pass.writes.iter().any(|id| seen_above.contains(id))
        {
            return true;
        }
        for &id in pass.reads.iter().chain(&pass.writes).filter(|_| !pass.once) {
            seen_above.extend(Some(id).filter(|id| !seen_above.contains(id)));
        }
    }
    followed.iter().any(|auto| auto.is_clock())
}

/// Lists the automatic values, such as the time or the mouse, in the uniforms of the entry points
/// that run every frame.
pub fn followed(program: &Program) -> Vec<Auto> {
    let mut is_used = vec![false; program.bindings.len()];
    for used in program
        .entries
        .iter()
        .filter(|entry| !entry.once)
        .flat_map(|entry| &entry.uses)
    {
        is_used[used.binding] = true;
    }
    let auto = |param: &Param| match (&param.control, &param.place) {
        (&Control::Auto(auto), &Place::Uniform { binding, .. }) if is_used[binding] => Some(auto),
        _ => None,
    };
    program.params.iter().filter_map(auto).collect()
}

struct Analysis<'a> {
    program: &'a Program,
    resources: &'a [Resource],
    resolution: [u32; 2],
}

impl Analysis<'_> {
    fn feedback(&self, id: ResourceId, passes: &[Pass], is_first_frame: bool) -> Feedback {
        let Some(owner) = self.resources[id].binding else {
            return Feedback::No;
        };
        let all = self.parts(owner, &self.resources[id]);
        let mut feedback = Feedback::No;
        let (mut filled, mut written) = (0, 0);
        // These masks collect the parts (layers, members or elements) that were read before this
        // frame had wholly overwritten them, and before it had written to them at all.
        let (mut perhaps_old, mut old) = (0, 0);
        let runs = |(entry, _): &(&Entry, _)| entry.repeat > 0 && (is_first_frame || !entry.once);
        for (entry, pass) in self.program.entries.iter().zip(passes).filter(runs) {
            let uses = entry
                .uses
                .iter()
                .filter(|used| self.program.owner(used.binding) == owner);
            let Access { mut reads, writes } = uses
                .clone()
                .fold(Access::MENTION, |all, used| all | used.access)
                .clamped_to(all);
            if pass.indirect.is_some_and(|(counts, _)| counts == id) {
                reads = all;
            }
            let fills = self.fills(entry, pass, owner) & all;
            perhaps_old |= reads & !filled;
            old |= reads & !written;
            // The back half of a double-buffered resource holds the contents of two steps ago, so a
            // swap exposes old data wherever the pass has not overwritten it.
            let owner_reads = uses
                .clone()
                .any(|used| used.binding == owner && used.access.reads != 0);
            let shows_back = pass.swaps.contains(&id) && fills != all
                || owner_reads && pass.binds_back_of(self.program, owner);
            if writes & old != 0 {
                return Feedback::Yes;
            } else if writes & perhaps_old != 0 || shows_back {
                feedback = Feedback::Perhaps;
            }
            (filled, written) = (filled | fills, written | writes);
        }
        feedback
    }

    fn parts(&self, owner: BindingId, resource: &Resource) -> Parts {
        let shape = self.program.bindings[owner]
            .buffer_type()
            .map(|ty| &ty.shape);
        first_parts(match (shape, &resource.kind) {
            (Some(Shape::Struct { members, .. }), _) => members.len() as u64,
            (Some(Shape::Array { .. }), &ResourceKind::Buffer { elements, .. }) => elements,
            _ => resource
                .descriptor()
                .map_or(1, |texture| texture.size[2].into()),
        })
    }

    /// Returns a mask of the resource's parts (layers, members or elements) that the entry point is
    /// sure to overwrite completely.
    fn fills(&self, entry: &Entry, pass: &Pass, owner: BindingId) -> Parts {
        let binding = &self.program.bindings[owner];
        let is_flat = binding
            .texture()
            .is_some_and(|texture| texture.dimension == TextureViewDimension::D2);
        if is_flat && self.measure(Size::Extent(binding.declaration, 2)) != Some(1) {
            // A 2D binding reaches only the first layer of a texture that has more, so it cannot
            // overwrite the whole texture.
            return 0;
        }
        let grid = Grid {
            workgroups: pass.workgroups,
            workgroup_size: entry.workgroup_size,
        };
        let own = entry
            .overwrites
            .iter()
            .filter(|(binding, _)| *binding == owner)
            .map(|(_, overwrite)| overwrite);
        own.filter(|overwrite| overwrite.is_complete(grid, &|size| self.measure(size)))
            .fold(0, |parts, overwrite| parts | overwrite.parts)
    }

    fn measure(&self, size: Size) -> Option<u64> {
        let (binding, axis) = match size {
            Size::Constant(number) => return Some(number.into()),
            Size::Resolution(axis) => return Some(self.resolution[axis].into()),
            Size::Extent(declaration, axis) => {
                (self.program.binding_declared_by(declaration)?, axis)
            }
        };
        let resource = &self.resources[resources::find(self.resources, self.program, binding)?];
        match (&self.program.bindings[binding].kind, &resource.kind) {
            (BindingKind::Buffer(buffer), ResourceKind::Buffer { bytes, .. }) => buffer
                .ty
                .last_array()
                .map(|_| buffer.ty.elements_in(*bytes)),
            _ => Some(resource.descriptor()?.size[axis].into()),
        }
    }
}
