//! Measures each pass on the GPU's own clock.

use texelpad_wgsl::diagnostic::Fault;
use wgpu::{BufferUsages, QUERY_RESOLVE_BUFFER_ALIGNMENT as SLOT_BYTES};

use super::memory::Buffer;
use super::{Batch, Gpu, read_buffer};

/// A query set holds 4,096 timestamps.
const MOST_PASSES: usize = 2048;

pub struct Timer {
    queries: wgpu::QuerySet,
    /// A slot for each pass, which keeps its last measurement while the pass does not run.
    slots: Buffer,
    passes: usize,
}

impl Timer {
    pub fn new(gpu: &Gpu, passes: usize) -> Option<Self> {
        let passes = passes.min(MOST_PASSES);
        let descriptor = wgpu::QuerySetDescriptor {
            label: Some("timer"),
            ty: wgpu::QueryType::Timestamp,
            count: 2 * passes as u32,
        };
        gpu.capabilities().has("timestamp-query").then(|| Self {
            queries: gpu.device().create_query_set(&descriptor),
            slots: Buffer::new(
                gpu,
                "timer",
                passes as u64 * SLOT_BYTES,
                BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC,
            ),
            passes,
        })
    }

    /// A pass that is split by a copy starts once, and ends with each part.
    pub fn writes(
        &self,
        pass: usize,
        is_start: bool,
    ) -> Option<wgpu::ComputePassTimestampWrites<'_>> {
        (pass < self.passes).then_some(wgpu::ComputePassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: is_start.then_some(2 * pass as u32),
            end_of_pass_write_index: Some(2 * pass as u32 + 1),
        })
    }

    pub fn resolve(&self, batch: &mut Batch, pass: usize) {
        if pass < self.passes {
            let first = 2 * pass as u32;
            batch.encoder().resolve_query_set(
                &self.queries,
                first..first + 2,
                &self.slots.raw,
                pass as u64 * SLOT_BYTES,
            );
        }
    }

    /// Milliseconds for each pass that has run.
    pub fn read(
        &self,
        gpu: &Gpu,
    ) -> Result<impl Future<Output = Result<Vec<Option<f64>>, Fault>> + use<>, Fault> {
        let slots = read_buffer(gpu, &self.slots, 0, self.slots.raw.size())?;
        let duration = |slot: &[u8]| {
            let [start, end] = [0, 1].map(|index| u64::from_le_bytes(slot.as_chunks().0[index]));
            (end > 0).then(|| end.saturating_sub(start) as f64 / 1e6)
        };
        Ok(async move {
            Ok(slots
                .await?
                .to_vec()
                .chunks(SLOT_BYTES as usize)
                .map(duration)
                .collect())
        })
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        self.queries.destroy();
    }
}
