//! The dispatches of a check are numbered from 0, through all its frames.

use crate::plan::Plan;
use crate::shader::EntryId;
use crate::source::FileSpan;

/// The dispatch in which the guard stopped a loop. What it did is spoilt, and none follows it.
pub struct Runaway {
    pub dispatch: u32,
    pub entry: EntryId,
    pub place: FileSpan,
    pub message: String,
}

pub fn frame_of(plan: &Plan, dispatch: u32) -> u32 {
    let first: u32 = plan.passes.iter().map(|pass| pass.repeat).sum();
    let steady = plan.passes.iter().filter(|pass| !pass.once);
    let steady: u32 = steady.map(|pass| pass.repeat).sum();
    dispatch
        .checked_sub(first)
        .map_or(0, |later| 1 + later / steady.max(1))
}
