//! Gathers what the `@print`s in a capture's shaders print.

use texelpad_capture::{Capture, Plan, Verdict};
use texelpad_gpu::Gpu;
use texelpad_instrument::annotations::AnnotationKind;
use texelpad_wgsl::diagnostic::Error;

use super::inputs::RecordedBytes;
use super::plan_for;
use super::replay::Recorded;
use crate::tracer::{Prints, Tracer};

/// Runs the dispatches whose shaders may print. The plan has just those, and the prints refer to it.
/// Whatever could not be printed is added to the verdict.
pub async fn capture_prints(
    gpu: &Gpu,
    (capture, bytes): (&Capture, &impl RecordedBytes),
    verdict: &mut Verdict,
    on_progress: &dyn Fn(f64) -> Result<(), Error>,
) -> (Plan, Prints) {
    let plan = plan_for(gpu, capture, AnnotationKind::Print, &[]).await;
    if plan.runs.is_empty() {
        return (plan, Prints::default());
    }
    let replay = Recorded {
        gpu,
        plan: &plan,
        bytes,
    };
    let prints = match Tracer::new(gpu, plan.workload.clone()) {
        Ok(tracer) => tracer.prints(&replay, None, on_progress).await,
        Err(error) => Err(error),
    };
    let prints = prints.unwrap_or_else(|error| {
        verdict.add_gap_in_all(&plan, format!("The prints were left out: {error}"));
        Prints::default()
    });
    verdict.add_gaps(&plan, prints.mistakes.iter().cloned());
    (plan, prints)
}
