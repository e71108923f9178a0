//! Compiles variants of a dispatch's entry point, each when it is first needed. A variant has added
//! code that records one kind of thing, such as stores, prints or line counts.

use std::rc::Rc;

use futures_util::future::try_join_all;
use texelpad_gpu::{Compiling, Pipelines};
use texelpad_instrument::trace::{Aim, Recording};
use texelpad_instrument::{DispatchId, ShaderId, Unchecked, with_typed_shader};
use texelpad_wgsl::diagnostic::{Code, Error, Fault};

use super::Tracer;

/// The most cached pipelines that record one named value for every invocation. Each value that the
/// user watches needs pipelines of its own, so they would otherwise pile up.
const MOST_WATCHES_KEPT: usize = 32;
/// The limit on a shader's size times the number of dispatches. Tracing compiles a whole copy of
/// the shader for each dispatch.
const MOST_BYTES: usize = 32 << 20;

/// A dispatch's pipeline, compiled to record one kind of thing.
pub struct Variant {
    dispatch: DispatchId,
    /// What the variant records, or `None` if it is the entry without any instrumentation.
    aim: Option<Aim>,
    pub recording: Rc<Recording>,
    pub pipelines: Rc<Pipelines>,
}

impl Tracer {
    /// Returns a compiled pipeline for each dispatch. `aim_of` says what each is to record, such as
    /// stores or prints, and gives `None` for no instrumentation.
    pub(crate) async fn variant_of_each(
        &self,
        aim_of: impl Fn(DispatchId) -> Option<Aim>,
    ) -> Result<Vec<Rc<Variant>>, Error> {
        let all = (0..self.workload.dispatches.len()).map(DispatchId);
        self.variants(all.map(|id| (id, aim_of(id)))).await
    }

    /// Returns the pipelines of all the workload's dispatches, without any instrumentation.
    pub(crate) async fn plain_pipelines(&self) -> Result<Rc<Pipelines>, Error> {
        Ok(joined(self.variant_of_each(|_| None).await?.iter())?)
    }

    /// Returns a pipeline for each pair of a dispatch and what it is to record. The browser
    /// compiles those that are not yet cached concurrently.
    pub(super) async fn variants(
        &self,
        wanted: impl Iterator<Item = (DispatchId, Option<Aim>)>,
    ) -> Result<Vec<Rc<Variant>>, Error> {
        try_join_all(wanted.map(|(dispatch, aim)| self.variant(dispatch, aim))).await
    }

    pub(super) async fn variant(
        &self,
        dispatch: DispatchId,
        aim: Option<Aim>,
    ) -> Result<Rc<Variant>, Error> {
        let is_wanted = |it: &&Rc<Variant>| it.dispatch == dispatch && it.aim == aim;
        if let Some(known) = self.variants.borrow().iter().find(is_wanted) {
            return Ok(known.clone());
        }
        let recording = self.recording(dispatch, aim.as_ref())?;
        let pipelines = self.compile(dispatch, &recording).await?;
        let variant = Rc::new(Variant {
            dispatch,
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

    /// Rewrites a dispatch's entry point to record what `aim` names, such as stores or prints,
    /// without compiling it. With `None` it records nothing.
    pub(super) fn recording(&self, id: DispatchId, aim: Option<&Aim>) -> Result<Recording, Error> {
        let workload = &*self.workload;
        let entries = workload.dispatches.len();
        if entries.saturating_mul(workload.shader_of(id).written.wgsl().len()) > MOST_BYTES {
            let message = format!(
                "The shader cannot be traced: a copy of it for each of its {entries} entries would pass the limit of 32 MiB."
            );
            return Err(Code::Limit.fault(message).into());
        }
        let outline = &self.outlines[workload.dispatches[id].shader];
        with_typed_shader(workload, id, |shader| match aim {
            Some(aim) => {
                Recording::new(&shader, outline, aim).map_err(|fault| shader.source.error(fault))
            }
            None => Ok(Recording::plain(&shader)),
        })?
    }

    async fn compile(&self, id: DispatchId, recording: &Recording) -> Result<Rc<Pipelines>, Error> {
        // If an entry point has nothing of the wanted kind to record, its WGSL may equal that of a
        // pipeline compiled to record something else. That pipeline is then reused.
        let previous = (self.variants.borrow().iter())
            .find(|it| it.dispatch == id && it.pipelines.code() == recording.wgsl)
            .map(|it| it.pipelines.clone());
        if let Some(previous) = previous {
            return Ok(previous);
        }
        let (dispatch, shader) = (&self.workload.dispatches[id], self.workload.shader_of(id));
        let entry = [(recording.entry.as_str(), dispatch.layout.clone())];
        let constants = shader.names.renamed_keys(&dispatch.constants);
        let start = || Compiling::of_entries(&self.gpu, &recording.wgsl, entry, &constants, None);
        // The result of the WebGPU error scope that `watch` opens is ignored, since waiting for the
        // compilation with `finish` reports the same errors.
        let complaint = match self.gpu.watch(start).0?.finish().await {
            Ok(pipelines) => return Ok(pipelines.into()),
            Err(error) => error.cause().1.message,
        };
        let message = format!(
            "{} cannot be traced: texelpad failed to rewrite it, which is no fault of the \
             shader's. Of the rewriting, the browser said: {complaint}",
            dispatch.entry,
        );
        let place = with_typed_shader(&self.workload, id, |typed| typed.entry_place())?;
        Err(shader.error_at(place, Code::Compiler.fault(message)))
    }

    /// Lists the places in the shaders that could not be instrumented in these pipelines, and whose
    /// effects may therefore be missing from a trace. Each place is listed once.
    pub(super) fn gaps_of(&self, variants: &[Rc<Variant>]) -> Vec<(ShaderId, Unchecked)> {
        let of_variant = variants.iter().flat_map(|variant| {
            let shader = self.workload.dispatches[variant.dispatch].shader;
            (variant.recording.gaps.iter()).map(move |gap| (shader, gap.clone()))
        });
        let mut gaps: Vec<_> = of_variant.collect();
        gaps.sort_by_key(|(shader, gap)| (*shader, gap.place.file, gap.place.span));
        gaps.dedup_by_key(|(shader, gap)| (*shader, gap.place));
        gaps
    }
}

/// Joins separately compiled pipelines, one for each dispatch in order, into the one set that a run
/// takes.
pub fn joined<'v>(
    variants: impl Iterator<Item = &'v Rc<Variant>> + Clone,
) -> Result<Rc<Pipelines>, Fault> {
    Pipelines::joined(variants.map(|variant| (&*variant.pipelines, 0)))
}
