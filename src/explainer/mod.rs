//! Finds out why an output is blank. A parameter or an input is blamed only on evidence: the counts
//! by line show that it closes a guard, or a trial with it changed is no longer blank.

mod trial;

use js_sys::Date;

use crate::capabilities::Limit;
use crate::debug::Finding;
use crate::debug::reasons::{Case, Change, Look, Reason, Suspect, without_repeats};
use crate::diagnostic::{Code, Error, Span};
use crate::gpu::Upload;
use crate::plan::{Plan, ResourceId};
use crate::syntax::parse;
use crate::tracer::Tracer;
use trial::Trials;

/// After this, no more trials are begun.
const PATIENCE_MS: f64 = 10_000.0;
/// With more, in a dispatch that has the wrong shape, trials would be slow and soon be out of date.
const MANY_WORKGROUPS: u64 = 10_000;
/// Of a shader that moves. A still one has one.
const FRAMES: u32 = 3;

#[derive(Default)]
pub struct Explanation {
    pub reasons: Vec<Reason>,
    /// Set if the output is blank, and the checker may know more.
    pub open_question: Option<OpenQuestion>,
}

pub struct OpenQuestion {
    output: ResourceId,
    pub frames: u32,
    is_mostly_undefined: bool,
    /// What to say if the checker knows nothing either.
    pub last_resort: Vec<Reason>,
}

impl OpenQuestion {
    /// Whether a finding touches most of the output, and so can be why it is blank.
    pub fn is_answered_by(&self, finding: &Finding, plan: &Plan) -> bool {
        let output = &plan.resources[self.output];
        let texels = output
            .descriptor()
            .map(|it| u64::from(it.size[0]) * u64::from(it.size[1]));
        let is_widespread = finding
            .count
            .zip(texels)
            .is_some_and(|(count, texels)| 2 * count > texels);
        let is_of_output = finding.resource.as_ref() == Some(&output.name);
        match finding.code {
            Code::UndefinedMath => is_widespread || self.is_mostly_undefined,
            Code::Clamped | Code::Unwritten => is_widespread && is_of_output,
            _ => false,
        }
    }
}

/// It ends with the error that `on_progress` gives, if that gives one.
pub async fn explain(
    tracer: &Tracer,
    on_progress: &dyn Fn() -> Result<(), Error>,
) -> Result<Explanation, Error> {
    let Tracer {
        gpu,
        replica,
        request,
        ..
    } = tracer;
    let module = parse(replica.source.wgsl()).map_err(|fault| replica.source.error(fault))?;
    let (program, plan, setup) = (&replica.program, &*replica.plan, &request.scene.setup);
    let uploads = setup
        .bound(program)
        .filter(|(_, upload)| !matches!(***upload, Upload::Wanted))
        .map(|(binding, _)| binding);
    let written = request
        .writes
        .iter()
        .filter_map(|write| program.binding_named(&write.texture).ok());
    let given = uploads
        .chain(written)
        .filter_map(|binding| plan.resource_of(program, binding))
        .collect();
    let case = Case {
        module: &module,
        program,
        plan,
        values: &request.scene.values,
        given,
    };
    // In a dialect with no annotations, nothing has been left to a default of ours.
    let has_defaults = setup.dialect.has_annotations();
    let mut explanation = Explanation::default();
    if has_defaults {
        explanation.reasons = case.standing_reasons();
    }
    let (Some(output), None) = (case.output(), &replica.unguarded) else {
        return Ok(explanation);
    };
    let workgroups = plan
        .passes
        .iter()
        .map(|pass| pass.workgroups.map(u64::from).iter().product::<u64>());
    let is_misshapen = explanation
        .reasons
        .iter()
        .any(|it| it.code == Code::DispatchShape);
    if is_misshapen && workgroups.max() > Some(MANY_WORKGROUPS) {
        return Ok(explanation);
    }
    let frames = if plan.animated { FRAMES } else { 1 };
    let trials = Trials {
        gpu,
        replica,
        request,
        pipelines: replica.plain_pipelines(gpu).await?,
        frames,
    };
    if let Some((sums, reason)) = case.accumulating()
        && trials.changes_again(sums).await?
    {
        explanation.reasons.push(reason);
    }
    let Some(look) = trials.look(output, &[]).await? else {
        return Ok(explanation);
    };
    let inquest = Inquest {
        case,
        trials,
        output,
        look,
        deadline: Date::now() + PATIENCE_MS,
        on_progress,
    };
    let seen = inquest.case.unlike_as_seen(output, &inquest.look);
    if !inquest.look.is_sparse(seen) {
        return Ok(explanation);
    }
    let is_blank = inquest.look.is_blank(seen);
    let found = if has_defaults {
        inquest.reasons(tracer, is_blank).await?
    } else {
        Vec::new()
    };
    let is_mostly_undefined = inquest.look.mostly(|value| !value.is_finite());
    if is_blank && (found.is_empty() || is_mostly_undefined) {
        let is_silent = found.is_empty() && explanation.reasons.is_empty();
        let last_resort = if is_silent {
            inquest.last_resort(has_defaults)
        } else {
            Vec::new()
        };
        explanation.open_question = Some(OpenQuestion {
            output,
            frames,
            is_mostly_undefined,
            last_resort,
        });
    }
    explanation.reasons.extend(found);
    Ok(explanation)
}

