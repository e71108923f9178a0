//! Converts between a dispatch's position in a run and the way that a pad's user names it: by
//! frame, entry point, and which repeat of that entry point it is.

use texelpad_plan::Plan;
use texelpad_shader::EntryId;

/// One of the times that a pad dispatches an entry.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Occurrence {
    pub frame: u32,
    pub entry: EntryId,
    /// Which of the entry's repeats in that frame it is, from 0.
    pub iteration: u32,
}

/// Lists the dispatches of a frame, in the order in which they run.
pub fn occurrences_in(plan: &Plan, frame: u32) -> impl Iterator<Item = Occurrence> + Clone {
    let run = EntryId::enumerate(&plan.passes).filter(move |(_, pass)| frame == 0 || !pass.once);
    run.flat_map(move |(entry, pass)| {
        (0..pass.repeat).map(move |iteration| Occurrence {
            frame,
            entry,
            iteration,
        })
    })
}

/// The dispatches of a run of a pad's frames, which are numbered from 0 through all of them.
pub struct Timeline {
    first_frame: u32,
    /// The dispatches of the first frame.
    opening: Vec<Occurrence>,
    /// The dispatches that every later frame has.
    steady: Vec<Occurrence>,
}

impl Timeline {
    pub fn new(plan: &Plan, first_frame: u32) -> Self {
        Self {
            first_frame,
            opening: occurrences_in(plan, first_frame).collect(),
            steady: occurrences_in(plan, 1).collect(),
        }
    }

    /// Returns the frame, entry and iteration of the dispatch with this number.
    pub fn at(&self, number: u32) -> Occurrence {
        let Some(later) = number.checked_sub(self.opening.len() as u32) else {
            return self.opening[number as usize];
        };
        let per_frame = self.steady.len().max(1) as u32;
        let within = self.steady.get((later % per_frame) as usize);
        Occurrence {
            frame: self.first_frame.saturating_add(1 + later / per_frame),
            ..within.copied().unwrap_or_default()
        }
    }

    /// Returns the number of a dispatch of the first frame, or `None` if that frame lacks it.
    pub fn number_of(&self, entry: EntryId, iteration: u32) -> Option<u32> {
        let mut opening = self.opening.iter();
        let found = opening.position(|it| (it.entry, it.iteration) == (entry, iteration));
        found.map(|number| number as u32)
    }
}
