//! Checks a workload: instruments its dispatches, runs them, and reports what went wrong.

mod compiler;
mod runs;

use std::rc::Rc;

pub use compiler::Compiler;
use compiler::Refusal;
pub use runs::Progress;
use runs::Runs;
use texelpad_gpu::Gpu;
use texelpad_instrument::{DetailRuns, Instrumented, Records, Report, Room, Workload};
use texelpad_wgsl::diagnostic::Error;

use crate::replay::Replay;

/// Checks the dispatches of `workload` as `replay` runs them. An error from `on_progress` ends the
/// check, and is returned.
pub async fn check(
    gpu: &Gpu,
    compiler: &Compiler,
    workload: &Rc<Workload>,
    replay: &impl Replay,
    on_progress: &dyn Fn(Progress) -> Result<(), Error>,
) -> Result<Report, Error> {
    let mut instrumented = Instrumented::new(workload, Room::on(gpu.capabilities()))?;
    if (workload.shaders.iter()).any(|shader| shader.unguarded_loop.is_some()) {
        return Ok(Report::before_running(&instrumented));
    }
    let runs = Runs {
        gpu,
        workload,
        replay,
        on_progress,
    };
    loop {
        match run_both_stages(&runs, compiler, &instrumented).await {
            Ok(report) => return Ok(report),
            Err(Stop::Failed(error)) => return Err(error),
            Err(Stop::Refused((id, complaint))) => {
                if !instrumented.give_up_on(id, &complaint.message) {
                    let place = instrumented.dispatches[id].place;
                    return Err(workload.shader_of(id).error_at(place, complaint));
                }
            }
        }
    }
}

/// Why an attempt at a check ended without a report.
enum Stop {
    /// The browser would not compile one dispatch's shader. The check can try again, with that
    /// dispatch running without the added code that detects faults.
    Refused(Refusal),
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// Runs the two stages of a check. The first run only flags which places in the shaders have
/// faults. Then as many runs follow as it takes to count and describe those faults.
async fn run_both_stages(
    runs: &Runs<'_, impl Replay>,
    compiler: &Compiler,
    instrumented: &Instrumented,
) -> Result<Report, Stop> {
    let compile = async |records: &Records| {
        (runs.on_progress)(Progress::Compiling)?;
        let compiled = compiler.compile(runs.gpu, instrumented, records).await;
        compiled.map_err(Stop::Refused)
    };
    let survey = Records::for_survey(instrumented);
    let (readings, runaway) = runs.survey(&survey, &compile(&survey).await?).await?;

    let mut detail_runs = None;
    if let Some(details) = readings.details_wanted(instrumented, &survey) {
        let pipelines = compile(&details).await?;
        let end = runaway.as_ref().map_or(u32::MAX, |it| it.dispatch_number);
        let run = async |records: &Records, given: &[(u32, u32)], wanted_end: u32| {
            (runs.details(records, &pipelines, given, end.min(wanted_end))).await
        };
        detail_runs = Some(DetailRuns::gather(instrumented, details, run).await?);
    }
    Ok(Report::new(
        instrumented,
        (&survey, &readings),
        detail_runs.as_ref(),
        runaway,
    ))
}