struct Inquest<'i> {
    case: Case<'i>,
    trials: Trials<'i>,
    output: ResourceId,
    /// Of the output as it is.
    look: Look,
    deadline: f64,
    on_progress: &'i dyn Fn() -> Result<(), Error>,
}

impl Inquest<'_> {
    async fn reasons(&self, tracer: &Tracer, is_blank: bool) -> Result<Vec<Reason>, Error> {
        let case = &self.case;
        if let Some(reason) = case.strung_out().or_else(|| case.out_of_range(&self.look)) {
            return Ok(vec![reason]);
        }
        let (mut reasons, opened): (Vec<_>, Vec<_>) =
            self.closed_guards(tracer).await?.into_iter().unzip();
        reasons.extend(self.idle_entries().await?);
        if is_blank {
            let culprits = self.culprits(without_repeats(opened.concat())).await?;
            reasons.extend(self.case.blame(&culprits, !reasons.is_empty()));
        }
        if is_blank && reasons.is_empty() {
            reasons.extend(self.case.only_in_alpha(&self.look));
        }
        if is_blank && !reasons.iter().any(|reason| !reason.mends.is_empty()) {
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
            .filter_map(|entry| self.case.idle(entry, most))
            .collect())
    }

    async fn closed_guards(&self, tracer: &Tracer) -> Result<Vec<(Reason, Vec<Suspect>)>, Error> {
        // Counting takes a compilation, which is spared where it could find nothing.
        if !self.case.has_untouched_params() {
            return Ok(Vec::new());
        }
        (self.on_progress)()?;
        // A shader that cannot be traced may still be tried.
        let Ok((counts, _)) = tracer.profile(&tracer.beginning()?).await else {
            return Ok(Vec::new());
        };
        let source = &tracer.replica.source;
        let firsts = tracer.outline.first_statements(source, self.case.module);
        let count = |span: Span| {
            let line = tracer.outline.line_of(source.origin(span));
            counts
                .get(&line)
                .copied()
                .filter(|_| firsts.get(&line) == Some(&span))
        };
        Ok(self.case.closed_guards(&count))
    }

    /// The fewest changes that, with those that are `settled`, make the output no longer blank. The
    /// likelier kinds of cause are tried first.
    async fn culprits(&self, settled: Vec<Suspect>) -> Result<Vec<Suspect>, Error> {
        let case = &self.case;
        if !settled.is_empty() && self.gain(&settled, &[]).await? > 0 {
            return Ok(Vec::new());
        }
        let likely = [case.sizes(), case.blank_inputs(false)].concat();
        let attempts = [
            case.sizes(),
            likely.clone(),
            [likely.clone(), case.values(false)].concat(),
            [likely.clone(), case.values(true)].concat(),
            [likely, case.blank_inputs(true)].concat(),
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

    /// Drops runs of suspects that the output can do without, from the last and in ever shorter runs.
    /// If there is no time to finish, none is blamed.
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
                // A width without its height lights one row, and that is no mending.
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

    /// How many texels or rows stand out with these changes, or 0 if that is no improvement.
    async fn gain(&self, settled: &[Suspect], suspects: &[Suspect]) -> Result<usize, Error> {
        (self.on_progress)()?;
        if Date::now() > self.deadline {
            return Ok(0);
        }
        let look = self
            .trials
            .look(self.output, &[settled, suspects].concat())
            .await?;
        Ok(look
            .filter(|look| look.improves_on(&self.look))
            .map_or(0, |look| look.unlike()))
    }

    async fn better_picture(&self) -> Result<Option<Reason>, Error> {
        for other in self.case.other_pictures() {
            (self.on_progress)()?;
            let look = self.trials.look(other, &[]).await?;
            if let Some(reason) = look.and_then(|look| self.case.better_picture(other, &look)) {
                return Ok(Some(reason));
            }
        }
        Ok(None)
    }

    fn last_resort(&self, has_defaults: bool) -> Vec<Reason> {
        const VERDICT: &str =
            "That may be why the output is blank, though random values there do not help.";
        let is_input = |it: &&Suspect| matches!(it.change, Change::Fill(id, _) if has_defaults && !self.case.plan.is_written(id));
        let inputs = self.case.blank_inputs(false);
        let unproved = inputs
            .iter()
            .filter(is_input)
            .filter_map(|suspect| self.case.blank_input(suspect, VERDICT));
        let mut reasons: Vec<_> = unproved
            .map(|reason| Reason {
                mends: Vec::new(),
                ..reason
            })
            .collect();
        if reasons.is_empty() {
            reasons.extend(self.case.unexplained(&self.look));
        }
        reasons
    }
}
