//! Finds the state of a pad before one of its frames, so that the tracer can run that frame again.
//!
//! A frame that does not depend on earlier ones can start from what it left itself. A simulation
//! has overwritten its earlier state, so that is reconstructed. The reconstruction is trusted only
//! if running the frame on it gives exactly what the pad holds.

use std::cell::Cell;

use js_sys::Date;
use texelpad_gpu::{Allocation, Allocations, Lent};
use texelpad_instrument::pad::{Occurrence, occurrences_in};
use texelpad_pad::allocate_rest;
use texelpad_plan::{Plan, ResourceId, ResourceKind};
use texelpad_shader::frame_inputs::FrameInputs;
use texelpad_shader::input::UserInput;
use texelpad_shader::values::{UncheckedParam, Values};
use texelpad_wgsl::diagnostic::{Code, Error, Fault};

use super::{PadTracer, first_frame, frame_after};

/// The time limit for replaying a simulation from frame 0, when the user did not ask for a frame.
const LONGEST_SEARCH_MS: f64 = 2000.0;

/// The current state of a running pad, which the engine's wasm lends to the debugger.
pub struct Live {
    pub resources: Vec<Lent>,
    pub params: Vec<UncheckedParam>,
    /// Whether the pad's latest frame is known to have started from freshly reset buffers and
    /// textures.
    pub is_pristine: bool,
    /// The inputs of the frame that the pad shows.
    pub last: FrameInputs,
    /// The inputs of the frame that the pad would run next, which is frame 0 if none has been
    /// drawn.
    pub next: FrameInputs,
}

/// All that a frame of a pad starts from: its resources, its parameters and its inputs.
pub struct Checkpoint {
    pub(super) state: Allocations,
    pub(super) values: Values,
    pub inputs: FrameInputs,
    /// Each entry point's workgroup counts in the frames that follow. It is empty until
    /// [`PadTracer::measured`] has run those frames to learn the counts of indirect dispatches.
    pub(super) workgroups: Vec<[u32; 3]>,
}

/// Where one buffer or texture gets its contents, when the state before a frame is put together.
enum Start {
    /// The resource has the pad's current contents.
    Front,
    /// The resource has the contents of the spare copy of the pad's double-buffered resource.
    Back,
    /// The resource has the contents that it has after a reset.
    Reset,
}

type OnProgress<'p> = &'p dyn Fn(f64) -> Result<(), Error>;

impl PadTracer {
    /// Returns the checkpoint before frame 0, with the parameters and inputs of the request.
    pub fn beginning(&self) -> Result<Checkpoint, Error> {
        Ok(Checkpoint {
            state: self.replica.allocate(&self.tracer.gpu, &self.request)?,
            values: self.request.scene.values.clone(),
            inputs: first_frame(self.request.input),
            workgroups: Vec::new(),
        })
    }

    /// Adds to a checkpoint the workgroup counts that indirect entries have in the next `frames`
    /// frames, by running those frames.
    pub async fn measured(
        &self,
        mut checkpoint: Checkpoint,
        frames: u32,
    ) -> Result<Checkpoint, Error> {
        if self.replica.has_indirect() {
            let (pipelines, state) = (
                self.tracer.plain_pipelines().await?,
                self.replica.copy_of(&self.tracer.gpu, &checkpoint.state)?,
            );
            let workgroups = self
                .replica
                .plain_run(&self.tracer.gpu, &checkpoint.values, pipelines, state)?
                .play(checkpoint.inputs, frames)
                .await?;
            checkpoint.workgroups = workgroups;
        }
        Ok(checkpoint)
    }

    /// Returns the checkpoint before the frame that the pad shows. If that state cannot be
    /// recovered, it returns the checkpoint before the next frame.
    pub async fn present(&self, live: &Live) -> Result<Checkpoint, Error> {
        let (plan, shown) = (&self.replica.plan, live.last);
        let now = self.checkpoint(live, shown, &|_| Start::Front)?;
        let builds_on_earlier = |dispatch: Occurrence| {
            let pass = &plan.passes[dispatch.entry];
            pass.advances || pass.once
        };
        if live.next.frame == 0 {
            return Ok(Checkpoint {
                inputs: live.next,
                ..now
            });
        } else if !occurrences_in(plan, shown.frame).any(builds_on_earlier) {
            return Ok(now);
        } else if live.is_pristine {
            return self.search_from_the_start(live).await;
        }
        if let Some(flipped) = earlier_in_the_backs(plan, shown.frame) {
            let start = |id| match flipped.contains(&id) {
                true => Start::Back,
                false => Start::Front,
            };
            let earlier = self.checkpoint(live, shown, &start)?;
            if self.leads_to(&earlier, &now).await {
                return Ok(earlier);
            }
        }
        if shown.frame == 0 || !self.lost.borrow().contains(&shown.frame) {
            // Replaying from frame 0 may fail to reproduce the shown frame. That is remembered, so
            // that dragging a parameter's slider does not repeat the slow replay at every move.
            let end = match self.search_from_the_start(live).await {
                Ok(earlier) if self.leads_to(&earlier, &now).await => return Ok(earlier),
                Ok(_) => shown.frame.saturating_add(1),
                Err(_) => u32::MAX,
            };
            self.lost.replace(shown.frame..end);
        }
        Ok(Checkpoint {
            inputs: live.next,
            ..now
        })
    }

