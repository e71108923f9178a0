//! A workload whose dispatches have been rewritten for the checker, to call a probe (a small
//! function that records faults) wherever something could go wrong.

use std::rc::Rc;

use texelpad_texture::capabilities::{Capabilities, Limit};
use texelpad_wgsl::diagnostic::{Code, Error};
use texelpad_wgsl::source::FileSpan;

use super::check::{Rewritten, rewrite};
use super::grid::Grid;
use super::probe::VariableId;
use super::shadows::choose_watched;
use super::{
    DispatchId, Records, ResourceId, ShaderId, TypedShader, Unchecked, Workload, emit,
    with_typed_shader,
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

/// One module for the browser to compile.
pub struct InstrumentedModule {
    pub wgsl: String,
    /// The values of overrides, by the keys that they have in this module.
    pub constants: Vec<(String, f64)>,
    /// The dispatches that run this module, each with the name that its entry has in it.
    pub entries: Vec<(DispatchId, String)>,
}

/// A resource that a dispatch writes, as the dispatch's shader declares it.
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
    /// Instruments every dispatch. Neighbours with the same shader and constants share one parse.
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
        let mut bytes = 0;
        for group in groups_sharing_a_module(workload) {
            with_typed_shader(workload, group[0], |shader| {
                for &id in &group {
                    all.add(&shader.for_dispatch(id), &mut bytes);
                }
            })?;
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

    /// Instruments the next dispatch. `bytes` counts the WGSL of the modules made so far.
    fn add(&mut self, shader: &TypedShader, bytes: &mut usize) {
        let (dispatch, place) = (shader.dispatch, shader.entry_place());
        let (name, grid) = (&dispatch.entry, Grid::of(dispatch));
        let mut reasons = Vec::new();
        let mut rewritten = rewrite_within_limits(shader, bytes).unwrap_or_else(|why| {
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
        self.leave(
            dispatch.shader,
            at_entry.chain(rewritten.unchecked.drain(..)),
        );
        let written = dispatch.bindings.iter().filter(|it| it.writes);
        let outputs = written.map(|binding| Output {
            resource: binding.resource,
            place: shader.place_of(binding.resource),
            allowed: shader.allowed_for(binding.resource),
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

    /// Generates the WGSL modules for one run. Each dispatch that records faults has a module of
    /// its own, and the others share their shader's uninstrumented code.
    pub fn modules(&self, records: &Records) -> Vec<InstrumentedModule> {
        let (workload, mut modules) = (&self.workload, Vec::new());
        for group in groups_sharing_a_module(workload) {
            let shader = workload.shader_of(group[0]);
            let (wgsl, names) = (shader.code.wgsl(), &shader.names);
            let constants = names.renamed_keys(&workload.dispatches[group[0]].constants);
            let mut plain = Vec::new();
            for id in group {
                if records.dispatches[id].is_wanted() {
                    let appendix = names.spelled(&emit::appendix(self, records, id));
                    modules.push(InstrumentedModule {
                        wgsl: format!("{wgsl}\n{appendix}"),
                        constants: constants.clone(),
                        entries: vec![(id, names.spelled("$entry"))],
                    });
                } else {
                    plain.push((id, names.renamed(&workload.dispatches[id].entry)));
                }
            }
            if !plain.is_empty() {
                modules.push(InstrumentedModule {
                    wgsl: wgsl.into(),
                    constants,
                    entries: plain,
                });
            }
        }
        modules
    }

    /// Removes the added fault checks from a dispatch that the browser would not compile, and lists
    /// it as unchecked. Returns `false` if it had none, in which case the compile error is in the
    /// user's own code.
    pub fn give_up_on(&mut self, id: DispatchId, complaint: &str) -> bool {
        let (dispatch, own) = (&self.workload.dispatches[id], &mut self.dispatches[id]);
        let reason = format!(
            "{} was not checked: texelpad failed to rewrite it, which is no fault of the shader's. \
             Of the rewriting, the browser said: {}",
            dispatch.entry,
            self.workload.shader_of(id).names.as_written(complaint)
        );
        let place = own.place;
        (self.unchecked).push((dispatch.shader, Unchecked { place, reason }));
        let had_probes = own.has_probes();
        (own.rewritten, own.watched) = Default::default();
        had_probes
    }
}

/// Splits the dispatches, in order, into groups of neighbours with the same shader and constants.
fn groups_sharing_a_module(workload: &Workload) -> Vec<Vec<DispatchId>> {
    let all = &workload.dispatches;
    let ids: Vec<_> = (0..all.len()).map(DispatchId).collect();
    let groups = ids.chunk_by(|&one, &next| all[one].shares_module_with(&all[next]));
    groups.map(Vec::from).collect()
}

/// Rewrites a dispatch's entry point to detect faults, or says why that cannot be done. `bytes` is
/// the running total of WGSL generated, which has a limit.
fn rewrite_within_limits(
    shader: &TypedShader,
    bytes: &mut usize,
) -> Result<Rewritten, &'static str> {
    let (function, _) = shader.entry().ok_or("it is not in the source")?;
    if shader.dispatch.is_disabled {
        Ok(Rewritten::default())
    } else if !shader.dispatch.can_record(shader.shader()) {
        Err("it uses every storage buffer that the device allows, and the checker needs one")
    } else if !Grid::of(shader.dispatch).can_be_numbered() {
        Err("it has more than 2²⁷ invocations, which is the limit")
    } else if *bytes > MOST_BYTES {
        Err("the shader's copies for the entries before it reach the limit of 32 MiB")
    } else {
        *bytes += shader.source.wgsl().len();
        rewrite(shader, function).inspect(|made| *bytes += made.functions.len())
    }
}
