//! Runs the instrumented dispatches of a capture, and reads back what they record.

use std::cell::RefCell;
use std::rc::Rc;

use texelpad_capture::Plan;
use texelpad_gpu::{Allocation, Gpu, Pipelines};
use texelpad_instrument::{DispatchId, Grid, Instrumented, InstrumentedModule, Readings, Records};
use texelpad_wgsl::diagnostic::{Error, Fault};

use super::inputs::{Fetched, Inputs, RecordedBytes};
use super::refusal;
use crate::checker::Progress;
use crate::replay::STEPS_AT_ONCE;

/// The GPU is waited for once this many bytes have been uploaded, so that little memory is queued.
const BYTES_AT_ONCE: u64 = 64 << 20;
/// It is waited for after this many invocations too, so that a slow check still reports progress.
const INVOCATIONS_AT_ONCE: u64 = 1 << 18;

pub struct Compiled {
    pub module: InstrumentedModule,
    pub pipelines: Rc<Pipelines>,
}

/// What stays the same while a check runs a capture's dispatches several times.
pub struct Runs<'r, B> {
    pub gpu: &'r Gpu,
    pub plan: &'r Plan,
    pub bytes: &'r B,
    pub on_progress: &'r dyn Fn(Progress) -> Result<(), Error>,
    /// The dispatches that the browser has refused, each with a clause that says why.
    pub refused: RefCell<Vec<(DispatchId, String)>>,
}

/// One pass over the dispatches, for one range of the memory locations that could race.
struct Window<'w> {
    instrumented: &'w Instrumented,
    records: &'w Records,
    number: u32,
    /// The buffer that the dispatches record into, and the uniform with the sizes of the next.
    buffers: [Rc<Allocation>; 2],
}

impl<B: RecordedBytes> Runs<'_, B> {
    /// Runs the dispatches before `end` that have been compiled. `given` has words to set first in
    /// the buffer of results, each as an index and a value.
    pub async fn run(
        &self,
        instrumented: &Instrumented,
        (records, compiled): (&Records, &[Compiled]),
        given: &[(u32, u32)],
        end: u32,
        progress: fn(f64) -> Progress,
    ) -> Result<Readings, Error> {
        let mut all: Vec<_> = (compiled.iter())
            .flat_map(|it| it.module.entries.iter().map(move |&(id, _)| (id, it)))
            .filter(|(id, _)| id.0 < end as usize)
            .collect();
        all.sort_by_key(|&(id, _)| id);
        let most_sizes = compiled.iter().map(|it| it.module.size_count()).max();
        let (gpu, windows, mut readings) = (self.gpu, records.windows(), Vec::new());
        for number in 0..windows {
            let words = [records.words().into(), most_sizes.unwrap_or(0) as u64 + 4];
            let (buffers, verdict) =
                gpu.watch(|| words.map(|it| Allocation::of_words(gpu, "records", it)));
            verdict.await?;
            for &(word, value) in given {
                buffers[0].write_words(gpu, word, &[value]);
            }
            let window = Window {
                instrumented,
                records,
                number,
                buffers,
            };
            let dispatches = all
                .iter()
                .copied()
                .filter(|&(id, _)| records.has_window(id, number));
            let on_done = |done: f64| {
                (self.on_progress)(progress((f64::from(number) + done) / f64::from(windows)))
            };
            self.run_window(&window, &Vec::from_iter(dispatches), &on_done)
                .await?;
            readings.push(
                window.buffers[0]
                    .read_words(gpu, 0..records.shadows_start)
                    .await?,
            );
        }
        Ok(Readings::new(readings))
    }

    async fn run_window(
        &self,
        window: &Window<'_>,
        dispatches: &[(DispatchId, &Compiled)],
        on_done: &dyn Fn(f64) -> Result<(), Error>,
    ) -> Result<(), Error> {
        on_done(0.0)?;
        let mut inputs = Inputs::new(dispatches.iter().map(|&(id, _)| &self.plan.runs[id]));
        let (mut verdicts, mut waited_at, mut earlier_work) = (Vec::new(), 0, self.gpu.idle());
        let mut invocations = 0;
        for (position, &(id, compiled)) in dispatches.iter().enumerate() {
            let fetched = inputs.fetch(&self.plan.runs[id], self.bytes).await?;
            let (submitted, verdict) = self
                .gpu
                .watch(|| self.submit(window, (id, compiled), &mut inputs, fetched));
            verdicts.push((id, async { submitted.and(verdict.await) }));

            invocations += Grid::of(&self.plan.workload.dispatches[id]).invocations();
            let is_last = position + 1 == dispatches.len();
            if is_last
                || verdicts.len() == STEPS_AT_ONCE
                || inputs.uploaded - waited_at > BYTES_AT_ONCE
                || invocations > INVOCATIONS_AT_ONCE
            {
                // Only the work before this batch is waited for, so that the GPU never runs dry.
                std::mem::replace(&mut earlier_work, self.gpu.idle()).await?;
                for (id, verdict) in verdicts.drain(..) {
                    if let Err(fault) = verdict.await {
                        self.refused
                            .borrow_mut()
                            .push((id, refusal("to run it", &fault.message)));
                    }
                }
                (waited_at, invocations) = (inputs.uploaded, 0);
                on_done((position + 1) as f64 / dispatches.len() as f64)?;
            }
        }
        Ok(())
    }

    fn submit<'s>(
        &'s self,
        window: &Window,
        (id, compiled): (DispatchId, &Compiled),
        inputs: &mut Inputs<'s>,
        fetched: Vec<Fetched>,
    ) -> Result<(), Fault> {
        let (gpu, workload) = (self.gpu, &self.plan.workload);
        let uploaded = inputs.upload(gpu, &self.plan.runs[id], fetched)?;
        let [records, uniform] = &window.buffers;
        let sizes = (compiled.module).sizes_of(window.instrumented, window.records, id);
        records.write_words(gpu, 0, &Records::header(id.0 as u32, window.number));
        uniform.write_words(gpu, 0, &sizes);

        let (dispatch, numbers) = (
            &workload.dispatches[id],
            workload.shader_of(id).debug_bindings,
        );
        let own = [(numbers.records, &**records), (numbers.query, &**uniform)];
        let own = &own[..1 + usize::from(dispatch.takes_sizes)];
        let mut batch = gpu.batch();
        records.clear_words(&mut batch, window.records.shadows_of(id));
        (compiled.pipelines).dispatch(0, &mut batch, (&uploaded, own), dispatch.workgroups);
        Ok(())
    }
}
