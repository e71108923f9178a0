//! Decides what a pad (one running shader) draws, and when.
//!
//! A [`Schedule`] keeps the clock, and tracks what has changed since the last frame. It touches no
//! GPU: its methods return [`Action`]s, which `texelpad-pad` carries out.

#[cfg(test)]
mod tests;

use texelpad_shader::frame_inputs::FrameInputs;
use texelpad_shader::input::UserInput;

use crate::{Feedback, Plan};

/// The seconds between two frames, where no real time was measured.
pub const DEFAULT_DELTA: f64 = 1.0 / 60.0;

/// One thing that the [`Schedule`] asks to be done on the GPU.
#[derive(Clone, Copy, Debug)]
pub enum Action {
    Run(FrameInputs),
    /// Runs the last frame again, without the passes that would advance a simulation.
    Redraw(FrameInputs),
    /// Clears the resources that the shader wrote, and runs frame 0 again.
    Replay(FrameInputs),
    Present,
    ClearCanvas,
}

/// The least work that brings the canvas up to date. Each variant includes the work of those before
/// it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Pending {
    #[default]
    Nothing,
    Present,
    Redraw,
    Replay,
}

/// What becomes of the clock and the simulation's state when a shader is loaded or rebuilt.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Continuity {
    /// Starts again, and draws frame 0 at time 0.
    Fresh,
    /// Starts again, but draws no frame yet, as after a reset.
    Blank,
    /// Carries on from the current frame, but restarts a simulation if the rebuild lost the
    /// contents of any texture or buffer that it depends on.
    Resume,
    /// Carries on from the current frame even if a simulation's textures or buffers lost their
    /// contents in the rebuild, since the user is about to supply new contents.
    Hold,
}

/// The facts about a [`Plan`] that decide when its frames must run.
#[derive(Clone, Copy, Debug, Default)]
pub struct Behaviour {
    is_animated: bool,
    has_once: bool,
    has_seed: bool,
    has_state: bool,
    feedback: Feedback,
}

impl Behaviour {
    pub fn of(plan: &Plan) -> Self {
        Self {
            is_animated: plan.animated,
            has_once: plan.passes.iter().any(|pass| pass.once),
            has_seed: plan.has_seed(),
            has_state: plan.has_state(),
            feedback: plan.feedback,
        }
    }
}

/// How a newly built shader differs from the one that it replaces.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub continuity: Continuity,
    pub behaviour: Behaviour,
    /// Whether a resource that the shader writes had to be allocated anew, and so lost its
    /// contents.
    pub has_lost_output: bool,
    /// Whether a resource that a `@once` entry point reads had to be allocated anew.
    pub has_new_seed: bool,
}

/// A frame to run on a copy of the shader's resources, to find an endless loop before a change
/// takes effect.
#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub inputs: FrameInputs,
    /// Whether the scratch copy of the resources, on which this test frame runs, starts with what
    /// the shader has written so far. If not, it starts with their initial contents.
    pub keeps_state: bool,
}

/// The clock of a running shader, and the drawing that is due since its last frame.
#[derive(Clone, Debug, Default)]
pub struct Schedule {
    behaviour: Behaviour,
    /// The time and number of the last frame drawn, with the latest mouse and keyboard input.
    inputs: FrameInputs,
    /// Whether a frame has been drawn since the last reset.
    has_drawn: bool,
    pending: Pending,
    /// Whether the mouse or keyboard has changed since the last frame, so that even a still picture
    /// needs a new one while playing.
    input_has_changed: bool,
    /// Whether the user has put data into a resource that the shader writes. Replaying frame 0
    /// would erase that data.
    has_given_state: bool,
    /// Whether the loop guard has stopped an endless loop, and nothing has changed since. No frames
    /// run meanwhile.
    is_halted: bool,
    /// Whether the frame on screen ran on freshly cleared resources, and nothing has changed since.
    pub is_pristine: bool,
}

impl Schedule {
    pub fn wants_frame(&self, playing: bool) -> bool {
        self.pending != Pending::Nothing || playing && self.moves()
    }

    fn moves(&self) -> bool {
        !self.is_halted && (!self.has_drawn || self.input_has_changed || self.behaviour.is_animated)
    }

    fn is_on_first_frame(&self) -> bool {
        self.has_drawn && self.inputs.frame == 0
    }

    fn request(&mut self, pending: Pending) {
        self.pending = self.pending.max(pending);
    }

    pub fn request_redraw(&mut self) {
        self.request(if self.is_halted {
            Pending::Present
        } else {
            Pending::Redraw
        });
    }

    /// Notes that a parameter or a resource has changed, and asks for a redraw. A redraw skips the
    /// entry points that write a simulation's state, so if the change may affect those and frame 0
    /// is still showing, that frame is replayed instead.
    pub fn note_change(&mut self, reaches_once_entries: bool) {
        let is_missed = self.behaviour.feedback == Feedback::Perhaps
            || reaches_once_entries && self.behaviour.has_seed;
        let can_replay = self.is_on_first_frame() && !self.has_given_state;
        self.request(if is_missed && can_replay {
            Pending::Replay
        } else {
            Pending::Redraw
        });
        (self.is_halted, self.is_pristine) = (false, false);
    }

