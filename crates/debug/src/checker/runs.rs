//! Runs a check's dispatches from the start, one at a time, and reads back what they record.

use std::rc::Rc;

use texelpad_gpu::{Allocation, Gpu, Pipelines};
use texelpad_instrument::{Readings, Records, Runaway, Workload};
use texelpad_wgsl::diagnostic::Error;

use crate::replay::{Playback, Replay, STEPS_AT_ONCE};

/// The stage that a check is in. The numbers say how much of that stage is done, from 0 to 1.
#[derive(Clone, Copy)]
pub enum Progress {
    Compiling,
    /// The check is looking for faults.
    Surveying(f64),
    /// The check is counting the faults that it found, and finding an example of each.
    Locating(f64),
}

/// What stays the same while a check for shader faults runs the same dispatches several times.
pub struct Runs<'r, R> {
    pub gpu: &'r Gpu,
    pub workload: &'r Workload,
    pub replay: &'r R,
    pub on_progress: &'r dyn Fn(Progress) -> Result<(), Error>,
}

/// The settings for running the same dispatches one or more times. If the race detector cannot
/// track all memory locations at once, there is one run for each range of them.
struct Series<'s> {
    records: &'s Records,
    pipelines: &'s Rc<Pipelines>,
    /// The words to set before each run in the buffer where the shaders record faults, each as an
    /// index and a value.
    given: &'s [(u32, u32)],
    /// The number of the first dispatch that is not run.
    end: u32,
    progress: fn(f64) -> Progress,
}

impl<R: Replay> Runs<'_, R> {
    /// Runs every dispatch to flag which places have faults. It stops early if a shader's loop runs
    /// for too long and has to be cut off.
    pub async fn survey(
        &self,
        records: &Records,
        pipelines: &Rc<Pipelines>,
    ) -> Result<(Readings, Option<Runaway>), Error> {
        self.run_windows(Series {
            records,
            pipelines,
            given: &[],
            end: u32::MAX,
            progress: Progress::Surveying,
        })
        .await
    }

    /// Runs the first `end` dispatches again, to count and describe the faults already flagged.
    /// `given` has words to set first in the buffer of results, each as an index and a value.
    pub async fn details(
        &self,
        records: &Records,
        pipelines: &Rc<Pipelines>,
        given: &[(u32, u32)],
        end: u32,
    ) -> Result<Readings, Error> {
        let series = Series {
            records,
            pipelines,
            given,
            end,
            progress: Progress::Locating,
        };
        Ok(self.run_windows(series).await?.0)
    }

    async fn run_windows(
        &self,
        mut series: Series<'_>,
    ) -> Result<(Readings, Option<Runaway>), Error> {
        (self.on_progress)((series.progress)(0.0))?;
        let (gpu, mut windows, mut runaway) = (self.gpu, Vec::new(), None);
        for window in 0..series.records.windows() {
            let (started, verdict) = gpu.watch(|| {
                let state = self.replay.starting_state()?;
                let records = Allocation::of_words(gpu, "records", series.records.words().into());
                for &(word, value) in series.given {
                    records.write_words(gpu, word, &[value]);
                }
                let pipelines = series.pipelines.clone();
                let run = self.replay.start(state, pipelines, records.clone(), None)?;
                Ok::<_, Error>((run, records))
            });
            let (mut run, records) = started?;
            verdict.await?;
            if let Some(stopped) = self.run_steps(&series, &mut run, &records, window).await? {
                series.end = stopped.dispatch_number;
                runaway = Some(stopped);
            }
            let words = records.read_words(gpu, 0..series.records.shadows_start);
            windows.push(words.await?);
        }
        Ok((Readings::new(windows), runaway))
    }

    async fn run_steps(
        &self,
        series: &Series<'_>,
        run: &mut impl Playback<Commands = R::Commands>,
        records: &Allocation,
        window: u32,
    ) -> Result<Option<Runaway>, Error> {
        let (gpu, windows) = (self.gpu, f64::from(series.records.windows()));
        let (mut number, mut verdicts) = (0, Vec::new());
        for step in self.replay.steps() {
            if number >= series.end {
                break;
            }
            run.prepare(&step.commands).await?;
            let ((), verdict) = gpu.watch(|| {
                if let Some(dispatch) = step.dispatch {
                    records.write_words(gpu, 0, &Records::header(number, window));
                    records.clear_words(&mut gpu.batch(), series.records.shadows_of(dispatch));
                }
                run.submit(&step.commands, None);
            });
            verdicts.push(verdict);
            if let Some(dispatch) = step.dispatch
                && self.workload.dispatches[dispatch].is_guarded
                && let Some(stopped) = run.stopped_loop().await?
            {
                return Ok(Some(Runaway {
                    dispatch,
                    dispatch_number: number,
                    when: self.replay.name_of(number),
                    place: stopped.place,
                    message: stopped.fault.message,
                }));
            }
            number += u32::from(step.dispatch.is_some());
            if verdicts.len() == STEPS_AT_ONCE || step.ends_frame || number == series.end {
                let idle = gpu.idle();
                for verdict in verdicts.drain(..) {
                    verdict.await?;
                }
                idle.await?;
                let done = (f64::from(window) + step.fraction_done) / windows;
                (self.on_progress)((series.progress)(done))?;
            }
        }
        Ok(None)
    }
}
