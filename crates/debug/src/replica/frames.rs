//! A stretch of a pad's frames, as a [`Replay`] for the checker and the tracer.

use std::rc::Rc;

use texelpad_gpu::{Allocation, Allocations, Gpu, Pipelines};
use texelpad_instrument::DispatchId;
use texelpad_instrument::pad::Timeline;
use texelpad_pad::PadRequest;
use texelpad_shader::frame_inputs::FrameInputs;
use texelpad_wgsl::diagnostic::{Error, Fault};

use super::run::FramePart;
use super::{Checkpoint, Replica, Run, first_frame};
use crate::replay::{Playback, Replay, Step};

pub struct Frames<'f> {
    gpu: &'f Gpu,
    replica: &'f Replica,
    start: Start<'f>,
    count: u32,
}

/// Where the buffers, textures and parameters come from at the start of a replay of a pad's frames.
enum Start<'s> {
    /// Every resource is allocated afresh, as when the pad is reset.
    Reset(&'s PadRequest),
    Checkpoint(&'s Checkpoint),
}

impl<'f> Frames<'f> {
    /// Describes the first `count` frames after a reset.
    pub fn after_reset(
        gpu: &'f Gpu,
        replica: &'f Replica,
        request: &'f PadRequest,
        count: u32,
    ) -> Self {
        Self {
            gpu,
            replica,
            start: Start::Reset(request),
            count,
        }
    }

    /// Describes the `count` frames that follow a checkpoint.
    pub fn after(
        gpu: &'f Gpu,
        replica: &'f Replica,
        checkpoint: &'f Checkpoint,
        count: u32,
    ) -> Self {
        Self {
            gpu,
            replica,
            start: Start::Checkpoint(checkpoint),
            count,
        }
    }

    /// Returns the table that maps a dispatch's position in this run of frames to its frame, its
    /// entry point, and which repeat of that entry point it is.
    pub fn timeline(&self) -> Timeline {
        Timeline::new(&self.replica.plan, self.first_inputs().frame)
    }

    fn first_inputs(&self) -> FrameInputs {
        match self.start {
            Start::Reset(request) => first_frame(request.input),
            Start::Checkpoint(checkpoint) => checkpoint.inputs,
        }
    }
}

impl Replay for Frames<'_> {
    type Commands = FramePart;

    fn steps(&self) -> impl Iterator<Item = Step<FramePart>> {
        self.replica.steps(self.first_inputs(), self.count)
    }

    fn starting_state(&self) -> Result<Allocations, Error> {
        let state = match self.start {
            Start::Reset(request) => self.replica.allocate(self.gpu, request),
            Start::Checkpoint(checkpoint) => self.replica.copy_of(self.gpu, &checkpoint.state),
        };
        state.map_err(|fault| self.replica.source.error(fault))
    }

    fn start(
        &self,
        state: Allocations,
        pipelines: Rc<Pipelines>,
        records: Rc<Allocation>,
        query: Option<Rc<Allocation>>,
    ) -> Result<impl Playback<Commands = FramePart>, Fault> {
        let values = match self.start {
            Start::Reset(request) => &request.scene.values,
            Start::Checkpoint(checkpoint) => &checkpoint.values,
        };
        let own: Vec<_> = query.into_iter().chain([records]).collect();
        Run::new(self.gpu, self.replica, values, pipelines, state, &own)
    }

    fn measured_workgroups(&self, dispatch: DispatchId) -> Option<[u32; 3]> {
        match self.start {
            Start::Reset(_) => None,
            Start::Checkpoint(checkpoint) => checkpoint.workgroups.get(dispatch.0).copied(),
        }
    }

    fn name_of(&self, dispatch_number: u32) -> String {
        let at = self.timeline().at(dispatch_number);
        let entry = &self.replica.plan.passes[at.entry].entry;
        format!("{entry} in frame {}", at.frame)
    }
}
