//! Traces every step that one invocation takes.

use texelpad_instrument::DispatchId;
use texelpad_instrument::trace::{Aim, Query, Steps};
use texelpad_wgsl::diagnostic::{Code, Error, Fault};

use super::{Job, Tracer};
use crate::replay::Replay;

/// How many 32-bit words of buffer are first set aside for the trace of one invocation. If the
/// trace is longer, the invocation is run again with more.
const FIRST_ROOM: u32 = 1 << 15;

#[derive(Clone, Copy)]
pub struct Invocation {
    /// The position in the replay of the invocation's dispatch, from 0.
    pub dispatch_number: u32,
    /// The invocation's `global_invocation_id`.
    pub id: [u32; 3],
}

impl Tracer {
    /// Returns the dispatch that an invocation is in, and the invocation's index in that dispatch.
    pub(super) fn find(
        &self,
        replay: &impl Replay,
        Invocation {
            dispatch_number,
            id,
        }: Invocation,
    ) -> Result<(DispatchId, u32), Fault> {
        let dispatch = (replay.dispatches().nth(dispatch_number as usize)).ok_or_else(|| {
            Code::BadArgument.fault(format!("There is no dispatch {dispatch_number}."))
        })?;
        let grid = self.grid(replay, dispatch);
        let index = grid.index_of(id).ok_or_else(|| {
            let ([x, y, z], [width, height, depth]) = (id, [0, 1, 2].map(|axis| grid.reach(axis)));
            Code::BadArgument.fault(format!(
                "{} has no invocation ({x}, {y}, {z}): it runs {width}×{height}×{depth} of them.",
                self.workload.dispatches[dispatch].entry
            ))
        })?;
        Ok((dispatch, index))
    }

    /// Traces one invocation. Only its own workgroup of its dispatch is run, unless atomics let the
    /// others change what it does, or `with_all_workgroups` is set.
    pub async fn steps(
        &self,
        replay: &impl Replay,
        invocation: Invocation,
        with_all_workgroups: bool,
    ) -> Result<Steps, Error> {
        let ((dispatch, index), number) =
            (self.find(replay, invocation)?, invocation.dispatch_number);
        // Only one run of this dispatch is traced, and any earlier runs of it need a pipeline
        // without instrumentation. If there are none, that pipeline is not compiled.
        let is_first = replay.dispatches().position(|it| it == dispatch) == Some(number as usize);
        let aim_of = |id| (id == dispatch && is_first).then_some(Aim::Steps);
        let variants = self.variant_of_each(aim_of).await?;
        let variant = self.variant(dispatch, Some(Aim::Steps)).await?;
        let size = self.grid(replay, dispatch).workgroup_size;
        let workgroup = std::array::from_fn(|axis| invocation.id[axis] / size[axis]);
        let is_alone = !with_all_workgroups && !variant.recording.needs_all_workgroups;
        // The shader writes a trace event that does not fit just past the space for the trace, so
        // the buffer has spare words for the largest event, as well as for its header.
        let spare = Steps::HEADER as u32 + 1 + variant.recording.most_words();
        let mut room = FIRST_ROOM;
        loop {
            let query = |running, _| Query {
                only_workgroup: (running == number && is_alone).then_some(workgroup),
                invocations: index..index + 1,
                room,
                ..Default::default()
            };
            let job = Job {
                last: Some(number),
                for_last: Some(&variant),
                ..Job::new(&variants, &query)
            };
            let outcome = self.run(replay, &job, room + spare).await?;
            let [length, steps] = outcome.header();
            let needed = length.min(self.most_words() / 2);
            if needed <= room {
                let end = Steps::HEADER as u64 + u64::from(length.min(room));
                let words = self.words_of(&outcome, Steps::HEADER, end).await?;
                return Ok(Steps::read(variant.recording.clone(), words, steps));
            }
            // The space for the trace is rounded up, since with atomics the invocation may take a
            // longer path when it is run again.
            room = needed.next_power_of_two();
        }
    }
}
