//! Makes the buffers, textures and frame inputs that the debugger's copy of a pad starts a run
//! from.

use std::rc::Rc;

use texelpad_gpu::{Allocation, Allocations, Gpu};
use texelpad_pad::{PadRequest, allocate};
use texelpad_plan::ResourceId;
use texelpad_plan::schedule::DEFAULT_DELTA;
use texelpad_shader::frame_inputs::FrameInputs;
use texelpad_shader::input::UserInput;
use texelpad_wgsl::diagnostic::Fault;

use super::Replica;

impl Replica {
    /// Makes the textures and buffers for the debugger's copy of a pad, as they are after a reset.
    pub fn allocate(&self, gpu: &Gpu, request: &PadRequest) -> Result<Allocations, Fault> {
        let Self { program, plan, .. } = self;
        let allocations = allocate(gpu, &request.scene.setup, program, plan, &Vec::new())?;
        for write in &request.writes {
            let resource = plan.resource_of(program, program.binding_named(&write.texture)?);
            if let Some(input) = resource.filter(|&resource| !plan.is_written(resource)) {
                allocations[input].write(gpu, &write.region, &write.bytes, write.layout)?;
            }
        }
        Ok(allocations)
    }

    /// Copies the textures and buffers in `state`, so that a run can change them and leave the
    /// originals intact. Those that no frame writes are shared instead.
    pub(super) fn copy_of(&self, gpu: &Gpu, state: &Allocations) -> Result<Allocations, Fault> {
        let copy = |(id, allocation): (ResourceId, &Rc<Allocation>)| match self.plan.is_written(id)
            || self.plan.resources[id].binding.is_none()
        {
            true => allocation.duplicate(gpu).map(Rc::new),
            false => Ok(allocation.clone()),
        };
        ResourceId::enumerate(state).map(copy).collect()
    }
}

pub fn first_frame(input: UserInput) -> FrameInputs {
    FrameInputs {
        delta: DEFAULT_DELTA,
        input,
        ..Default::default()
    }
}
