//! Counts how often each line of a shader runs.

use std::collections::BTreeMap;
use std::rc::Rc;

use texelpad_instrument::trace::{Aim, Line, Query, Target};
use texelpad_instrument::{DispatchId, ShaderId, Unchecked};
use texelpad_wgsl::diagnostic::Error;

use super::{Job, Tracer, Variant, dispatches_run};
use crate::replay::Replay;

impl Tracer {
    /// Returns how often the first statement of each of a shader's lines runs in a replay, and the
    /// code that could not be counted.
    pub async fn profile(
        &self,
        replay: &impl Replay,
        shader: ShaderId,
    ) -> Result<(BTreeMap<Line, u64>, Vec<(ShaderId, Unchecked)>), Error> {
        let mut counted = dispatches_run(replay);
        counted.retain(|&id| self.workload.dispatches[id].shader == shader);
        let variants = self
            .variant_of_each(|id| counted.contains(&id).then_some(Aim::Counts))
            .await?;
        let sites_of = |variants: &[Rc<Variant>]| {
            variants
                .iter()
                .map(|it| it.recording.sites.len() as u32)
                .sum::<u32>()
        };
        let query = |_, dispatch: DispatchId| Query {
            target: Target {
                at: [sites_of(&variants[..dispatch.0]), 0, 0],
                ..Default::default()
            },
            ..Default::default()
        };
        let length = 2 * sites_of(&variants);
        let outcome = self
            .run(replay, &Job::new(&variants, &query), length)
            .await?;
        let words = self.words_of(&outcome, 0, length.into()).await?;
        let (outline, mut counts) = (&self.outlines[shader], BTreeMap::new());
        counts.extend(outline.lines_of_code.iter().map(|&line| (line, 0)));
        let sites = variants.iter().flat_map(|variant| &variant.recording.sites);
        for (site, &[low, high]) in sites.zip(words.as_chunks().0) {
            *counts.entry(outline.line_of(site.place)).or_default() +=
                u64::from(high) << 32 | u64::from(low);
        }
        Ok((counts, self.gaps_of(&variants)))
    }
}
