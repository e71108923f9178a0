//! Finds the state before a frame. A frame that builds on no other can start from what it left. A
//! simulation has written over its earlier state, which is then sought, and believed only if the
//! frame run on it leaves exactly what the pad holds.

use std::cell::Cell;

use js_sys::Date;
use texelpad_gpu::{Allocation, Allocations, Lent};
use texelpad_instrument::trace::Query;
use texelpad_instrument::{Dispatch, dispatches_of};
use texelpad_pad::allocate_rest;
use texelpad_plan::{Plan, ResourceId, ResourceKind};
use texelpad_shader::frame_inputs::FrameInputs;
use texelpad_shader::input::UserInput;
use texelpad_shader::values::{UncheckedParam, Values};
use texelpad_wgsl::diagnostic::{Code, Error, Fault};

use super::job::joined;
use super::{Job, Tracer};
use crate::replica::{first_frame, frame_after};

/// A replay that nobody asked for is given up if it would take longer.
const LONGEST_SEARCH_MS: f64 = 2000.0;

/// A pad as it is now.
pub struct Live {
    pub resources: Vec<Lent>,
    pub params: Vec<UncheckedParam>,
    /// Whether the last frame is known to have begun as after a reset.
    pub is_pristine: bool,
    pub last: FrameInputs,
    /// It is frame 0 if none has been drawn.
    pub next: FrameInputs,
}

pub struct Checkpoint {
    pub(super) state: Allocations,
    pub(super) values: Values,
    pub inputs: FrameInputs,
    /// For each entry, once they have been measured. See [`Tracer::measured`].
    pub(super) workgroups: Vec<[u32; 3]>,
}

/// What one resource of a checkpoint starts from.
enum Start {
    /// The half that the pad has in front, or its only one.
    Front,
    Back,
    /// What it holds after a reset.
    Reset,
}

type OnProgress<'p> = &'p dyn Fn(u32) -> Result<(), Error>;

impl Tracer {
    /// Before frame 0, with the inputs of the request.
    pub fn beginning(&self) -> Result<Checkpoint, Error> {
        Ok(Checkpoint {
            state: self.replica.allocate(&self.gpu, &self.request)?,
            values: self.request.scene.values.clone(),
            inputs: first_frame(self.request.input),
            workgroups: Vec::new(),
        })
    }

    /// With the workgroup counts that indirect entries have in this many frames from it on.
    pub async fn measured(
        &self,
        mut checkpoint: Checkpoint,
        frames: u32,
    ) -> Result<Checkpoint, Error> {
        if self.replica.has_indirect() {
            let (pipelines, state) = (
                joined(self.cast(|_| None).await?.iter())?,
                self.copy_of(&checkpoint)?,
            );
            let workgroups = self
                .replica
                .plain_run(&self.gpu, &checkpoint.values, pipelines, state)?
                .play(checkpoint.inputs, frames)
                .await?;
            checkpoint.workgroups = workgroups;
        }
        Ok(checkpoint)
    }

    /// Before the frame that is shown, or else before the next.
    pub async fn present(&self, live: &Live) -> Result<Checkpoint, Error> {
        let (plan, shown) = (&self.replica.plan, live.last);
        let now = self.checkpoint(live, shown, &|_| Start::Front)?;
        let builds_on_earlier = |dispatch: Dispatch| {
            let pass = &plan.passes[dispatch.entry];
            pass.advances || pass.once
        };
        if live.next.frame == 0 {
            return Ok(Checkpoint {
                inputs: live.next,
                ..now
            });
        } else if !dispatches_of(plan, shown.frame).any(builds_on_earlier) {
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
            // A slider that is dragged must not wait for the same replay again and again.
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
        // The first frames are slow, as the driver finishes compiling.
        let first_seen = Cell::new(None);
        let keep_to_time = |done: u32| {
            let (since, before) = first_seen.get().unwrap_or((Date::now(), done));
            first_seen.set(Some((since, before)));
            let each = (Date::now() - since) / f64::from((done - before).max(1));
            match each * f64::from(live.last.frame) > LONGEST_SEARCH_MS {
                true => Err(Code::Cancelled
                    .fault("The replay would take too long.")
                    .into()),
                false => Ok(()),
            }
        };
        let earlier = self
            .replay(live, live.last.frame, live.last.input, &keep_to_time)
            .await?;
        Ok(Checkpoint {
            inputs: live.last,
            ..earlier
        })
    }

    /// Runs the frames before this one from the start, with the pad's parameters and inputs.
    pub async fn replay(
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
            let cast = self.cast(|_| None).await?;
            let job = Job {
                frames: frame,
                on_progress,
                ..Job::new(&cast, &|_, _| Query::default())
            };
            checkpoint.state = self.run(&checkpoint, &job, 0).await?.state;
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
        let (gpu, replica) = (&self.gpu, &self.replica);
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

    /// A state that cannot be run or compared is not believed.
    async fn leads_to(&self, earlier: &Checkpoint, now: &Checkpoint) -> bool {
        let compare = async {
            let cast = self.cast(|_| None).await?;
            let after = self
                .run(earlier, &Job::new(&cast, &|_, _| Query::default()), 0)
                .await?
                .state;
            for (id, held) in ResourceId::enumerate(&now.state) {
                if self.replica.plan.is_written(id)
                    && !held.holds_the_same(&self.gpu, &after[id]).await?
                {
                    return Ok(false);
                }
            }
            Ok::<_, Error>(true)
        };
        compare.await.unwrap_or(false)
    }
}

/// The resources whose backs have what they held before the frame. `None` if the frame reads
/// something that it then writes over for good.
fn earlier_in_the_backs(plan: &Plan, frame: u32) -> Option<Vec<ResourceId>> {
    let passes = dispatches_of(plan, frame).map(|dispatch| &plan.passes[dispatch.entry]);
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
