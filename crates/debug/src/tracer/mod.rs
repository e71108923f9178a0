//! Answers questions about one frame of a pad, by running that frame again with sites.
//!
//! A [`Tracer`] is for one scene, and keeps what it has compiled. A [`Checkpoint`] has the state before
//! one frame. Each question is a [`Job`] or two, on a copy of that state.

mod checkpoint;
mod invocation;
mod job;
mod location;
mod prints;
mod profile;
mod variants;
mod watch;
mod writers;

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

pub use checkpoint::{Checkpoint, Live};
pub use invocation::Invocation;
use job::Job;
pub use location::Location;
pub use prints::{Printed, Prints};
use texelpad_gpu::{Allocation, Gpu};
use texelpad_instrument::trace::{Outline, Query};
use texelpad_instrument::{Grid, dispatches_of};
use texelpad_pad::PadRequest;
use texelpad_shader::EntryId;
use texelpad_wgsl::diagnostic::Error;
use variants::Variant;
pub use watch::Watch;
pub use writers::{Reader, Writer, Writers};

use crate::replica::{Purpose, Replica};

pub struct Tracer {
    pub gpu: Gpu,
    pub request: PadRequest,
    pub replica: Replica,
    pub outline: Outline,
    /// The latest is last.
    variants: RefCell<Vec<Rc<Variant>>>,
    query: Rc<Allocation>,
    /// The frames that a replay from the start is known not to bring back.
    lost: RefCell<Range<u32>>,
}

impl Tracer {
    /// Questions must be put to it one at a time.
    pub async fn new(gpu: &Gpu, mut request: PadRequest) -> Result<Self, Error> {
        let replica = Replica::new(gpu, &mut request, Purpose::Trace).await?;
        Ok(Self {
            gpu: gpu.clone(),
            outline: Outline::new(&replica.written)
                .map_err(|fault| replica.written.error(fault))?,
            variants: RefCell::default(),
            query: Allocation::of_words(gpu, "query", Query::WORDS as u64),
            lost: RefCell::default(),
            request,
            replica,
        })
    }

    fn runs(&self, checkpoint: &Checkpoint, entry: EntryId) -> bool {
        dispatches_of(&self.replica.plan, checkpoint.inputs.frame).any(|it| it.entry == entry)
    }

    fn grid(&self, checkpoint: &Checkpoint, entry: EntryId) -> Grid {
        let planned = Grid::of(&self.replica.program, &self.replica.plan, entry);
        Grid {
            workgroups: checkpoint
                .workgroups
                .get(entry.0)
                .copied()
                .unwrap_or(planned.workgroups),
            ..planned
        }
    }
}
