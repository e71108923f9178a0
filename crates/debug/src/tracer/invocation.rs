//! All that one invocation does in a frame.

use texelpad_instrument::trace::{Aim, Query, Steps};
use texelpad_instrument::{Dispatch, dispatches_of};
use texelpad_shader::EntryId;
use texelpad_wgsl::diagnostic::{Code, Error, Fault, suggest};

use super::{Checkpoint, Job, Tracer};

/// Enough for most traces. A longer one is run again, with the room that it needs.
const FIRST_ROOM: u32 = 1 << 15;

#[derive(Clone, Copy)]
pub struct Invocation {
    pub dispatch: Dispatch,
    /// Its `global_invocation_id`.
    pub id: [u32; 3],
}

impl Tracer {
    pub fn entry_named(&self, name: &str) -> Result<EntryId, Fault> {
        let passes = &self.replica.plan.passes;
        EntryId::find(passes, |pass| pass.entry == name).ok_or_else(|| {
            let hint = suggest(name, passes.iter().map(|pass| pass.entry.as_str()));
            Code::UnknownName.fault(format!("The shader has no entry named \"{name}\". {hint}"))
        })
    }

    /// The number of its dispatch in its frame, and its index in that.
    pub(super) fn find(
        &self,
        checkpoint: &Checkpoint,
        Invocation { dispatch, id }: Invocation,
    ) -> Result<(u32, u32), Fault> {
        let (plan, grid) = (&self.replica.plan, self.grid(checkpoint, dispatch.entry));
        let (pass, frame) = (&plan.passes[dispatch.entry], dispatch.frame);
        let refusal = |why: String| Code::BadArgument.fault(format!("{} {why}.", pass.entry));
        let number = dispatches_of(plan, frame)
            .position(|it| it == dispatch)
            .ok_or_else(|| {
                refusal(match pass.repeat {
                    0 => "never runs".into(),
                    _ if pass.once && frame > 0 => {
                        format!("runs in frame 0 alone, and this is frame {frame}")
                    }
                    count => format!(
                        "has no iteration {}: its last is {}",
                        dispatch.iteration,
                        count - 1
                    ),
                })
            })?;
        let index = grid.index_of(id).ok_or_else(|| {
            let ([x, y, z], [width, height, depth]) = (id, [0, 1, 2].map(|axis| grid.reach(axis)));
            refusal(format!(
                "has no invocation ({x}, {y}, {z}): it runs {width}×{height}×{depth} of them"
            ))
        })?;
        Ok((number as u32, index))
    }

    /// Of its dispatch only its own workgroup is run, unless atomics let the others change what
    /// it does.
    pub async fn steps(
        &self,
        checkpoint: &Checkpoint,
        invocation: Invocation,
        with_all_workgroups: bool,
    ) -> Result<Steps, Error> {
        let ((number, index), entry) = (
            self.find(checkpoint, invocation)?,
            invocation.dispatch.entry,
        );
        let is_first = |id| id == entry && invocation.dispatch.iteration == 0;
        let cast = self.cast(|id| is_first(id).then_some(Aim::Steps)).await?;
        let variant = self.variant(entry, Some(Aim::Steps)).await?;
        let size = self.grid(checkpoint, entry).workgroup_size;
        let workgroup = std::array::from_fn(|axis| invocation.id[axis] / size[axis]);
        let is_alone = !with_all_workgroups && !variant.recording.needs_all_workgroups;
        // What does not fit is written past the room.
        let spare = Steps::HEADER as u32 + 1 + variant.recording.most_words();
        let mut room = FIRST_ROOM;
        loop {
            let query = |dispatch, _| Query {
                only_workgroup: (dispatch == number && is_alone).then_some(workgroup),
                invocations: index..index + 1,
                room,
                ..Default::default()
            };
            let job = Job {
                last: Some(number),
                for_last: Some(&variant),
                ..Job::new(&cast, &query)
            };
            let outcome = self.run(checkpoint, &job, room + spare).await?;
            let [length, steps] = outcome.header();
            let needed = length.min(self.most_words() / 2);
            if needed <= room {
                let end = Steps::HEADER as u64 + u64::from(length.min(room));
                let words = self.words_of(&outcome, Steps::HEADER, end).await?;
                return Ok(Steps::read(variant.recording.clone(), words, steps));
            }
            // With atomics, the next run may take another way.
            room = needed.next_power_of_two();
        }
    }
}
