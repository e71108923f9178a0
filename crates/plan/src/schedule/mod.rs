//! Decides what a pad draws and when: its clock, and what it owes the screen since the last frame.
//! It touches no GPU. Each step gives the actions that the player then carries out.

#[cfg(test)]
mod tests;

use texelpad_shader::frame_inputs::FrameInputs;
use texelpad_shader::input::UserInput;

use crate::{Feedback, Plan};

pub const DEFAULT_DELTA: f64 = 1.0 / 60.0;

#[derive(Clone, Copy, Debug)]
pub enum Action {
    Run(FrameInputs),
    /// Runs the last frame again, without the passes that would move a simulation on.
    Redraw(FrameInputs),
    /// Clears what the shader wrote, and runs frame 0 again.
    Replay(FrameInputs),
    Present,
    ClearCanvas,
}

/// The least that brings the canvas up to date. Each does all that the ones before it do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Pending {
    #[default]
    Nothing,
    Present,
    Redraw,
    Replay,
}

/// What a new scene does with the state of the one before it.
#[derive(Clone, Copy, Debug, PartialEq)]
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

/// All that the schedule needs to know of a plan.
#[derive(Clone, Copy, Debug, Default)]
pub struct Behaviour {
    pub is_animated: bool,
    pub has_once: bool,
    pub has_seed: bool,
    pub has_state: bool,
    pub feedback: Feedback,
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

/// A new scene, as it compares with the one before it.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub continuity: Continuity,
    pub behaviour: Behaviour,
    /// Whether something that it writes has had to be allocated anew.
    pub has_lost_output: bool,
    /// Whether something that a `@once` entry reads has.
    pub has_new_seed: bool,
}

/// A frame to run on a copy of the pad, to see whether it would run away.
#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub inputs: FrameInputs,
    /// Whether the copy has what the shader has written so far. If not, that is cleared.
    pub keeps_state: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Schedule {
    behaviour: Behaviour,
    /// Of the last frame drawn.
    inputs: FrameInputs,
    /// Whether a frame has been drawn since the last reset.
    has_drawn: bool,
    pending: Pending,
    /// Whether even a still picture needs a frame, once it plays.
    input_has_changed: bool,
    /// Whether the user has written to what the shader writes, which a replay would clear.
    has_given_state: bool,
    /// Whether a frame has run away, and nothing has changed since.
    is_halted: bool,
    /// Whether the frame shown was run on nothing but cleared memory, and nothing has changed since.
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

    /// A redraw leaves out the entries that make state. On frame 0 they can be run again after all.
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

    /// Stops the frames until something is changed, or one is asked for.
    pub fn halt(&mut self) {
        self.is_halted = true;
    }

    pub fn resume(&mut self) {
        self.is_halted = false;
    }

    /// Whether what the new scene writes has to be cleared before [`Self::install`].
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

    /// The frames to try before [`Self::install`]: the next, and the first if it has entries of its
    /// own.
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

    /// What the shader wrote has just been cleared.
    pub fn reset(&mut self) -> Vec<Action> {
        (self.has_drawn, self.has_given_state, self.is_halted) = (false, false, false);
        self.pending = Pending::Present;
        vec![Action::ClearCanvas]
    }

    /// One turn of the frame loop. `delta` is `None` while paused.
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
        // This is the last chance for a change to reach the `@once` entries.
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

    /// Brings the canvas up to date, without moving time or a simulation on.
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
