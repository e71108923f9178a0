//! Runs the debugger's copy of a pad one dispatch at a time, leaving the real pad's buffers and
//! textures unchanged.

use std::ops::Range;
use std::rc::Rc;

use texelpad_gpu::{
    Allocation, Allocations, FrameRequest, Gpu, Pipelines, Runner, Texture, stand_in_canvas,
};
use texelpad_instrument::DispatchId;
use texelpad_instrument::pad::SHADER;
use texelpad_pad::{read_word, uniform_bytes};
use texelpad_plan::schedule::DEFAULT_DELTA;
use texelpad_plan::{Command, Phase};
use texelpad_shader::frame_inputs::FrameInputs;
use texelpad_shader::values::Values;
use texelpad_wgsl::diagnostic::Fault;

use super::Replica;
use crate::replay::{Playback, Step, StoppedLoop};

pub struct Run<'r> {
    pub(super) gpu: &'r Gpu,
    pub(super) replica: &'r Replica,
    values: &'r Values,
    pub(super) runner: Runner,
    /// The texture that takes the canvas's place, if the shader writes to the canvas.
    pub canvas: Option<Texture>,
}

/// Some consecutive commands of one frame.
pub struct FramePart {
    inputs: FrameInputs,
    /// A range of indices into the list of GPU commands (dispatches, copies and so on) that the pad
    /// runs in this frame.
    commands: Range<usize>,
}

impl<'r> Run<'r> {
    /// Prepares a run on `allocations`. The last of those are placeholders for the debugger's own
    /// buffers, and `own` replaces them.
    pub fn new(
        gpu: &'r Gpu,
        replica: &'r Replica,
        values: &'r Values,
        pipelines: Rc<Pipelines>,
        mut allocations: Allocations,
        own: &[Rc<Allocation>],
    ) -> Result<Self, Fault> {
        allocations.truncate(replica.plan.resources.len() - own.len());
        allocations.extend_from_slice(own);
        Ok(Self {
            runner: Runner::new(gpu, replica.plan.clone(), pipelines, allocations),
            canvas: stand_in_canvas(gpu, &replica.plan)?,
            gpu,
            replica,
            values,
        })
    }
}

impl Playback for Run<'_> {
    type Commands = FramePart;

    fn submit(&mut self, part: &FramePart, workgroups: Option<[u32; 3]>) {
        let Replica { program, plan, .. } = self.replica;
        let request = FrameRequest {
            phase: Phase::of(part.inputs.frame),
            is_redraw: false,
            is_timed: false,
            uniform_bytes: &|id| uniform_bytes(program, plan, id, self.values, part.inputs),
            canvas: &|| self.canvas.as_ref().map(|canvas| canvas.top().view()),
        };
        self.runner.workgroups_instead = workgroups;
        self.runner
            .run_part(&mut self.gpu.batch(), &request, part.commands.clone());
    }

    fn set_pipelines(&mut self, pipelines: Rc<Pipelines>) {
        self.runner.set_pipelines(pipelines);
    }

    async fn stopped_loop(&self) -> Result<Option<StoppedLoop>, Fault> {
        let mut resources = self.replica.plan.resources.iter();
        let report = resources.position(|resource| resource.binding.is_none());
        let (Some(guard), Some(report)) = (&self.replica.guard, report) else {
            return Ok(None);
        };
        let word = self.runner.allocations()[report].take_word(self.gpu)?;
        let fault = guard.runaway(read_word(word).await?);
        Ok(fault.map(|fault| StoppedLoop {
            shader: SHADER,
            place: self.replica.source.origin(fault.span),
            fault,
        }))
    }

    fn allocations(&self) -> &Allocations {
        self.runner.allocations()
    }
}

impl Replica {
    /// Splits the GPU commands of `count` frames into steps, each of which ends at a dispatch or at
    /// the end of a frame. `first` has the first frame's number, time and user input.
    pub(super) fn steps(
        &self,
        first: FrameInputs,
        count: u32,
    ) -> impl Iterator<Item = Step<FramePart>> {
        let dispatch_of = |command: &Command| match *command {
            Command::Dispatch { pass, .. } => Some(DispatchId(pass.0)),
            _ => None,
        };
        let inputs = std::iter::successors(Some(first), |&inputs| Some(frame_after(inputs)));
        (0..count)
            .zip(inputs)
            .flat_map(move |(frames_done, inputs)| {
                let (all, mut end) = (&self.plan.frame(Phase::of(inputs.frame)).commands, 0);
                let parts = all.split_inclusive(move |command| dispatch_of(command).is_some());
                parts.map(move |part| {
                    end += part.len();
                    let commands = end - part.len()..end;
                    let done = f64::from(frames_done) + end as f64 / all.len() as f64;
                    Step {
                        dispatch: part.last().and_then(dispatch_of),
                        commands: FramePart { inputs, commands },
                        ends_frame: end == all.len(),
                        fraction_done: done / f64::from(count),
                    }
                })
            })
    }
}

/// Returns the inputs of the frame after this one, as a pad's `step()` would give them.
pub fn frame_after(mut inputs: FrameInputs) -> FrameInputs {
    inputs.input.end_frame();
    FrameInputs {
        frame: inputs.frame.wrapping_add(1),
        time: inputs.time + DEFAULT_DELTA,
        delta: DEFAULT_DELTA,
        ..inputs
    }
}
