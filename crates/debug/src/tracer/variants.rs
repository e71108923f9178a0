//! Compiles an entry for an aim, the first time that it is needed.

use std::rc::Rc;

use futures_util::future::try_join_all;
use texelpad_gpu::{Compiling, Pipelines};
use texelpad_instrument::Unchecked;
use texelpad_instrument::trace::{Aim, Recording};
use texelpad_shader::EntryId;
use texelpad_wgsl::diagnostic::{Code, Error};
use texelpad_wgsl::order::sort_by_key;

use super::Tracer;

/// Each watched name has variants of its own.
const MOST_WATCHES_KEPT: usize = 32;
/// Of one variant of each entry, each of which has the whole shader in it.
const MOST_BYTES: usize = 32 << 20;

pub struct Variant {
    entry: EntryId,
    /// `None` for the entry as it is.
    aim: Option<Aim>,
    pub recording: Rc<Recording>,
    pub pipelines: Rc<Pipelines>,
}

impl Tracer {
    /// One for each entry, with the aim that `aim_of` gives it.
    pub(super) async fn cast(
        &self,
        aim_of: impl Fn(EntryId) -> Option<Aim>,
    ) -> Result<Vec<Rc<Variant>>, Error> {
        let entries = (0..self.replica.plan.passes.len()).map(EntryId);
        self.variants(entries.map(|entry| (entry, aim_of(entry))))
            .await
    }

    /// The browser compiles those that are new side by side.
    pub(super) async fn variants(
        &self,
        wanted: impl Iterator<Item = (EntryId, Option<Aim>)>,
    ) -> Result<Vec<Rc<Variant>>, Error> {
        try_join_all(wanted.map(|(entry, aim)| self.variant(entry, aim))).await
    }

    pub(super) async fn variant(
        &self,
        entry: EntryId,
        aim: Option<Aim>,
    ) -> Result<Rc<Variant>, Error> {
        let is_wanted = |it: &&Rc<Variant>| it.entry == entry && it.aim == aim;
        if let Some(known) = self.variants.borrow().iter().find(is_wanted) {
            return Ok(known.clone());
        }
        let recording = self.recording(entry, aim.as_ref())?;
        let pipelines = self.compile(entry, &recording).await?;
        let variant = Rc::new(Variant {
            entry,
            aim,
            recording: recording.into(),
            pipelines,
        });
        let mut kept = self.variants.borrow_mut();
        let is_watch = |it: &Rc<Variant>| matches!(it.aim, Some(Aim::Watch(_)));
        if kept.iter().filter(|it| is_watch(it)).count() >= MOST_WATCHES_KEPT {
            kept.retain(|it| !is_watch(it));
        }
        kept.push(variant.clone());
        Ok(variant)
    }

    pub(super) fn recording(&self, entry: EntryId, aim: Option<&Aim>) -> Result<Recording, Error> {
        let (entries, bytes) = (
            self.replica.plan.passes.len(),
            self.replica.source.wgsl().len(),
        );
        if entries.saturating_mul(bytes) > MOST_BYTES {
            let message = format!(
                "The shader cannot be traced: a copy of it for each of its {entries} entries would pass the limit of 32 MiB."
            );
            return Err(Code::Limit.fault(message).into());
        }
        let recording = self.replica.with_typed_shader(|shader| match aim {
            Some(aim) => Recording::new(&shader, &self.outline, entry, aim),
            None => Ok(Recording::plain(&shader, entry)),
        })?;
        recording.map_err(|fault| self.replica.source.error(fault))
    }

    async fn compile(&self, entry: EntryId, recording: &Recording) -> Result<Rc<Pipelines>, Error> {
        let replica = &self.replica;
        // An entry with no site for one aim is the same code for another.
        let previous = (self.variants.borrow().iter())
            .find(|it| it.entry == entry && it.pipelines.code() == recording.wgsl)
            .map(|it| it.pipelines.clone());
        if let Some(previous) = previous {
            return Ok(previous);
        }
        let pass = [(recording.entry.as_str(), &replica.plan.passes[entry])];
        let constants = replica.names.renamed_keys(&replica.plan.constants);
        // Whatever the browser refuses is in the messages too.
        let start = || Compiling::of_entries(&self.gpu, &recording.wgsl, pass, &constants, None);
        let compiled = self.gpu.watch(start).0?.finish().await;
        compiled.map(Rc::new).map_err(|error| {
            let declared = &replica.program.entries[entry];
            let message = format!(
                "{} cannot be traced: texelpad failed to rewrite it, which is no fault of the \
                 shader's. Of the rewriting, the browser said: {}",
                declared.name,
                error.cause().1.message
            );
            replica
                .source
                .error(declared.span.fault(Code::Compiler, message))
        })
    }
}

/// What any of them may miss, each once.
pub fn gaps_of<'v>(variants: impl IntoIterator<Item = &'v Rc<Variant>>) -> Vec<Unchecked> {
    let all = variants
        .into_iter()
        .flat_map(|variant| variant.recording.gaps.clone());
    let mut gaps: Vec<_> = all.collect();
    sort_by_key(&mut gaps, |gap| (gap.place.file, gap.place.span));
    gaps.dedup_by_key(|gap| gap.place);
    gaps
}
