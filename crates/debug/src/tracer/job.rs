//! One run of a frame or more, on a copy of a checkpoint's state.

use std::rc::Rc;

use texelpad_gpu::{Allocation, Allocations, Pipelines};
use texelpad_instrument::trace::{Logged, Query};
use texelpad_plan::ResourceId;
use texelpad_shader::EntryId;
use texelpad_texture::capabilities::Limit;
use texelpad_wgsl::diagnostic::{Error, Fault};

use super::{Checkpoint, Tracer, Variant};
use crate::replica::{PARTS_AT_ONCE, Run, frame_after};

pub struct Job<'j> {
    /// For each entry, the variant that runs.
    pub cast: &'j [Rc<Variant>],
    pub frames: u32,
    /// The number of a dispatch after which the run stops.
    pub last: Option<u32>,
    /// The variant that runs that dispatch, if it has one of its own.
    pub for_last: Option<&'j Rc<Variant>>,
    /// Given a dispatch's number.
    pub query: &'j dyn Fn(u32, EntryId) -> Query,
    /// Given how many frames are done. The run ends with the error that it gives, if it gives one.
    pub on_progress: &'j dyn Fn(u32) -> Result<(), Error>,
}

impl<'j> Job<'j> {
    /// Of one whole frame.
    pub fn new(cast: &'j [Rc<Variant>], query: &'j dyn Fn(u32, EntryId) -> Query) -> Self {
        Self {
            cast,
            frames: 1,
            last: None,
            for_last: None,
            query,
            on_progress: &|_| Ok(()),
        }
    }
}

/// What a job has left.
pub struct Outcome {
    pub state: Allocations,
    /// Why the guard stopped a loop, if it did.
    pub runaway: Option<Fault>,
    /// The start of the records, which for most questions is all that there is.
    start: Vec<u32>,
    records: Rc<Allocation>,
}

impl Tracer {
    /// Of the records.
    pub(super) fn most_words(&self) -> u32 {
        let limits =
            [Limit::STORAGE_SIZE, Limit::BUFFER_SIZE].map(|it| self.gpu.capabilities().limit(it));
        (limits[0].min(limits[1]).min(128 << 20) / 4) as u32
    }

    /// As [`Self::run_regardless`], but it fails if a loop ran away, which spoils the records.
    pub(super) async fn run(
        &self,
        checkpoint: &Checkpoint,
        job: &Job<'_>,
        words: u32,
    ) -> Result<Outcome, Error> {
        let mut outcome = self.run_regardless(checkpoint, job, words).await?;
        match outcome.runaway.take() {
            Some(fault) => Err(self.replica.source.error(fault)),
            None => Ok(outcome),
        }
    }

    /// The records have this many words, all 0 at first.
    pub(super) async fn run_regardless(
        &self,
        checkpoint: &Checkpoint,
        job: &Job<'_>,
        words: u32,
    ) -> Result<Outcome, Error> {
        const WORDS_READ_AT_ONCE: u32 = 4096;
        let gpu = &self.gpu;
        let (started, verdict) = gpu.watch(|| {
            let records = Allocation::of_words(gpu, "records", words.max(8).into());
            let own = [self.query.clone(), records.clone()];
            let pipelines = joined(job.cast.iter())?;
            let run = Run::new(
                gpu,
                &self.replica,
                &checkpoint.values,
                pipelines,
                self.copy_of(checkpoint)?,
                &own,
            );
            Ok::<_, Fault>((run?, records))
        });
        let ((mut run, records), mut verdicts) = (started?, vec![verdict]);
        let (mut inputs, mut number) = (checkpoint.inputs, 0);
        'frames: for done in 0..job.frames {
            for part in self.replica.parts_of(inputs.frame) {
                let is_last = part.entry.is_some() && job.last == Some(number);
                let mut workgroups = None;
                if let Some(entry) = part.entry {
                    if let Some(own) = job.for_last.filter(|_| is_last) {
                        let cast = EntryId::enumerate(job.cast)
                            .map(|(id, it)| if id == entry { own } else { it });
                        run.runner.set_pipelines(joined(cast)?);
                    }
                    let query = (job.query)(number, entry);
                    self.query.write_words(
                        gpu,
                        0,
                        &query.words(number, self.grid(checkpoint, entry)),
                    );
                    workgroups = query.only_workgroup.map(|_| [1; 3]);
                    number = number.saturating_add(1);
                }
                verdicts.push(gpu.watch(|| run.run(inputs, &part, workgroups)).1);
                if is_last {
                    break 'frames;
                }
            }
            if verdicts.len() >= PARTS_AT_ONCE && done + 1 < job.frames {
                let idle = gpu.idle();
                for verdict in verdicts.drain(..) {
                    verdict.await?;
                }
                idle.await?;
                (job.on_progress)(done + 1)?;
            }
            inputs = frame_after(inputs);
        }
        let start = records.read_words(gpu, 0..words.min(WORDS_READ_AT_ONCE));
        let (start, runaway) = futures_util::future::join(start, run.runaway()).await;
        for verdict in verdicts {
            verdict.await?;
        }
        Ok(Outcome {
            state: run.runner.allocations().clone(),
            runaway: runaway?,
            start: start?,
            records,
        })
    }

    /// What no frame writes is shared.
    pub(super) fn copy_of(&self, checkpoint: &Checkpoint) -> Result<Allocations, Fault> {
        let copy = |(id, allocation): (ResourceId, &Rc<Allocation>)| {
            let plan = &self.replica.plan;
            match plan.is_written(id) || plan.resources[id].binding.is_none() {
                true => allocation.duplicate(&self.gpu).map(Rc::new),
                false => Ok(allocation.clone()),
            }
        };
        ResourceId::enumerate(&checkpoint.state).map(copy).collect()
    }

    /// The first `count` records of a job that kept a log.
    pub(super) async fn log_of(
        &self,
        outcome: &Outcome,
        count: u32,
        stride: u32,
    ) -> Result<Vec<Logged>, Fault> {
        let end = Logged::HEADER as u64 + u64::from(count * stride);
        Ok(Logged::read(
            &self.words_of(outcome, Logged::HEADER, end).await?,
            stride,
        ))
    }

    /// The words of the records from `start` up to `end`.
    pub(super) async fn words_of(
        &self,
        outcome: &Outcome,
        start: usize,
        end: u64,
    ) -> Result<Vec<u32>, Fault> {
        let end = end.min(outcome.records.words());
        match outcome.start.get(start..end as usize) {
            Some(words) => Ok(words.into()),
            None => {
                outcome
                    .records
                    .read_words(&self.gpu, start as u32..end as u32)
                    .await
            }
        }
    }
}

impl Outcome {
    /// The first two words of the records.
    pub fn header(&self) -> [u32; 2] {
        self.start.first_chunk().copied().unwrap_or_default()
    }
}

pub fn joined<'v>(
    cast: impl Iterator<Item = &'v Rc<Variant>> + Clone,
) -> Result<Rc<Pipelines>, Fault> {
    Pipelines::joined(cast.map(|variant| (&*variant.pipelines, 0)))
}
