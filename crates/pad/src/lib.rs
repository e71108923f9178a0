//! Drives one running shader, a [`Pad`]: its source, parameters, images and clock.
//!
//! A load takes a text through the reader and the planner, and makes a [`Scene`] of the result on
//! the GPU. The crate is empty on any target but `wasm32`.

#![cfg(target_arch = "wasm32")]

mod capture;
mod compile;
mod guarding;
mod inspect;
mod player;
mod prepare;
mod saving;
mod scene;
mod setup;
mod transfer;

use std::cell::{Cell, Ref, RefCell};
use std::rc::Rc;

pub use capture::{PadRequest, Write};
pub use compile::guard_rewriting;
use futures_util::future::{AbortHandle, abortable};
pub use guarding::read_word;
pub use inspect::Subresource;
use player::{Player, Undo, not_loaded};
pub use prepare::{allocate, allocate_rest, plan_for, read_program, uniform_bytes};
pub use scene::{Scene, SceneRequest};
pub use setup::{Guarding, Settings, Setup};
use texelpad_gpu::{Batch, Gpu, Screen, Upload};
use texelpad_plan::schedule::{Continuity, DEFAULT_DELTA};
use texelpad_shader::Place;
use texelpad_shader::frame_inputs::FrameInputs;
use texelpad_shader::input::UserInput;
use texelpad_shader::values::{ParamInput, Values};
use texelpad_wgsl::diagnostic::{Code, Error, Fault};
pub use transfer::Texels;
use web_sys::HtmlCanvasElement;

/// Runs one shader. Clones are the same pad, and dropping the last one frees its GPU memory.
///
/// Let each asynchronous call finish before the next. If one fails, the pad is as it was.
#[derive(Clone)]
pub struct Pad {
    pub gpu: Gpu,
    player: Rc<RefCell<Player>>,
    last_build: Rc<Cell<Option<AbortHandle>>>,
}

impl Pad {
    /// A pad with no shader yet. Without a canvas it shows nothing, but can still be read.
    pub fn new(
        gpu: &Gpu,
        canvas: Option<HtmlCanvasElement>,
        [width, height]: [u32; 2],
    ) -> Result<Self, Error> {
        let screen = canvas.map(|canvas| Screen::new(gpu, canvas)).transpose()?;
        let settings = Settings {
            width: Some(width.max(1)),
            height: Some(height.max(1)),
            ..Default::default()
        };
        let player = Rc::new(Player::new(gpu, screen, settings).into());
        Ok(Self {
            gpu: gpu.clone(),
            player,
            last_build: Rc::default(),
        })
    }

    /// Goes back to before the first frame. Parameters and images are kept.
    pub async fn reset(&self) -> Result<(), Error> {
        self.replace(Player::reset).await
    }

