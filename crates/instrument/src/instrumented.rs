//! A workload whose dispatches have been rewritten for the checker, to call a probe (a small
//! function that records faults) wherever something could go wrong.

use std::collections::HashMap;
use std::rc::Rc;

use texelpad_texture::capabilities::{Capabilities, Limit};
use texelpad_wgsl::diagnostic::{Code, Error};
use texelpad_wgsl::source::FileSpan;

use super::check::{Rewritten, rewrite};
use super::grid::Grid;
use super::probe::VariableId;
use super::shadows::choose_watched;
use super::{
    DispatchId, ResourceId, ShaderId, TypedShader, Unchecked, Workload, with_typed_shader,
};

/// The limit on the WGSL of all instrumented modules together. Each module repeats its whole
/// shader.
const MOST_BYTES: usize = 32 << 20;

/// Size limits, in 32-bit words, for the two largest parts of the buffer in which instrumented
/// shaders record faults.
#[derive(Clone, Copy)]
pub struct Room {
    /// The most 32-bit words for all the bitmaps that mark texels as written or as faulty.
    pub bitmaps: u64,
    /// The most 32-bit words for the race detector's record of who accessed each memory location.
    pub shadows: u64,
}

impl Room {
    /// Shares out the largest buffer that a device can bind: a quarter for bitmaps of texels, half
    /// for the race detector, and the rest for small things such as counters of faults.
    pub fn on(device: &Capabilities) -> Self {
        const MOST_BYTES: u64 = 512 << 20;
        let bytes = device
            .limit(Limit::STORAGE_SIZE)
            .min(device.limit(Limit::BUFFER_SIZE));
        let words = bytes.min(MOST_BYTES) / 4;
        Self {
            bitmaps: words / 4,
            shadows: words / 2,
        }
    }
}

pub struct Instrumented {
    pub workload: Rc<Workload>,
    /// The rewriting of each of the workload's dispatches, in the same order.
    pub dispatches: Vec<InstrumentedDispatch>,
    /// What a check will not cover, as far as that is known before anything runs.
    pub unchecked: Vec<(ShaderId, Unchecked)>,
    pub(super) room: Room,
}

pub struct InstrumentedDispatch {
    /// Where the entry's name is written.
    pub place: FileSpan,
    /// The entry point's code, rewritten with calls that detect and record faults. It is empty if
    /// the entry point runs unchecked.
    pub(super) rewritten: Rewritten,
    pub(super) grid: Grid,
    /// The variables that are watched for races.
    pub(super) watched: Vec<VariableId>,
    /// The declaration of each resource that the dispatch writes.
    pub(super) outputs: Vec<Output>,
}

/// A resource that a dispatch writes, as the dispatch's shader declares it.
#[derive(Clone)]
pub(super) struct Output {
    pub resource: ResourceId,
    /// Where the variable is declared. The place is empty if the user did not write that.
    pub place: FileSpan,
    /// The findings that an `@allow` on the declaration permits.
    pub allowed: Vec<Code>,
}

impl InstrumentedDispatch {
    pub(super) fn has_probes(&self) -> bool {
        !self.rewritten.functions.is_empty()
    }
}

impl Instrumented {
    /// Instruments every dispatch. Each pipeline is rewritten once, and neighbours with the same
    /// shader and constants share one parse.
    pub fn new(workload: &Rc<Workload>, room: Room) -> Result<Self, Error> {
        let mut all = Self {
            workload: workload.clone(),
            dispatches: Vec::new(),
            unchecked: Vec::new(),
            room,
        };
        for (id, shader) in ShaderId::enumerate(&workload.shaders) {
            all.leave(id, shader.allowances.mistakes.iter().cloned());
        }
        let (mut pipelines, mut bytes) = (HashMap::new(), 0);
        let ids = DispatchId::enumerate(&workload.dispatches).map(|(id, _)| id);
        let firsts = ids
            .clone()
            .filter(|&id| workload.first_of_pipeline(id) == id);
        for group in groups_sharing_a_module(workload, firsts) {
            with_typed_shader(workload, group[0], |shader| {
                for &id in &group {
                    pipelines.insert(id, Pipeline::new(&shader.for_dispatch(id), &mut bytes));
                }
            })?;
        }
        for id in ids {
            if let Some(pipeline) = pipelines.get_mut(&workload.first_of_pipeline(id)) {
                all.add(id, pipeline);
            }
        }
        for (id, shader) in ShaderId::enumerate(&workload.shaders) {
            let unguarded = shader.unguarded_loop.iter().map(|it| Unchecked {
                place: it.place,
                reason: format!(
                    "Nothing was checked, since it might never end. {}",
                    it.reason
                ),
            });
            all.leave(id, shader.skipped_annotations.iter().cloned());
            all.leave(id, unguarded);
        }
        Ok(all)
    }

