//! Keeps a loop that never ends from freezing the page.
//!
//! The shader is rewritten so that each invocation counts the turns of its loops. One that spends
//! its budget leaves them, and puts the loop's number in a report that the engine reads back.

mod foresight;
mod rewrite;
mod room;
mod survey;
#[cfg(test)]
mod tests;
mod trips;

use room::Room;
use survey::{FoundLoop, Survey};
use texelpad_shader::Program;
use texelpad_texture::capabilities::Capabilities;
use texelpad_wgsl::diagnostic::{Code, Fault, Span};
use texelpad_wgsl::eval::Resolver;
use texelpad_wgsl::source::unused_prefix;

use crate::{EngineResource, Form};

/// The turns that one invocation may take, in all its loops together.
const BUDGET: u32 = 1 << 20;
/// A turn with a barrier in it counts as this many, since a software GPU takes it for a whole
/// workgroup at a time.
const BARRIER_COST: u32 = 10;
/// A loop that is sure to end within this many turns is counted, and never stopped or blamed.
const SHORT: u64 = 4096;
/// One that is sure to end within this many is left as it is, for the compiler to unroll.
const TINY: u64 = 16;
/// The low bits of a report, which hold the loop's number. The longest source has too few loops to
/// fill them.
const NUMBER_BITS: u32 = 19;

/// When the guard counts the iterations of a loop that has a barrier.
#[derive(Clone, Copy, PartialEq)]
pub enum Counting {
    /// The loop's header is first run alone, which stops an endless loop before its slow barriers.
    AheadWherePossible,
    /// The header runs only once. The debugger needs that, or it would report the header's faults
    /// twice.
    WhileRunning,
}

pub struct Guard {
    survey: Survey,
    /// Those that are only counted.
    short_loops: Vec<FoundLoop>,
    /// Those that can be stopped. Each is reported as its index plus 1.
    loops: Vec<FoundLoop>,
    /// Whether the entries have workgroup memory to spare.
    can_vote: bool,
    pub report: EngineResource,
}

impl Guard {
    /// As [`Self::new`], with its failure as one more warning.
    pub fn or_warning(
        resolver: &Resolver,
        program: &mut Program,
        device: &Capabilities,
    ) -> Option<Self> {
        Self::new(resolver, program, device, Counting::AheadWherePossible).unwrap_or_else(|fault| {
            program.warnings.push(fault);
            None
        })
    }

    /// `None` if no entry can spend the budget. It fails if there is no room for the report. Whatever
    /// else cannot be guarded is added to the program's warnings.
    pub fn new(
        resolver: &Resolver,
        program: &mut Program,
        device: &Capabilities,
        counting: Counting,
    ) -> Result<Option<Self>, Fault> {
        let (module, mut survey) = (resolver.module, Survey::of(resolver, counting));
        let unknown = "texelpad does not know this syntax, so it cannot stop it if it is a loop that never ends.";
        program.warnings.extend(
            survey
                .opaque
                .first()
                .map(|span| span.fault(Code::Unguarded, unknown)),
        );

        let (short_loops, loops): (Vec<_>, Vec<_>) = survey
            .take_loops_at_risk(module)
            .partition(|found| found.cost.turns <= SHORT);
        let entries = survey.entries_that_reach(module, &loops);
        let Some(first_loop) = loops.first() else {
            return Ok(None);
        };

        let room = Room::in_entries(&entries, program, device);
        let can_vote = room.has_workgroup_memory;
        if !room.has_storage_buffer && !room.has_storage_texture {
            return Err(unguarded(
                first_loop.header,
                "the shader uses every storage buffer and storage texture that the device allows",
            ));
        }
        if let Some(found) = loops
            .iter()
            .find(|found| found.cost.has_barrier && !can_vote)
        {
            let message = "The shader uses all the workgroup memory, so if this loop runs \
                           away it will be slow to stop.";
            program
                .warnings
                .push(found.header.fault(Code::Unguarded, message));
        }
        let report = EngineResource {
            name: "guard",
            binding: program.free_binding_number(0),
            form: if room.has_storage_buffer {
                Form::Word
            } else {
                Form::Texel
            },
            entries,
        };
        Ok(Some(Self {
            survey,
            short_loops,
            loops,
            can_vote,
            report,
        }))
    }

    pub fn loop_count(&self) -> usize {
        self.loops.len()
    }

    /// What a report says, unless it is 0.
    pub fn runaway(&self, report: u32) -> Option<Fault> {
        let index = (report % (1 << NUMBER_BITS)).checked_sub(1)?;
        let found = self.loops.get(index as usize)?;
        let message = format!(
            "This loop was stopped, as it may never end: one invocation used up its budget of {} turns. \
             Check its condition, and the values that it reads.",
            found.cost.turns_in_budget()
        );
        Some(found.header.fault(Code::RunawayLoop, message))
    }

    /// For when the browser takes the shader, and none of our rewritings of it.
    pub fn rewriting_failed(&self) -> Fault {
        unguarded(
            self.loops[0].header,
            "texelpad failed to rewrite them, which is no fault of the shader's",
        )
    }
}

/// What each name that the guard adds to this text starts with.
pub fn prefix(wgsl: &str) -> String {
    unused_prefix(wgsl, "guard")
}

fn unguarded(span: Span, reason: &str) -> Fault {
    span.fault(
        Code::Unguarded,
        format!("The loops run with no guard, since {reason}."),
    )
}
