//! The numbers in the checker's code that differ between the dispatches of one pipeline.
//!
//! A pad's dispatch has them as literals, which the compiler folds. A recorded dispatch reads them
//! from a uniform, so that its pipeline is compiled once whatever its counts and bindings.

use super::Emitter;
use crate::probe::VariableId;
use crate::walk::RuntimeArray;
use crate::{DispatchId, Instrumented, Records, ResourceId};

/// A resource here is named as the probes name it, by the first dispatch of the pipeline.
#[derive(Clone, Copy, PartialEq)]
pub enum Size {
    /// How many workgroups there are along an axis.
    Workgroups(usize),
    /// The first word of the dispatch's alarms.
    Alarms,
    /// How many cells of shadow memory one run has.
    Cells,
    FirstCell(VariableId),
    Locations(VariableId),
    Length(RuntimeArray),
    /// The size of a texture along an axis.
    Extent(ResourceId, usize),
    /// How many mip levels or samples a texture has.
    Levels(ResourceId),
    /// The first word of the bitmap of a texture's written texels, or 0 if it has none.
    Written(ResourceId),
}

impl Size {
    pub fn of(self, instrumented: &Instrumented, records: &Records, id: DispatchId) -> u32 {
        let (workload, own) = (&instrumented.workload, &records.dispatches[id]);
        let dispatch = &instrumented.dispatches[id];
        let bound = |resource| &workload.resources[workload.counterpart(id, resource)];
        let clamped = |number: u64| u32::try_from(number).unwrap_or(u32::MAX);
        let value = match self {
            Self::Workgroups(axis) => Some(dispatch.grid.workgroups[axis]),
            Self::Alarms => own.alarms,
            Self::Cells => Some(own.shadows.cells),
            Self::FirstCell(variable) => own.shadows.first_cells[variable],
            Self::Locations(id) => Some(clamped(dispatch.rewritten.variables[id].locations)),
            Self::Length(array) => array.length_in(bound(array.resource)).map(clamped),
            Self::Extent(texture, axis) => bound(texture).descriptor().map(|it| it.size[axis]),
            Self::Levels(texture) => {
                (bound(texture).descriptor()).map(|it| it.mip_level_count.max(it.sample_count))
            }
            Self::Written(texture) => {
                let written = records.written[workload.counterpart(id, texture)];
                let is_once = workload.dispatches[id].is_once;
                written.map(|it| if is_once { it.once } else { it.each_frame })
            }
        };
        value.unwrap_or(0)
    }
}

impl Emitter<'_> {
    /// Whether the code reads its sizes from the uniform. A run for details has literals, since it
    /// is compiled for just the first dispatch that has each fault.
    pub(super) fn reads_sizes(&self) -> bool {
        self.dispatch.takes_sizes && self.is_survey()
    }

    pub(super) fn value_of(&self, size: Size) -> u32 {
        size.of(self.instrumented, self.records, self.id)
    }

    /// Returns a WGSL expression of type `u32` for a size.
    pub(super) fn size(&self, size: Size) -> String {
        if !self.reads_sizes() {
            return format!("{}u", self.value_of(size));
        }
        let mut sizes = self.sizes.borrow_mut();
        let index = sizes.iter().position(|&it| it == size).unwrap_or_else(|| {
            sizes.push(size);
            sizes.len() - 1
        });
        format!("$sizes[{}][{}]", index / 4, index % 4)
    }

    /// Declares the uniform with the sizes that the code has used.
    pub(super) fn sizes_uniform(&self, binding: u32) -> String {
        match self.sizes.borrow().len().div_ceil(4) {
            0 => String::new(),
            vectors => format!(
                "@group(0) @binding({binding}) var<uniform> $sizes: array<vec4<u32>, {vectors}>;"
            ),
        }
    }
}
