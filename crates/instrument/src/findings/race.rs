//! Finds two accesses that conflict, at one location that raced.

use texelpad_shader::EntryId;
use texelpad_wgsl::diagnostic::{Code, Severity};
use texelpad_wgsl::source::Files;

use super::race_message::Story;
use super::{Finding, Texels};
use crate::probe::{AccessKind, ProbeId, VariableId};
use crate::readings::{Found, least};
use crate::records::{self, Slot};
use crate::{InstrumentedShader, Readings, Records};

pub struct Race {
    entry: EntryId,
    variable: VariableId,
    pub slot: Slot,
    pub watch: Watch,
    pub pair: Option<Pair>,
}

#[derive(Clone, Copy)]
pub struct Watch {
    pub dispatch: u32,
    pub location: u32,
    /// 0 for a race across workgroups, which no barrier mends.
    pub epoch: u32,
}

#[derive(Clone, Copy)]
pub struct Sighting {
    pub probe: ProbeId,
    pub kind: AccessKind,
    pub invocation: u32,
}

pub struct Pair {
    /// In the order of the source.
    pub sides: [Sighting; 2],
    /// Whether the writes agree, wherever and whenever they raced.
    pub has_one_value: bool,
}

impl Watch {
    /// A race across workgroups comes first, as it takes the greater change to mend.
    fn of(found: &Found) -> Option<Self> {
        let (location, epoch) = match found.least(records::LEAST_ACROSS) {
            Some(location) => (location, 0),
            None => (
                found.least(records::LEAST_WITHIN)?,
                found.least(records::LEAST_EPOCH)?,
            ),
        };
        Some(Self {
            dispatch: found.dispatch,
            location,
            epoch,
        })
    }

    pub fn is_across_workgroups(self) -> bool {
        self.epoch == 0
    }
}

impl Race {
    pub fn new(
        entry: EntryId,
        variable: VariableId,
        slot: Slot,
        counts: &Readings,
    ) -> Option<Self> {
        Some(Self {
            entry,
            variable,
            slot,
            watch: Watch::of(&counts.race(slot)?)?,
            pair: None,
        })
    }

    /// If the watch has seen no conflict, it moves to where this run found one.
    pub fn take_answer(
        &mut self,
        instrumented: &InstrumentedShader,
        records: &Records,
        answers: &Readings,
    ) {
        let Some(found) = answers.race(self.slot) else {
            return;
        };
        match self.conflict(
            instrumented,
            &self.sightings(instrumented, records, answers),
        ) {
            Some(sides) => {
                let has_one_value = found.sum(records::DIFFERING) == 0;
                self.pair = Some(Pair {
                    sides,
                    has_one_value,
                });
            }
            None => self.watch = Watch::of(&found).unwrap_or(self.watch),
        }
    }

    fn sightings(
        &self,
        instrumented: &InstrumentedShader,
        records: &Records,
        answers: &Readings,
    ) -> Vec<Sighting> {
        let mut sightings = Vec::new();
        for (probe, details) in
            ProbeId::enumerate(&instrumented.entries[self.entry].rewritten.probes)
        {
            if let Some(access) = details
                .access
                .filter(|access| access.variable == self.variable)
                && let Some(start) = records.entries[self.entry].sightings[probe]
            {
                for words in &answers.windows {
                    if let Some(&[first, last]) = words.get(start as usize..start as usize + 2)
                        && let Some(first) = least(first)
                    {
                        let kind = access.kind;
                        sightings.extend([first, last].map(|invocation| Sighting {
                            probe,
                            kind,
                            invocation,
                        }));
                    }
                }
            }
        }
        sightings
    }

    /// One with a read comes first, since two writes may do no harm.
    fn conflict(
        &self,
        instrumented: &InstrumentedShader,
        sightings: &[Sighting],
    ) -> Option<[Sighting; 2]> {
        let entry = &instrumented.entries[self.entry];
        let owner = |sighting: Sighting| match self.watch.is_across_workgroups() {
            true => entry.grid.workgroup_of(sighting.invocation),
            false => sighting.invocation,
        };
        let place = |sighting: Sighting| entry.rewritten.probes[sighting.probe].place.span;
        let pairs = sightings
            .iter()
            .flat_map(|&one| sightings.iter().map(move |&other| [one, other]));
        pairs
            .filter(|&[one, other]| {
                one.kind.flags() | other.kind.flags() == AccessKind::CONFLICT
                    && owner(one) != owner(other)
            })
            .min_by_key(|sides| {
                let only_write = sides.iter().all(|side| side.kind == AccessKind::Write);
                (only_write, sides.map(place))
            })
    }

    pub fn finding(
        &self,
        instrumented: &InstrumentedShader,
        files: &Files,
        counts: &Readings,
    ) -> Option<Finding> {
        let (entry, found) = (&instrumented.entries[self.entry], counts.race(self.slot)?);
        let variable = &entry.rewritten.variables[self.variable];
        let texture = variable
            .resource
            .and_then(|id| Some((id, instrumented.plan.resources[id].descriptor()?.size)));
        let count = found.sum(records::COUNT);
        let story = Story {
            files,
            entry,
            variable,
            size: texture.map(|(_, size)| size),
            count,
            watch: self.watch,
            can_annotate: instrumented.can_annotate,
        };
        let sides = self.pair.as_ref().map(|pair| {
            pair.sides.map(|side| {
                (
                    entry.rewritten.probes[side.probe].place,
                    entry.grid.global_id(side.invocation),
                )
            })
        });
        let place = sides.map_or(entry.place, |[(place, _), _]| place);
        Some(Finding {
            dispatch: found.dispatch,
            resource: Some(variable.name.clone()),
            count: Some(count),
            invocation: sides.map(|[(_, invocation), _]| invocation),
            other: sides.map(|[_, other]| other),
            texels: texture.and_then(|(texture, size)| {
                Some(Texels {
                    texture,
                    size,
                    bits: found.bitmap(size)?,
                })
            }),
            ..Finding::new(
                Severity::Warning,
                Code::Race,
                place,
                self.entry,
                story.tell(self.pair.as_ref()),
            )
        })
    }
}
