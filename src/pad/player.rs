//! Decides what a pad draws and when: its clock, and what has changed since the last frame.

use std::rc::Rc;

use super::scene::Scene;
use super::setup::Settings;
use crate::diagnostic::{Code, Error, Fault};
use crate::gpu::{Batch, Frame, Gpu, Screen, Texture};
use crate::input::UserInput;
use crate::params::FrameInputs;
use crate::plan::{Feedback, ResourceKind, uniform_stride};

pub const DEFAULT_DELTA: f64 = 1.0 / 60.0;

pub fn not_loaded() -> Fault {
    Code::NotLoaded.fault("No shader is loaded yet.")
}

/// The least that brings the canvas up to date. Each does all that the ones before it do.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Pending {
    Nothing,
    Present,
    Redraw,
    /// Frame 0 again, from cleared resources.
    Replay,
}

/// What a new scene does with the state of the one before it.
#[derive(Clone, Copy, PartialEq)]
pub enum Continuity {
    /// Frame 0, at time 0.
    Fresh,
    /// Before frame 0, as after a reset.
    Blank,
    /// Goes on if it can. A simulation that has lost part of its state starts again.
    Resume,
    /// Goes on regardless, since the user is about to supply the state.
    Hold,
}

pub struct Player {
    pub gpu: Gpu,
    pub screen: Option<Screen>,
    pub settings: Settings,
    pub scene: Option<Scene>,
    /// Of the last frame drawn.
    pub inputs: FrameInputs,
    /// Whether a frame has been drawn since the last reset.
    has_drawn: bool,
    pending: Pending,
    /// Whether even a still picture needs a frame, once it plays.
    input_has_changed: bool,
    /// Whether the user has written to what the shader writes, which a replay would clear.
    has_given_state: bool,
}

impl Player {
    pub fn new(gpu: &Gpu, screen: Option<Screen>, settings: Settings) -> Self {
        let inputs = FrameInputs::default();
        Self {
            gpu: gpu.clone(),
            screen,
            settings,
            scene: None,
            inputs,
            has_drawn: false,
            pending: Pending::Nothing,
            input_has_changed: false,
            has_given_state: false,
        }
    }

    pub fn scene(&self) -> Result<&Scene, Fault> {
        self.scene.as_ref().ok_or_else(not_loaded)
    }

    pub fn scene_mut(&mut self) -> Result<&mut Scene, Fault> {
        self.scene.as_mut().ok_or_else(not_loaded)
    }

    pub fn request(&mut self, pending: Pending) {
        if pending > self.pending {
            self.pending = pending;
        }
    }

    /// A redraw leaves out the entries that make state. On frame 0 they can be run again after all.
    pub fn note_change(&mut self, reaches_once_entries: bool) {
        let is_missed = |scene: &Scene| {
            scene.plan().feedback == Feedback::Perhaps || reaches_once_entries && scene.plan().has_seed()
        };
        let can_replay = self.has_drawn && self.inputs.frame == 0 && !self.has_given_state;
        self.request(if can_replay && self.scene().is_ok_and(is_missed) { Pending::Replay } else { Pending::Redraw });
    }

    pub fn note_given_state(&mut self) {
        (self.has_given_state, self.input_has_changed) = (true, false);
        self.request(Pending::Present);
    }

    pub fn update_input(&mut self, update: impl FnOnce(&mut UserInput)) {
        update(&mut self.inputs.input);
        self.input_has_changed = true;
    }

    /// Puts a new scene in place, and draws it unless it is to hold.
    pub fn install(&mut self, mut scene: Scene, continuity: Continuity) -> Result<(), Error> {
        let plan = scene.runner.plan().clone();
        let is_new = |id: usize| {
            !self
                .scene
                .iter()
                .flat_map(|old| old.runner.allocations())
                .any(|old| Rc::ptr_eq(old, &scene.runner.allocations()[id]))
        };
        let lost_output = plan.passes.iter().flat_map(|pass| &pass.writes).copied().any(is_new);
        let seed_changed = (0..plan.resources.len()).any(|id| plan.is_read_once(id) && is_new(id));
        let restarts =
            continuity == Continuity::Resume && self.has_drawn && plan.has_state() && (lost_output || seed_changed);
        if restarts {
            scene.clear_written(&self.gpu)?;
        }
        self.scene = Some(scene);
        self.attach_screen()?;
        match continuity {
            Continuity::Fresh => self.first_frame(0.0),
            Continuity::Blank => self.blank(),
            Continuity::Resume if restarts => self.first_frame(self.inputs.time),
            Continuity::Hold if lost_output => {
                self.input_has_changed = true;
                self.request(Pending::Present);
            }
            Continuity::Hold => self.note_change(seed_changed),
            Continuity::Resume => {
                self.note_change(true);
                self.settle(&mut self.gpu.batch());
            }
        }
        Ok(())
    }

    fn first_frame(&mut self, time: f64) {
        (self.has_drawn, self.has_given_state) = (false, false);
        self.advance(&mut self.gpu.batch(), Some(time), DEFAULT_DELTA, true);
    }

