//! Gathers the first prints of a run, in the order of dispatch and invocation.
//!
//! Invocations run in no fixed order, so a log that overflows holds an arbitrary subset of the
//! prints. That subset still gives a bound: the prints to keep come no later than the last that
//! would be kept from it. The run is repeated up to that bound, until the log does not overflow.

use std::rc::Rc;

use texelpad_instrument::trace::{Aim, Logged, MOST_PRINTS, Print, Query, Site, Value};
use texelpad_instrument::{DispatchId, Shader, ShaderId, Unchecked};
use texelpad_wgsl::diagnostic::Error;
use texelpad_wgsl::source::FileSpan;

use super::{Invocation, Job, Tracer, Variant};
use crate::replay::Replay;

/// How many prints the log on the GPU holds. After an overflow, the run is repeated only up to the
/// last print that would be shown. The log holds over twice as many as are shown, so each repeat
/// has fewer prints to log.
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
    /// How many more prints there were than `list` holds.
    pub cut: u64,
    /// Problems to report: prints that were left out of the shader or are malformed, and code that
    /// the tracer could not instrument, whose prints may be missing.
    pub mistakes: Vec<(ShaderId, Unchecked)>,
}

impl Tracer {
    /// Gathers what the shaders print during `replay`, or with `only`, what the invocations with
    /// that global id print. Prints made before an endless loop is cut off are kept, since they may
    /// tell why it did not end.
    pub async fn prints(
        &self,
        replay: &impl Replay,
        only: Option<[u32; 3]>,
        on_progress: &dyn Fn(f64) -> Result<(), Error>,
    ) -> Result<Prints, Error> {
        let mut prints = Prints::default();
        for (id, shader) in ShaderId::enumerate(&self.workload.shaders) {
            let skipped = shader.skipped_annotations.iter();
            prints.mistakes.extend(skipped.map(|it| (id, it.clone())));
        }
        if !self.workload.shaders.iter().any(|shader| shader.may_print) {
            return Ok(prints);
        }
        let variants = self.variant_of_each(|_| Some(Aim::Prints)).await?;
        for (shader, mistake) in self.mistakes_in(&variants).chain(self.gaps_of(&variants)) {
            let mut known = prints.mistakes.iter();
            if !known.any(|(of, it)| (*of, it.place) == (shader, mistake.place)) {
                prints.mistakes.push((shader, mistake));
            }
        }
        let stride = Logged::stride(
            variants
                .iter()
                .map(|it| it.recording.most_words())
                .max()
                .unwrap_or(0),
        );
        let records = RECORDS.min(self.most_words() / stride - 2);
        let kept = (MOST_PRINTS as usize).min(records as usize / 3);
        let (mut bound, mut total): (Option<(u32, u32)>, _) = Default::default();
        let log = loop {
            let query = |number, dispatch: DispatchId| {
                let invocations = match (only, bound) {
                    (Some(id), _) => self
                        .grid(replay, dispatch)
                        .index_of(id)
                        .map_or(0..0, |index| index..index + 1),
                    (None, Some((last, invocation))) if last == number => 0..invocation + 1,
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
                last: bound.map(|it| it.0),
                on_progress,
                ..Job::new(&variants, &query)
            };
            let outcome = self
                .run_regardless(replay, &job, Logged::words(records, stride))
                .await?;
            let [count, surplus] = outcome.header();
            total = Option::or(total, Some(u64::from(count) + u64::from(surplus)));
            let mut log = self.log_of(&outcome, count.min(records), stride).await?;
            log.sort_by_key(|logged| (logged.dispatch, logged.invocation));
            log.truncate(kept);
            let last = log
                .last()
                .map(|logged| (logged.dispatch, logged.invocation));
            if count <= records || last == bound {
                break log;
            }
            bound = last;
        };
        let mut dispatches = (0..).zip(replay.dispatches());
        for of_one in log.chunk_by(|a, b| a.dispatch == b.dispatch) {
            let found = dispatches.find(|&(number, _)| number == of_one[0].dispatch);
            let Some((dispatch_number, dispatch)) = found else {
                break;
            };
            let (grid, sites) = (
                self.grid(replay, dispatch),
                &variants[dispatch].recording.sites,
            );
            prints.list.extend(of_one.iter().filter_map(|logged| {
                let id = grid.id_at(logged.invocation);
                printed(
                    self.workload.shader_of(dispatch),
                    sites.get(logged.site.0)?,
                    Invocation {
                        dispatch_number,
                        id,
                    },
                    &logged.words,
                )
            }));
        }
        prints.cut = total.unwrap_or(0).saturating_sub(prints.list.len() as u64);
        Ok(prints)
    }

    /// Lists the prints whose format string does not fit their values. `variants` has each
    /// dispatch's shader as it was instrumented to record prints.
    fn mistakes_in(&self, variants: &[Rc<Variant>]) -> impl Iterator<Item = (ShaderId, Unchecked)> {
        let all = self.workload.dispatches.iter().zip(variants);
        all.flat_map(move |(dispatch, variant)| {
            let shader = &self.workload.shaders[dispatch.shader];
            variant.recording.sites.iter().filter_map(move |site| {
                let (place, reason) = (site.place, print_at(shader, site)?.mistake(&site.types)?);
                Some((dispatch.shader, Unchecked { place, reason }))
            })
        })
    }
}

fn print_at<'s>(shader: &'s Shader, site: &Site) -> Option<Print<'s>> {
    Print::of(shader.files().text_at(site.place))
}

fn printed(shader: &Shader, site: &Site, invocation: Invocation, words: &[u32]) -> Option<Printed> {
    let mut words = words.iter().copied();
    let values: Vec<_> = site
        .types
        .iter()
        .map(|ty| Value::read(ty, &mut words))
        .collect();
    let mut text = (shader.names).as_written(&print_at(shader, site)?.text(&values));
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