    async fn search_from_the_start(&self, live: &Live) -> Result<Checkpoint, Error> {
        // The clock starts at the first report of progress, since the frames before that are
        // slowed by the driver, which is still compiling.
        let first_seen = Cell::new(None);
        let keep_to_time = |done: f64| {
            let now = Date::now();
            let (since, before) = first_seen.get().unwrap_or((now, done));
            first_seen.set(Some((since, before)));
            match now - since > LONGEST_SEARCH_MS * (done - before) {
                true => Err(Code::Cancelled
                    .fault("The replay would take too long.")
                    .into()),
                false => Ok(()),
            }
        };
        let earlier = self
            .before_frame(live, live.last.frame, live.last.input, &keep_to_time)
            .await?;
        Ok(Checkpoint {
            inputs: live.last,
            ..earlier
        })
    }

    /// Returns the checkpoint before a frame, by running all earlier frames from a reset with the
    /// pad's current parameters and inputs.
    pub async fn before_frame(
        &self,
        live: &Live,
        frame: u32,
        input: UserInput,
        on_progress: OnProgress<'_>,
    ) -> Result<Checkpoint, Error> {
        let start = |id| match self.replica.plan.is_written(id) {
            true => Start::Reset,
            false => Start::Front,
        };
        let mut checkpoint = self.checkpoint(live, first_frame(input), &start)?;
        if frame > 0 {
            let earlier = self.frames(&checkpoint, frame);
            checkpoint.state = self.tracer.state_after(&earlier, on_progress).await?;
            checkpoint.inputs = (0..frame).fold(checkpoint.inputs, |inputs, _| frame_after(inputs));
        }
        Ok(checkpoint)
    }

    fn checkpoint(
        &self,
        live: &Live,
        inputs: FrameInputs,
        start: &dyn Fn(ResourceId) -> Start,
    ) -> Result<Checkpoint, Error> {
        let (gpu, replica) = (&self.tracer.gpu, &self.replica);
        let borrow = |id: ResourceId| {
            let resource = &replica.plan.resources[id];
            let is_lent = matches!(
                resource.kind,
                ResourceKind::Texture(_) | ResourceKind::Buffer { .. }
            );
            resource.binding.filter(|_| is_lent)?;
            let lent = live
                .resources
                .iter()
                .find(|lent| lent.name == resource.name)?;
            let front = match start(id) {
                Start::Front => lent.front,
                Start::Back => lent.front.other(),
                Start::Reset => return None,
            };
            Some(Allocation::borrowed(gpu, resource, lent, front))
        };
        let setup = &self.request.scene.setup;
        let mut values = Values::default();
        for (name, given) in &live.params {
            values.set(
                &replica.program,
                name,
                given.as_ref().map_err(Fault::clone)?,
            )?;
        }
        let state = allocate_rest(gpu, setup, &replica.program, &replica.plan, &|id, _| {
            borrow(id)
        });
        Ok(Checkpoint {
            state: state.map_err(|fault| replica.source.error(fault))?,
            values,
            inputs,
            workgroups: Vec::new(),
        })
    }

    /// Whether running one frame from `earlier` gives exactly the state of `now`. It is `false` if
    /// the run or the comparison fails.
    async fn leads_to(&self, earlier: &Checkpoint, now: &Checkpoint) -> bool {
        let compare = async {
            let frame = self.frames(earlier, 1);
            let after = self.tracer.state_after(&frame, &|_| Ok(())).await?;
            for (id, held) in ResourceId::enumerate(&now.state) {
                if self.replica.plan.is_written(id)
                    && !held.holds_the_same(&self.tracer.gpu, &after[id]).await?
                {
                    return Ok(false);
                }
            }
            Ok::<_, Error>(true)
        };
        compare.await.unwrap_or(false)
    }
}

/// Lists the double-buffered resources whose spare copy still has what they held before the frame.
/// Returns `None` if the frame reads something that it then overwrites beyond recovery.
fn earlier_in_the_backs(plan: &Plan, frame: u32) -> Option<Vec<ResourceId>> {
    let passes = occurrences_in(plan, frame).map(|dispatch| &plan.passes[dispatch.entry]);
    let mut flipped = Vec::new();
    for (id, _) in ResourceId::enumerate(&plan.resources) {
        let mut writers = passes.clone().filter(|pass| pass.writes.contains(&id));
        let first_user = passes
            .clone()
            .find(|pass| pass.reads.contains(&id) || pass.writes.contains(&id));
        if let Some(writer) = writers.next()
            && first_user.is_some_and(|pass| pass.reads.contains(&id))
        {
            (writer.swaps.contains(&id) && writers.next().is_none()).then(|| flipped.push(id))?;
        }
    }
    Some(flipped)
}
