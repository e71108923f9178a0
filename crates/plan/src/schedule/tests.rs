use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

const STILL: Behaviour = Behaviour {
    is_animated: false,
    has_once: false,
    has_seed: false,
    has_state: false,
    feedback: Feedback::No,
};
const SEEDED: Behaviour = Behaviour {
    is_animated: true,
    has_once: true,
    has_seed: true,
    has_state: true,
    feedback: Feedback::Yes,
};

fn change(continuity: Continuity, behaviour: Behaviour) -> Change {
    Change {
        continuity,
        behaviour,
        has_lost_output: false,
        has_new_seed: false,
    }
}

fn loaded(behaviour: Behaviour) -> Schedule {
    let mut schedule = Schedule::default();
    assert_eq!(
        told(schedule.install(change(Continuity::Fresh, behaviour))),
        "run 0, present"
    );
    schedule
}

fn told(actions: Vec<Action>) -> String {
    let words = actions.iter().map(|action| match action {
        Action::Run(inputs) => format!("run {}", inputs.frame),
        Action::Redraw(inputs) => format!("redraw {}", inputs.frame),
        Action::Replay(inputs) => format!("replay {}", inputs.frame),
        Action::Present => "present".into(),
        Action::ClearCanvas => "clear".into(),
    });
    words.collect::<Vec<_>>().join(", ")
}

#[test]
fn a_still_picture_rests_until_something_changes() {
    let mut schedule = loaded(STILL);
    assert!(!schedule.wants_frame(true));
    schedule.note_change(false);
    schedule.note_change(false);
    assert_eq!(told(schedule.tick(Some(0.1))), "redraw 0, present");
    schedule.update_input(|input| input.press(65, true));
    assert_eq!(
        (schedule.wants_frame(false), schedule.wants_frame(true)),
        (false, true)
    );
    assert_eq!(told(schedule.tick(Some(0.1))), "run 1, present");
    assert!(!schedule.wants_frame(true));
}

#[test]
fn a_change_reaches_the_seed_only_on_frame_0() {
    let mut schedule = loaded(SEEDED);
    schedule.note_change(true);
    assert_eq!(
        told(schedule.advance(None, 0.1, false)),
        "replay 0, present, run 1"
    );
    schedule.note_change(true);
    assert_eq!(told(schedule.settle()), "redraw 1, present");
}

#[test]
fn state_that_the_user_gave_is_never_replayed_away() {
    let mut schedule = loaded(SEEDED);
    schedule.note_given_state();
    schedule.note_change(true);
    assert_eq!(told(schedule.settle()), "redraw 0, present");
}

#[test]
fn an_edit_restarts_only_a_simulation_that_has_lost_state() {
    for (behaviour, has_lost_output, expected) in [
        (SEEDED, false, "redraw 1, present"),
        (SEEDED, true, "run 0, present"),
        (STILL, true, "redraw 1, present"),
    ] {
        let mut schedule = loaded(behaviour);
        schedule.advance(None, 0.5, true);
        assert_eq!(
            told(schedule.install(Change {
                has_lost_output,
                ..change(Continuity::Resume, behaviour)
            })),
            expected
        );
        assert_eq!(schedule.inputs.time, 0.5);
    }
}

#[test]
fn a_halted_pad_runs_nothing_until_it_is_changed_or_stepped() {
    let mut schedule = loaded(SEEDED);
    schedule.halt();
    schedule.request_redraw();
    assert_eq!(told(schedule.tick(Some(0.1))), "present");
    assert!(!schedule.wants_frame(true));
    schedule.note_change(false);
    assert_eq!(
        told(schedule.tick(Some(0.1))),
        "redraw 0, present, run 1, present"
    );
}

#[test]
fn the_trials_cover_every_entry_that_could_run() {
    let frames = |schedule: &Schedule, continuity, behaviour| -> Vec<_> {
        schedule
            .trials(change(continuity, behaviour))
            .iter()
            .map(|trial| (trial.inputs.frame, trial.keeps_state))
            .collect()
    };
    let mut schedule = loaded(SEEDED);
    assert_eq!(frames(&schedule, Continuity::Fresh, SEEDED), [(0, false)]);
    assert_eq!(frames(&schedule, Continuity::Resume, STILL), [(1, true)]);
    assert_eq!(
        frames(&schedule, Continuity::Resume, SEEDED),
        [(1, true), (0, false)]
    );
    assert_eq!(frames(&schedule, Continuity::Hold, SEEDED), []);
    schedule.reset();
    assert_eq!(frames(&schedule, Continuity::Resume, SEEDED), [(0, true)]);
}

proptest! {
    #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

    /// Frame numbers must never be skipped or repeated, because a frame's number decides which list
    /// of commands it runs.
    #[test]
    fn frames_go_up_one_at_a_time_and_a_paused_pad_comes_to_rest(steps in prop::collection::vec((0..9, any::<bool>(), any::<bool>()), 0..30)) {
        let (mut schedule, mut last) = (loaded(SEEDED), Some(0));
        for (step, flag, is_seeded) in steps {
            let behaviour = if is_seeded { SEEDED } else { STILL };
            let mut actions = Vec::new();
            match step {
                0 => schedule.note_change(flag),
                1 => schedule.note_given_state(),
                2 => schedule.request_redraw(),
                3 => schedule.halt(),
                4 => actions = schedule.tick(flag.then_some(0.1)),
                5 => actions = schedule.advance(None, 0.1, flag),
                6 => (actions, last) = (schedule.reset(), None),
                _ => {
                    let change = Change { has_lost_output: flag, ..change(if step == 7 { Continuity::Resume } else { Continuity::Hold }, behaviour) };
                    last.take_if(|_| schedule.restarts(change));
                    actions = schedule.install(change);
                }
            }
            for action in actions {
                match action {
                    Action::Run(inputs) => prop_assert_eq!(inputs.frame, last.replace(inputs.frame).map_or(0, |frame| frame + 1)),
                    Action::Redraw(inputs) => prop_assert_eq!(Some(inputs.frame), last),
                    Action::Replay(inputs) => prop_assert_eq!((inputs.frame, last), (0, Some(0))),
                    Action::Present | Action::ClearCanvas => {}
                }
            }
        }
        schedule.tick(None);
        prop_assert!(!schedule.wants_frame(false));
    }
}
