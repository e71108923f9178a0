//! How often each line runs in a frame.

use std::collections::BTreeMap;
use std::rc::Rc;

use texelpad_instrument::Unchecked;
use texelpad_instrument::trace::{Aim, Line, Query, Target};
use texelpad_shader::EntryId;
use texelpad_wgsl::diagnostic::Error;

use super::variants::gaps_of;
use super::{Checkpoint, Job, Tracer, Variant};

impl Tracer {
    /// How often the first statement of each line ran.
    pub async fn profile(
        &self,
        checkpoint: &Checkpoint,
    ) -> Result<(BTreeMap<Line, u64>, Vec<Unchecked>), Error> {
        let cast = self
            .cast(|entry| self.runs(checkpoint, entry).then_some(Aim::Counts))
            .await?;
        let sites_of = |variants: &[Rc<Variant>]| {
            variants
                .iter()
                .map(|it| it.recording.sites.len() as u32)
                .sum::<u32>()
        };
        let query = |_, entry: EntryId| Query {
            target: Target {
                at: [sites_of(&cast[..entry.0]), 0, 0],
                ..Default::default()
            },
            ..Default::default()
        };
        let length = 2 * sites_of(&cast);
        let outcome = self
            .run(checkpoint, &Job::new(&cast, &query), length)
            .await?;
        let words = self.words_of(&outcome, 0, length.into()).await?;
        let mut counts = BTreeMap::new();
        counts.extend(self.outline.lines_of_code.iter().map(|&line| (line, 0)));
        let sites = cast.iter().flat_map(|variant| &variant.recording.sites);
        for (site, &[low, high]) in sites.zip(words.as_chunks().0) {
            *counts.entry(self.outline.line_of(site.place)).or_default() +=
                u64::from(high) << 32 | u64::from(low);
        }
        Ok((counts, gaps_of(&cast)))
    }
}
