//! A shader whose entries have been given probes.

use std::rc::Rc;

use texelpad_plan::{EngineResource, Plan};
use texelpad_shader::EntryId;
use texelpad_texture::capabilities::{Capabilities, Limit};
use texelpad_wgsl::diagnostic::Code;
use texelpad_wgsl::source::FileSpan;

use super::allowances::Allowances;
use super::grid::Grid;
use super::probe::VariableId;
use super::rewrite::{Rewritten, rewrite};
use super::shadows::choose_watched;
use super::{Names, Records, TypedShader, Unchecked, emit};

/// Of all entries' modules together, each of which has the whole shader in it.
const MOST_BYTES: usize = 32 << 20;

/// How many words of the records each part may take.
#[derive(Clone, Copy)]
pub struct Room {
    pub bitmaps: u64,
    pub shadows: u64,
}

impl Room {
    /// The slots have what is left.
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

pub struct InstrumentedShader {
    pub plan: Rc<Plan>,
    pub entries: Vec<InstrumentedEntry>,
    pub unchecked: Vec<Unchecked>,
    pub(super) room: Room,
    /// Of the records, in group 0.
    pub(super) binding: u32,
    /// By resource.
    pub(super) declarations: Vec<Declared>,
    pub(super) allowances: Allowances,
    pub(super) names: Names,
    /// Whether advice may name annotations such as `@from`.
    pub(super) can_annotate: bool,
    /// Without probes.
    wgsl: String,
}

pub struct InstrumentedEntry {
    /// Of its name.
    pub(super) place: FileSpan,
    /// Empty if it runs as it is.
    pub(super) rewritten: Rewritten,
    pub(super) grid: Grid,
    /// The variables that could race.
    pub(super) watched: Vec<VariableId>,
}

/// Code to compile.
pub struct InstrumentedModule {
    pub wgsl: String,
    /// Each with the name that it has here.
    pub entries: Vec<(EntryId, String)>,
}

#[derive(Default)]
pub(super) struct Declared {
    /// Empty if it is a dialect's, or the engine's own.
    pub place: FileSpan,
    pub allowed: Vec<Code>,
}

impl InstrumentedEntry {
    pub(super) fn has_probes(&self) -> bool {
        !self.rewritten.functions.is_empty()
    }
}

impl InstrumentedShader {
    pub fn new(mut shader: TypedShader, room: Room) -> Self {
        let planned = shader.planned;
        let mut unchecked = std::mem::take(&mut shader.allowances.mistakes);
        let entries = probe_entries(&shader, planned.records, room, &mut unchecked);
        let declared = planned.plan.resources.iter().map(|resource| {
            resource
                .binding
                .map_or_else(Declared::default, |binding| Declared {
                    place: shader.place_of(binding),
                    allowed: shader.allowed_for(binding),
                })
        });
        Self {
            declarations: declared.collect(),
            wgsl: shader.source.wgsl().into(),
            allowances: shader.allowances,
            binding: planned.records.binding,
            can_annotate: planned.can_annotate,
            plan: planned.plan.clone(),
            names: shader.names.clone(),
            entries,
            unchecked,
            room,
        }
    }

    /// One for each entry that has a part in these records, and one for all the others.
    pub fn modules(&self, records: &Records) -> Vec<InstrumentedModule> {
        let mut modules = Vec::new();
        let mut plain = Vec::new();
        for (id, pass) in EntryId::enumerate(&self.plan.passes) {
            if records.entries[id].is_wanted() {
                let appendix = self.names.spelled(&emit::appendix(self, records, id));
                modules.push(InstrumentedModule {
                    wgsl: format!("{}\n{appendix}", self.wgsl),
                    entries: vec![(id, self.names.spelled("$entry"))],
                });
            } else {
                plain.push((id, self.names.renamed(&pass.entry)));
            }
        }
        if !plain.is_empty() {
            modules.push(InstrumentedModule {
                wgsl: self.wgsl.clone(),
                entries: plain,
            });
        }
        modules
    }

    /// The values of overrides, by the keys that they have in those modules.
    pub fn constants(&self) -> Vec<(String, f64)> {
        self.names.renamed_keys(&self.plan.constants)
    }

    /// For when the browser refuses an entry's probes. It then runs as it is. Returns `false` if it
    /// already did.
    pub fn give_up_on(&mut self, id: EntryId, complaint: &str) -> bool {
        let entry = &mut self.entries[id];
        let reason = format!(
            "{} was not checked: texelpad failed to rewrite it, which is no fault of the shader's. \
             Of the rewriting, the browser said: {}",
            self.plan.passes[id].entry,
            self.names.as_written(complaint)
        );
        self.unchecked.push(Unchecked {
            place: entry.place,
            reason,
        });
        let had_probes = entry.has_probes();
        (entry.rewritten, entry.watched) = Default::default();
        had_probes
    }
}

fn probe_entries(
    shader: &TypedShader,
    records: &EngineResource,
    room: Room,
    unchecked: &mut Vec<Unchecked>,
) -> Vec<InstrumentedEntry> {
    let (mut entries, mut bytes) = (Vec::new(), 0);
    for (index, (function, declaration)) in shader.module().compute_entries().enumerate() {
        let (id, place) = (EntryId(index), shader.source.origin(declaration.name_span));
        let Some(pass) = shader.plan.passes.get(index) else {
            break;
        };
        let grid = Grid::of(shader.program, shader.plan, id);
        let rewritten = if pass.repeat == 0 {
            Ok(Rewritten::default())
        } else if !records.entries.contains(&id) {
            Err("it uses every storage buffer that the device allows, and the checker needs one")
        } else if !grid.can_be_numbered() {
            Err("it has more than 2²⁷ invocations, which is the limit")
        } else if bytes > MOST_BYTES {
            Err("the shader's copies for the entries before it reach the limit of 32 MiB")
        } else {
            bytes += shader.source.wgsl().len();
            rewrite(shader, function).inspect(|made| bytes += made.functions.len())
        };
        entries.push(instrumented_entry(
            &pass.entry,
            place,
            grid,
            rewritten,
            room,
            unchecked,
        ));
    }
    entries
}

fn instrumented_entry(
    name: &str,
    place: FileSpan,
    grid: Grid,
    rewritten: Result<Rewritten, &str>,
    room: Room,
    unchecked: &mut Vec<Unchecked>,
) -> InstrumentedEntry {
    let mut leave = |reason| unchecked.push(Unchecked { place, reason });
    let mut rewritten = rewritten.unwrap_or_else(|why| {
        leave(format!("{name} was not checked: {why}."));
        Rewritten::default()
    });
    let (watched, too_large) = choose_watched(&rewritten, grid, room.shadows);
    for variable in too_large {
        leave(format!(
            "In {name}, {} was not checked for races: it is past the checker's memory limit. \
             Check at a smaller size.",
            rewritten.variables[variable].name
        ));
    }
    unchecked.append(&mut rewritten.unchecked);
    InstrumentedEntry {
        place,
        rewritten,
        grid,
        watched,
    }
}