    fn attach_screen(&mut self) -> Result<(), Fault> {
        match (&mut self.screen, &self.scene) {
            (Some(screen), Some(scene)) => screen.attach(&scene.runner, self.settings.transparent),
            _ => Ok(()),
        }
    }

    pub fn reset(&mut self) -> Result<(), Error> {
        self.clear_written()?;
        self.blank();
        Ok(())
    }

    fn clear_written(&mut self) -> Result<(), Error> {
        let gpu = self.gpu.clone();
        self.scene_mut()?.clear_written(&gpu)?;
        Ok(self.attach_screen()?)
    }

    fn blank(&mut self) {
        self.screen.iter().for_each(|screen| screen.clear(&mut self.gpu.batch()));
        (self.has_drawn, self.has_given_state) = (false, false);
        self.pending = Pending::Present;
    }

    /// Lends out what the shader wrote to the canvas. Where a redraw can bring that back, no copy
    /// is kept from frame to frame.
    pub fn with_canvas<T>(&mut self, read: impl FnOnce(&Texture) -> Result<T, Fault>) -> Result<T, Fault> {
        const NO_CANVAS: &str = "The texture is marked @canvas, and this pad has no canvas.";
        let plan = self.scene()?.runner.plan().clone();
        if !plan.can_redraw_canvas() {
            return read(
                self.screen
                    .as_ref()
                    .and_then(|screen| screen.copy.as_ref())
                    .ok_or_else(|| Code::WrongResource.fault(NO_CANVAS))?,
            );
        }
        self.screen.as_mut().ok_or_else(|| Code::WrongResource.fault(NO_CANVAS))?.start_copying(&plan)?;
        self.request(Pending::Redraw);
        self.settle(&mut self.gpu.batch());
        read(
            &self
                .screen
                .as_mut()
                .and_then(|screen| screen.copy.take())
                .ok_or_else(|| Code::WrongResource.fault(NO_CANVAS))?,
        )
    }

    pub fn wants_frame(&self, playing: bool) -> bool {
        self.scene.is_some() && (self.pending != Pending::Nothing || playing && self.moves())
    }

    fn moves(&self) -> bool {
        !self.has_drawn || self.input_has_changed || self.scene.as_ref().is_some_and(|scene| scene.plan().animated)
    }

    /// One turn of the frame loop. `delta` is `None` while paused.
    pub fn tick(&mut self, batch: &mut Batch, delta: Option<f64>) {
        match delta {
            Some(delta) if self.moves() => self.advance(batch, None, delta, true),
            _ => self.settle(batch),
        }
    }

    pub fn advance(&mut self, batch: &mut Batch, time: Option<f64>, delta: f64, present: bool) {
        let has_once = self.scene.as_ref().is_some_and(|scene| scene.plan().passes.iter().any(|pass| pass.once));
        if (has_once || self.pending == Pending::Replay) && self.has_drawn && self.inputs.frame == 0 {
            // This is the last chance for a change to reach the `@once` entries.
            self.settle(&mut self.gpu.batch());
        }
        let (frame, next_time) =
            if self.has_drawn { (self.inputs.frame.wrapping_add(1), self.inputs.time + delta) } else { (0, 0.0) };
        self.inputs = FrameInputs { time: time.unwrap_or(next_time), delta, frame, ..self.inputs };
        self.has_drawn = true;
        self.run(batch, false);
        self.input_has_changed = self.inputs.input.end_frame();
        self.pending = Pending::Present;
        if present {
            self.settle(batch);
        }
    }

    /// Pays what is owed, without moving time or a simulation on.
    pub fn settle(&mut self, batch: &mut Batch) {
        let pending = std::mem::replace(&mut self.pending, Pending::Nothing);
        if pending >= Pending::Redraw && self.has_drawn {
            let replays = pending == Pending::Replay && self.clear_written().is_ok();
            self.run(batch, !replays);
        }
        if let (Some(screen), Some(scene), true) = (&self.screen, &self.scene, pending != Pending::Nothing) {
            screen.present(batch, &scene.runner);
        }
    }

    fn run(&mut self, batch: &mut Batch, is_redraw: bool) {
        let Some(scene) = &mut self.scene else { return };
        self.inputs.resolution = scene.plan().resolution;
        write_uniforms(&self.gpu, scene, self.inputs);
        let frame = Frame { is_first: self.inputs.frame == 0, is_redraw, is_timed: self.settings.is_timed };
        scene.runner.encode(batch, frame, self.screen.as_ref());
    }
}

fn write_uniforms(gpu: &Gpu, scene: &Scene, inputs: FrameInputs) {
    for (id, resource) in scene.plan().resources.iter().enumerate() {
        if let ResourceKind::Uniform { bytes, .. } = resource.kind {
            let mut all = vec![0; resource.memory_bytes() as usize];
            for (copy, iteration) in all.chunks_mut(uniform_stride(bytes) as usize).zip(0..) {
                scene.values.write_uniform(
                    &scene.program,
                    resource.binding,
                    &FrameInputs { iteration, ..inputs },
                    copy,
                );
            }
            scene.allocation(id).write_uniform(gpu, &all);
        }
    }
}
