//! Runs a sequence of dispatches once with tracing code in their shaders, and reads back what that
//! code recorded.

use std::rc::Rc;

use texelpad_gpu::{Allocation, Allocations};
use texelpad_instrument::DispatchId;
use texelpad_instrument::trace::{Logged, Query};
use texelpad_texture::capabilities::Limit;
use texelpad_wgsl::diagnostic::{Error, Fault};

use super::variants::joined;
use super::{Tracer, Variant};
use crate::replay::{Playback, Replay, STEPS_AT_ONCE, StoppedLoop};

/// The settings for one traced run of a sequence of dispatches: which pipelines to use, what to
/// record, and where to stop.
pub struct Job<'j> {
    /// The pipeline that each of the workload's dispatches runs with.
    pub variants: &'j [Rc<Variant>],
    /// The number of the dispatch after which the run stops, or `None` to run them all.
    pub last: Option<u32>,
    /// A pipeline to use only for the final dispatch of the run, the one at position `last`.
    /// Earlier runs of the same dispatch keep their usual pipeline.
    pub for_last: Option<&'j Rc<Variant>>,
    /// Says what a dispatch is to record, given its number in the run and its id.
    pub query: &'j dyn Fn(u32, DispatchId) -> Query,
    /// Is told how much of the run is done, from 0 to 1. An error from it ends the run.
    pub on_progress: &'j dyn Fn(f64) -> Result<(), Error>,
}

impl<'j> Job<'j> {
    /// Describes a run of a whole replay, which reports no progress.
    pub fn new(variants: &'j [Rc<Variant>], query: &'j dyn Fn(u32, DispatchId) -> Query) -> Self {
        Self {
            variants,
            last: None,
            for_last: None,
            query,
            on_progress: &|_| Ok(()),
        }
    }
}

/// What a traced run left: the shaders' buffers and textures, and the buffer of recorded results.
pub struct Outcome {
    pub state: Allocations,
    /// The shader loop that was cut off for running too long, if there was one.
    stopped_loop: Option<StoppedLoop>,
    /// The first words of the buffer of recorded results, already read back from the GPU. Most
    /// traces fit in these, and need no second read.
    start: Vec<u32>,
    records: Rc<Allocation>,
}

impl Tracer {
    /// Returns the most 32-bit words that the buffer for a trace's results may have on this device.
    pub(super) fn most_words(&self) -> u32 {
        let limits =
            [Limit::STORAGE_SIZE, Limit::BUFFER_SIZE].map(|it| self.gpu.capabilities().limit(it));
        (limits[0].min(limits[1]).min(128 << 20) / 4) as u32
    }

    /// Runs a job as [`Self::run_regardless`] does, but fails if a shader loop was cut off for
    /// running too long, since that spoils what was recorded.
    pub(super) async fn run(
        &self,
        replay: &impl Replay,
        job: &Job<'_>,
        words: u32,
    ) -> Result<Outcome, Error> {
        let mut outcome = self.run_regardless(replay, job, words).await?;
        match outcome.stopped_loop.take() {
            Some(it) => Err(self.workload.shaders[it.shader].error_at(it.place, it.fault)),
            None => Ok(outcome),
        }
    }

    /// Runs the dispatches of `replay` as `job` says, recording into a zeroed buffer of `words`
    /// words. A shader loop that is cut off for running too long is noted, and is no error.
    pub(super) async fn run_regardless(
        &self,
        replay: &impl Replay,
        job: &Job<'_>,
        words: u32,
    ) -> Result<Outcome, Error> {
        const WORDS_READ_AT_ONCE: u32 = 4096;
        let gpu = &self.gpu;
        let pipelines = joined(job.variants.iter())?;
        let (started, verdict) = gpu.watch(|| {
            let records = Allocation::of_words(gpu, "records", words.max(8).into());
            let (state, query) = (replay.starting_state()?, Some(self.query.clone()));
            let run = replay.start(state, pipelines, records.clone(), query)?;
            Ok::<_, Error>((run, records))
        });
        let ((mut run, records), mut verdicts, mut number) = (started?, vec![verdict], 0);
        for step in replay.steps() {
            let is_last = step.dispatch.is_some() && job.last == Some(number);
            let mut workgroups = None;
            if let Some(dispatch) = step.dispatch {
                if let Some(own) = job.for_last.filter(|_| is_last) {
                    let variants = DispatchId::enumerate(job.variants)
                        .map(|(id, it)| if id == dispatch { own } else { it });
                    run.set_pipelines(joined(variants)?);
                }
                let (query, grid) = ((job.query)(number, dispatch), self.grid(replay, dispatch));
                self.query.write_words(gpu, 0, &query.words(number, grid));
                workgroups = query.only_workgroup.map(|_| [1; 3]);
                number = number.saturating_add(1);
            }
            run.prepare(&step.commands).await?;
            verdicts.push(gpu.watch(|| run.submit(&step.commands, workgroups)).1);
            if is_last {
                break;
            }
            if step.ends_frame && verdicts.len() >= STEPS_AT_ONCE && step.fraction_done < 1.0 {
                let idle = gpu.idle();
                for verdict in verdicts.drain(..) {
                    verdict.await?;
                }
                idle.await?;
                (job.on_progress)(step.fraction_done)?;
            }
        }
        let start = records.read_words(gpu, 0..words.min(WORDS_READ_AT_ONCE));
        let (start, stopped_loop) = futures_util::future::join(start, run.stopped_loop()).await;
        for verdict in verdicts {
            verdict.await?;
        }
        Ok(Outcome {
            state: run.allocations().clone(),
            stopped_loop: stopped_loop?,
            start: start?,
            records,
        })
    }

    /// Runs a replay with no instrumentation, and returns the buffers and textures that it leaves.
    pub(crate) async fn state_after(
        &self,
        replay: &impl Replay,
        on_progress: &dyn Fn(f64) -> Result<(), Error>,
    ) -> Result<Allocations, Error> {
        let variants = self.variant_of_each(|_| None).await?;
        let job = Job {
            on_progress,
            ..Job::new(&variants, &|_, _| Query::default())
        };
        Ok(self.run(replay, &job, 0).await?.state)
    }

    /// Reads the first `count` entries of the log that a run kept. Each takes `stride` words.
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

    /// Reads the words of the records from `start` up to `end`.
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
    /// Returns the first two words of the buffer of results, in which the traced shader counts what
    /// it recorded.
    pub fn header(&self) -> [u32; 2] {
        self.start.first_chunk().copied().unwrap_or_default()
    }
}
