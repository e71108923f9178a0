//! Runs a check: builds a replica of a pad, runs its frames with probes, and reads the records.

mod compiler;
mod frames;

use std::rc::Rc;

pub use compiler::Compiler;
use compiler::Refusal;
use frames::Frames;
pub use frames::Progress;
use texelpad_gpu::Gpu;
use texelpad_instrument::{DetailRuns, InstrumentedShader, Records, Report, Room, Unchecked};
use texelpad_pad::{Guarding, PadRequest};
use texelpad_wgsl::diagnostic::Error;

use crate::replica::{Purpose, Replica, first_frame};

pub struct Checked {
    pub report: Report,
    /// What the report's places, entries and resources are in.
    pub replica: Replica,
}

/// It ends with the error that `on_progress` gives, if that gives one.
pub async fn check(
    gpu: &Gpu,
    compiler: &Compiler,
    request: &mut PadRequest,
    frames: u32,
    on_progress: &dyn Fn(Progress) -> Result<(), Error>,
) -> Result<Checked, Error> {
    request.scene.setup.guarding = Guarding::Watch;
    let mut replica = Replica::new(gpu, request, Purpose::Check).await?;
    if replica.has_indirect() && replica.unguarded.is_none() {
        count_indirect(gpu, &mut replica, request, frames).await?;
    }
    let mut instrumented = with_probes(gpu, &replica)?;
    let frames = Frames {
        gpu,
        replica: &replica,
        request,
        count: frames,
        on_progress,
    };
    let report = loop {
        if replica.unguarded.is_some() {
            break Report::before_running(&instrumented);
        }
        match investigate(&frames, compiler, &instrumented).await {
            Ok(report) => break report,
            Err(Stop::Failed(error)) => return Err(error),
            Err(Stop::Refused((entry, complaint))) => {
                if !instrumented.give_up_on(entry, &complaint.message) {
                    return Err(replica
                        .source
                        .error(complaint.at(replica.program.entries[entry].span)));
                }
            }
        }
    };
    Ok(Checked { report, replica })
}

/// The probes have to know the workgroup counts beforehand, so the frames are first run without them.
async fn count_indirect(
    gpu: &Gpu,
    replica: &mut Replica,
    request: &PadRequest,
    frames: u32,
) -> Result<(), Error> {
    let (pipelines, state) = (
        replica.plain_pipelines(gpu).await?,
        replica.allocate(gpu, request)?,
    );
    let counts = replica
        .plain_run(gpu, &request.scene.values, pipelines, state)?
        .play(first_frame(request.input), frames)
        .await?;
    let passes = Rc::get_mut(&mut replica.plan).map(|plan| &mut plan.passes);
    for (pass, counts) in passes.into_iter().flatten().zip(counts) {
        pass.workgroups = counts;
    }
    Ok(())
}

fn with_probes(gpu: &Gpu, replica: &Replica) -> Result<InstrumentedShader, Error> {
    let mut instrumented = replica.with_typed_shader(|shader| {
        InstrumentedShader::new(shader, Room::on(gpu.capabilities()))
    })?;
    instrumented.unchecked.extend_from_slice(&replica.mistakes);
    instrumented
        .unchecked
        .extend(replica.unguarded.iter().map(|fault| Unchecked {
            place: replica.source.origin(fault.span),
            reason: format!(
                "Nothing was checked, since it might never end. {}",
                fault.message
            ),
        }));
    Ok(instrumented)
}

enum Stop {
    /// The check can go on without that entry's probes.
    Refused(Refusal),
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

async fn investigate(
    frames: &Frames<'_>,
    compiler: &Compiler,
    instrumented: &InstrumentedShader,
) -> Result<Report, Stop> {
    let compile = async |records: &Records| {
        (frames.on_progress)(Progress::Compiling)?;
        let compiled = compiler.compile(frames.gpu, instrumented, records).await;
        compiled.map_err(Stop::Refused)
    };
    let survey = Records::for_survey(instrumented);
    let (readings, runaway) = frames.survey(&survey, &compile(&survey).await?).await?;

    let mut detail_runs = None;
    if let Some(details) = readings.details_wanted(instrumented, &survey) {
        let pipelines = compile(&details).await?;
        let end = runaway.as_ref().map_or(u32::MAX, |it| it.dispatch);
        let counts = frames.details(&details, &pipelines, &[], end).await?;
        let detail_runs = detail_runs.insert(DetailRuns::new(details, counts));
        while let Some(asked) = detail_runs.questions() {
            let end = end.min(asked.last_dispatch.saturating_add(1));
            let answers = frames.details(&detail_runs.records, &pipelines, &asked.words, end);
            detail_runs.take_answers(instrumented, answers.await?);
        }
    }
    let (files, surveyed) = (frames.replica.source.files(), (&survey, &readings));
    Ok(Report::new(
        instrumented,
        files,
        surveyed,
        detail_runs.as_ref(),
        runaway,
    ))
}
