//! The loop guard, which keeps a shader's endless loop from freezing the page.
//!
//! [`Guard::new`] finds the loops at risk, and [`Guard::edits`] rewrites the shader so that each
//! invocation counts their iterations against a budget. An invocation that spends its budget leaves
//! its loops, and writes the guilty loop's number to a report. The engine reads that back, and
//! [`Guard::runaway`] turns it into an error.

mod count_ahead;
mod iterations;
mod rewrite;
mod room;
mod survey;
#[cfg(test)]
mod tests;

use room::Room;
use survey::{FoundLoop, Survey};
use texelpad_shader::Program;
use texelpad_texture::capabilities::Capabilities;
use texelpad_wgsl::diagnostic::{Code, Fault, Span};
use texelpad_wgsl::eval::Resolver;
use texelpad_wgsl::source::unused_prefix;

use crate::{EngineResource, Form};

/// How many loop iterations one shader invocation may run, in all its loops together.
const BUDGET: u32 = 1 << 20;
/// How many ordinary iterations an iteration with a barrier counts as. It costs more because a
/// software GPU runs it for a whole workgroup at a time.
const BARRIER_COST: u32 = 10;
/// A loop that is sure to end within this many iterations is never stopped or reported as endless.
/// Its iterations still count towards the invocation's limit.
const SHORT: u64 = 4096;
/// A loop that is sure to end within this many iterations is not rewritten at all, so that the
/// compiler can unroll it.
const TINY: u64 = 16;
/// A shader reports a loop that it stopped as endless in one `u32`, of which this many low bits
/// hold the loop's number. Even the longest source allowed has too few loops to overflow them.
const NUMBER_BITS: u32 = 19;

/// The choice of when the guard counts the iterations of a loop that has a barrier: before the
/// loop, or as it runs.
#[derive(Clone, Copy, PartialEq)]
pub enum Counting {
    /// Where possible, a loop's iterations are first counted in a copy of it with an empty body,
    /// which catches an endless loop before any of its slow barriers run.
    AheadWherePossible,
    /// A loop's iterations are counted as it runs, and not beforehand in an empty copy of it. The
    /// debugger needs this, as it would otherwise report a bug in the loop's header twice.
    WhileRunning,
}

/// The loops of a shader that could run for too long, and the means to stop them.
pub struct Guard {
    survey: Survey,
    /// The loops that are sure to end soon. Their iterations are counted, but they are never
    /// stopped.
    short_loops: Vec<FoundLoop>,
    /// The loops that are stopped if they run too long. The shader reports which one it stopped by
    /// writing that loop's index plus 1.
    loops: Vec<FoundLoop>,
    /// Whether the entry points have workgroup memory to spare for the variable through which a
    /// workgroup agrees to leave a loop together.
    can_vote: bool,
    /// The resource to which the rewritten shader writes the number of a stopped loop.
    pub report: EngineResource,
}

impl Guard {
    /// Calls [`Self::new`], but turns a failure into one of the program's warnings, and gives no
    /// guard.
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

    /// Finds the loops that may be endless and must be made stoppable, or returns `None` if no
    /// entry point can exceed the limit on loop iterations.
    ///
    /// It fails if the device's limits leave no binding through which the shader can report a
    /// stopped loop. Anything else that cannot be guarded is added to the program's warnings.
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
            .partition(|found| found.cost.iterations <= SHORT);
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

    /// Turns the report word that was read back from the GPU into an error at the loop that was
    /// stopped. A report of 0 means that none was.
    pub fn runaway(&self, report: u32) -> Option<Fault> {
        let index = (report % (1 << NUMBER_BITS)).checked_sub(1)?;
        let found = self.loops.get(index as usize)?;
        let message = format!(
            "This loop was stopped, as it may never end: one invocation used up its budget of {} turns. \
             Check its condition, and the values that it reads.",
            found.cost.iterations_in_budget()
        );
        Some(found.header.fault(Code::RunawayLoop, message))
    }

    /// Returns the warning to show when the browser compiles the user's shader, but rejects every
    /// version of it that was rewritten to stop endless loops.
    pub fn rewriting_failed(&self) -> Fault {
        unguarded(
            self.loops[0].header,
            "texelpad failed to rewrite them, which is no fault of the shader's",
        )
    }
}

/// Returns the prefix of the names that the guard adds to this WGSL, chosen not to clash with any
/// name in it.
pub fn prefix(wgsl: &str) -> String {
    unused_prefix(wgsl, "guard")
}

fn unguarded(span: Span, reason: &str) -> Fault {
    span.fault(
        Code::Unguarded,
        format!("The loops run with no guard, since {reason}."),
    )
}
