//! Runs the frames that a pad's schedule asks for, and swaps in a newly built shader in a way that
//! can be undone.

use std::rc::Rc;

use texelpad_gpu::{Batch, FrameRequest, Gpu, Presentation, Runner, Screen, Texture, Upload};
use texelpad_plan::schedule::{Action, Behaviour, Change, Continuity, Schedule};
use texelpad_plan::{Phase, ResourceId};
use texelpad_shader::frame_inputs::FrameInputs;
use texelpad_wgsl::diagnostic::{Code, Error, Fault};

use super::scene::Scene;
use super::setup::Settings;

pub fn not_loaded() -> Fault {
    Code::NotLoaded.fault("No shader is loaded yet.")
}

pub struct Player {
    pub gpu: Gpu,
    pub screen: Option<Screen>,
    pub settings: Settings,
    pub scene: Option<Scene>,
    pub schedule: Schedule,
    /// Whether a frame has run since the last check of whether the shader stopped an endless loop.
    pub has_unread_report: bool,
    /// Whether the last load or reset still awaits the browser's GPU error check, and is undone if
    /// that fails. No frames are drawn meanwhile.
    pub awaits_verdict: bool,
    /// The time, mouse and other inputs that the last frame ran with. `schedule` also holds inputs,
    /// but those are updated as the mouse moves between frames.
    pub last_inputs: FrameInputs,
}

/// The state that a load or a reset replaced, kept so that it can be restored if the browser
/// reports an error.
pub struct Undo {
    replaced: Replaced,
    presentation: Option<Presentation>,
    schedule: Schedule,
}

enum Replaced {
    Scene(Option<Box<Scene>>),
    Runner(Runner),
}

impl Player {
    pub fn new(gpu: &Gpu, screen: Option<Screen>, settings: Settings) -> Self {
        Self {
            gpu: gpu.clone(),
            screen,
            settings,
            scene: None,
            schedule: Schedule::default(),
            has_unread_report: false,
            awaits_verdict: false,
            last_inputs: FrameInputs::default(),
        }
    }

    pub fn scene(&self) -> Result<&Scene, Fault> {
        self.scene.as_ref().ok_or_else(not_loaded)
    }

    pub fn scene_mut(&mut self) -> Result<&mut Scene, Fault> {
        self.scene.as_mut().ok_or_else(not_loaded)
    }

    pub fn change_to(&self, scene: &Scene, continuity: Continuity) -> Change {
        let (plan, held) = (
            scene.plan(),
            self.scene
                .as_ref()
                .map_or(&[][..], |old| old.runner.allocations()),
        );
        let new = ResourceId::enumerate(scene.runner.allocations())
            .filter(|(_, new)| !held.iter().any(|old| Rc::ptr_eq(old, new)));
        Change {
            continuity,
            behaviour: Behaviour::of(plan),
            has_lost_output: new.clone().any(|(id, _)| plan.is_written(id)),
            has_new_seed: new.clone().any(|(id, _)| plan.is_read_once(id)),
        }
    }

    /// Makes `scene`, a newly built shader, the running one, and draws it. `continuity` says
    /// whether it restarts or carries on. Every step that can fail comes before the old shader is
    /// replaced.
    pub fn install(&mut self, mut scene: Scene, continuity: Continuity) -> Result<Undo, Error> {
        let change = self.change_to(&scene, continuity);
        if self.schedule.restarts(change) {
            scene.runner = scene.restarted(&self.gpu)?;
        }
        let presentation = self.prepare_screen(&scene.runner, scene.settings.transparent)?;

        let replaced = self.replace_scene(Some(scene));
        let undo = Undo {
            replaced,
            presentation: self.show(presentation),
            schedule: self.schedule.clone(),
        };
        self.perform(&mut self.gpu.batch(), |schedule| schedule.install(change));
        Ok(undo)
    }

    /// Overwrites one buffer's data without rebuilding the shader, and then redraws or restarts as
    /// [`Self::install`] would after a rebuild.
    pub fn refill(
        &mut self,
        name: &str,
        upload: Rc<Upload>,
        continuity: Continuity,
    ) -> Result<(), Error> {
        let gpu = self.gpu.clone();
        self.scene_mut()?.refill(&gpu, name, upload)?;
        let change = Change {
            has_lost_output: continuity == Continuity::Hold,
            ..self.change_to(self.scene()?, continuity)
        };
        self.perform(&mut gpu.batch(), |schedule| schedule.install(change));
        Ok(())
    }

    pub fn reset(&mut self) -> Result<Undo, Error> {
        let undo = self.clear_written()?;
        self.perform(&mut self.gpu.batch(), Schedule::reset);
        Ok(undo)
    }

