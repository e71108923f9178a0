//! Finds out why a pad's output is blank. A parameter or an input is blamed only on evidence:
//! counting how often each line runs shows that it makes an `if` skip the work, or a trial run with
//! it changed gives an output that is not blank.

mod search;
mod trial;

use search::CauseSearch;
use texelpad_gpu::Upload;
use texelpad_instrument::Finding;
use texelpad_instrument::reasons::{PadAnalysis, Reason};
use texelpad_plan::{Plan, ResourceId};
use texelpad_wgsl::diagnostic::{Code, Error};
use texelpad_wgsl::syntax::parse;
use trial::Trials;

use crate::replica::PadTracer;

/// If an entry point's workgroup counts do not suit its code (as with a 2D dispatch of 1D code) and
/// a dispatch has more workgroups than this, the shader is not run to look for more causes. That
/// would be slow, and out of date as soon as the counts are fixed.
const MANY_WORKGROUPS: u64 = 10_000;
/// How many frames of an animated shader are run to see whether a change cures its blank output. A
/// still shader runs one.
const FRAMES: u32 = 3;

#[derive(Default)]
pub struct Explanation {
    pub reasons: Vec<Reason>,
    /// Set if the output is blank and the cause may be a fault in the shader, such as a NaN. The
    /// caller should then run the fault checker, and match its findings against this.
    pub open_question: Option<OpenQuestion>,
}

pub struct OpenQuestion {
    output: ResourceId,
    pub frames: u32,
    is_mostly_undefined: bool,
    /// The fallback explanations of the blank output, which are shown only if checking the shader
    /// for faults finds no cause either.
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

/// Looks for the reasons why a pad's output is blank. An error from `on_progress` ends the search,
/// and is returned.
pub async fn explain(
    tracer: &PadTracer,
    on_progress: &dyn Fn() -> Result<(), Error>,
) -> Result<Explanation, Error> {
    let (gpu, replica, request) = (&tracer.tracer.gpu, &tracer.replica, &tracer.request);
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
    let analysis = PadAnalysis {
        module: &module,
        program,
        plan,
        values: &request.scene.values,
        given,
    };
    // Only a shader language with texelpad's annotations relies on texelpad's default values and
    // sizes. In another, such as compute.toys, those cannot be to blame.
    let has_defaults = setup.dialect.has_annotations();
    let mut explanation = Explanation::default();
    if has_defaults {
        explanation.reasons = analysis.standing_reasons();
    }
    let (Some(output), None) = (analysis.output(), &replica.shader().unguarded_loop) else {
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
    if let Some((sums, reason)) = analysis.accumulating()
        && trials.changes_again(sums).await?
    {
        explanation.reasons.push(reason);
    }
    let Some(sample) = trials.sample(output, &[]).await? else {
        return Ok(explanation);
    };
    let search = CauseSearch::new(analysis, trials, output, sample, on_progress);
    let seen = search.analysis.unlike_as_seen(output, &search.sample);
    if !search.sample.is_sparse(seen) {
        return Ok(explanation);
    }
    let is_blank = search.sample.is_blank(seen);
    let found = if has_defaults {
        search.reasons(tracer, is_blank).await?
    } else {
        Vec::new()
    };
    let is_mostly_undefined = search.sample.mostly(|value| !value.is_finite());
    if is_blank && (found.is_empty() || is_mostly_undefined) {
        let is_silent = found.is_empty() && explanation.reasons.is_empty();
        let last_resort = if is_silent {
            search.last_resort(has_defaults)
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
