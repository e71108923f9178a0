//! A shader whose entries have been given probes.

use std::rc::Rc;

use super::allowances::Allowances;
use super::grid::Grid;
use super::probe::VariableId;
use super::rewrite::{Rewritten, rewrite};
use super::shadows::choose_watched;
use super::{Names, Records, Subject, Unchecked, emit};
use crate::capabilities::{Capabilities, Limit};
use crate::diagnostic::Code;
use crate::plan::{EngineResource, Plan, ResourceId};
use crate::shader::EntryId;
use crate::source::FileSpan;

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

pub struct Probed {
    pub plan: Rc<Plan>,
    pub entries: Vec<ProbedEntry>,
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

pub struct ProbedEntry {
    /// Of its name.
    pub(super) place: FileSpan,
    /// Empty if it runs as it is.
    pub(super) rewritten: Rewritten,
    pub(super) grid: Grid,
    /// The variables that could race.
    pub(super) watched: Vec<VariableId>,
}

/// Code to compile.
pub struct ProbedModule {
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

impl ProbedEntry {
    pub(super) fn has_probes(&self) -> bool {
        !self.rewritten.functions.is_empty()
    }
}

impl Probed {
    /// `records` is bound in those entries that have room for it.
    pub fn new(
        mut subject: Subject,
        plan: Rc<Plan>,
        names: Names,
        records: &EngineResource,
        room: Room,
    ) -> Self {
        let mut unchecked = std::mem::take(&mut subject.allowances.mistakes);
        let mut bytes = 0;
        let entries = EntryId::enumerate(&plan.passes).map(|(id, _)| {
  let obstacle = if !records.entries.contains(&id) {
    Some("it uses every storage buffer that the device allows, and the checker needs one")
  } else {
    (bytes > MOST_BYTES).then_some("the copies of the shader for the entries before it come to 32 MiB, which is the limit")
  };
  let entry = probe_entry(&subject, id, obstacle, room, &mut unchecked);
  if entry.has_probes() { bytes += subject.source.wgsl().len() + entry.rewritten.functions.len(); }
  entry
});
        let declared = ResourceId::enumerate(&plan.resources).map(|(_, resource)| {
            resource
                .binding
                .map_or_else(Declared::default, |binding| Declared {
                    place: subject.place_of(binding),
                    allowed: subject.allowed_for(binding),
                })
        });
        Self {
            entries: entries.collect(),
            declarations: declared.collect(),
            wgsl: subject.source.wgsl().into(),
            allowances: subject.allowances,
            binding: records.binding,
            can_annotate: subject.can_annotate,
            plan,
            names,
            unchecked,
            room,
        }
    }

    /// One for each entry that has a part in these records, and one for all the others.
    pub fn modules(&self, records: &Records) -> Vec<ProbedModule> {
        let mut modules = Vec::new();
        let mut plain = Vec::new();
        for (id, pass) in EntryId::enumerate(&self.plan.passes) {
            if records.entries[id].is_wanted() {
                let appendix = self.names.spelled(&emit::appendix(self, records, id));
                modules.push(ProbedModule {
                    wgsl: format!("{}\n{appendix}", self.wgsl),
                    entries: vec![(id, self.names.spelled("$entry"))],
                });
            } else {
                plain.push((id, self.names.renamed(&pass.entry)));
            }
        }
        if !plain.is_empty() {
            modules.push(ProbedModule {
                wgsl: self.wgsl.clone(),
                entries: plain,
            });
        }
        modules
    }

    /// The values of overrides, by the keys that they have in those modules.
    pub fn constants(&self) -> Vec<(String, f64)> {
        let renamed = |(key, value): &(String, f64)| (self.names.renamed(key), *value);
        self.plan.constants.iter().map(renamed).collect()
    }

    /// For when the browser refuses an entry's probes. It then runs as it is. Returns `false` if it
    /// already did.
    pub fn give_up_on(&mut self, id: EntryId, complaint: &str) -> bool {
        let entry = &mut self.entries[id];
        let reason = format!(
            "{} was not checked: texelpad failed to rewrite it, which is no fault of the shader's. \
             Of the rewriting, the browser said: {complaint}",
            self.plan.passes[id].entry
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

fn probe_entry(
    subject: &Subject,
    id: EntryId,
    obstacle: Option<&'static str>,
    room: Room,
    unchecked: &mut Vec<Unchecked>,
) -> ProbedEntry {
    let (pass, grid) = (
        &subject.plan.passes[id],
        Grid::of(subject.program, subject.plan, id),
    );
    let declaration = subject.module().compute_entries().nth(id.0);
    let place = subject
        .source
        .origin(declaration.map(|(_, it)| it.name_span).unwrap_or_default());
    let mut leave = |reason| unchecked.push(Unchecked { place, reason });
    let rewritten = match (obstacle, declaration) {
        _ if pass.repeat == 0 => Ok(Rewritten::default()),
        (Some(why), _) => Err(why),
        _ if !grid.can_be_numbered() => Err("it has more than 2²⁷ invocations, which is the limit"),
        (_, Some((declaration, _))) => rewrite(subject, declaration),
        (_, None) => Err("texelpad failed to rewrite it, which is no fault of the shader's"),
    };
    let mut rewritten = rewritten.unwrap_or_else(|why| {
        leave(format!("{} was not checked: {why}.", pass.entry));
        Rewritten::default()
    });
    let (watched, too_large) = choose_watched(&rewritten, grid, room.shadows);
    for variable in too_large {
        leave(format!(
            "In {}, {} was not checked for races: it is past the checker's memory limit. Check at a smaller size.",
            pass.entry, rewritten.variables[variable].name
        ));
    }
    unchecked.append(&mut rewritten.unchecked);
    ProbedEntry {
        place,
        rewritten,
        grid,
        watched,
    }
}
