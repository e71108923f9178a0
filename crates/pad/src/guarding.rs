//! Runs a guarded scene's frames on a copy before a change takes effect, and reads the reports of
//! those that it draws.

use std::rc::Rc;

use texelpad_gpu::{FrameRequest, Gpu, Reading, Runner, stand_in_canvas};
use texelpad_plan::schedule::Trial;
use texelpad_plan::{Phase, Plan};
use texelpad_wgsl::diagnostic::{Error, Fault};

use super::prepare::uniform_bytes;
use super::scene::Scene;
use super::{Continuity, Pad};

/// The guard's report on the frames of a plan, on its way back.
pub struct Report(Rc<Plan>, Reading);

impl Pad {
    /// Fails if a scene that is not yet in place would run away.
    pub(super) async fn try_scene(
        &self,
        scene: &Scene,
        continuity: Continuity,
    ) -> Result<(), Error> {
        let report = self.start_trials(scene, continuity)?.await?;
        scene.judge(report)
    }

    /// Lets the frames use the values that have been set since the last were tried, or else takes
    /// those back.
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
        // If a slider has moved on meanwhile, its value is tried next.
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

    /// `None` unless a guarded frame has been drawn since the last call.
    pub fn ask_for_report(&self) -> Result<Option<Report>, Fault> {
        if !std::mem::take(&mut self.player.borrow_mut().has_unread_report) {
            return Ok(None);
        }
        let runner = &self.scene()?.runner;
        Ok(take_report(&self.gpu, runner)?.map(|reading| Report(runner.plan().clone(), reading)))
    }

    /// If it tells of a runaway in the scene that is still running, the pad halts and this fails.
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

/// The guard's is the only resource of the engine's own.
fn take_report(gpu: &Gpu, runner: &Runner) -> Result<Option<Reading>, Fault> {
    let own = runner
        .plan()
        .resources
        .iter()
        .position(|resource| resource.binding.is_none());
    own.map(|index| runner.allocations()[index].take_word(gpu))
        .transpose()
}

pub async fn read_word(reading: Reading) -> Result<u32, Fault> {
    Ok(reading
        .await?
        .to_vec()
        .first_chunk()
        .map_or(0, |&bytes| u32::from_le_bytes(bytes)))
}
