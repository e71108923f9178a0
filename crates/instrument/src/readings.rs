//! Decodes the faults that instrumented shaders recorded, once their buffer is back from the GPU.

use std::collections::HashMap;

use texelpad_wgsl::diagnostic::Code;

use super::probe::ProbeId;
use super::records::{self, Alarm, Records, Slot};
use super::{DispatchId, Instrumented, Workload};

/// The buffer of recorded faults as read back, without the race detector's working memory. If that
/// detector needed several runs to cover all locations, there is a copy from each, and the copies
/// differ only in their races.
pub struct Readings {
    pub(super) windows: Vec<Vec<u32>>,
}

/// The recorded words that count and describe one fault. Race detection may take several runs over
/// different locations, and only the runs that saw the fault in the earliest dispatch are used.
pub(super) struct Found<'r> {
    pub dispatch_number: u32,
    slot: Slot,
    windows: Vec<&'r [u32]>,
}

/// The dispatches that raised each alarm of each pipeline, in order.
#[derive(Default)]
pub(super) struct Raised(HashMap<(DispatchId, Alarm), Vec<DispatchId>>);

impl Raised {
    /// Lists the dispatches with the same pipeline as `id` that raised an alarm.
    pub fn sharing(&self, workload: &Workload, id: DispatchId, alarm: Alarm) -> &[DispatchId] {
        let found = self.0.get(&(workload.first_of_pipeline(id), alarm));
        found.map_or(&[], Vec::as_slice)
    }
}

impl Readings {
    pub fn new(windows: Vec<Vec<u32>>) -> Self {
        Self { windows }
    }

    pub(super) fn is_raised(
        &self,
        instrumented: &Instrumented,
        survey: &Records,
        dispatch: DispatchId,
        alarm: Alarm,
    ) -> bool {
        let bit = alarm.bit(&instrumented.dispatches[dispatch]);
        survey.dispatches[dispatch].alarms.is_some_and(|start| {
            let mut words = self
                .windows
                .iter()
                .map(|words| word(words, start + bit / 32));
            words.any(|alarms| alarms >> (bit % 32) & 1 == 1)
        })
    }

    /// Gathers the faults that these readings from a survey flag, but for those that their
    /// dispatches allow.
    pub(super) fn raised(&self, instrumented: &Instrumented, survey: &Records) -> Raised {
        let (workload, mut raised) = (&instrumented.workload, Raised::default());
        for (id, own) in DispatchId::enumerate(&instrumented.dispatches) {
            let is_raised = |alarm| self.is_raised(instrumented, survey, id, alarm);
            let probes = ProbeId::enumerate(&own.rewritten.probes)
                .filter_map(|(id, probe)| Some((Alarm::Probe(id), probe.check?.code())));
            let races = (own.watched.iter())
                .filter(|_| !is_raised(Alarm::TooManyBarriers))
                .map(|&variable| (Alarm::Race(variable), Code::Race));
            for (alarm, code) in probes.chain(races) {
                if is_raised(alarm) && !workload.dispatches[id].allowed.contains(&code) {
                    let key = (workload.first_of_pipeline(id), alarm);
                    raised.0.entry(key).or_default().push(id);
                }
            }
        }
        raised
    }

    /// Lays out the buffer for a second run, which counts and describes each fault that these
    /// readings from the first run flag, in the first dispatch of its pipeline to have it. Returns
    /// `None` if they flag none.
    pub fn details_wanted(&self, instrumented: &Instrumented, survey: &Records) -> Option<Records> {
        let raised = self.raised(instrumented, survey);
        let is_first =
            |id, alarm| raised.sharing(&instrumented.workload, id, alarm).first() == Some(&id);
        (!raised.0.is_empty()).then(|| Records::for_details(instrumented, &is_first))
    }

    pub(super) fn tally(&self, slot: Slot) -> Option<Found<'_>> {
        found(self.windows.get(..1)?, slot)
    }

    pub(super) fn race(&self, slot: Slot) -> Option<Found<'_>> {
        found(&self.windows, slot)
    }

    pub(super) fn bitmap(&self, start: u32, size: [u32; 3]) -> Vec<u32> {
        let first = self.windows.first().map(Vec::as_slice);
        united(first.as_slice(), start, size)
    }
}

fn word(words: &[u32], index: u32) -> u32 {
    words.get(index as usize).copied().unwrap_or(0)
}

/// Decodes a minimum that was stored as its complement. Returns `None` if nothing was stored.
pub(super) fn least(complement: u32) -> Option<u32> {
    (complement != 0).then_some(!complement)
}

fn found(windows: &[Vec<u32>], slot: Slot) -> Option<Found<'_>> {
    let first = |words: &[u32]| least(word(words, slot.start + records::FIRST_DISPATCH));
    let all = windows.iter().map(Vec::as_slice);
    let dispatch_number = all.clone().filter_map(first).min()?;
    Some(Found {
        dispatch_number,
        slot,
        windows: all
            .filter(|words| first(words) == Some(dispatch_number))
            .collect(),
    })
}

fn united(windows: &[&[u32]], start: u32, size: [u32; 3]) -> Vec<u32> {
    let words = start..start + records::bitmap_words(size) as u32;
    let unite = |index| {
        windows
            .iter()
            .fold(0, |all, words| all | word(words, index))
    };
    words.map(unite).collect()
}

impl Found<'_> {
    fn each(&self, field: u32) -> impl Iterator<Item = u32> {
        self.windows
            .iter()
            .map(move |words| word(words, self.slot.start + field))
    }

    pub fn get(&self, field: u32) -> u32 {
        self.each(field).next().unwrap_or(0)
    }

    pub fn sum(&self, field: u32) -> u64 {
        self.each(field).map(u64::from).sum()
    }

    pub fn least(&self, field: u32) -> Option<u32> {
        self.each(field).filter_map(least).min()
    }

    pub fn bitmap(&self, size: [u32; 3]) -> Option<Vec<u32>> {
        Some(united(&self.windows, self.slot.texels?, size))
    }
}
