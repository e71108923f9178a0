//! Runs the frames of a check from the start, a dispatch at a time.

use std::ops::Range;
use std::rc::Rc;

use super::{CheckRequest, PadCopy};
use crate::debug::{Readings, Records, Runaway};
use crate::diagnostic::{Error, Fault};
use crate::gpu::{
    Allocation, FrameRequest, Gpu, Pipelines, Runner, Texture, read_buffer, stand_in_canvas,
};
use crate::pad::{allocate, read_word, uniform_bytes};
use crate::params::FrameInputs;
use crate::plan::{Command, Phase, Resource, ResourceKind};
use crate::schedule::DEFAULT_DELTA;
use crate::shader::EntryId;
use crate::source::Source;

/// Waiting now and then keeps the queue short, so that a check can be cancelled.
const PARTS_AT_ONCE: usize = 16;

#[derive(Clone, Copy)]
pub enum Progress {
    Compiling,
    /// With the part that is done, from 0 to 1.
    Surveying(f64),
    Locating(f64),
}

pub struct Frames<'f> {
    pub gpu: &'f Gpu,
    pub source: &'f Source,
    pub copy: &'f PadCopy,
    pub request: &'f CheckRequest,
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

/// The memory of one run.
struct Run {
    runner: Runner,
    records: Rc<Allocation>,
    canvas: Option<Texture>,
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
            let mut run = run.map_err(|fault| self.source.error(fault))?;
            verdict.await?;
            if let Some(stopped) = self.run_frames(&series, &mut run, window).await? {
                series.end = stopped.dispatch;
                runaway = Some(stopped);
            }
            windows.push(self.read(&run, series.records).await?);
        }
        Ok((Readings::new(windows), runaway))
    }

    /// As after a reset.
    fn start(&self, series: &Series) -> Result<Run, Fault> {
        let (gpu, PadCopy { program, plan, .. }) = (self.gpu, self.copy);
        let mut allocations = allocate(gpu, &self.request.scene.setup, program, plan, &Vec::new())?;
        for write in &self.request.writes {
            let resource = plan.resource_of(program, program.binding_named(&write.texture)?);
            if let Some(input) = resource.filter(|&resource| !plan.is_written(resource)) {
                allocations[input].write(gpu, &write.region, &write.bytes, write.layout)?;
            }
        }
        let words = u64::from(series.records.words());
        let resource = Resource {
            binding: None,
            name: "records".into(),
            kind: ResourceKind::Buffer {
                bytes: words * 4,
                elements: words,
            },
            doubled: false,
        };
        let records = Rc::new(Allocation::new(gpu, &resource, None)?);
        for &(word, value) in series.given {
            records.write_words(gpu, word, &[value]);
        }
        allocations.pop();
        allocations.push(records.clone());
        Ok(Run {
            runner: Runner::new(gpu, plan.clone(), series.pipelines.clone(), allocations),
            records,
            canvas: stand_in_canvas(gpu, plan)?,
        })
    }

    async fn run_frames(
        &self,
        series: &Series<'_>,
        run: &mut Run,
        window: u32,
    ) -> Result<Option<Runaway>, Error> {
        let (frames, windows) = (self.request.frames, series.records.windows());
        let mut inputs = FrameInputs {
            delta: DEFAULT_DELTA,
            input: self.request.input,
            ..Default::default()
        };
        let (mut dispatch, mut verdicts) = (0, Vec::new());
        while inputs.frame < frames {
            let commands = &self.copy.plan.frame(Phase::of(inputs.frame)).commands;
            for (part, entry) in parts_of(commands) {
                if dispatch >= series.end {
                    return Ok(None);
                }
                let ((), verdict) = self.gpu.watch(|| {
                    if let Some(entry) = entry {
                        run.records
                            .write_words(self.gpu, 0, &Records::header(dispatch, window));
                        run.records
                            .clear_words(&mut self.gpu.batch(), series.records.shadows_of(entry));
                    }
                    self.run_commands(run, inputs, part.clone());
                });
                verdicts.push(verdict);
                if let Some(entry) = entry
                    && let Some(runaway) = self.runaway(run, entry, dispatch).await?
                {
                    return Ok(Some(runaway));
                }
                dispatch += u32::from(entry.is_some());
                if verdicts.len() == PARTS_AT_ONCE
                    || part.end == commands.len()
                    || dispatch == series.end
                {
                    let idle = self.gpu.idle();
                    for verdict in verdicts.drain(..) {
                        verdict.await?;
                    }
                    idle.await?;
                    let frames_done =
                        f64::from(inputs.frame) + part.end as f64 / commands.len() as f64;
                    let windows_done = f64::from(window) + frames_done / f64::from(frames);
                    (self.on_progress)((series.progress)(windows_done / f64::from(windows)))?;
                }
            }
            inputs.frame += 1;
            inputs.time += DEFAULT_DELTA;
            inputs.input.end_frame();
        }
        Ok(None)
    }

    fn run_commands(&self, run: &mut Run, inputs: FrameInputs, commands: Range<usize>) {
        let PadCopy { program, plan, .. } = self.copy;
        let request = FrameRequest {
            phase: Phase::of(inputs.frame),
            is_redraw: false,
            is_timed: false,
            uniform_bytes: &|id| {
                uniform_bytes(program, plan, id, &self.request.scene.values, inputs)
            },
            canvas: &|| run.canvas.as_ref().map(|canvas| canvas.top().view()),
        };
        run.runner
            .run_part(&mut self.gpu.batch(), &request, commands);
    }

    /// It waits for the GPU, if the entry has a guard.
    async fn runaway(
        &self,
        run: &Run,
        entry: EntryId,
        dispatch: u32,
    ) -> Result<Option<Runaway>, Fault> {
        let guard = self
            .copy
            .guard
            .as_ref()
            .filter(|guard| guard.report.entries.contains(&entry));
        let (Some(guard), [.., report, _]) = (guard, &run.runner.allocations()[..]) else {
            return Ok(None);
        };
        let fault = guard.runaway(read_word(report.take_word(self.gpu)?).await?);
        Ok(fault.map(|fault| Runaway {
            dispatch,
            entry,
            place: self.source.origin(fault.span),
            message: fault.message,
        }))
    }

    async fn read(&self, run: &Run, records: &Records) -> Result<Vec<u32>, Fault> {
        let Some(buffer) = run.records.front_buffer() else {
            return Ok(Vec::new());
        };
        let bytes = read_buffer(self.gpu, buffer, 0, u64::from(records.shadows_start) * 4)?.await?;
        let mut words = vec![0; records.shadows_start as usize];
        bytes.copy_to(bytemuck::cast_slice_mut(&mut words));
        Ok(words)
    }
}

/// Cuts a frame after each dispatch, and names its entry. What follows the last has none.
fn parts_of(commands: &[Command]) -> impl Iterator<Item = (Range<usize>, Option<EntryId>)> {
    let entry_of = |command: &Command| match *command {
        Command::Dispatch { pass, .. } => Some(pass),
        _ => None,
    };
    let mut end = 0;
    commands
        .split_inclusive(move |command| entry_of(command).is_some())
        .map(move |part| {
            end += part.len();
            (end - part.len()..end, part.last().and_then(entry_of))
        })
}
