//! The memory and the inputs that a replica starts from.

use texelpad_gpu::{Allocations, Gpu};
use texelpad_pad::{PadRequest, allocate};
use texelpad_plan::schedule::DEFAULT_DELTA;
use texelpad_shader::frame_inputs::FrameInputs;
use texelpad_shader::input::UserInput;
use texelpad_wgsl::diagnostic::Fault;

use super::Replica;

impl Replica {
    /// Makes the replica's textures and buffers, as they are after a reset.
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
}

pub fn first_frame(input: UserInput) -> FrameInputs {
    FrameInputs {
        delta: DEFAULT_DELTA,
        input,
        ..Default::default()
    }
}
