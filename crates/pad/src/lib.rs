//! Drives one running shader, a [`Pad`]: its source, parameters, data and clock.
//!
//! The crate joins the stages. It reads a text with `texelpad-shader`, plans it with
//! `texelpad-plan`, and runs it with `texelpad-gpu`. Source text, parameter values and uploads go
//! in; frames on a canvas, data that is read back and diagnostics come out. It is internal to
//! texelpad: `texelpad-web` gives it to JavaScript, and the `texelpad` crate wraps it for Rust. It
//! is empty on any target but `wasm32`.
//!
//! Start from [`Pad::load_request`], which builds a [`Scene`] (a shader that is ready to run) from
//! a [`SceneRequest`], and from [`Pad::tick`], which draws. The debugger and the exporter build
//! their own copies of a pad from a [`PadRequest`], with [`read_program`], [`plan_for`] and
//! [`allocate`].

// The items that are linked above do not exist on the host.
#![cfg_attr(not(target_arch = "wasm32"), allow(rustdoc::broken_intra_doc_links))]
#![cfg(target_arch = "wasm32")]

mod compile;
mod guarding;
mod inspect;
mod player;
mod prepare;
mod request;
mod saving;
mod scene;
mod setup;
mod transfer;

use std::cell::{Cell, Ref, RefCell};
use std::rc::Rc;

pub use compile::guard_rewriting;
use futures_util::future::{AbortHandle, abortable};
pub use guarding::read_word;
pub use inspect::Subresource;
use player::{Player, Undo, not_loaded};
pub use prepare::{allocate, allocate_rest, plan_for, read_program, uniform_bytes};
pub use request::{PadRequest, Write};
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

/// A pad runs one shader, with its parameters, data and clock. Clones are the same pad, and
/// dropping the last one frees its GPU memory.
///
/// Let each asynchronous call finish before the next. If one fails, the pad is left as it was.
#[derive(Clone)]
pub struct Pad {
    pub gpu: Gpu,
    player: Rc<RefCell<Player>>,
    last_build: Rc<Cell<Option<AbortHandle>>>,
}

impl Pad {
    /// Creates a pad with no shader yet. Without a canvas it shows nothing, but its results can
    /// still be read back.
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

    /// Restarts the shader from before its first frame. Parameters and images are kept.
    pub async fn reset(&self) -> Result<(), Error> {
        self.replace(Player::reset).await
    }

    pub fn scene(&self) -> Result<Ref<'_, Scene>, Fault> {
        Ref::filter_map(self.player.borrow(), |player| player.scene.as_ref())
            .map_err(|_| not_loaded())
    }

    /// Frees the pad's GPU memory at once, even if an asynchronous call is still under way.
    pub fn dispose(&self) {
        let mut player = self.player.borrow_mut();
        (player.scene, player.screen) = (None, None);
    }

    /// Builds a shader and makes it the running one. `Continuity::Resume` treats it as an edit of
    /// the previous shader, and keeps the parameters, the images, the clock and the textures that
    /// still fit.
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

    /// Loads a shader with data that was saved earlier, and draws nothing. Data that does not fit
    /// the shader's bindings is ignored, and is no error.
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
            // The user may have changed a parameter while the browser compiled, so the running
            // shader's latest values are taken over.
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

    /// Cancels the load that is waiting for the browser's compiler, if there is one. That call then
    /// fails.
    pub fn abandon_build(&self) {
        if let Some(build) = self.last_build.take() {
            build.abort();
        }
    }

    /// Runs GPU work that replaces the pad's scene or memory, and waits for it. If the browser
    /// reports an error in the work, the replacement is undone.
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

    /// Runs GPU work and waits until it is done. Fails if the browser reports an error in it.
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

    /// Stores new settings, which take effect with the next load or with [`Self::apply_changes`].
    pub fn configure(&self, settings: Settings) {
        self.player.borrow_mut().settings = settings;
    }

    /// Sets a parameter, and returns whether the value takes effect only with
    /// [`Self::apply_changes`]. That is so for an `override`, and for any value that must first be
    /// tested for endless loops.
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

    /// Applies pending settings and parameter values, and rebuilds the shader if they call for it.
    /// Values that cause an error are reverted.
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
        // New parameter values are tested for endless loops and applied even if rebuilding the
        // shader failed, so that an invalid resolution does not block them.
        let tried = self.try_values().await;
        // The front end clears its error message after this call, so a pad that an endless loop
        // halted must run again, to bring the error back if it remains.
        self.player.borrow_mut().schedule.resume();
        rebuilt.and(tried)
    }

    pub async fn step_from(&self, frames: u32, time: Option<f64>, delta: f64) -> Result<(), Error> {
        // Frames are run in groups, with a wait after each, to keep the page responsive and the
        // GPU's queue short.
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
            // The record of whether an endless loop was stopped is cleared when read. It is
            // requested before any `await`, so that the page's animation loop cannot take it first.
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

    /// Returns the inputs, such as the time and the frame number, of the last frame and of the
    /// next. The next is frame 0 if none has been drawn. Any pending redraw runs first.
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