    /// Adds the next dispatch, with the rewriting of its pipeline.
    fn add(&mut self, id: DispatchId, pipeline: &mut Pipeline) {
        let (workload, place) = (self.workload.clone(), pipeline.place);
        let dispatch = &workload.dispatches[id];
        let (name, grid) = (&dispatch.entry, Grid::of(dispatch));
        let (mut reasons, mut gaps) = (Vec::new(), Vec::new());
        let rewritten = match &mut pipeline.rewritten {
            Ok(_) if !dispatch.is_disabled && !grid.can_be_numbered() => {
                Err("it has more than 2²⁷ invocations, which is the limit")
            }
            Ok(rewritten) => {
                gaps.append(&mut rewritten.unchecked);
                Ok(rewritten.as_in(&workload, id))
            }
            Err(why) => Err(*why),
        };
        let rewritten = rewritten.unwrap_or_else(|why| {
            reasons.push(format!("{name} was not checked: {why}."));
            Rewritten::default()
        });
        let (watched, too_large) = choose_watched(&rewritten, grid, self.room.shadows);
        reasons.extend(too_large.into_iter().map(|variable| {
            format!(
                "In {name}, {} was not checked for races: it is past the checker's memory limit. \
                 Check at a smaller size.",
                rewritten.variables[variable].name
            )
        }));
        let at_entry = (reasons.into_iter()).map(|reason| Unchecked { place, reason });
        self.leave(dispatch.shader, at_entry.chain(gaps));
        let outputs = pipeline.outputs.iter().map(|output| Output {
            resource: workload.counterpart(id, output.resource),
            ..output.clone()
        });
        self.dispatches.push(InstrumentedDispatch {
            place,
            rewritten,
            grid,
            watched,
            outputs: outputs.collect(),
        });
    }

    fn leave(&mut self, shader: ShaderId, gaps: impl IntoIterator<Item = Unchecked>) {
        (self.unchecked).extend(gaps.into_iter().map(|gap| (shader, gap)));
    }

    /// Removes the added fault checks from a dispatch that the browser would not compile, and lists
    /// it as unchecked. Returns `false` if it had none, in which case the compile error is in the
    /// user's own code.
    pub fn give_up_on(&mut self, id: DispatchId, complaint: &str) -> bool {
        let (dispatch, own) = (&self.workload.dispatches[id], &self.dispatches[id]);
        let reason = format!(
            "{} was not checked: texelpad failed to rewrite it, which is no fault of the shader's. \
             Of the rewriting, the browser said: {}",
            dispatch.entry,
            self.workload.shader_of(id).names.as_written(complaint)
        );
        let (place, had_probes) = (own.place, own.has_probes());
        (self.unchecked).push((dispatch.shader, Unchecked { place, reason }));
        self.leave_out(id);
        had_probes
    }

    /// Removes the added fault checks from a dispatch, so that nothing is concluded from it.
    pub fn leave_out(&mut self, id: DispatchId) {
        let own = &mut self.dispatches[id];
        (own.rewritten, own.watched) = Default::default();
    }
}

/// What instrumenting makes of the first dispatch of a pipeline, and the later ones share.
struct Pipeline {
    place: FileSpan,
    /// The entry point with its probes, or why it cannot have any.
    rewritten: Result<Rewritten, &'static str>,
    outputs: Vec<Output>,
}

impl Pipeline {
    /// `bytes` is the running total of the WGSL that has been generated, which has a limit.
    fn new(shader: &TypedShader, bytes: &mut usize) -> Self {
        let written = shader.dispatch.bindings.iter().filter(|it| it.writes);
        let outputs = written.map(|binding| Output {
            resource: binding.resource,
            place: shader.place_of(binding.resource),
            allowed: shader.allowed_for(binding.resource),
        });
        Self {
            place: shader.entry_place(),
            rewritten: rewrite_within_limits(shader, bytes),
            outputs: outputs.collect(),
        }
    }
}

/// Splits dispatches, in order, into groups of neighbours with the same shader and constants.
pub(super) fn groups_sharing_a_module(
    workload: &Workload,
    ids: impl Iterator<Item = DispatchId>,
) -> Vec<Vec<DispatchId>> {
    let (all, ids) = (&workload.dispatches, Vec::from_iter(ids));
    let groups = ids.chunk_by(|&one, &next| all[one].shares_module_with(&all[next]));
    groups.map(Vec::from).collect()
}

/// Rewrites a dispatch's entry point to detect faults, or says why that cannot be done.
fn rewrite_within_limits(
    shader: &TypedShader,
    bytes: &mut usize,
) -> Result<Rewritten, &'static str> {
    let (function, _) = shader.entry().ok_or("it is not in the source")?;
    if shader.dispatch.is_disabled {
        Ok(Rewritten::default())
    } else if !shader.dispatch.can_record(shader.shader()) {
        Err("it uses every storage buffer that the device allows, and the checker needs one")
    } else if *bytes > MOST_BYTES {
        Err("the shader's copies for the entries before it reach the limit of 32 MiB")
    } else {
        *bytes += shader.source.wgsl().len();
        rewrite(shader, function).inspect(|made| *bytes += made.functions.len())
    }
}
