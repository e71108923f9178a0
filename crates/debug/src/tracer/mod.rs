//! Answers questions about a workload's dispatches, by running them again with code that records.
//!
//! A [`Tracer`] keeps what it has compiled for one workload. Each question comes with a [`Replay`],
//! which says what runs and from what state, and takes one or two runs of it.

mod invocation;
mod job;
mod location;
mod prints;
mod profile;
mod variants;
mod watch;
mod writers;

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

pub use invocation::Invocation;
use job::Job;
pub use location::Location;
pub use prints::{Printed, Prints};
use texelpad_gpu::{Allocation, Gpu};
use texelpad_instrument::trace::{Outline, Query};
use texelpad_instrument::{DispatchId, Grid, Shader, Workload};
use texelpad_wgsl::diagnostic::Error;
use variants::Variant;
pub use watch::Watch;
pub use writers::{Reader, Writer, Writers};

use crate::replay::Replay;

/// Records what a set of dispatches does, such as one invocation's steps or the stores to a texel.
/// Each call must finish before the next begins.
pub struct Tracer {
    pub gpu: Gpu,
    workload: Rc<Workload>,
    /// The lines and statements of each of the workload's shaders.
    pub outlines: Vec<Outline>,
    /// The instrumented pipelines that have been compiled so far, oldest first.
    variants: RefCell<Vec<Rc<Variant>>>,
    /// The uniform buffer that tells traced code what to record.
    query: Rc<Allocation>,
}

impl Tracer {
    pub fn new(gpu: &Gpu, workload: Rc<Workload>) -> Result<Self, Error> {
        let outline =
            |Shader { written, .. }: &Shader| Outline::new(written).map_err(|it| written.error(it));
        Ok(Self {
            gpu: gpu.clone(),
            outlines: (workload.shaders.iter().map(outline)).collect::<Result<_, _>>()?,
            variants: RefCell::default(),
            query: Allocation::of_words(gpu, "query", Query::WORDS as u64),
            workload,
        })
    }

    /// Returns the invocations that a dispatch has in a replay.
    fn grid(&self, replay: &impl Replay, dispatch: DispatchId) -> Grid {
        let declared = Grid::of(&self.workload.dispatches[dispatch]);
        let measured = replay.measured_workgroups(dispatch);
        Grid {
            workgroups: measured.unwrap_or(declared.workgroups),
            ..declared
        }
    }
}

/// Returns the dispatches that a replay runs at least once.
fn dispatches_run(replay: &impl Replay) -> BTreeSet<DispatchId> {
    replay.dispatches().collect()
}
