//! Decides how many workgroups an entry runs.

use super::needs::Needs;
use super::{Resource, ResourceKind, resources};
use crate::capabilities::Limit;
use crate::diagnostic::Fault;
use crate::shader::{DispatchSize, Entry, Program};

pub fn count(
    program: &Program,
    entry: &Entry,
    resources: &[Resource],
    [width, height]: [u32; 2],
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

    let covered = match dispatch_size {
        DispatchSize::Over { binding, .. } => Some(binding),
        _ => entry
            .stores
            .iter()
            .copied()
            .find(|&stored| program.bindings[stored].texture().is_some()),
    };
    let extent = match covered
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
    };
    let counts = match dispatch_size {
        DispatchSize::Workgroups(counts) => counts,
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
