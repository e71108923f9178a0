//! Measures how long each pass takes on the GPU, with timestamp queries.

use texelpad_wgsl::diagnostic::Fault;
use wgpu::{BufferUsages, QUERY_RESOLVE_BUFFER_ALIGNMENT as SLOT_BYTES};

use super::memory::Buffer;
use super::{Batch, Gpu, read_buffer};

/// The most passes that can be timed: a query set holds 4,096 timestamps, and each pass takes two.
const MOST_PASSES: usize = 2048;

/// The timestamp queries that measure each pass of a plan.
pub struct Timer {
    queries: wgpu::QuerySet,
    /// The buffer of resolved timestamps, with a slot for each pass. A slot keeps its last
    /// measurement while its pass does not run.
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

    /// Returns the timestamp writes for a compute pass. An entry point's work may be split over
    /// several compute passes: only the first (`is_start`) writes the start time, and each
    /// overwrites the end time.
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

    /// Starts reading back each pass's last duration in milliseconds, which is `None` for a pass
    /// that has not run.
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
