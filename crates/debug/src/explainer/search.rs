//! Tries changes to the parameters and inputs that are suspected of making an output blank, until
//! only the fewest that matter are left.

use js_sys::Date;
use texelpad_instrument::pad::SHADER;
use texelpad_instrument::reasons::{Change, PadAnalysis, Reason, Sample, Suspect, without_repeats};
use texelpad_plan::ResourceId;
use texelpad_texture::capabilities::Limit;
use texelpad_wgsl::diagnostic::{Error, Span};

use super::trial::Trials;
use crate::replica::PadTracer;

/// The time limit on the search for why an output is blank. After it, no more runs of the shader
/// are begun.
const PATIENCE_MS: f64 = 10_000.0;

pub struct CauseSearch<'i> {
    pub analysis: PadAnalysis<'i>,
    trials: Trials<'i>,
    output: ResourceId,
    /// Values read from the output when the shader runs with the user's own parameters and inputs.
    /// Runs with changed ones are compared with this.
    pub sample: Sample,
    deadline: f64,
    on_progress: &'i dyn Fn() -> Result<(), Error>,
}

impl<'i> CauseSearch<'i> {
    pub fn new(
        analysis: PadAnalysis<'i>,
        trials: Trials<'i>,
        output: ResourceId,
        sample: Sample,
        on_progress: &'i dyn Fn() -> Result<(), Error>,
    ) -> Self {
        Self {
            analysis,
            trials,
            output,
            sample,
            deadline: Date::now() + PATIENCE_MS,
            on_progress,
        }
    }

    pub async fn reasons(&self, tracer: &PadTracer, is_blank: bool) -> Result<Vec<Reason>, Error> {
        let analysis = &self.analysis;
        if let Some(reason) = analysis
            .too_few_along_x()
            .or_else(|| analysis.out_of_range(&self.sample))
        {
            return Ok(vec![reason]);
        }
        let (mut reasons, opened): (Vec<_>, Vec<_>) =
            self.closed_guards(tracer).await?.into_iter().unzip();
        reasons.extend(self.idle_entries().await?);
        if is_blank {
            let culprits = self.culprits(without_repeats(opened.concat())).await?;
            reasons.extend(self.analysis.blame(&culprits, !reasons.is_empty()));
        }
        if is_blank && reasons.is_empty() {
            reasons.extend(self.analysis.only_in_alpha(&self.sample));
        }
        if is_blank && !reasons.iter().any(|reason| !reason.suggestions.is_empty()) {
            reasons.extend(self.better_picture().await?);
        }
        Ok(reasons)
    }

    async fn idle_entries(&self) -> Result<Vec<Reason>, Error> {
        if !self.trials.replica.has_indirect() {
            return Ok(Vec::new());
        }
        let most = self.trials.gpu.capabilities().limit(Limit::WORKGROUPS);
        let idle = self.trials.idle_entries().await?.into_iter();
        Ok(idle
            .filter_map(|entry| self.analysis.idle(entry, most))
            .collect())
    }

    async fn closed_guards(
        &self,
        tracer: &PadTracer,
    ) -> Result<Vec<(Reason, Vec<Suspect>)>, Error> {
        // Counting how often each line runs costs a compilation. It serves only to blame a
        // parameter that nobody has set, so it is skipped if there is none.
        if !self.analysis.has_untouched_params() {
            return Ok(Vec::new());
        }
        (self.on_progress)()?;
        let beginning = tracer.beginning()?;
        let frame = tracer.frames(&beginning, 1);
        // A failure to count how often each line runs is no error here, since running the shader
        // with other parameters may still explain the blank output.
        let Ok((counts, _)) = tracer.tracer.profile(&frame, SHADER).await else {
            return Ok(Vec::new());
        };
        let source = &tracer.replica.source;
        let firsts = tracer
            .outline()
            .first_statements(source, self.analysis.module);
        let count = |span: Span| {
            let line = tracer.outline().line_of(source.origin(span));
            counts
                .get(&line)
                .copied()
                .filter(|_| firsts.get(&line) == Some(&span))
        };
        Ok(self.analysis.closed_guards(&count))
    }

