//! Tells a simulation from a picture. A simulation must keep running, and a redraw must not move
//! it on; a picture needs no frames until an input changes.

use super::{Pass, Resource, ResourceId};
use crate::shader::{Access, Auto, Control, Param, Place, Program};

/// Whether a frame builds on what the frame before it left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feedback {
    No,
    /// An entry stores first, but perhaps not everywhere. It is run as a simulation.
    Perhaps,
    Yes,
}

pub fn mark_advancing(program: &Program, resources: &[Resource], passes: &mut [Pass]) -> Feedback {
    // A `@once` entry may fill what later frames carry, so both kinds of frame are looked at.
    let feedbacks: Vec<Feedback> = (0..resources.len())
        .map(|id| feedback(program, resources, id, true).max(feedback(program, resources, id, false)))
        .collect();
    for pass in passes {
        pass.advances = pass.writes.iter().any(|&resource| feedbacks[resource] != Feedback::No);
    }
    feedbacks.into_iter().max().unwrap_or(Feedback::No)
}

fn feedback(program: &Program, resources: &[Resource], id: ResourceId, is_first_frame: bool) -> Feedback {
    let (mut feedback, mut so_far) = (Feedback::No, Access::MENTION);
    // The parts that were read before this frame had filled them, and before it had written them at all.
    let (mut perhaps_old, mut old) = (0, 0);
    for entry in program.entries.iter().filter(|entry| entry.repeat > 0 && (is_first_frame || !entry.once)) {
        let uses = entry.uses.iter().filter(|used| program.owner(used.binding) == resources[id].binding);
        let access = uses.fold(Access::MENTION, |all, used| all | used.access);
        perhaps_old |= access.reads & !so_far.fills;
        old |= access.reads & !so_far.writes;
        if access.writes & old != 0 {
            return Feedback::Yes;
        } else if access.writes & perhaps_old != 0 {
            feedback = Feedback::Perhaps;
        }
        so_far = so_far | access;
    }
    feedback
}

/// The values in the uniforms of the entries that run every frame.
pub fn followed(program: &Program) -> Vec<Auto> {
    let mut is_used = vec![false; program.bindings.len()];
    for used in program.entries.iter().filter(|entry| !entry.once).flat_map(|entry| &entry.uses) {
        is_used[used.binding] = true;
    }
    let auto = |param: &Param| match (&param.control, &param.place) {
        (&Control::Auto(auto), &Place::Uniform { binding, .. }) if is_used[binding] => Some(auto),
        _ => None,
    };
    program.params.iter().filter_map(auto).collect()
}
