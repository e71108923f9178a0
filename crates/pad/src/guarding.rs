//! Uses the loop guard on a running shader: tries a change on a copy of the resources before it
//! takes effect, and reads the guard's report after the frames that are drawn.

use std::rc::Rc;

use texelpad_gpu::{FrameRequest, Gpu, Reading, Runner, stand_in_canvas};
use texelpad_plan::schedule::Trial;
use texelpad_plan::{Phase, Plan};
use texelpad_wgsl::diagnostic::{Error, Fault};

use super::prepare::uniform_bytes;
use super::scene::Scene;
use super::{Continuity, Pad};

/// A pending readback of which loop, if any, a shader stopped as endless. The plan identifies the
/// shader that ran.
pub struct Report(Rc<Plan>, Reading);

impl Pad {
    /// Runs test frames of a newly built shader on a copy of its resources, before it replaces the
    /// running one. Fails if a loop in them has to be stopped as endless.
    pub(super) async fn try_scene(
        &self,
        scene: &Scene,
        continuity: Continuity,
    ) -> Result<(), Error> {
        let report = self.start_trials(scene, continuity)?.await?;
        scene.judge(report)
    }

    /// Tests newly set parameter values for endless loops, by running frames on a copy of the
    /// resources. The values take effect if no loop has to be stopped, and are reverted otherwise.
    pub(super) async fn try_values(&self) -> Result<(), Error> {
        let (asked, report) = match self.scene() {
            Ok(scene) if scene.tried_values.is_some() => (
                scene.values.clone(),
                self.start_trials(&scene, Continuity::Resume),
            ),
            _ => return Ok(()),
        };
        let report = async { report?.await }.await;
        let mut player = self.player.borrow_mut();
        let scene = player.scene_mut()?;
        let verdict = report.and_then(|report| scene.judge(report));
        // A parameter may have changed again while its value was being tested for endless loops.
        // The newer value then stays pending, for the next test.
        match (&verdict, scene.values == asked) {
            (Ok(()), is_latest) => {
                scene.tried_values = (!is_latest).then_some(asked);
                player.schedule.note_change(true);
            }
            (Err(_), true) => scene.values = scene.tried_values.take().unwrap_or(asked),
            (Err(_), false) => {}
        }
        verdict
    }

    fn start_trials(
        &self,
        scene: &Scene,
        continuity: Continuity,
    ) -> Result<impl Future<Output = Result<u32, Error>> + use<>, Error> {
        let player = self.player.borrow();
        let trials = player.schedule.trials(player.change_to(scene, continuity));
        let (readings, verdict) = self.gpu.watch(|| {
            trials
                .iter()
                .map(|trial| run_trial(&self.gpu, scene, trial))
                .collect::<Result<Vec<_>, _>>()
        });
        let readings = readings?;
        Ok(async {
            verdict.await?;
            let mut worst = 0;
            for reading in readings.into_iter().flatten() {
                worst = worst.max(read_word(reading).await?);
            }
            Ok(worst)
        })
    }

    /// Starts reading back which loop, if any, the shader stopped as endless. Returns `None` unless
    /// a frame that checks its loops has run since the last call.
    pub fn ask_for_report(&self) -> Result<Option<Report>, Fault> {
        if !std::mem::take(&mut self.player.borrow_mut().has_unread_report) {
            return Ok(None);
        }
        let runner = &self.scene()?.runner;
        Ok(take_report(&self.gpu, runner)?.map(|reading| Report(runner.plan().clone(), reading)))
    }

    /// Waits for the loop guard's report. If a loop was stopped, and its shader is still the one
    /// loaded, this halts the pad and returns the error.
    pub async fn read_report(&self, Report(plan, reading): Report) -> Result<(), Error> {
        let report = read_word(reading).await?;
        let mut player = self.player.borrow_mut();
        match &player.scene {
            Some(scene) if Rc::ptr_eq(scene.runner.plan(), &plan) => {
                scene.judge(report).inspect_err(|_| player.schedule.halt())
            }
            _ => Ok(()),
        }
    }
}

impl Scene {
    fn judge(&self, report: u32) -> Result<(), Error> {
        self.guard
            .as_ref()
            .and_then(|guard| guard.runaway(report))
            .map_or(Ok(()), |fault| Err(self.source.error(fault)))
    }
}

fn run_trial(
    gpu: &Gpu,
    scene: &Scene,
    &Trial {
        inputs,
        keeps_state,
    }: &Trial,
) -> Result<Option<Reading>, Error> {
    let (plan, mut runner) = (scene.plan(), scene.runner_on_copy(gpu, keeps_state)?);
    let canvas = stand_in_canvas(gpu, plan)?;
    let request = FrameRequest {
        phase: Phase::of(inputs.frame),
        is_redraw: false,
        is_timed: false,
        uniform_bytes: &|id| uniform_bytes(&scene.program, plan, id, &scene.values, inputs),
        canvas: &|| canvas.as_ref().map(|canvas| canvas.top().view()),
    };
    runner.run(&mut gpu.batch(), &request);
    Ok(take_report(gpu, &runner)?)
}

/// Starts reading back the number of the loop, if any, that the shader stopped as endless, and
/// clears it. It is in the plan's only resource that no binding of the shader declares.
fn take_report(gpu: &Gpu, runner: &Runner) -> Result<Option<Reading>, Fault> {
    let own = runner
        .plan()
        .resources
        .iter()
        .position(|resource| resource.binding.is_none());
    own.map(|index| runner.allocations()[index].take_word(gpu))
        .transpose()
}

/// Waits for a readback, and returns its first four bytes as a `u32`.
pub async fn read_word(reading: Reading) -> Result<u32, Fault> {
    Ok(reading
        .await?
        .to_vec()
        .first_chunk()
        .map_or(0, |&bytes| u32::from_le_bytes(bytes)))
}