    pub fn undo(
        &mut self,
        Undo {
            replaced,
            presentation,
            schedule,
        }: Undo,
    ) {
        match (replaced, &mut self.scene) {
            // The pad has been disposed of meanwhile, so there is nothing to restore.
            (_, None) => return,
            (Replaced::Scene(old), _) => _ = self.replace_scene(old.map(|old| *old)),
            (Replaced::Runner(old), Some(scene)) => scene.runner = old,
        }
        self.show(presentation);
        self.schedule = schedule;
        self.schedule.request_redraw();
    }

    fn replace_scene(&mut self, scene: Option<Scene>) -> Replaced {
        let old = std::mem::replace(&mut self.scene, scene);
        if let Some(old) = &old {
            // The next shader may reuse this memory, and cannot know which mip chains and
            // double-buffer copies are out of date, so all that may be are marked for updating.
            let changed = ResourceId::enumerate(&old.plan().resources)
                .filter(|&(id, resource)| resource.doubled || old.plan().is_written(id));
            changed.for_each(|(id, _)| old.allocation(id).touch());
        }
        Replaced::Scene(old.map(Box::new))
    }

    fn clear_written(&mut self) -> Result<Undo, Error> {
        let scene = self.scene()?;
        let runner = scene.restarted(&self.gpu)?;
        let presentation = self.prepare_screen(&runner, scene.settings.transparent)?;
        let replaced = Replaced::Runner(std::mem::replace(&mut self.scene_mut()?.runner, runner));
        Ok(Undo {
            replaced,
            presentation: self.show(presentation),
            schedule: self.schedule.clone(),
        })
    }

    fn prepare_screen(
        &self,
        runner: &Runner,
        transparent: bool,
    ) -> Result<Option<Presentation>, Fault> {
        self.screen
            .as_ref()
            .map(|screen| screen.prepare(runner, transparent))
            .transpose()
    }

    fn show(&mut self, presentation: Option<Presentation>) -> Option<Presentation> {
        self.screen.as_mut()?.show(presentation)
    }

    /// Calls `read` with a copy of what the shader wrote to the canvas. If no copy is kept from
    /// frame to frame, the frame is redrawn to make one.
    pub fn with_canvas<T>(
        &mut self,
        read: impl FnOnce(&Texture) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let no_canvas = || {
            Code::WrongResource.fault("The texture is marked @canvas, and this pad has no canvas.")
        };
        let plan = self.scene()?.runner.plan().clone();
        let screen = self.screen.as_mut().ok_or_else(no_canvas)?;
        if let Some(copy) = screen.copy() {
            return read(copy);
        }
        screen.set_copy(Some(screen.copy_for(&plan)?));
        self.schedule.request_redraw();
        self.settle();
        read(
            &*self
                .screen
                .as_mut()
                .and_then(|screen| screen.set_copy(None))
                .ok_or_else(no_canvas)?,
        )
    }

    pub fn settle(&mut self) {
        self.perform(&mut self.gpu.batch(), Schedule::settle);
    }

    /// Calls `step` to ask the frame scheduler what is due, such as running or redrawing a frame,
    /// and encodes that GPU work into `batch`.
    pub fn perform(&mut self, batch: &mut Batch, step: impl FnOnce(&mut Schedule) -> Vec<Action>) {
        let mut has_run = false;
        for action in step(&mut self.schedule) {
            let (inputs, is_redraw) = match action {
                Action::Run(inputs) => (inputs, false),
                Action::Redraw(inputs) => (inputs, true),
                Action::Replay(inputs) => (inputs, self.clear_written().is_err()),
                Action::Present | Action::ClearCanvas => {
                    self.paint(batch, action);
                    continue;
                }
            };
            if std::mem::replace(&mut has_run, true) {
                // Writes to uniforms go straight to the queue, so the previous frame must be
                // submitted before this one overwrites them.
                batch.submit();
            }
            self.run(batch, inputs, is_redraw);
        }
    }

    fn paint(&self, batch: &mut Batch, action: Action) {
        match (&self.screen, &self.scene, action) {
            (Some(screen), Some(scene), Action::Present) => screen.present(batch, &scene.runner),
            (Some(screen), _, Action::ClearCanvas) => screen.clear(batch),
            _ => {}
        }
    }

    fn run(&mut self, batch: &mut Batch, inputs: FrameInputs, is_redraw: bool) {
        let Some(scene) = &mut self.scene else { return };
        let (plan, values) = (
            scene.runner.plan().clone(),
            scene.tried_values.as_ref().unwrap_or(&scene.values),
        );
        let request = FrameRequest {
            phase: Phase::of(inputs.frame),
            is_redraw,
            is_timed: self.settings.is_timed,
            uniform_bytes: &|id| {
                super::prepare::uniform_bytes(&scene.program, &plan, id, values, inputs)
            },
            canvas: &|| self.screen.as_ref()?.view(),
        };
        if let (Some(canvas), Some(screen)) = (scene.runner.run(batch, &request), &self.screen) {
            screen.update_copy(batch, &canvas);
        }
        self.has_unread_report = scene.guard.is_some();
        self.last_inputs = inputs;
    }
}
