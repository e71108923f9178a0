//! Folds a plan's command lists into the one frame function that a person would write.
//!
//! A list names the fixed halves (A and B) of double-buffered resources, and spells out each
//! repeat. Steps name the front and the back instead, so that odd and even frames are the same, and
//! they have loops, and a branch for the first frame.

use std::ops::Range;

use texelpad_plan::{Command, Half, Phase, Plan, ResourceId, Side};
use texelpad_shader::EntryId;

/// One statement of the exported frame function, in no particular language.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// Clears the texture that replaces the canvas in an exported project, since a real canvas
    /// starts each frame blank.
    Clear(ResourceId),
    /// Copies these layers of a double-buffered resource from its front half to its back.
    Copy(ResourceId, Range<u32>),
    BuildMips(ResourceId, Side),
    /// Copies the workgroup counts of the next indirect dispatch from this byte offset in a buffer.
    TakeCounts(ResourceId, u32),
    /// Runs the steps within one compute pass.
    Compute(Vec<Step>),
    SetPipeline(EntryId),
    /// Dispatches an entry point, and then swaps the halves of the double-buffered resources that
    /// it wrote.
    Dispatch(EntryId, Iteration),
    Repeat(Range<u32>, Vec<Step>),
    Branch {
        first: Vec<Step>,
        later: Vec<Step>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Iteration {
    Fixed(u32),
    /// The dispatch is one of several repeats, and takes its iteration number from the counter of
    /// the enclosing `for` loop in the exported code.
    Counted,
}

/// Returns the steps of the exported frame function. `filled` lists the resources that have initial
/// contents, whose mips and copies the first frame must bring up to date.
pub fn of_frame(plan: &Plan, filled: &[ResourceId]) -> Vec<Step> {
    let of_phase = |phase| {
        let frame = plan.frame(phase);
        folded(plan, &frame.commands, frame.fronts_before.clone())
    };
    let refreshes = filled.iter().flat_map(|&id| {
        let fronts = vec![Half::A; plan.resources.len()];
        folded(plan, plan.refresh(id, Half::A), fronts)
    });
    let first = refreshes.chain(of_phase(Phase::First)).collect();

    let canvases = ResourceId::enumerate(&plan.resources).filter(|(_, it)| it.is_canvas());
    let mut steps: Vec<_> = canvases.map(|(id, _)| Step::Clear(id)).collect();
    steps.extend(merged(first, of_phase(Phase::Odd)));
    in_passes(steps)
}

/// One dispatch of a pass, with the copies and mip builds that must precede it outside the compute
/// pass.
struct PreparedDispatch {
    transfers: Vec<Step>,
    pass: EntryId,
}

fn folded(plan: &Plan, commands: &[Command], mut fronts: Vec<Half>) -> Vec<Step> {
    let (mut dispatches, mut transfers) = (Vec::new(), Vec::new());
    for command in commands {
        match *command {
            // Uniforms need no step: the generated code writes them all before it encodes a frame's
            // commands.
            Command::WriteUniform(_) => {}
            Command::BuildMips { resource, half } => {
                let is_front = half == fronts[resource];
                let side = if is_front { Side::Front } else { Side::Back };
                transfers.push(Step::BuildMips(resource, side));
            }
            Command::Copy {
                resource,
                ref layers,
                ..
            } => transfers.push(Step::Copy(resource, layers.clone())),
            Command::TakeCounts {
                resource, offset, ..
            } => transfers.push(Step::TakeCounts(resource, offset)),
            Command::Dispatch { pass, .. } => {
                let transfers = std::mem::take(&mut transfers);
                dispatches.push(PreparedDispatch { transfers, pass });
                for &id in &plan.passes[pass].swaps {
                    fronts[id] = fronts[id].other();
                }
            }
        }
    }
    let by_pass = dispatches.chunk_by(|one, other| one.pass == other.pass);
    by_pass.flat_map(looped).chain(transfers).collect()
}

/// Turns consecutive dispatches of one pass into steps, with a loop wherever several are alike.
fn looped(dispatches: &[PreparedDispatch]) -> Vec<Step> {
    let (mut steps, mut start) = (Vec::new(), 0);
    while let Some(first @ &PreparedDispatch { pass, .. }) = dispatches.get(start) {
        // The first dispatch may need more copies and mip builds than the later ones. The extra
        // ones are put before the loop.
        let next = dispatches.get(start + 1).map(|next| &next.transfers);
        let each = next.filter(|each| first.transfers.ends_with(each));
        let each = each.unwrap_or(&first.transfers);
        let alike = dispatches[start + 1..].iter();
        let end = start + 1 + alike.take_while(|it| it.transfers == *each).count();
        steps.extend_from_slice(&first.transfers[..first.transfers.len() - each.len()]);

        let range = start as u32..end as u32;
        let iteration = match range.len() {
            1 => Iteration::Fixed(range.start),
            _ => Iteration::Counted,
        };
        let (set, dispatch) = (Step::SetPipeline(pass), Step::Dispatch(pass, iteration));
        match iteration {
            Iteration::Counted if each.is_empty() => {
                steps.push(Step::Compute(vec![
                    set,
                    Step::Repeat(range, vec![dispatch]),
                ]));
            }
            Iteration::Counted => {
                let body = [&each[..], &[Step::Compute(vec![set, dispatch])]].concat();
                steps.push(Step::Repeat(range, body));
            }
            Iteration::Fixed(_) => {
                steps.extend_from_slice(each);
                steps.push(Step::Compute(vec![set, dispatch]));
            }
        }
        start = end;
    }
    steps
}

/// Merges the steps of the first frame with those of later frames. Their common start and end
/// appear once, with a branch between them for what differs.
fn merged(mut first: Vec<Step>, mut later: Vec<Step>) -> Vec<Step> {
    let is_same = |(one, other): &(&Step, &Step)| one == other;
    let shared = first.iter().zip(&later).take_while(is_same).count();
    let mut steps: Vec<_> = first.drain(..shared).collect();
    later.drain(..shared);

    let ends = first.iter().rev().zip(later.iter().rev());
    let shared = ends.take_while(is_same).count();
    let end = first.split_off(first.len() - shared);
    later.truncate(later.len() - shared);
    if first != later {
        steps.push(Step::Branch { first, later });
    }
    steps.extend(end);
    steps
}

/// Merges adjacent compute passes into one.
fn in_passes(steps: Vec<Step>) -> Vec<Step> {
    let mut joined = Vec::new();
    for step in steps {
        let step = match step {
            Step::Branch { first, later } => branch(in_passes(first), in_passes(later)),
            step => step,
        };
        match (joined.last_mut(), step) {
            (Some(Step::Compute(open)), Step::Compute(more)) => open.extend(more),
            (_, step) => joined.push(step),
        }
    }
    joined
}

/// Makes the exported code's `if` that runs `first` in the first frame and `later` in the others.
/// If both are only compute-pass work, the `if` goes inside one shared compute pass.
fn branch(first: Vec<Step>, later: Vec<Step>) -> Step {
    let inside = |steps: &[Step]| match steps {
        [] => Some(Vec::new()),
        [Step::Compute(inside)] => Some(inside.clone()),
        _ => None,
    };
    match inside(&first).zip(inside(&later)) {
        Some((first, later)) => Step::Compute(vec![Step::Branch { first, later }]),
        None => Step::Branch { first, later },
    }
}

/// Whether `is_wanted` holds for any of the steps, or for any step nested in them.
pub fn any(steps: &[Step], is_wanted: &dyn Fn(&Step) -> bool) -> bool {
    steps.iter().any(|step| {
        is_wanted(step)
            || match step {
                Step::Compute(inside) | Step::Repeat(_, inside) => any(inside, is_wanted),
                Step::Branch { first, later } => any(first, is_wanted) || any(later, is_wanted),
                _ => false,
            }
    })
}
