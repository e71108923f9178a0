//! The dispatches of a capture as a [`Replay`] for the tracer.

use std::rc::Rc;

use texelpad_capture::Plan;
use texelpad_gpu::{Allocation, Allocations, Gpu, Pipelines};
use texelpad_instrument::DispatchId;
use texelpad_wgsl::diagnostic::{Error, Fault};

use super::inputs::{Inputs, RecordedBytes, Uploaded};
use crate::replay::{Playback, Replay, Step, StoppedLoop};

pub struct Recorded<'r, B> {
    pub gpu: &'r Gpu,
    pub plan: &'r Plan,
    pub bytes: &'r B,
}

struct Run<'r, B> {
    recorded: &'r Recorded<'r, B>,
    pipelines: Rc<Pipelines>,
    records: Rc<Allocation>,
    query: Option<Rc<Allocation>>,
    inputs: Inputs<'r>,
    /// The inputs of the next dispatch.
    next: Uploaded,
    /// No memory outlasts its dispatch, so this stays empty.
    state: Allocations,
}

impl<B: RecordedBytes> Replay for Recorded<'_, B> {
    type Commands = DispatchId;

    fn steps(&self) -> impl Iterator<Item = Step<DispatchId>> {
        DispatchId::enumerate(&self.plan.runs).map(|(id, _)| Step {
            dispatch: Some(id),
            commands: id,
            ends_frame: true,
            fraction_done: (id.0 + 1) as f64 / self.plan.runs.len() as f64,
        })
    }

    fn starting_state(&self) -> Result<Allocations, Error> {
        Ok(Allocations::new())
    }

    fn start(
        &self,
        state: Allocations,
        pipelines: Rc<Pipelines>,
        records: Rc<Allocation>,
        query: Option<Rc<Allocation>>,
    ) -> Result<impl Playback<Commands = DispatchId>, Fault> {
        Ok(Run {
            recorded: self,
            pipelines,
            records,
            query,
            inputs: Inputs::new(self.plan.runs.iter()),
            next: Uploaded::new(),
            state,
        })
    }

    fn measured_workgroups(&self, _: DispatchId) -> Option<[u32; 3]> {
        None
    }

    fn name_of(&self, dispatch_number: u32) -> String {
        format!(
            "dispatch {}",
            self.plan.runs[dispatch_number as usize].index
        )
    }
}

impl<B: RecordedBytes> Playback for Run<'_, B> {
    type Commands = DispatchId;

    async fn prepare(&mut self, &id: &DispatchId) -> Result<(), Fault> {
        let Recorded { gpu, plan, bytes } = *self.recorded;
        let fetched = self.inputs.fetch(&plan.runs[id], bytes).await?;
        // What the browser refuses here makes the dispatch invalid, and is reported with that.
        self.next = gpu
            .watch(|| self.inputs.upload(gpu, &plan.runs[id], fetched))
            .0?;
        Ok(())
    }

    fn submit(&mut self, &id: &DispatchId, workgroups: Option<[u32; 3]>) {
        let Recorded { gpu, plan, .. } = *self.recorded;
        let numbers = plan.workload.shader_of(id).debug_bindings;
        let query = self.query.iter().map(|it| (numbers.query, &**it));
        let own = Vec::from_iter(query.chain([(numbers.records, &*self.records)]));
        let workgroups = workgroups.unwrap_or(plan.workload.dispatches[id].workgroups);
        (self.pipelines).dispatch(id.0, &mut gpu.batch(), (&self.next, &own), workgroups);
    }

    fn set_pipelines(&mut self, pipelines: Rc<Pipelines>) {
        self.pipelines = pipelines;
    }

    async fn stopped_loop(&self) -> Result<Option<StoppedLoop>, Fault> {
        Ok(None)
    }

    fn allocations(&self) -> &Allocations {
        &self.state
    }
}
