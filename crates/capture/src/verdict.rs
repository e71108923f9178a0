//! Turns the checker's report into one about a capture: by the indices of its dispatches, and with
//! one finding for each place in each shader's text.

use std::collections::BTreeSet;

use texelpad_instrument::{DispatchId, Finding, Report, ShaderId, Unchecked};

use super::Plan;

pub struct Verdict {
    /// The findings, with the gravest first, and then in the order of their first dispatches.
    pub findings: Vec<CaptureFinding>,
    pub unchecked: Vec<Gap>,
}

pub struct CaptureFinding {
    pub finding: Finding,
    /// The indices of the dispatches in which it happened. `finding` describes the first.
    pub dispatches: BTreeSet<usize>,
}

/// Something that a check did not cover, in some dispatches of one shader.
pub struct Gap {
    pub line: u32,
    pub reason: String,
    pub dispatches: BTreeSet<usize>,
}

impl Verdict {
    /// `failed` has the dispatches that the GPU refused to run, each with the line of its entry point
    /// and a clause that says why.
    pub fn new(
        capture: &super::Capture,
        plan: &Plan,
        report: Report,
        failed: Vec<(DispatchId, u32, String)>,
    ) -> Self {
        let mut findings: Vec<CaptureFinding> = Vec::new();
        let mut in_order = report.findings;
        in_order.sort_by_key(|it| (it.severity as u8, it.dispatch));
        for finding in in_order {
            let dispatches = finding.dispatches.iter().map(|&id| plan.runs[id].index);
            let key = |it: &Finding| (it.shader, it.place, it.code, it.severity);
            match findings
                .iter_mut()
                .find(|it| key(&it.finding) == key(&finding))
            {
                Some(known) => known.dispatches.extend(dispatches),
                None => findings.push(CaptureFinding {
                    dispatches: dispatches.collect(),
                    finding,
                }),
            }
        }

        let mut unchecked: Vec<Gap> = Vec::new();
        let failed = (failed.into_iter()).map(|(id, line, why)| (plan.runs[id].index, line, why));
        for (index, line, why) in plan.left_out.iter().cloned().chain(failed) {
            let reason = format!("This dispatch was not checked: {why}.");
            let shader_of = |index: usize| capture.dispatches[index].shader;
            let is_same = |it: &&mut Gap| {
                (it.line, &it.reason) == (line, &reason)
                    && it
                        .dispatches
                        .first()
                        .is_some_and(|&it| shader_of(it) == shader_of(index))
            };
            match unchecked.iter_mut().find(is_same) {
                Some(known) => _ = known.dispatches.insert(index),
                None => unchecked.push(Gap {
                    line,
                    reason,
                    dispatches: [index].into(),
                }),
            }
        }
        let mut verdict = Self {
            findings,
            unchecked,
        };
        verdict.add_gaps(plan, report.unchecked);
        verdict
    }

    /// Adds places in a plan's shaders that were not covered, each for all that shader's dispatches.
    pub fn add_gaps(&mut self, plan: &Plan, gaps: impl IntoIterator<Item = (ShaderId, Unchecked)>) {
        for (id, Unchecked { place, reason }) in gaps {
            let runs = plan.workload.dispatches.iter().zip(&plan.runs);
            let of_shader = runs
                .filter(|(it, _)| it.shader == id)
                .map(|(_, run)| run.index);
            let (_, position) = plan.workload.shaders[id].files().locate(place);
            self.unchecked.push(Gap {
                line: position.line,
                reason,
                dispatches: of_shader.collect(),
            });
        }
        // A shader whose dispatches were all left out has been listed for that.
        self.unchecked.retain(|it| !it.dispatches.is_empty());
        self.unchecked
            .sort_by_key(|it| it.dispatches.first().copied());
    }

    pub fn add_gap_in_all(&mut self, plan: &Plan, reason: String) {
        self.unchecked.push(Gap {
            line: 1,
            reason,
            dispatches: plan.runs.iter().map(|run| run.index).collect(),
        });
    }
}
