//! Decides how to run the shaders again once a first run has flagged faults. One run counts the
//! faults. The next records an example of each, at the lowest memory location that raced or the
//! lowest invocation that went wrong, so that the example in a message does not depend on the order
//! in which the GPU runs invocations.

use super::race::{Race, Watch};
use super::{Finding, tally};
use crate::probe::{ProbeId, VariableId};
use crate::readings::Raised;
use crate::records::{self, Alarm, Slot};
use crate::{DispatchId, Instrumented, Readings, Records, ShaderId, Unchecked};

/// The most times that the shaders are run again to count faults and find examples. More than two
/// are needed only if the lowest racing location and the earliest racing stretch between barriers
/// belong to different races, or if addresses depend on the order of invocations.
const MOST_RUNS: usize = 5;

pub struct DetailRuns {
    records: Records,
    counts: Readings,
    /// What the shaders recorded in the latest run that looked for an example of each fault. It is
    /// `None` while only the run that counts the faults has been made.
    examples: Option<Readings>,
    races: Vec<Race>,
    runs: usize,
}

/// What the next run of a check is to look for.
#[derive(Default)]
struct Questions {
    /// The words to set before the run in the buffer where the shaders record faults, each as an
    /// index and a value. They say which invocation or location to record an example from.
    words: Vec<(u32, u32)>,
    /// The position of the last dispatch that has to be run to find the wanted examples of faults.
    last_dispatch: u32,
}

impl Questions {
    fn ask(&mut self, slot: Slot, dispatch_number: u32, fields: &[(u32, u32)]) {
        self.last_dispatch = self.last_dispatch.max(dispatch_number);
        self.words.extend(
            fields
                .iter()
                .map(|&(field, value)| (slot.start + field, value)),
        );
    }
}

impl DetailRuns {
    /// Makes as many runs as it takes to count and describe the faults that `records` has room for.
    /// `run` makes one: it takes the words to set first, each as an index and a value, and the number
    /// of the first dispatch that need not run.
    pub async fn gather<E>(
        instrumented: &Instrumented,
        records: Records,
        run: impl AsyncFn(&Records, &[(u32, u32)], u32) -> Result<Readings, E>,
    ) -> Result<Self, E> {
        let counts = run(&records, &[], u32::MAX).await?;
        let mut runs = Self::new(records, counts);
        while let Some(asked) = runs.questions() {
            let end = asked.last_dispatch.saturating_add(1);
            let answers = run(&runs.records, &asked.words, end).await?;
            runs.take_answers(instrumented, answers);
        }
        Ok(runs)
    }

    pub(crate) fn new(records: Records, counts: Readings) -> Self {
        let races =
            slots(&records, |dispatch| &dispatch.races).filter_map(|(dispatch, variable, slot)| {
                Race::new(dispatch, VariableId(variable), slot, &counts)
            });
        Self {
            races: races.collect(),
            records,
            counts,
            examples: None,
            runs: 1,
        }
    }

    /// Returns what the next run should look for, or `None` if no further run is needed.
    fn questions(&self) -> Option<Questions> {
        let mut questions = Questions::default();
        let mut is_open = self.races.iter().any(|race| race.pair.is_none());
        for (_, _, slot) in slots(&self.records, |dispatch| &dispatch.tallies) {
            if let Some(found) = self.counts.tally(slot) {
                let wanted = found.get(records::LEAST_INVOCATION);
                is_open |= self.runs == 1 && found.get(records::EXAMPLE_INVOCATION) != !wanted;
                questions.ask(
                    slot,
                    found.dispatch_number,
                    &[(records::WANTED_INVOCATION, wanted)],
                );
            }
        }
        for race in self.races.iter().filter(|race| race.pair.is_none()) {
            let Watch {
                dispatch_number,
                location,
                epoch,
            } = race.watch;
            let fields = [
                (records::WATCHED_DISPATCH, !dispatch_number),
                (records::WATCHED_LOCATION, location),
                (records::WATCHED_EPOCH, epoch),
            ];
            // The run goes through every dispatch (`u32::MAX`), since racing writes that store
            // equal values in the first dispatch may store different ones in a later one.
            questions.ask(race.slot, u32::MAX, &fields);
        }
        (is_open && self.runs < MOST_RUNS).then_some(questions)
    }

    pub(crate) fn take_answers(&mut self, instrumented: &Instrumented, answers: Readings) {
        for race in self.races.iter_mut().filter(|race| race.pair.is_none()) {
            race.take_answer(instrumented, &self.records, &answers);
        }
        self.examples = Some(answers);
        self.runs += 1;
    }

    pub(super) fn add_findings(
        &self,
        instrumented: &Instrumented,
        raised: &Raised,
        findings: &mut Vec<Finding>,
    ) {
        let workload = &instrumented.workload;
        let tallied = slots(&self.records, |dispatch| &dispatch.tallies).filter_map(
            |(dispatch, probe, slot)| {
                let example = self
                    .examples
                    .as_ref()
                    .and_then(|readings| readings.tally(slot));
                Some(tally::Tally {
                    dispatch,
                    probe: instrumented.dispatches[dispatch].rewritten.probes[probe]
                        .as_in(workload, dispatch),
                    sharing: raised.sharing(workload, dispatch, Alarm::Probe(ProbeId(probe))),
                    counted: self.counts.tally(slot)?,
                    example: example.filter(|found| found.get(records::HAS_EXAMPLE) != 0),
                })
            },
        );
        findings.extend(tally::findings(instrumented, tallied.collect()));
        findings.extend(
            self.races
                .iter()
                .filter_map(|race| race.finding(instrumented, raised, &self.counts)),
        );
    }

    /// Lists the faults that the first run flagged, but that did not happen again in the run that
    /// was to count them.
    pub(super) fn not_repeated(&self, instrumented: &Instrumented) -> Vec<(ShaderId, Unchecked)> {
        let at_probes = slots(&self.records, |dispatch| &dispatch.tallies)
            .filter(|&(_, _, slot)| self.counts.tally(slot).is_none())
            .map(|(dispatch, probe, _)| {
                let probe = &instrumented.dispatches[dispatch].rewritten.probes[ProbeId(probe)];
                (
                    dispatch,
                    probe.place,
                    format!("`{}` went wrong", probe.text),
                )
            });
        let in_variables = slots(&self.records, |dispatch| &dispatch.races)
            .filter(|&(_, _, slot)| self.counts.race(slot).is_none())
            .map(|(dispatch, variable, _)| {
                let own = &instrumented.dispatches[dispatch];
                let name = &own.rewritten.variables[variable].name;
                (dispatch, own.place, format!("{name} raced"))
            });
        let unchecked = |(dispatch, place, what): (DispatchId, _, _)| {
            let reason = format!(
                "{what} in one run and not in the next. That depends on the order in which \
                 invocations run."
            );
            let shader = instrumented.workload.dispatches[dispatch].shader;
            (shader, Unchecked { place, reason })
        };
        at_probes.chain(in_variables).map(unchecked).collect()
    }
}

/// Lists the slots (the buffer words that describe one fault) of every dispatch, each with its
/// dispatch and its index. `table` picks the list: slots by checked operation, or by variable.
fn slots<'r>(
    records: &'r Records,
    table: fn(&records::DispatchRecords) -> &Vec<Option<Slot>>,
) -> impl Iterator<Item = (DispatchId, usize, Slot)> + 'r {
    DispatchId::enumerate(&records.dispatches).flat_map(move |(dispatch, own)| {
        let slots = table(own).iter().enumerate();
        slots.filter_map(move |(index, slot)| Some((dispatch, index, (*slot)?)))
    })
}
