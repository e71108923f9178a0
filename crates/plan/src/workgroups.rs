//! Decides how many workgroups are dispatched for an entry point.

use texelpad_shader::{DispatchSize, Entry, Program};
use texelpad_texture::capabilities::Limit;
use texelpad_wgsl::diagnostic::{Code, Fault};

use super::needs::Needs;
use super::{Resource, ResourceId, ResourceKind, resources};

/// The size in bytes of an indirect dispatch's arguments: three `u32` workgroup counts.
pub const COUNTS_BYTES: u64 = 12;

pub fn count(
    program: &Program,
    entry: &Entry,
    resources: &[Resource],
    resolution: [u32; 2],
    needs: &mut Needs,
) -> Result<[u32; 3], Fault> {
    let &Entry {
        ref name,
        span,
        workgroup_size,
        workgroup_bytes,
        dispatch_size,
        ..
    } = entry;
    let mut limit = |limit, value, what: &str| {
        needs.limit(limit, value, span, &format!("The {what} of {name}"))
    };
    for (bound, extent) in [Limit::WORKGROUP_X, Limit::WORKGROUP_Y, Limit::WORKGROUP_Z]
        .into_iter()
        .zip(workgroup_size)
    {
        limit(bound, extent.into(), "workgroup size on one axis")?;
    }
    limit(
        Limit::WORKGROUP_INVOCATIONS,
        workgroup_size.into_iter().map(u64::from).product(),
        "workgroup size",
    )?;
    limit(
        Limit::WORKGROUP_STORAGE,
        workgroup_bytes,
        "workgroup memory in bytes",
    )?;

    let extent = covered(program, entry, resources, resolution);
    let counts = match dispatch_size {
        DispatchSize::Workgroups(counts) => counts,
        DispatchSize::Indirect { .. } => [0; 3],
        DispatchSize::Over { tile, .. } => std::array::from_fn(|axis| {
            extent[axis]
                .div_ceil(tile[axis])
                .div_ceil(workgroup_size[axis])
        }),
        DispatchSize::FirstWritten => {
            std::array::from_fn(|axis| extent[axis].div_ceil(workgroup_size[axis]))
        }
    };
    let most = counts.into_iter().max().unwrap_or(0);
    needs.limit(
        Limit::WORKGROUPS,
        most.into(),
        span,
        &format!("The count of workgroups of {name} on one axis"),
    )?;
    Ok(counts)
}

/// Returns the extent, in texels or elements, that an entry point's dispatch covers by default:
/// that of its `@over` binding, or of the first texture that it writes, or else the resolution.
pub fn covered(
    program: &Program,
    entry: &Entry,
    resources: &[Resource],
    [width, height]: [u32; 2],
) -> [u32; 3] {
    let binding = match entry.dispatch_size {
        DispatchSize::Over { binding, .. } => Some(binding),
        _ => entry
            .stores
            .iter()
            .copied()
            .find(|&stored| program.bindings[stored].texture().is_some()),
    };
    match binding
        .and_then(|binding| resources::find(resources, program, binding))
        .map(|resource| &resources[resource])
    {
        Some(&Resource {
            kind: ResourceKind::Buffer { elements, .. },
            ..
        }) => [elements.try_into().unwrap_or(u32::MAX), 1, 1],
        resource => resource
            .and_then(Resource::descriptor)
            .map_or([width, height, 1], |texture| texture.size),
    }
}

/// Returns the buffer and the byte offset of an entry point's workgroup counts, if it is marked
/// `@indirect`.
pub fn indirect(
    program: &Program,
    entry: &Entry,
    resources: &[Resource],
) -> Result<Option<(ResourceId, u32)>, Fault> {
    let DispatchSize::Indirect { binding, offset } = entry.dispatch_size else {
        return Ok(None);
    };
    let Some(id) = resources::find(resources, program, binding) else {
        return Ok(None);
    };
    let (name, bytes) = (&resources[id].name, resources[id].bytes());
    let message = if offset % 4 != 0 {
        format!("The offset of @indirect is in bytes, and must be a multiple of 4. It is {offset}.")
    } else if u64::from(offset) + COUNTS_BYTES > bytes {
        format!("@indirect reads 12 bytes from offset {offset}, and {name} has {bytes} bytes.")
    } else {
        return Ok(Some((id, offset)));
    };
    Err(entry.span.fault(Code::BadAnnotation, message))
}
