//! From what the probes wrote to what the user is told.

mod coverage;
mod detail_runs;
mod race;
mod race_message;
mod tally;
mod unwritten;
mod wording;

pub use detail_runs::DetailRuns;
pub use tally::CLAMPING_MAY_BE_MEANT;
use texelpad_plan::ResourceId;
use texelpad_shader::EntryId;
use texelpad_wgsl::diagnostic::{Code, Severity};
use texelpad_wgsl::order::sort_by_key;
use texelpad_wgsl::source::{FileSpan, Files};
pub use wording::{line, number};

use super::records::Alarm;
use super::timeline::dispatch_numbered;
use super::{InstrumentedShader, Readings, Records, Runaway, Unchecked};

const MOST_UNCHECKED: usize = 100;

pub struct Finding {
    pub severity: Severity,
    pub code: Code,
    pub message: String,
    pub place: FileSpan,
    pub entry: EntryId,
    /// The number of the first in which it happened.
    pub dispatch: u32,
    pub resource: Option<String>,
    pub count: Option<u64>,
    pub invocation: Option<[u32; 3]>,
    /// For a race, the access that the example conflicts with, and its invocation.
    pub other: Option<(FileSpan, [u32; 3])>,
    pub texels: Option<Texels>,
}

/// Which texels of a texture a finding is about.
pub struct Texels {
    pub texture: ResourceId,
    pub size: [u32; 3],
    /// Row by row and layer by layer, with no padding.
    pub bits: Vec<u32>,
}

pub struct Report {
    /// The gravest first, and then in the order of the source.
    pub findings: Vec<Finding>,
    pub unchecked: Vec<Unchecked>,
}

impl Finding {
    fn new(
        severity: Severity,
        code: Code,
        place: FileSpan,
        entry: EntryId,
        message: String,
    ) -> Self {
        Self {
            severity,
            code,
            message,
            place,
            entry,
            dispatch: 0,
            resource: None,
            count: None,
            invocation: None,
            other: None,
            texels: None,
        }
    }
}

impl Report {
    pub fn before_running(instrumented: &InstrumentedShader) -> Self {
        Self {
            findings: Vec::new(),
            unchecked: instrumented.unchecked.clone(),
        }
    }

    pub fn new(
        instrumented: &InstrumentedShader,
        files: &Files,
        (survey, readings): (&Records, &Readings),
        details: Option<&DetailRuns>,
        runaway: Option<Runaway>,
    ) -> Self {
        let mut report = Self::before_running(instrumented);
        for (id, entry) in EntryId::enumerate(&instrumented.entries) {
            if readings.is_raised(instrumented, survey, id, Alarm::TooManyBarriers)
                && !entry.watched.is_empty()
            {
                let reason = format!(
                    "{} was not checked for races: an invocation passes {} barriers or more, \
                     which is the limit.",
                    instrumented.plan.passes[id].entry,
                    wording::number((1 << entry.grid.epoch_bits()) - 1),
                );
                report.leave(entry.place, reason);
            }
        }
        if let Some(details) = details {
            details.add_findings(instrumented, files, &mut report.findings);
            // After a runaway, the survey's alarms may be those of a dispatch that is not run again.
            if runaway.is_none() {
                report.unchecked.extend(details.not_repeated(instrumented));
            }
        }
        match runaway {
            Some(runaway) => report.add_runaway(instrumented, runaway),
            None => unwritten::add_findings(instrumented, survey, readings, &mut report),
        }
        for finding in &mut report.findings {
            finding.message = instrumented.names.as_written(&finding.message);
        }
        report.put_in_order();
        report
    }

    fn leave(&mut self, place: FileSpan, reason: String) {
        self.unchecked.push(Unchecked { place, reason });
    }

    fn add_runaway(&mut self, instrumented: &InstrumentedShader, runaway: Runaway) {
        let Runaway {
            dispatch,
            entry,
            place,
            message,
        } = runaway;
        let frame = dispatch_numbered(&instrumented.plan, 0, dispatch).frame;
        let name = &instrumented.plan.passes[entry].entry;
        self.leave(
            place,
            format!(
                "Nothing was checked from {name} in frame {frame} on, as this loop had to be \
                 stopped."
            ),
        );
        if !instrumented
            .allowances
            .on(place)
            .contains(&Code::RunawayLoop)
        {
            self.findings.push(Finding {
                dispatch,
                ..Finding::new(Severity::Error, Code::RunawayLoop, place, entry, message)
            });
        }
    }

    fn put_in_order(&mut self) {
        let order = |place: FileSpan| (place.file, place.span);
        sort_by_key(&mut self.findings, |finding| {
            (finding.severity as u8, order(finding.place))
        });
        sort_by_key(&mut self.unchecked, |unchecked| order(unchecked.place));
        self.unchecked
            .dedup_by(|a, b| a.place == b.place && a.reason == b.reason);
        if let Some(&Unchecked { place, .. }) = self.unchecked.get(MOST_UNCHECKED) {
            let more = self.unchecked.drain(MOST_UNCHECKED..).count();
            self.leave(
                place,
                format!("From here on, {more} more places were not checked."),
            );
        }
    }
}
