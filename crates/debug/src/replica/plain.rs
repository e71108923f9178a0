//! Runs a replica as the engine would, with nothing recorded.

use std::rc::Rc;

use texelpad_gpu::{Allocation, Allocations, Compiling, Gpu, Pipelines};
use texelpad_instrument::trace::Query;
use texelpad_shader::frame_inputs::FrameInputs;
use texelpad_shader::values::Values;
use texelpad_wgsl::diagnostic::{Error, Fault};

use super::{Replica, Run, frame_after};

impl Replica {
    pub async fn plain_pipelines(&self, gpu: &Gpu) -> Result<Rc<Pipelines>, Error> {
        let wgsl = self.with_typed_shader(|shader| shader.source.wgsl().to_owned())?;
        let names: Vec<_> = self
            .plan
            .passes
            .iter()
            .map(|pass| self.names.renamed(&pass.entry))
            .collect();
        let entries = names.iter().map(String::as_str).zip(&self.plan.passes);
        let constants = self.names.renamed_keys(&self.plan.constants);
        let compiling = gpu
            .watch(|| Compiling::of_entries(gpu, &wgsl, entries, &constants, None))
            .0?;
        Ok(compiling
            .finish()
            .await
            .map_err(|error| error.cause().1)?
            .into())
    }

    /// `pipelines` are the plain ones.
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
    /// Runs whole frames, and gives each entry's workgroup counts. Those of an indirect one are the
    /// most that it had on each axis, which is what the debugger numbers its invocations by.
    pub async fn play(
        &mut self,
        mut inputs: FrameInputs,
        frames: u32,
    ) -> Result<Vec<[u32; 3]>, Fault> {
        let (gpu, replica) = (self.gpu, self.replica);
        let mut widest: Vec<_> = replica
            .plan
            .passes
            .iter()
            .map(|pass| pass.workgroups)
            .collect();
        for _ in 0..frames {
            for part in replica.parts_of(inputs.frame) {
                gpu.watch(|| self.run(inputs, &part, None)).1.await?;
                if let Some(entry) = part
                    .entry
                    .filter(|&it| replica.plan.passes[it].indirect.is_some())
                {
                    let counts = self.runner.last_counts(gpu).await?;
                    widest[entry] =
                        std::array::from_fn(|axis| widest[entry][axis].max(counts[axis]));
                }
            }
            inputs = frame_after(inputs);
        }
        Ok(widest)
    }
}
