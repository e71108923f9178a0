//! The traits through which the debugger runs a sequence of GPU dispatches, without knowing what
//! they come from, such as a pad's frames.

use std::rc::Rc;

use texelpad_gpu::{Allocation, Allocations, Pipelines};
use texelpad_instrument::{DispatchId, ShaderId};
use texelpad_wgsl::diagnostic::{Error, Fault};
use texelpad_wgsl::source::FileSpan;

/// How many steps (each a dispatch with the copies before it) are submitted before waiting for the
/// GPU. A short queue lets a run be cancelled.
pub const STEPS_AT_ONCE: usize = 16;

/// A sequence of a workload's dispatches, which can be run any number of times from the same state.
pub trait Replay {
    /// The GPU work of one step (a dispatch and the copies before it), in whatever form the
    /// implementer chooses. The debugger only passes it back to be submitted.
    type Commands;

    /// Lists the steps in the order in which they run.
    fn steps(&self) -> impl Iterator<Item = Step<Self::Commands>>;

    /// Makes the buffers and textures for one run, with what they hold before the first step.
    fn starting_state(&self) -> Result<Allocations, Error>;

    /// Begins a run on a [`Self::starting_state`]. `pipelines` has one pipeline for each distinct
    /// dispatch. The shaders write what they observe to the buffer `records`, and the uniform
    /// `query` tells them what to observe.
    fn start(
        &self,
        state: Allocations,
        pipelines: Rc<Pipelines>,
        records: Rc<Allocation>,
        query: Option<Rc<Allocation>>,
    ) -> Result<impl Playback<Commands = Self::Commands>, Fault>;

    /// Returns the workgroup counts that a dispatch had in an earlier run, if they were read back.
    /// That is the only way to know those of an indirect dispatch.
    fn measured_workgroups(&self, dispatch: DispatchId) -> Option<[u32; 3]>;

    /// Returns what a message calls the dispatch with this number, such as "main in frame 3".
    fn name_of(&self, dispatch_number: u32) -> String;

    /// Lists the dispatches in the order in which they run, so that an index is a dispatch number.
    fn dispatches(&self) -> impl Iterator<Item = DispatchId> {
        self.steps().filter_map(|step| step.dispatch)
    }
}

/// One dispatch of a replay, with the copies and uploads that come just before it.
pub struct Step<Commands> {
    /// The dispatch that the step ends with. A step that only copies has none.
    pub dispatch: Option<DispatchId>,
    pub commands: Commands,
    /// Whether this is the last step of a frame, which is a good time to report progress.
    pub ends_frame: bool,
    /// How much of the replay is done after this step, from 0 to 1.
    pub fraction_done: f64,
}

/// One run of a [`Replay`], which is under way.
pub trait Playback {
    /// The GPU work of one step (a dispatch and the copies before it), in whatever form the
    /// implementer chooses.
    type Commands;

    /// Fetches whatever the next step needs and the GPU does not have yet.
    fn prepare(&mut self, _: &Self::Commands) -> impl Future<Output = Result<(), Fault>> {
        std::future::ready(Ok(()))
    }

    /// Submits the next step to the GPU. `workgroups`, if given, replace its dispatch's counts.
    fn submit(&mut self, commands: &Self::Commands, workgroups: Option<[u32; 3]>);

    /// Changes the pipelines for the steps that follow. The layouts must stay the same.
    fn set_pipelines(&mut self, pipelines: Rc<Pipelines>);

    /// Returns the shader loop that has been cut off for running too long since the last call, if
    /// any. If the shader has the added code that cuts loops off, this waits for the GPU.
    fn stopped_loop(&self) -> impl Future<Output = Result<Option<StoppedLoop>, Fault>>;

    /// Returns the run's buffers and textures, which an `AllocationId` indexes.
    fn allocations(&self) -> &Allocations;
}

/// A shader loop that ran for too long, and was cut off by code that texelpad adds to loops.
pub struct StoppedLoop {
    pub shader: ShaderId,
    pub place: FileSpan,
    pub fault: Fault,
}
