//! The dispatches of a run are numbered from 0, through all its frames.

use texelpad_plan::Plan;
use texelpad_shader::EntryId;
use texelpad_wgsl::source::FileSpan;

/// The dispatch in which the guard stopped a loop. What it did is spoilt, and none follows it.
pub struct Runaway {
    pub dispatch: u32,
    pub entry: EntryId,
    pub place: FileSpan,
    pub message: String,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Dispatch {
    pub frame: u32,
    pub entry: EntryId,
    /// Of an entry that repeats.
    pub iteration: u32,
}

/// In the order in which they run.
pub fn dispatches_of(plan: &Plan, frame: u32) -> impl Iterator<Item = Dispatch> + Clone {
    let run = EntryId::enumerate(&plan.passes).filter(move |(_, pass)| frame == 0 || !pass.once);
    run.flat_map(move |(entry, pass)| {
        (0..pass.repeat).map(move |iteration| Dispatch {
            frame,
            entry,
            iteration,
        })
    })
}

/// In a run that starts with the frame `first`.
pub fn dispatch_numbered(plan: &Plan, first: u32, number: u32) -> Dispatch {
    let [opening, steady] = [first, 1].map(|frame| dispatches_of(plan, frame).count() as u32);
    let (frame, within) = match number.checked_sub(opening) {
        None => (first, number),
        Some(later) => (
            first.saturating_add(1 + later / steady.max(1)),
            later % steady.max(1),
        ),
    };
    (dispatches_of(plan, frame).nth(within as usize)).unwrap_or(Dispatch {
        frame,
        ..Default::default()
    })
}
