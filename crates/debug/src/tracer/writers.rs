//! Finds every store to one texel, or to one scalar of a buffer.

use std::collections::BTreeSet;
use std::rc::Rc;

use texelpad_instrument::trace::{Aim, Kind, Logged, Query, Target, Value};
use texelpad_instrument::{DispatchId, ShaderId, Unchecked};
use texelpad_texture::encoding::Encoding;
use texelpad_wgsl::diagnostic::{Code, Error, Fault};
use texelpad_wgsl::source::FileSpan;

use super::job::Outcome;
use super::{Invocation, Job, Location, Tracer, Variant};
use crate::replay::Replay;

/// The most stores that are listed. If there are more, the earliest are kept, and the very last.
const MOST_WRITERS: usize = 100_000;
/// How many stores the log first has room for. If there are more, the run is repeated with more
/// room.
const FIRST_ROOM: u32 = 512;

pub struct Writer {
    pub invocation: Invocation,
    pub place: FileSpan,
    pub value: Value,
}

#[derive(Default)]
pub struct Writers {
    /// The stores, in the order of their dispatches, and within a dispatch as they were recorded.
    pub list: Vec<Writer>,
    /// How many stores were dropped from an overlong `list`. The list keeps the earliest stores and
    /// the very last, so the gap is just before its last item.
    pub cut: u32,
    /// The code that the tracer does not understand, which may hide a store.
    pub gaps: Vec<(ShaderId, Unchecked)>,
}

/// A read of a location, which limits a search for writers to the stores before it.
pub struct Reader {
    pub invocation: Invocation,
    /// How many times the invocation had read the location before. It is `None` if the read is
    /// through a binding that cannot see the stores of its own dispatch.
    pub earlier_reads: Option<u32>,
}

/// A read of a texel or a scalar by a dispatch that may also store to it. The read is logged along
/// with the stores, to tell which of them came before it.
#[derive(Clone, Copy)]
struct OwnRead {
    dispatch: DispatchId,
    dispatch_number: u32,
    invocation: u32,
    earlier: u32,
}

impl Tracer {
    /// Lists the stores to a location in a replay. Stores through another resource that overlaps
    /// the location's own are not seen.
    pub async fn writers(
        &self,
        replay: &impl Replay,
        location: &Location,
        reader: Option<Reader>,
    ) -> Result<Writers, Error> {
        let (workload, target) = (&self.workload, location.target);
        let mut dispatches: Vec<_> = replay.dispatches().collect();
        let mut read = None;
        if let Some(Reader {
            invocation: by,
            earlier_reads,
        }) = reader
        {
            let (dispatch, invocation) = self.find(replay, by)?;
            read = earlier_reads.map(|earlier| OwnRead {
                dispatch,
                dispatch_number: by.dispatch_number,
                invocation,
                earlier,
            });
            dispatches.truncate(by.dispatch_number as usize + usize::from(read.is_some()));
        }
        let stores = |id: &DispatchId| workload.dispatches[*id].writes(target.resource);
        let Some(last) = dispatches.iter().rposition(stores) else {
            return Ok(Writers::default());
        };
        dispatches.truncate(last + 1);
        let variants = self.variants_for_stores(&dispatches, stores, read).await?;
        let (log, outcome) = self
            .log_stores(replay, &variants, last as u32, target, read)
            .await?;

        let (mut list, mut reads) = (Vec::new(), 0);
        for logged in log {
            let found = dispatches
                .get(logged.dispatch as usize)
                .and_then(|&dispatch| {
                    let site = variants[dispatch].recording.sites.get(logged.site.0)?;
                    Some((dispatch, site, site.types.first()?))
                });
            match found {
                Some((_, site, _)) if site.kind == Kind::Read => match read {
                    Some(read) if read.earlier == reads => break,
                    _ => reads += 1,
                },
                Some((dispatch, site, stored)) => list.push(Writer {
                    invocation: Invocation {
                        dispatch_number: logged.dispatch,
                        id: self.grid(replay, dispatch).id_at(logged.invocation),
                    },
                    place: site.place,
                    value: location.value(stored, &logged.words),
                }),
                None => {}
            }
        }
        // The list is reordered to end with the store whose value the buffer finally holds. That is
        // skipped for a double buffer, since a run that stops early may leave either of its copies
        // current.
        if read.is_none()
            && list.len() > 1
            && !workload.resources[target.resource].is_double_buffered
        {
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
            gaps: self.gaps_of(&variants),
        })
    }

    /// Returns a pipeline for each dispatch, which logs stores if `stores` picks that dispatch.
    /// Meanwhile it compiles the pipelines for stepping through those dispatches, so that the user
    /// need not wait after clicking on a store.
    async fn variants_for_stores(
        &self,
        dispatches: &[DispatchId],
        stores: impl Fn(&DispatchId) -> bool,
        read: Option<OwnRead>,
    ) -> Result<Vec<Rc<Variant>>, Error> {
        let (mut storing, mut ahead) = (BTreeSet::new(), Vec::new());
        for (index, &id) in dispatches.iter().enumerate() {
            if stores(&id) && storing.insert(id) {
                ahead.extend((index + 1 < dispatches.len()).then_some((id, None)));
                ahead.push((id, Some(Aim::Steps)));
            }
        }
        let variants = self.variant_of_each(|id| {
            let is_reader = read.is_some_and(|read| read.dispatch == id);
            let aim = if is_reader {
                Aim::StoresAndReads
            } else {
                Aim::Stores
            };
            storing.contains(&id).then_some(aim)
        });
        futures_util::future::join(variants, self.variants(ahead.into_iter()))
            .await
            .0
    }

    async fn log_stores(
        &self,
        replay: &impl Replay,
        variants: &[Rc<Variant>],
        last: u32,
        target: Target,
        read: Option<OwnRead>,
    ) -> Result<(Vec<Logged>, Outcome), Error> {
        let (stride, mut records) = (Logged::stride(4), FIRST_ROOM);
        loop {
            let query = |number, _| Query {
                invocations: (read.filter(|read| read.dispatch_number == number))
                    .map_or(0..0, |read| read.invocation..read.invocation + 1),
                target,
                room: records * stride,
                stride,
                ..Default::default()
            };
            let job = Job {
                last: Some(last),
                ..Job::new(variants, &query)
            };
            let outcome = self
                .run(replay, &job, Logged::words(records, stride))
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

    /// Moves the store whose value the buffer ended with to the end of the list. Invocations that
    /// update one atomic may be logged in another order than they updated it in.
    async fn put_the_winner_last(
        &self,
        list: &mut [Writer],
        location: &Location,
        outcome: &Outcome,
    ) -> Result<(), Fault> {
        let (Some((scalar, offset)), Some(last)) = (location.scalar, list.last()) else {
            return Ok(());
        };
        let (word, number) = ((offset / 4) as u32, last.invocation.dispatch_number);
        let buffer = self.workload.resources[location.target.resource].allocation;
        let words = outcome.state[buffer]
            .read_words(&self.gpu, word..word + 1)
            .await?;
        let held = Encoding::of_scalar(scalar)
            .stored(&bytemuck::cast_slice(&words)[offset as usize % 4..]);
        let has_won = |it: &Writer| {
            it.invocation.dispatch_number == number && it.value.number() == Some(held)
        };
        if let Some(winner) = list.iter().rposition(has_won) {
            list[winner..].rotate_left(1);
        }
        Ok(())
    }
}
