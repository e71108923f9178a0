//! The runs for details. The first counts. The next watches the least location that raced and the
//! least invocation that went wrong, so that an example does not depend on the GPU's order.

use texelpad_shader::EntryId;
use texelpad_wgsl::source::Files;

use super::race::{Race, Watch};
use super::{Finding, tally};
use crate::probe::{ProbeId, VariableId};
use crate::records::{self, Slot};
use crate::{InstrumentedShader, Readings, Records, Unchecked};

/// It takes more than two only where the least location races in a later epoch than another does,
/// or where addresses depend on the GPU's order.
const MOST_RUNS: usize = 5;

pub struct DetailRuns {
    pub records: Records,
    counts: Readings,
    /// Of the last run.
    examples: Option<Readings>,
    races: Vec<Race>,
    runs: usize,
}

/// What another run is to look for.
#[derive(Default)]
pub struct Questions {
    /// Words of the records, each with what to set it to before the run.
    pub words: Vec<(u32, u32)>,
    /// The run may stop there.
    pub last_dispatch: u32,
}

impl Questions {
    fn ask(&mut self, slot: Slot, dispatch: u32, fields: &[(u32, u32)]) {
        self.last_dispatch = self.last_dispatch.max(dispatch);
        self.words.extend(
            fields
                .iter()
                .map(|&(field, value)| (slot.start + field, value)),
        );
    }
}

impl DetailRuns {
    pub fn new(records: Records, counts: Readings) -> Self {
        let races = slots(&records, |entry| &entry.races).filter_map(|(entry, variable, slot)| {
            Race::new(entry, VariableId(variable), slot, &counts)
        });
        Self {
            races: races.collect(),
            records,
            counts,
            examples: None,
            runs: 1,
        }
    }

    /// `None` once there is nothing more to learn.
    pub fn questions(&self) -> Option<Questions> {
        let mut questions = Questions::default();
        let mut is_open = self.races.iter().any(|race| race.pair.is_none());
        for (_, _, slot) in slots(&self.records, |entry| &entry.tallies) {
            if let Some(found) = self.counts.tally(slot) {
                let wanted = found.get(records::LEAST_INVOCATION);
                is_open |= self.runs == 1 && found.get(records::EXAMPLE_INVOCATION) != !wanted;
                questions.ask(
                    slot,
                    found.dispatch,
                    &[(records::WANTED_INVOCATION, wanted)],
                );
            }
        }
        for race in self.races.iter().filter(|race| race.pair.is_none()) {
            let Watch {
                dispatch,
                location,
                epoch,
            } = race.watch;
            let fields = [
                (records::WATCHED_DISPATCH, !dispatch),
                (records::WATCHED_LOCATION, location),
                (records::WATCHED_EPOCH, epoch),
            ];
            // Writes that agree in the first dispatch may differ in a later one.
            questions.ask(race.slot, u32::MAX, &fields);
        }
        (is_open && self.runs < MOST_RUNS).then_some(questions)
    }

    pub fn take_answers(&mut self, instrumented: &InstrumentedShader, answers: Readings) {
        for race in self.races.iter_mut().filter(|race| race.pair.is_none()) {
            race.take_answer(instrumented, &self.records, &answers);
        }
        self.examples = Some(answers);
        self.runs += 1;
    }

    pub(super) fn add_findings(
        &self,
        instrumented: &InstrumentedShader,
        files: &Files,
        findings: &mut Vec<Finding>,
    ) {
        let tallied =
            slots(&self.records, |entry| &entry.tallies).filter_map(|(entry, probe, slot)| {
                let example = self
                    .examples
                    .as_ref()
                    .and_then(|readings| readings.tally(slot));
                Some(tally::Tally {
                    entry,
                    probe: &instrumented.entries[entry].rewritten.probes[probe],
                    counted: self.counts.tally(slot)?,
                    example: example.filter(|found| found.get(records::HAS_EXAMPLE) != 0),
                })
            });
        findings.extend(tally::findings(instrumented, tallied.collect()));
        findings.extend(
            self.races
                .iter()
                .filter_map(|race| race.finding(instrumented, files, &self.counts)),
        );
    }

    /// What the survey found and the run for details did not.
    pub(super) fn not_repeated(&self, instrumented: &InstrumentedShader) -> Vec<Unchecked> {
        let at_probes = slots(&self.records, |entry| &entry.tallies)
            .filter(|&(_, _, slot)| self.counts.tally(slot).is_none())
            .map(|(entry, probe, _)| {
                let probe = &instrumented.entries[entry].rewritten.probes[ProbeId(probe)];
                (probe.place, format!("`{}` went wrong", probe.text))
            });
        let in_variables = slots(&self.records, |entry| &entry.races)
            .filter(|&(_, _, slot)| self.counts.race(slot).is_none())
            .map(|(entry, variable, _)| {
                let entry = &instrumented.entries[entry];
                (
                    entry.place,
                    format!("{} raced", entry.rewritten.variables[variable].name),
                )
            });
        let unchecked = |(place, what)| Unchecked {
            place,
            reason: format!(
                "{what} in one run and not in the next. That depends on the order in which \
                 invocations run."
            ),
        };
        at_probes.chain(in_variables).map(unchecked).collect()
    }
}

/// Each with its entry, and its index in that entry's table.
fn slots<'r>(
    records: &'r Records,
    table: fn(&records::EntryRecords) -> &Vec<Option<Slot>>,
) -> impl Iterator<Item = (EntryId, usize, Slot)> + 'r {
    EntryId::enumerate(&records.entries).flat_map(move |(entry, own)| {
        let slots = table(own).iter().enumerate();
        slots.filter_map(move |(index, slot)| Some((entry, index, (*slot)?)))
    })
}
