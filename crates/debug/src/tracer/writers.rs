//! Finds every store to one texel, or to one scalar of a buffer.

use std::rc::Rc;

use texelpad_instrument::trace::{Aim, Kind, Logged, Query, Target, Value};
use texelpad_instrument::{Dispatch, Unchecked, dispatches_of};
use texelpad_shader::EntryId;
use texelpad_texture::encoding::Encoding;
use texelpad_wgsl::diagnostic::{Code, Error, Fault};
use texelpad_wgsl::source::FileSpan;

use super::job::Outcome;
use super::variants::gaps_of;
use super::{Checkpoint, Invocation, Job, Location, Tracer, Variant};

/// Of more than this many, the first are kept, and the last.
const MOST_WRITERS: usize = 100_000;
/// Enough for most locations. One with more is run again, with the room that it needs.
const FIRST_ROOM: u32 = 512;

pub struct Writer {
    pub invocation: Invocation,
    pub place: FileSpan,
    pub value: Value,
}

#[derive(Default)]
pub struct Writers {
    /// In the order of the dispatches, and within one in the order in which they were recorded.
    pub list: Vec<Writer>,
    pub cut: u32,
    pub gaps: Vec<Unchecked>,
}

/// A read of a location. Only the stores before it count.
pub struct Reader {
    pub invocation: Invocation,
    /// How many times the invocation had read there before. `None` if it reads through a binding
    /// that cannot see the stores of its own dispatch.
    pub earlier_reads: Option<u32>,
}

/// A read that is recorded among the stores of its own dispatch, to tell which came before it.
#[derive(Clone, Copy)]
struct OwnRead {
    entry: EntryId,
    dispatch: u32,
    invocation: u32,
    earlier: u32,
}

impl Tracer {
    pub async fn writers(
        &self,
        checkpoint: &Checkpoint,
        location: &Location,
        reader: Option<Reader>,
    ) -> Result<Writers, Error> {
        let (plan, target) = (&self.replica.plan, location.target);
        let mut dispatches: Vec<_> = dispatches_of(plan, checkpoint.inputs.frame).collect();
        let mut read = None;
        if let Some(Reader {
            invocation: by,
            earlier_reads,
        }) = reader
        {
            let ((dispatch, invocation), entry) = (self.find(checkpoint, by)?, by.dispatch.entry);
            read = earlier_reads.map(|earlier| OwnRead {
                entry,
                dispatch,
                invocation,
                earlier,
            });
            dispatches.truncate(dispatch as usize + usize::from(read.is_some()));
        }
        let stores = |dispatch: &Dispatch| {
            plan.passes[dispatch.entry]
                .writes
                .contains(&target.resource)
        };
        let Some(last) = dispatches.iter().rposition(stores) else {
            return Ok(Writers::default());
        };
        dispatches.truncate(last + 1);
        let cast = self.cast_for_stores(&dispatches, stores, read).await?;
        let (log, outcome) = self
            .log_stores(checkpoint, &cast, last as u32, target, read)
            .await?;

        let (mut list, mut reads) = (Vec::new(), 0);
        for logged in log {
            let found = dispatches
                .get(logged.dispatch as usize)
                .and_then(|&dispatch| {
                    let site = cast[dispatch.entry].recording.sites.get(logged.site.0)?;
                    Some((dispatch, site, site.types.first()?))
                });
            match found {
                Some((_, site, _)) if site.kind == Kind::Read => match read {
                    Some(read) if read.earlier == reads => break,
                    _ => reads += 1,
                },
                Some((dispatch, site, stored)) => list.push(Writer {
                    invocation: Invocation {
                        dispatch,
                        id: self
                            .grid(checkpoint, dispatch.entry)
                            .id_at(logged.invocation),
                    },
                    place: site.place,
                    value: location.value(stored, &logged.words),
                }),
                None => {}
            }
        }
        // A run that stops early leaves a pair of buffers either way round.
        if read.is_none() && list.len() > 1 && !plan.resources[target.resource].doubled {
            self.put_the_winner_last(&mut list, location, &outcome)
                .await?;
        }
        let cut = list.len().saturating_sub(MOST_WRITERS);
        if cut > 0 {
            list.drain(MOST_WRITERS - 1..list.len() - 1);
        }
        Ok(Writers {
            list,
            cut: cut as u32,
            gaps: gaps_of(&cast),
        })
    }

    /// It also compiles all that the steps of any writer need, so that a later click compiles nothing.
    async fn cast_for_stores(
        &self,
        dispatches: &[Dispatch],
        stores: impl Fn(&Dispatch) -> bool,
        read: Option<OwnRead>,
    ) -> Result<Vec<Rc<Variant>>, Error> {
        let firsts = dispatches
            .iter()
            .enumerate()
            .filter(|(_, it)| it.iteration == 0 && stores(it));
        let ahead = firsts.clone().flat_map(|(index, &Dispatch { entry, .. })| {
            let plain = (index + 1 < dispatches.len()).then_some((entry, None));
            plain.into_iter().chain([(entry, Some(Aim::Steps))])
        });
        let cast = self.cast(|entry| {
            let is_reader = read.is_some_and(|read| read.entry == entry);
            let aim = if is_reader {
                Aim::StoresAndReads
            } else {
                Aim::Stores
            };
            firsts
                .clone()
                .any(|(_, it)| it.entry == entry)
                .then_some(aim)
        });
        futures_util::future::join(cast, self.variants(ahead))
            .await
            .0
    }

    async fn log_stores(
        &self,
        checkpoint: &Checkpoint,
        cast: &[Rc<Variant>],
        last: u32,
        target: Target,
        read: Option<OwnRead>,
    ) -> Result<(Vec<Logged>, Outcome), Error> {
        let (stride, mut records) = (Logged::stride(4), FIRST_ROOM);
        loop {
            let query = |dispatch, _| Query {
                invocations: (read.filter(|read| read.dispatch == dispatch))
                    .map_or(0..0, |read| read.invocation..read.invocation + 1),
                target,
                room: records * stride,
                stride,
                ..Default::default()
            };
            let job = Job {
                last: Some(last),
                ..Job::new(cast, &query)
            };
            let outcome = self
                .run(checkpoint, &job, Logged::words(records, stride))
                .await?;
            let [count, _] = outcome.header();
            if count <= records {
                return Ok((self.log_of(&outcome, count, stride).await?, outcome));
            }
            records = count.saturating_add(count / 8);
            if records >= self.most_words() / stride - 1 {
                let message = format!(
                    "It is stored to {count} times in the frame, which is too many to record. Use a smaller size."
                );
                return Err(Code::Limit.fault(message).into());
            }
        }
    }

    /// Invocations that update one atomic may be recorded in another order than they took turns in.
    async fn put_the_winner_last(
        &self,
        list: &mut [Writer],
        location: &Location,
        outcome: &Outcome,
    ) -> Result<(), Fault> {
        let (Some((scalar, offset)), Some(last)) = (location.scalar, list.last()) else {
            return Ok(());
        };
        let (word, dispatch) = ((offset / 4) as u32, last.invocation.dispatch);
        let words = outcome.state[location.target.resource]
            .read_words(&self.gpu, word..word + 1)
            .await?;
        let held = Encoding::of_scalar(scalar)
            .stored(&bytemuck::cast_slice(&words)[offset as usize % 4..]);
        let has_won =
            |it: &Writer| it.invocation.dispatch == dispatch && it.value.number() == Some(held);
        if let Some(winner) = list.iter().rposition(has_won) {
            list[winner..].rotate_left(1);
        }
        Ok(())
    }
}
