//! Finds a kernel that was probably meant to run once: it has data, reads no clock, and builds on
//! its own results in every frame.

use texelpad_plan::{Pass, ResourceId};
use texelpad_shader::EntryId;
use texelpad_wgsl::diagnostic::Code;

use super::{PadAnalysis, Reason, Suggestion, listed};

impl PadAnalysis<'_> {
    /// Blames a kernel that overwrites its own input data in every frame.
    pub(super) fn overwriting(&self) -> Option<Reason> {
        let (entry, data) = self.updated(|_, id| self.has_contents(id))?;
        Some(self.repeated(entry, data, "writes over", "the data"))
    }

    /// Finds a kernel that seems to add to a buffer in every frame, as a histogram does. Returns
    /// that buffer, and a message that suggests running the kernel once. The caller should show the
    /// message only if a second frame is seen to change the buffer.
    pub fn accumulating(&self) -> Option<(ResourceId, Reason)> {
        let has_data = |pass: &Pass| pass.reads.iter().any(|&id| self.has_contents(id));
        let (entry, sums) =
            self.updated(|pass, id| has_data(pass) && self.starts_frame_zero(id))?;
        let reason = self.repeated(entry, sums, "builds on", "zeros");
        self.overwriting().is_none().then_some((sums, reason))
    }

    fn updated(&self, counts: impl Fn(&Pass, ResourceId) -> bool) -> Option<(EntryId, ResourceId)> {
        let passes = &self.plan.passes;
        if self.plan.picture.is_some()
            || self.plan.followed.iter().any(|auto| auto.is_clock())
            || passes.iter().any(|pass| pass.once)
        {
            return None;
        }
        EntryId::enumerate(passes).find_map(|(entry, pass)| {
            let is_updated =
                |&id: &ResourceId| pass.advances && pass.reads.contains(&id) && counts(pass, id);
            Some((entry, pass.writes.iter().copied().find(is_updated)?))
        })
    }

    fn repeated(&self, entry: EntryId, buffer: ResourceId, verb: &str, start: &str) -> Reason {
        let (entry, all) = (&self.program.entries[entry], self.program.entries.iter());
        Reason {
            code: Code::Repeated,
            message: format!(
                "{} {verb} {}, so each frame starts from the last one's results and not from {start}. \
                 Unless that is meant, run {} once.",
                entry.name,
                self.plan.resources[buffer].name,
                listed(&all.clone().map(|it| &*it.name).collect::<Vec<_>>()),
            ),
            span: entry.span,
            suggestions: all
                .map(|it| Suggestion {
                    on: it.span,
                    annotation: "@once".into(),
                })
                .collect(),
        }
    }
}
