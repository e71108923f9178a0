//! Checks a pad's shader for faults, by running the checker on the debugger's own copy of the pad.

use std::rc::Rc;

use texelpad_gpu::Gpu;
use texelpad_instrument::Report;
use texelpad_pad::{Guarding, PadRequest};
use texelpad_wgsl::diagnostic::Error;

use super::{Frames, Purpose, Replica, first_frame};
use crate::checker::{self, Compiler, Progress};

pub struct CheckedPad {
    pub report: Report,
    /// The debugger's copy of the pad that was checked. The ids of shaders, dispatches and
    /// resources in the report refer to it.
    pub replica: Replica,
}

/// Checks the first `frames` frames of a pad. An error from `on_progress` ends the check, and is
/// returned.
pub async fn check_pad(
    gpu: &Gpu,
    compiler: &Compiler,
    request: &mut PadRequest,
    frames: u32,
    on_progress: &dyn Fn(Progress) -> Result<(), Error>,
) -> Result<CheckedPad, Error> {
    request.scene.setup.guarding = Guarding::Watch;
    let mut replica = Replica::new(gpu, request, Purpose::Check).await?;
    if replica.has_indirect() && replica.shader().unguarded_loop.is_none() {
        count_indirect(gpu, &mut replica, request, frames).await?;
    }
    let replay = Frames::after_reset(gpu, &replica, request, frames);
    let report = checker::check(gpu, compiler, &replica.workload, &replay, on_progress).await?;
    Ok(CheckedPad { report, replica })
}

/// Runs the frames uninstrumented, and gives each indirect dispatch the workgroup counts that it
/// had. Instrumented code must know those before it is compiled.
async fn count_indirect(
    gpu: &Gpu,
    replica: &mut Replica,
    request: &PadRequest,
    frames: u32,
) -> Result<(), Error> {
    let (pipelines, state) = (
        replica.plain_pipelines(gpu).await?,
        replica.allocate(gpu, request)?,
    );
    let counts = replica
        .plain_run(gpu, &request.scene.values, pipelines, state)?
        .play(first_frame(request.input), frames)
        .await?;
    let dispatches = Rc::get_mut(&mut replica.workload).map(|it| &mut it.dispatches);
    for (dispatch, counts) in dispatches.into_iter().flatten().zip(counts) {
        dispatch.workgroups = counts;
    }
    Ok(())
}
