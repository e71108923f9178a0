//! Gathers the first prints of a run, in the order of dispatch and invocation.
//!
//! Invocations run in no order, so a log that overflows has an arbitrary part of the prints. The
//! last that would be kept of those is still no earlier than the last that should be. So the run is
//! made again for the invocations up to that one, until the log has them all.

use texelpad_instrument::trace::{Aim, Logged, MOST_PRINTS, Print, Query, Site, Value};
use texelpad_instrument::{Unchecked, dispatch_numbered};
use texelpad_shader::EntryId;
use texelpad_wgsl::diagnostic::Error;
use texelpad_wgsl::order::sort_by_key;
use texelpad_wgsl::source::FileSpan;

use super::variants::gaps_of;
use super::{Checkpoint, Invocation, Job, Tracer};

/// It is more than twice what is kept, so that each run narrows the next.
const RECORDS: u32 = 8 * MOST_PRINTS;

pub struct Printed {
    pub invocation: Invocation,
    pub place: FileSpan,
    pub values: Vec<Value>,
    pub text: String,
}

#[derive(Default)]
pub struct Prints {
    pub list: Vec<Printed>,
    pub cut: u64,
    /// Prints that were left out or are wrong, and code that may hide one.
    pub mistakes: Vec<Unchecked>,
}

impl Tracer {
    /// For a check, which goes on even if the prints cannot be had.
    pub async fn prints_from_the_start(
        &self,
        frames: u32,
        on_progress: &dyn Fn(u32) -> Result<(), Error>,
    ) -> Result<Prints, Error> {
        let why_not = match &self.replica.unguarded {
            Some(fault) => Some(fault.message.clone()),
            None => self
                .cast(|_| Some(Aim::Prints))
                .await
                .err()
                .map(|error| error.to_string()),
        };
        let Some(why) = why_not else {
            return self
                .prints(
                    &self.measured(self.beginning()?, frames).await?,
                    frames,
                    None,
                    on_progress,
                )
                .await;
        };
        let entry = self.replica.program.entries.first().map(|entry| entry.span);
        let mistake = Unchecked {
            place: self.replica.source.origin(entry.unwrap_or_default()),
            reason: format!("Nothing was printed. {why}"),
        };
        Ok(Prints {
            mistakes: vec![mistake],
            ..Default::default()
        })
    }

    /// Those before a loop runs away are kept, since they may tell why.
    pub async fn prints(
        &self,
        checkpoint: &Checkpoint,
        frames: u32,
        only: Option<[u32; 3]>,
        on_progress: &dyn Fn(u32) -> Result<(), Error>,
    ) -> Result<Prints, Error> {
        let mut prints = Prints {
            mistakes: self.replica.mistakes.clone(),
            ..Default::default()
        };
        if !self.replica.may_print() {
            return Ok(prints);
        }
        let cast = self.cast(|_| Some(Aim::Prints)).await?;
        let sites = cast.iter().flat_map(|variant| &variant.recording.sites);
        for mistake in sites
            .filter_map(|site| self.mistake_in(site))
            .chain(gaps_of(&cast))
        {
            if prints
                .mistakes
                .iter()
                .all(|known| known.place != mistake.place)
            {
                prints.mistakes.push(mistake);
            }
        }
        let stride = Logged::stride(
            cast.iter()
                .map(|it| it.recording.most_words())
                .max()
                .unwrap_or(0),
        );
        let records = RECORDS.min(self.most_words() / stride - 2);
        let kept = (MOST_PRINTS as usize).min(records as usize / 3);
        let (mut bound, mut total): (Option<(u32, u32)>, _) = Default::default();
        let log = loop {
            let query = |dispatch, entry: EntryId| {
                let invocations = match (only, bound) {
                    (Some(id), _) => self
                        .grid(checkpoint, entry)
                        .index_of(id)
                        .map_or(0..0, |index| index..index + 1),
                    (None, Some((last, invocation))) if last == dispatch => 0..invocation + 1,
                    (None, _) => 0..u32::MAX,
                };
                Query {
                    invocations,
                    room: records * stride,
                    stride,
                    ..Default::default()
                }
            };
            let job = Job {
                frames,
                last: bound.map(|it| it.0),
                on_progress,
                ..Job::new(&cast, &query)
            };
            let outcome = self
                .run_regardless(checkpoint, &job, Logged::words(records, stride))
                .await?;
            let [count, surplus] = outcome.header();
            total = Option::or(total, Some(u64::from(count) + u64::from(surplus)));
            let mut log = self.log_of(&outcome, count.min(records), stride).await?;
            sort_by_key(&mut log, |logged| (logged.dispatch, logged.invocation));
            log.truncate(kept);
            let last = log
                .last()
                .map(|logged| (logged.dispatch, logged.invocation));
            if count <= records || last == bound {
                break log;
            }
            bound = last;
        };
        for of_one in log.chunk_by(|a, b| a.dispatch == b.dispatch) {
            let dispatch = dispatch_numbered(
                &self.replica.plan,
                checkpoint.inputs.frame,
                of_one[0].dispatch,
            );
            let (grid, sites) = (
                self.grid(checkpoint, dispatch.entry),
                &cast[dispatch.entry].recording.sites,
            );
            prints.list.extend(of_one.iter().filter_map(|logged| {
                let id = grid.id_at(logged.invocation);
                self.printed(
                    sites.get(logged.site.0)?,
                    Invocation { dispatch, id },
                    &logged.words,
                )
            }));
        }
        prints.cut = total.unwrap_or(0).saturating_sub(prints.list.len() as u64);
        Ok(prints)
    }

    fn print_at(&self, site: &Site) -> Option<Print<'_>> {
        Print::of(self.replica.source.files().text_at(site.place))
    }

    fn mistake_in(&self, site: &Site) -> Option<Unchecked> {
        let reason = self.print_at(site)?.mistake(&site.types)?;
        Some(Unchecked {
            place: site.place,
            reason,
        })
    }

    fn printed(&self, site: &Site, invocation: Invocation, words: &[u32]) -> Option<Printed> {
        let mut words = words.iter().copied();
        let values: Vec<_> = site
            .types
            .iter()
            .map(|ty| Value::read(ty, &mut words))
            .collect();
        let mut text = self
            .replica
            .names
            .as_written(&self.print_at(site)?.text(&values));
        if site.is_cut {
            text += " (long arrays are cut short)";
        }
        Some(Printed {
            invocation,
            place: site.place,
            values,
            text,
        })
    }
}
