//! The memory and the inputs that a replica starts from.

use super::Replica;
use crate::diagnostic::Fault;
use crate::frame_inputs::FrameInputs;
use crate::gpu::{Allocations, Gpu};
use crate::input::UserInput;
use crate::pad::{PadRequest, allocate};
use crate::schedule::DEFAULT_DELTA;

impl PadRequest {
    /// As after a reset.
    pub fn allocate(&self, gpu: &Gpu, replica: &Replica) -> Result<Allocations, Fault> {
        let Replica { program, plan, .. } = replica;
        let allocations = allocate(gpu, &self.scene.setup, program, plan, &Vec::new())?;
        for write in &self.writes {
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
