//! Runs the debugger's copy of a pad as the pad itself would run, with no instrumentation.

use std::rc::Rc;

use texelpad_gpu::{Allocation, Allocations, Compiling, Gpu, Pipelines};
use texelpad_instrument::Shader;
use texelpad_instrument::trace::Query;
use texelpad_shader::frame_inputs::FrameInputs;
use texelpad_shader::values::Values;
use texelpad_wgsl::diagnostic::{Error, Fault};

use super::{Replica, Run};
use crate::replay::Playback;

impl Replica {
    pub async fn plain_pipelines(&self, gpu: &Gpu) -> Result<Rc<Pipelines>, Error> {
        let (Shader { code, names, .. }, passes) = (self.shader(), &self.plan.passes);
        let renamed: Vec<_> = passes.iter().map(|it| names.renamed(&it.entry)).collect();
        let entries = (renamed.iter().zip(passes)).map(|(name, it)| (name.as_str(), it.layout()));
        let constants = names.renamed_keys(&self.plan.constants);
        let compiling = gpu
            .watch(|| Compiling::of_entries(gpu, code.wgsl(), entries, &constants, None))
            .0?;
        Ok(compiling
            .finish()
            .await
            .map_err(|error| error.cause().1)?
            .into())
    }

    /// Prepares a run with `pipelines` that record nothing. The debugger's bindings get dummy
    /// buffers.
    pub fn plain_run<'r>(
        &'r self,
        gpu: &'r Gpu,
        values: &'r Values,
        pipelines: Rc<Pipelines>,
        state: Allocations,
    ) -> Result<Run<'r>, Fault> {
        let engine_resources = self.plan.resources.iter().filter(|it| it.binding.is_none());
        let unused = engine_resources.skip(self.guard.iter().len());
        let stand_ins: Vec<_> = unused
            .map(|it| Allocation::of_words(gpu, &it.name, Query::WORDS as u64))
            .collect();
        Run::new(gpu, self, values, pipelines, state, &stand_ins)
    }

    pub fn has_indirect(&self) -> bool {
        self.plan.passes.iter().any(|pass| pass.indirect.is_some())
    }
}

impl Run<'_> {
    /// Runs whole frames, and returns each entry's workgroup counts. For an indirect entry they are
    /// the most that it had on each axis, which the debugger needs in order to number invocations.
    pub async fn play(&mut self, first: FrameInputs, frames: u32) -> Result<Vec<[u32; 3]>, Fault> {
        let (gpu, replica) = (self.gpu, self.replica);
        let mut widest: Vec<_> = replica
            .plan
            .passes
            .iter()
            .map(|pass| pass.workgroups)
            .collect();
        for step in replica.steps(first, frames) {
            gpu.watch(|| self.submit(&step.commands, None)).1.await?;
            if let Some(id) = step.dispatch
                && replica.plan.passes[id].indirect.is_some()
            {
                let counts = self.runner.last_counts(gpu).await?;
                widest[id] = std::array::from_fn(|axis| widest[id][axis].max(counts[axis]));
            }
        }
        Ok(widest)
    }
}