    /// Finds the fewest changes to parameters and inputs that give an output that is not blank. The
    /// `settled` changes are already known to be needed, and are always applied too. The likelier
    /// kinds of cause are tried first.
    async fn culprits(&self, settled: Vec<Suspect>) -> Result<Vec<Suspect>, Error> {
        let analysis = &self.analysis;
        if !settled.is_empty() && self.gain(&settled, &[]).await? > 0 {
            return Ok(Vec::new());
        }
        let likely = [analysis.sizes(), analysis.blank_inputs(false)].concat();
        let attempts = [
            analysis.sizes(),
            likely.clone(),
            [likely.clone(), analysis.values(false)].concat(),
            [likely.clone(), analysis.values(true)].concat(),
            [likely, analysis.blank_inputs(true)].concat(),
        ];
        let mut tried = Vec::new();
        for attempt in attempts {
            let suspects =
                without_repeats([settled.clone(), attempt].concat()).split_off(settled.len());
            let changes: Vec<_> = suspects
                .iter()
                .map(|suspect| suspect.change.clone())
                .collect();
            if !suspects.is_empty()
                && changes != tried
                && let gain @ 1.. = self.gain(&settled, &suspects).await?
            {
                return self.fewest(&settled, suspects, gain).await;
            }
            tried = changes;
        }
        Ok(Vec::new())
    }

    /// Narrows a list of parameter and input changes that cure a blank output, by dropping ever
    /// smaller groups of them that prove unneeded. Returns an empty list if time runs out.
    async fn fewest(
        &self,
        settled: &[Suspect],
        mut suspects: Vec<Suspect>,
        mut gain: usize,
    ) -> Result<Vec<Suspect>, Error> {
        let mut run = suspects.len().next_power_of_two();
        while run > 1 {
            run /= 2;
            for start in (0..suspects.len()).step_by(run).rev() {
                let dropped = start..suspects.len().min(start + run);
                let rest = [&suspects[..start], &suspects[dropped.end..]].concat();
                // Setting a width parameter without its height still draws one row. So a change to
                // a size is dropped only if over half as many texels stand out without it.
                let has_size = suspects[dropped]
                    .iter()
                    .any(|it| matches!(it.change, Change::Size(..)));
                let left = if rest.is_empty() {
                    0
                } else {
                    self.gain(settled, &rest).await?
                };
                if left > if has_size { gain / 2 } else { 0 } {
                    (suspects, gain) = (rest, left);
                }
            }
        }
        Ok(if Date::now() > self.deadline {
            Vec::new()
        } else {
            suspects
        })
    }

    /// Runs the shader with both lists of parameter and input changes, and counts the sampled
    /// texels or buffer elements that differ from the commonest value. Returns 0 if the output is
    /// not clearly more varied than without the changes.
    async fn gain(&self, settled: &[Suspect], suspects: &[Suspect]) -> Result<usize, Error> {
        (self.on_progress)()?;
        if Date::now() > self.deadline {
            return Ok(0);
        }
        let sample = self
            .trials
            .sample(self.output, &[settled, suspects].concat())
            .await?;
        Ok(sample
            .filter(|sample| sample.improves_on(&self.sample))
            .map_or(0, |sample| sample.unlike()))
    }

    async fn better_picture(&self) -> Result<Option<Reason>, Error> {
        for other in self.analysis.other_pictures() {
            (self.on_progress)()?;
            let sample = self.trials.sample(other, &[]).await?;
            if let Some(reason) =
                sample.and_then(|sample| self.analysis.better_picture(other, &sample))
            {
                return Ok(Some(reason));
            }
        }
        Ok(None)
    }

    pub fn last_resort(&self, has_defaults: bool) -> Vec<Reason> {
        const VERDICT: &str =
            "That may be why the output is blank, though random values there do not help.";
        let is_input = |it: &&Suspect| matches!(it.change, Change::Fill(id, _) if has_defaults && !self.analysis.plan.is_written(id));
        let inputs = self.analysis.blank_inputs(false);
        let unproved = inputs
            .iter()
            .filter(is_input)
            .filter_map(|suspect| self.analysis.blank_input(suspect, VERDICT));
        let mut reasons: Vec<_> = unproved
            .map(|reason| Reason {
                suggestions: Vec::new(),
                ..reason
            })
            .collect();
        if reasons.is_empty() {
            reasons.extend(self.analysis.unexplained(&self.sample));
        }
        reasons
    }
}
