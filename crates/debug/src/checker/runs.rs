//! Runs the frames of a check from the start, a dispatch at a time.

use std::rc::Rc;

use texelpad_gpu::{Allocation, Gpu, Pipelines};
use texelpad_instrument::{Readings, Records, Runaway};
use texelpad_pad::PadRequest;
use texelpad_plan::Phase;
use texelpad_shader::EntryId;
use texelpad_wgsl::diagnostic::{Error, Fault};

use crate::replica::{PARTS_AT_ONCE, Replica, Run, first_frame, frame_after};

#[derive(Clone, Copy)]
pub enum Progress {
    Compiling,
    /// With the part that is done, from 0 to 1.
    Surveying(f64),
    Locating(f64),
}

pub struct Frames<'f> {
    pub gpu: &'f Gpu,
    pub replica: &'f Replica,
    pub request: &'f PadRequest,
    pub count: u32,
    pub on_progress: &'f dyn Fn(Progress) -> Result<(), Error>,
}

/// What sets one series of runs apart.
struct Series<'s> {
    records: &'s Records,
    pipelines: &'s Rc<Pipelines>,
    /// Words of the records, each with what it starts as.
    given: &'s [(u32, u32)],
    /// The first dispatch that is not run.
    end: u32,
    progress: fn(f64) -> Progress,
}

impl Frames<'_> {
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
        let (mut windows, mut runaway) = (Vec::new(), None);
        for window in 0..series.records.windows() {
            let (run, verdict) = self.gpu.watch(|| self.start(&series));
            let (mut run, records) = run.map_err(|fault| self.replica.source.error(fault))?;
            verdict.await?;
            if let Some(stopped) = self.run_frames(&series, &mut run, &records, window).await? {
                series.end = stopped.dispatch;
                runaway = Some(stopped);
            }
            windows.push(
                records
                    .read_words(self.gpu, 0..series.records.shadows_start)
                    .await?,
            );
        }
        Ok((Readings::new(windows), runaway))
    }

    /// As after a reset.
    fn start(&self, series: &Series) -> Result<(Run<'_>, Rc<Allocation>), Fault> {
        let (gpu, replica) = (self.gpu, self.replica);
        let (values, allocations) = (
            &self.request.scene.values,
            replica.allocate(gpu, self.request)?,
        );
        let records = Allocation::of_words(gpu, "records", series.records.words().into());
        for &(word, value) in series.given {
            records.write_words(gpu, word, &[value]);
        }
        let own = std::slice::from_ref(&records);
        Ok((
            Run::new(
                gpu,
                replica,
                values,
                series.pipelines.clone(),
                allocations,
                own,
            )?,
            records,
        ))
    }

    async fn run_frames(
        &self,
        series: &Series<'_>,
        run: &mut Run<'_>,
        records: &Allocation,
        window: u32,
    ) -> Result<Option<Runaway>, Error> {
        let (frames, windows) = (self.count, series.records.windows());
        let mut inputs = first_frame(self.request.input);
        let (mut dispatch, mut verdicts) = (0, Vec::new());
        while inputs.frame < frames {
            let commands = &self.replica.plan.frame(Phase::of(inputs.frame)).commands;
            for part in self.replica.parts_of(inputs.frame) {
                let (entry, end) = (part.entry, part.commands.end);
                if dispatch >= series.end {
                    return Ok(None);
                }
                let ((), verdict) = self.gpu.watch(|| {
                    if let Some(entry) = entry {
                        records.write_words(self.gpu, 0, &Records::header(dispatch, window));
                        records
                            .clear_words(&mut self.gpu.batch(), series.records.shadows_of(entry));
                    }
                    run.run(inputs, &part, None);
                });
                verdicts.push(verdict);
                if let Some(entry) = entry
                    && let Some(runaway) = self.runaway(run, entry, dispatch).await?
                {
                    return Ok(Some(runaway));
                }
                dispatch += u32::from(entry.is_some());
                if verdicts.len() == PARTS_AT_ONCE
                    || end == commands.len()
                    || dispatch == series.end
                {
                    let idle = self.gpu.idle();
                    for verdict in verdicts.drain(..) {
                        verdict.await?;
                    }
                    idle.await?;
                    let frames_done = f64::from(inputs.frame) + end as f64 / commands.len() as f64;
                    let windows_done = f64::from(window) + frames_done / f64::from(frames);
                    (self.on_progress)((series.progress)(windows_done / f64::from(windows)))?;
                }
            }
            inputs = frame_after(inputs);
        }
        Ok(None)
    }

    /// It waits for the GPU, if the entry has a guard.
    async fn runaway(
        &self,
        run: &Run<'_>,
        entry: EntryId,
        dispatch: u32,
    ) -> Result<Option<Runaway>, Fault> {
        if !self
            .replica
            .guard
            .iter()
            .any(|guard| guard.report.entries.contains(&entry))
        {
            return Ok(None);
        }
        Ok(run.runaway().await?.map(|fault| Runaway {
            dispatch,
            entry,
            place: self.replica.source.origin(fault.span),
            message: fault.message,
        }))
    }
}