    pub fn note_given_state(&mut self) {
        (self.has_given_state, self.input_has_changed, self.is_halted) = (true, false, false);
        self.is_pristine = false;
        self.request(Pending::Present);
    }

    pub fn input(&self) -> UserInput {
        self.inputs.input
    }

    pub fn update_input(&mut self, update: impl FnOnce(&mut UserInput)) {
        update(&mut self.inputs.input);
        self.input_has_changed = true;
    }

    /// Stops running frames until something changes, or the user steps to the next frame.
    pub fn halt(&mut self) {
        self.is_halted = true;
    }

    pub fn resume(&mut self) {
        self.is_halted = false;
    }

    /// Whether this change restarts the simulation, so that the caller must clear what the new
    /// shader writes before it calls [`Self::install`].
    pub fn restarts(&self, change: Change) -> bool {
        let has_lost_state =
            change.behaviour.has_state && (change.has_lost_output || change.has_new_seed);
        change.continuity == Continuity::Resume && self.has_drawn && has_lost_state
    }

    pub fn install(&mut self, change: Change) -> Vec<Action> {
        (self.behaviour, self.is_halted, self.is_pristine) = (change.behaviour, false, false);
        match change.continuity {
            Continuity::Fresh => return self.start(0.0),
            Continuity::Blank => return self.reset(),
            Continuity::Resume if self.restarts(change) => return self.start(self.inputs.time),
            Continuity::Resume => {
                self.note_change(true);
                return self.settle();
            }
            Continuity::Hold if change.has_lost_output => {
                self.input_has_changed = true;
                self.request(Pending::Present);
            }
            Continuity::Hold => self.note_change(change.has_new_seed),
        }
        Vec::new()
    }

    /// Lists the frames to test for endless loops before [`Self::install`]: the next frame, and
    /// also frame 0 if the shader has `@once` entry points.
    pub fn trials(&self, change: Change) -> Vec<Trial> {
        let first = |time, keeps_state| Trial {
            inputs: FrameInputs {
                time,
                delta: DEFAULT_DELTA,
                frame: 0,
                ..self.inputs
            },
            keeps_state,
        };
        match change.continuity {
            Continuity::Fresh | Continuity::Blank => vec![first(0.0, false)],
            Continuity::Hold => Vec::new(),
            Continuity::Resume if self.restarts(change) => vec![first(self.inputs.time, false)],
            Continuity::Resume => {
                let mut trials = vec![Trial {
                    inputs: self.next(None, DEFAULT_DELTA),
                    keeps_state: true,
                }];
                if change.behaviour.has_once && self.has_drawn && !self.has_given_state {
                    trials.push(first(0.0, false));
                }
                trials
            }
        }
    }

    fn start(&mut self, time: f64) -> Vec<Action> {
        (self.has_drawn, self.has_given_state) = (false, false);
        self.advance(Some(time), DEFAULT_DELTA, true)
    }

    /// Goes back to before frame 0. The caller has just cleared the resources that the shader
    /// writes.
    pub fn reset(&mut self) -> Vec<Action> {
        (self.has_drawn, self.has_given_state, self.is_halted) = (false, false, false);
        self.pending = Pending::Present;
        vec![Action::ClearCanvas]
    }

    /// Returns what to do in one animation frame of the page. `delta` is the seconds since the last
    /// one, or `None` while paused.
    pub fn tick(&mut self, delta: Option<f64>) -> Vec<Action> {
        match delta {
            Some(delta) if self.moves() => self.advance(None, delta, true),
            _ => self.settle(),
        }
    }

    pub fn next(&self, time: Option<f64>, delta: f64) -> FrameInputs {
        let (frame, next_time) = if self.has_drawn {
            (self.inputs.frame.wrapping_add(1), self.inputs.time + delta)
        } else {
            (0, 0.0)
        };
        FrameInputs {
            time: time.unwrap_or(next_time),
            delta,
            frame,
            ..self.inputs
        }
    }

    pub fn advance(&mut self, time: Option<f64>, delta: f64, presents: bool) -> Vec<Action> {
        // `@once` entries run only in frame 0, so a pending change must be applied before that
        // frame is left.
        let is_last_chance = self.is_on_first_frame()
            && (self.behaviour.has_once || self.pending == Pending::Replay);
        let mut actions = if is_last_chance {
            self.settle()
        } else {
            Vec::new()
        };
        self.is_pristine = !self.has_drawn && !self.has_given_state;
        self.inputs = self.next(time, delta);
        actions.push(Action::Run(self.inputs));
        (self.has_drawn, self.is_halted, self.pending) = (true, false, Pending::Present);
        self.input_has_changed = self.inputs.input.end_frame();
        if presents {
            actions.append(&mut self.settle());
        }
        actions
    }

    /// Returns the actions that bring the canvas up to date, without advancing the time or a
    /// simulation.
    pub fn settle(&mut self) -> Vec<Action> {
        match std::mem::take(&mut self.pending) {
            Pending::Nothing => Vec::new(),
            Pending::Replay if self.has_drawn => {
                self.is_pristine = true;
                vec![Action::Replay(self.inputs), Action::Present]
            }
            Pending::Redraw if self.has_drawn => vec![Action::Redraw(self.inputs), Action::Present],
            _ => vec![Action::Present],
        }
    }
}
