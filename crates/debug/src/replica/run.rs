//! Runs a replica's frames a dispatch at a time, on memory of their own.

use std::ops::Range;
use std::rc::Rc;

use texelpad_gpu::{
    Allocation, Allocations, FrameRequest, Gpu, Pipelines, Runner, Texture, stand_in_canvas,
};
use texelpad_pad::{read_word, uniform_bytes};
use texelpad_plan::schedule::DEFAULT_DELTA;
use texelpad_plan::{Command, Phase};
use texelpad_shader::EntryId;
use texelpad_shader::frame_inputs::FrameInputs;
use texelpad_shader::values::Values;
use texelpad_wgsl::diagnostic::Fault;

use super::Replica;

/// Waiting now and then keeps the queue short, so that a run can be cancelled.
pub const PARTS_AT_ONCE: usize = 16;

pub struct Run<'r> {
    pub(super) gpu: &'r Gpu,
    pub(super) replica: &'r Replica,
    values: &'r Values,
    pub runner: Runner,
    /// It stands in for the canvas, if the shader writes to that.
    pub canvas: Option<Texture>,
}

/// The commands of a frame up to and with one dispatch. What follows the last has no entry.
#[derive(Clone)]
pub struct Part {
    pub commands: Range<usize>,
    pub entry: Option<EntryId>,
}

impl<'r> Run<'r> {
    /// `own` takes the place of the last allocations, which are the debugger's.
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

    /// It is submitted before this returns. `workgroups` take the place of the plan's.
    pub fn run(&mut self, inputs: FrameInputs, part: &Part, workgroups: Option<[u32; 3]>) {
        let Replica { program, plan, .. } = self.replica;
        let request = FrameRequest {
            phase: Phase::of(inputs.frame),
            is_redraw: false,
            is_timed: false,
            uniform_bytes: &|id| uniform_bytes(program, plan, id, self.values, inputs),
            canvas: &|| self.canvas.as_ref().map(|canvas| canvas.top().view()),
        };
        self.runner.workgroups_instead = workgroups;
        self.runner
            .run_part(&mut self.gpu.batch(), &request, part.commands.clone());
    }

    /// Why the guard has stopped a loop since the last call, if it has. It waits for the GPU, if
    /// there is a guard.
    pub async fn runaway(&self) -> Result<Option<Fault>, Fault> {
        let mut resources = self.replica.plan.resources.iter();
        let report = resources.position(|resource| resource.binding.is_none());
        let (Some(guard), Some(report)) = (&self.replica.guard, report) else {
            return Ok(None);
        };
        let word = self.runner.allocations()[report].take_word(self.gpu)?;
        Ok(guard.runaway(read_word(word).await?))
    }
}

impl Replica {
    /// Cuts a frame after each dispatch.
    pub fn parts_of(&self, frame: u32) -> impl Iterator<Item = Part> {
        let entry_of = |command: &Command| match *command {
            Command::Dispatch { pass, .. } => Some(pass),
            _ => None,
        };
        let (commands, mut end) = (&self.plan.frame(Phase::of(frame)).commands, 0);
        let parts = commands.split_inclusive(move |command| entry_of(command).is_some());
        parts.map(move |part| {
            end += part.len();
            Part {
                commands: end - part.len()..end,
                entry: part.last().and_then(entry_of),
            }
        })
    }
}

/// As `step` would give it.
pub fn frame_after(mut inputs: FrameInputs) -> FrameInputs {
    inputs.input.end_frame();
    FrameInputs {
        frame: inputs.frame.wrapping_add(1),
        time: inputs.time + DEFAULT_DELTA,
        delta: DEFAULT_DELTA,
        ..inputs
    }
}
