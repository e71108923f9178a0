//! Turns the faults that instrumented shaders recorded into findings, with the messages that the
//! user reads.

mod coverage;
mod detail_runs;
mod race;
mod race_message;
mod tally;
mod unwritten;
mod wording;

pub use detail_runs::DetailRuns;
pub use tally::CLAMPING_MAY_BE_MEANT;
use texelpad_wgsl::diagnostic::{Code, Severity};
use texelpad_wgsl::source::FileSpan;
pub use wording::{line, number};

use super::records::Alarm;
use super::{DispatchId, Instrumented, Readings, Records, ResourceId, ShaderId, Unchecked};

const MOST_UNCHECKED: usize = 100;

pub struct Finding {
    pub severity: Severity,
    pub code: Code,
    pub message: String,
    /// The shader that `place` and `other` are in.
    pub shader: ShaderId,
    pub place: FileSpan,
    /// The dispatch that is to blame.
    pub dispatch: DispatchId,
    /// All the dispatches in which the fault happened, in no order.
    pub dispatches: Vec<DispatchId>,
    /// The position in the run of the first dispatch in which the fault happened.
    pub dispatch_number: u32,
    pub resource: Option<String>,
    pub count: Option<u64>,
    pub invocation: Option<[u32; 3]>,
    /// For a race, the second of the two conflicting accesses that the message cites: its place in
    /// the source, and the id of its invocation.
    pub other: Option<(FileSpan, [u32; 3])>,
    pub texels: Option<Texels>,
}

/// Which texels of a texture a finding is about.
pub struct Texels {
    pub texture: ResourceId,
    pub size: [u32; 3],
    /// One bit for each texel, row by row and layer by layer, with no padding.
    pub bits: Vec<u32>,
}

pub struct Report {
    /// The findings, sorted with the gravest first and then by their place in the source.
    pub findings: Vec<Finding>,
    pub unchecked: Vec<(ShaderId, Unchecked)>,
}

/// A shader loop that was cut off for running too long. That spoils its dispatch's results, so the
/// check for faults ends there.
pub struct Runaway {
    pub dispatch: DispatchId,
    pub dispatch_number: u32,
    /// What the user calls that point in the run, such as "main in frame 3".
    pub when: String,
    pub place: FileSpan,
    pub message: String,
}

impl Finding {
    fn new(
        severity: Severity,
        code: Code,
        (shader, place): (ShaderId, FileSpan),
        dispatch: DispatchId,
        message: String,
    ) -> Self {
        Self {
            severity,
            code,
            message,
            shader,
            place,
            dispatch,
            dispatches: vec![dispatch],
            dispatch_number: 0,
            resource: None,
            count: None,
            invocation: None,
            other: None,
            texels: None,
        }
    }
}

impl Report {
    pub fn before_running(instrumented: &Instrumented) -> Self {
        Self {
            findings: Vec::new(),
            unchecked: instrumented.unchecked.clone(),
        }
    }

    pub fn new(
        instrumented: &Instrumented,
        (survey, readings): (&Records, &Readings),
        details: Option<&DetailRuns>,
        runaway: Option<Runaway>,
    ) -> Self {
        let mut report = Self::before_running(instrumented);
        let workload = &instrumented.workload;
        for (id, own) in DispatchId::enumerate(&instrumented.dispatches) {
            let dispatch = &workload.dispatches[id];
            if readings.is_raised(instrumented, survey, id, Alarm::TooManyBarriers)
                && !own.watched.is_empty()
            {
                let reason = format!(
                    "{} was not checked for races: an invocation passes {} barriers or more, \
                     which is the limit.",
                    dispatch.entry,
                    wording::number((1 << own.grid.epoch_bits()) - 1),
                );
                report.leave(dispatch.shader, own.place, reason);
            }
        }
        if let Some(details) = details {
            let raised = readings.raised(instrumented, survey);
            details.add_findings(instrumented, &raised, &mut report.findings);
            // Flagged faults that a second run did not reproduce are reported, unless an endless
            // loop was cut off. That loop's dispatch is not run again, so its faults cannot recur.
            if runaway.is_none() {
                report.unchecked.extend(details.not_repeated(instrumented));
            }
        }
        match runaway {
            Some(runaway) => report.add_runaway(instrumented, runaway),
            None => unwritten::add_findings(instrumented, survey, readings, &mut report),
        }
        for finding in &mut report.findings {
            let names = &workload.shaders[finding.shader].names;
            finding.message = names.as_written(&finding.message);
        }
        report.put_in_order();
        report
    }

    fn leave(&mut self, shader: ShaderId, place: FileSpan, reason: String) {
        self.unchecked.push((shader, Unchecked { place, reason }));
    }

    fn add_runaway(&mut self, instrumented: &Instrumented, runaway: Runaway) {
        let Runaway {
            dispatch,
            dispatch_number,
            when,
            place,
            message,
        } = runaway;
        let (workload, code) = (&instrumented.workload, Code::RunawayLoop);
        let shader = workload.dispatches[dispatch].shader;
        let reason = format!("Nothing was checked from {when} on, as this loop had to be stopped.");
        self.leave(shader, place, reason);
        if !workload.shaders[shader]
            .allowances
            .on(place)
            .contains(&code)
        {
            self.findings.push(Finding {
                dispatch_number,
                ..Finding::new(Severity::Error, code, (shader, place), dispatch, message)
            });
        }
    }

    fn put_in_order(&mut self) {
        let order = |shader: ShaderId, place: FileSpan| (shader, place.file, place.span);
        (self.findings).sort_by_key(|it| (it.severity as u8, order(it.shader, it.place)));
        (self.unchecked).sort_by_key(|(shader, gap)| order(*shader, gap.place));
        self.unchecked.dedup();
        if let Some(&(shader, Unchecked { place, .. })) = self.unchecked.get(MOST_UNCHECKED) {
            let more = self.unchecked.drain(MOST_UNCHECKED..).count();
            let reason = format!("From here on, {more} more places were not checked.");
            self.leave(shader, place, reason);
        }
    }
}
