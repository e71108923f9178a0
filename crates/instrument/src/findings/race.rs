//! Finds an example of a race: two conflicting accesses to one location.

use texelpad_wgsl::diagnostic::{Code, Severity};

use super::race_message::RaceMessage;
use super::{Finding, Texels};
use crate::probe::{AccessKind, ProbeId, VariableId};
use crate::readings::{Found, Raised, least};
use crate::records::{self, Alarm, Slot};
use crate::{DispatchId, Instrumented, Readings, Records};

pub struct Race {
    dispatch: DispatchId,
    variable: VariableId,
    pub slot: Slot,
    pub watch: Watch,
    pub pair: Option<Pair>,
}

/// The memory location, the dispatch and the stretch between barriers at which the next run of the
/// shader looks for the two conflicting accesses of a race.
#[derive(Clone, Copy)]
pub struct Watch {
    pub dispatch_number: u32,
    pub location: u32,
    /// Which stretch between barriers the race is in, from 1. It is 0 for a race across workgroups,
    /// which no barrier can fix.
    pub epoch: u32,
}

#[derive(Clone, Copy)]
pub struct Sighting {
    pub probe: ProbeId,
    pub kind: AccessKind,
    pub invocation: u32,
}

pub struct Pair {
    /// The two conflicting accesses, in the order of the source.
    pub sides: [Sighting; 2],
    /// Whether racing writes always stored the same value as each other.
    pub has_one_value: bool,
}

impl Watch {
    /// Chooses which of a variable's races to record an example of in the next run. One across
    /// workgroups comes first, as it takes the greater change to fix.
    fn of(found: &Found) -> Option<Self> {
        let (location, epoch) = match found.least(records::LEAST_ACROSS) {
            Some(location) => (location, 0),
            None => (
                found.least(records::LEAST_WITHIN)?,
                found.least(records::LEAST_EPOCH)?,
            ),
        };
        Some(Self {
            dispatch_number: found.dispatch_number,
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
        dispatch: DispatchId,
        variable: VariableId,
        slot: Slot,
        counts: &Readings,
    ) -> Option<Self> {
        Some(Self {
            dispatch,
            variable,
            slot,
            watch: Watch::of(&counts.race(slot)?)?,
            pair: None,
        })
    }

    /// Takes two conflicting accesses, as the example of this race, from a run that recorded the
    /// accesses to one chosen location. If it saw no conflict there, the next run is aimed at a
    /// location where this one did find a race.
    pub fn take_answer(
        &mut self,
        instrumented: &Instrumented,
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
        instrumented: &Instrumented,
        records: &Records,
        answers: &Readings,
    ) -> Vec<Sighting> {
        let mut sightings = Vec::new();
        for (probe, details) in
            ProbeId::enumerate(&instrumented.dispatches[self.dispatch].rewritten.probes)
        {
            if let Some(access) = details
                .access
                .filter(|access| access.variable == self.variable)
                && let Some(start) = records.dispatches[self.dispatch].sightings[probe]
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

    /// Picks two conflicting accesses from those recorded at one memory location. A pair with a
    /// read comes first, since two writes may do no harm.
    fn conflict(
        &self,
        instrumented: &Instrumented,
        sightings: &[Sighting],
    ) -> Option<[Sighting; 2]> {
        let dispatch = &instrumented.dispatches[self.dispatch];
        let owner = |sighting: Sighting| match self.watch.is_across_workgroups() {
            true => dispatch.grid.workgroup_of(sighting.invocation),
            false => sighting.invocation,
        };
        let place = |sighting: Sighting| dispatch.rewritten.probes[sighting.probe].place.span;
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
        instrumented: &Instrumented,
        raised: &Raised,
        counts: &Readings,
    ) -> Option<Finding> {
        let (dispatch, found) = (
            &instrumented.dispatches[self.dispatch],
            counts.race(self.slot)?,
        );
        let workload = &instrumented.workload;
        let variable = &dispatch.rewritten.variables[self.variable];
        let texture = variable
            .resource
            .and_then(|id| Some((id, workload.resources[id].descriptor()?.size)));
        let count = found.sum(records::COUNT);
        let message = RaceMessage {
            shader: workload.shader_of(self.dispatch),
            is_recorded: workload.is_recorded,
            dispatch,
            variable,
            size: texture.map(|(_, size)| size),
            count,
            watch: self.watch,
        };
        let sides = self.pair.as_ref().map(|pair| {
            pair.sides.map(|side| {
                (
                    dispatch.rewritten.probes[side.probe].place,
                    dispatch.grid.global_id(side.invocation),
                )
            })
        });
        let place = sides.map_or(dispatch.place, |[(place, _), _]| place);
        Some(Finding {
            dispatches: raised
                .sharing(workload, self.dispatch, Alarm::Race(self.variable))
                .into(),
            dispatch_number: found.dispatch_number,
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
                (workload.dispatches[self.dispatch].shader, place),
                self.dispatch,
                message.text(self.pair.as_ref()),
            )
        })
    }
}