    pub fn scene(&self) -> Result<Ref<'_, Scene>, Fault> {
        Ref::filter_map(self.player.borrow(), |player| player.scene.as_ref())
            .map_err(|_| not_loaded())
    }

    /// Frees the GPU's memory now, even if a call is still under way.
    pub fn dispose(&self) {
        let mut player = self.player.borrow_mut();
        (player.scene, player.screen) = (None, None);
    }

    /// To resume is to edit: the parameters, the images, the clock and what textures fit are kept.
    pub async fn load_request(
        &self,
        mut request: SceneRequest,
        mut continuity: Continuity,
    ) -> Result<(), Error> {
        let old = self.scene().map(|scene| scene.request());
        match (old, continuity) {
            (Ok(old), Continuity::Resume) => {
                (request.setup.uploads, request.values) = (old.setup.uploads, old.values);
                (request.pipelines, request.allocations) = (old.pipelines, old.allocations);
            }
            (Ok(old), _) => request.pipelines = old.pipelines,
            (Err(_), Continuity::Resume) => continuity = Continuity::Fresh,
            (Err(_), _) => {}
        }
        self.rebuild(request, continuity).await
    }

    /// Loads what a pad once had, some of which may no longer fit its source. Nothing is drawn.
    pub async fn restore(&self, mut request: SceneRequest) -> Result<(), Error> {
        request.setup.uploads = std::mem::take(&mut request.new_uploads);
        self.rebuild(request, Continuity::Hold).await
    }

    async fn rebuild(&self, request: SceneRequest, continuity: Continuity) -> Result<(), Error> {
        let settings = self.settings();
        let (new_values, new_uploads) = (request.new_values.clone(), request.new_uploads.clone());
        let (build, handle) = abortable(Scene::build(&self.gpu, request, settings));
        self.last_build.set(Some(handle));
        let mut scene = build
            .await
            .map_err(|_| Code::Overtaken.fault("A later load took this one's place."))??;
        let catch_up = |scene: &mut Scene| {
            // A slider may have moved while the browser was at work.
            if let (Ok(old), Continuity::Resume | Continuity::Hold) = (self.scene(), continuity) {
                scene.values = old.values.clone();
            }
            for (name, _) in new_uploads
                .iter()
                .filter(|(_, it)| matches!(**it, Upload::Bytes(_)))
            {
                scene
                    .values
                    .forget(&scene.program, scene.program.binding_named(name)?);
            }
            new_values.iter().try_for_each(|(name, given)| {
                scene.values.set(&scene.program, name, given).map(drop)
            })
        };
        catch_up(&mut scene)?;
        if scene.tries_changes() {
            self.try_scene(&scene, continuity).await?;
            catch_up(&mut scene)?;
        }
        self.replace(|player| player.install(scene, continuity))
            .await
    }

    /// Fails the call that is waiting for the browser's compiler, if one is.
    pub fn abandon_build(&self) {
        if let Some(build) = self.last_build.take() {
            build.abort();
        }
    }

    /// As [`Self::finish`], for work that replaces part of the pad. That comes back if the browser
    /// refuses the work.
    async fn replace(
        &self,
        work: impl FnOnce(&mut Player) -> Result<Undo, Error>,
    ) -> Result<(), Error> {
        let (undo, verdict) = self.gpu.watch(|| work(&mut self.player.borrow_mut()));
        let (undo, idle) = (undo?, self.gpu.idle());
        self.player.borrow_mut().awaits_verdict = true;
        let verdict = verdict.await;
        self.player.borrow_mut().awaits_verdict = false;
        verdict.inspect_err(|_| self.player.borrow_mut().undo(undo))?;
        Ok(idle.await?)
    }

    /// Does some GPU work, and waits for it and for the browser's verdict on it.
    async fn finish(
        &self,
        work: impl FnOnce(&mut Player) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let gpu = &self.gpu;
        let (result, verdict) = gpu.watch(|| work(&mut self.player.borrow_mut()));
        result?;
        let idle = gpu.idle();
        Ok(verdict.await.and(idle.await)?)
    }

    /// Takes effect with the next load, or with [`Self::apply_changes`].
    pub fn configure(&self, settings: Settings) {
        self.player.borrow_mut().settings = settings;
    }

    /// Returns whether it waits for [`Self::apply_changes`], as an override does, and any value
    /// that the guard must try.
    pub fn give_param(&self, name: &str, given: &ParamInput) -> Result<bool, Error> {
        let mut player = self.player.borrow_mut();
        let scene = player.scene_mut()?;
        let tried_values = scene
            .tries_changes()
            .then(|| scene.tried_values.as_ref().unwrap_or(&scene.values).clone());
        let place = scene.values.set(&scene.program, name, given)?;
        scene.tried_values = tried_values;
        let (Place::Uniform { binding, .. }, None) = (place, &scene.tried_values) else {
            return Ok(true);
        };
        let uniform = scene.plan().resource_of(&scene.program, binding);
        let is_read_once = uniform.is_some_and(|uniform| scene.plan().is_read_once(uniform));
        player.schedule.note_change(is_read_once);
        Ok(false)
    }

    pub fn check_param(&self, name: &str, given: &ParamInput) -> Result<(), Error> {
        Ok(Values::default()
            .set(&self.scene()?.program, name, given)
            .map(drop)?)
    }

    /// Rebuilds if the settings or the overrides call for it. Values that fail are taken back.
    pub async fn apply_changes(&self) -> Result<(), Error> {
        let settings = self.settings();
        let is_outdated = |scene: &Scene| {
            scene.setup.resolution(&scene.program, &settings) != scene.plan().resolution
                || (settings.transparent, settings.core_only)
                    != (scene.settings.transparent, scene.settings.core_only)
                || scene.values.overrides(&scene.program) != scene.overrides
        };
        let request = self
            .scene()
            .ok()
            .filter(|scene| is_outdated(scene))
            .map(|scene| scene.request());
        let rebuilt = match request {
            Some(request) => self
                .rebuild(request, Continuity::Resume)
                .await
                .inspect_err(|_| {
                    if let Ok(scene) = self.player.borrow_mut().scene_mut() {
                        scene
                            .values
                            .restore_overrides(&scene.program, &scene.overrides);
                    }
                }),
            None => Ok(()),
        };
        // A size that is refused must not hold up the sliders.
        let tried = self.try_values().await;
        // The front end now takes any earlier error to be over, so a pad that was halted tries
        // again.
        self.player.borrow_mut().schedule.resume();
        rebuilt.and(tried)
    }

    pub async fn step_from(&self, frames: u32, time: Option<f64>, delta: f64) -> Result<(), Error> {
        // Waiting now and then keeps the page alive, and the queue short.
        const FRAMES_AT_ONCE: u32 = 64;
        self.scene()?;
        for first in (0..frames).step_by(FRAMES_AT_ONCE as usize) {
            let ((), verdict) = self.gpu.watch(|| {
                for frame in first..frames.min(first.saturating_add(FRAMES_AT_ONCE)) {
                    let time = time.map(|time| time + f64::from(frame) * delta);
                    self.player
                        .borrow_mut()
                        .perform(&mut self.gpu.batch(), |schedule| {
                            schedule.advance(time, delta, frame + 1 == frames)
                        });
                }
            });
            // It is asked for at once, so that the frame loop does not take it first.
            let (report, idle) = (self.ask_for_report()?, self.gpu.idle());
            verdict.await.and(idle.await)?;
            if let Some(report) = report {
                self.read_report(report).await?;
            }
        }
        Ok(())
    }

    pub fn wants_frame(&self, playing: bool) -> bool {
        let player = self.player.borrow();
        player.scene.is_some() && !player.awaits_verdict && player.schedule.wants_frame(playing)
    }

    pub fn tick(&self, batch: &mut Batch, delta: Option<f64>) {
        self.player
            .borrow_mut()
            .perform(batch, |schedule| schedule.tick(delta));
    }

    pub fn update_input(&self, update: impl FnOnce(&mut UserInput)) {
        self.player.borrow_mut().schedule.update_input(update);
    }

    /// The next is frame 0 if none has been drawn. Any redraw that is owed comes first.
    pub fn last_and_next_frame(&self) -> [FrameInputs; 2] {
        self.settle();
        let player = self.player.borrow();
        [
            player.last_inputs,
            player.schedule.next(None, DEFAULT_DELTA),
        ]
    }

    pub fn is_pristine(&self) -> bool {
        self.player.borrow().schedule.is_pristine
    }

    pub fn input(&self) -> UserInput {
        self.player.borrow().schedule.input()
    }

    pub fn settings(&self) -> Settings {
        self.player.borrow().settings
    }
}
