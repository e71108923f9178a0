//! Checks the dispatches of a capture, each on the inputs that were recorded for it.
//!
//! No dispatch depends on another, so one that this GPU cannot run is left out alone, and a run for
//! details has only the dispatches that it is about. No loop guard is added, since each dispatch
//! has already ended once on these inputs.

mod inputs;
mod prints;
mod replay;
mod runs;

use std::cell::RefCell;
use std::rc::Rc;

pub use inputs::RecordedBytes;
pub use prints::capture_prints;
use runs::{Compiled, Runs};
use texelpad_capture::{Allowance, Capture, Plan, Verdict, plan, shader_of, source_of, unreadable};
use texelpad_gpu::{Gpu, first_error, messages_for};
use texelpad_instrument::annotations::AnnotationKind;
use texelpad_instrument::{
    DetailRuns, DispatchId, Instrumented, Names, Records, Report, Room, Shader,
};
use texelpad_wgsl::diagnostic::{Error, Fault};
use texelpad_wgsl::source::Source;

use crate::annotations::with_annotations;
use crate::checker::{Compiler, Progress};

/// Checks every dispatch of a capture. An error from `on_progress` ends the check, and is returned.
pub async fn check_capture(
    gpu: &Gpu,
    compiler: &Compiler,
    (capture, bytes): (&Capture, &impl RecordedBytes),
    allowances: &[Allowance],
    on_progress: &dyn Fn(Progress) -> Result<(), Error>,
) -> Result<(Plan, Verdict), Error> {
    let plan = plan_for(gpu, capture, AnnotationKind::Assert, allowances).await;
    let mut instrumented = Instrumented::new(&plan.workload, Room::on(gpu.capabilities()))?;
    let runs = Runs {
        gpu,
        plan: &plan,
        bytes,
        on_progress,
        refused: RefCell::default(),
    };

    let survey = Records::for_survey(&instrumented);
    let compiled = compile(&runs, compiler, &instrumented, &survey).await?;
    let series = (&survey, &compiled[..]);
    let readings = runs
        .run(&instrumented, series, &[], u32::MAX, Progress::Surveying)
        .await?;
    for (id, _) in runs.refused.borrow().iter() {
        instrumented.leave_out(*id);
    }

    let mut detail_runs = None;
    if let Some(details) = readings.details_wanted(&instrumented, &survey) {
        let compiled = compile(&runs, compiler, &instrumented, &details).await?;
        let run = async |records: &Records, given: &[(u32, u32)], end| {
            (runs.run(
                &instrumented,
                (records, &compiled),
                given,
                end,
                Progress::Locating,
            ))
            .await
        };
        detail_runs = Some(DetailRuns::gather(&instrumented, details, run).await?);
    }
    let report = Report::new(
        &instrumented,
        (&survey, &readings),
        detail_runs.as_ref(),
        None,
    );
    let with_line = |(id, why): (DispatchId, String)| {
        let (_, position) = plan
            .workload
            .shader_of(id)
            .files()
            .locate(instrumented.dispatches[id].place);
        (id, position.line, why)
    };
    let refused = runs.refused.take().into_iter().map(with_line).collect();
    let verdict = Verdict::new(capture, &plan, report, refused);
    Ok((plan, verdict))
}

/// Plans a capture with the code of its `@assert`s. For its `@print`s, the plan has only the shaders
/// that may have one.
async fn plan_for(
    gpu: &Gpu,
    capture: &Capture,
    kind: AnnotationKind,
    allowances: &[Allowance],
) -> Plan {
    let mut shaders = Vec::new();
    for text in &capture.shaders {
        shaders.push(if kind == AnnotationKind::Assert || kind.may_be_in(text) {
            let shader = read_shader(gpu, text, kind).await;
            shader.map_err(|error| unreadable(&error.to_string()))
        } else {
            Err("it prints nothing".into())
        });
    }
    plan(capture, shaders, gpu.capabilities(), allowances)
}

/// Returns a shader with the code of one kind of annotation, and the source that has that code.
async fn read_shader(
    gpu: &Gpu,
    text: &Rc<str>,
    kind: AnnotationKind,
) -> Result<(Shader, Source), Error> {
    let written = source_of(text)?;
    let names = Names::new(written.wgsl())?;
    let (annotated, skipped_annotations) = with_annotations(gpu, &written, kind, &names).await?;
    let shader = Shader {
        skipped_annotations,
        may_print: kind == AnnotationKind::Print,
        ..shader_of(written, &annotated, names)?
    };
    Ok((shader, annotated))
}

/// Compiles the modules of a run. The dispatches of one that the browser refuses are noted in `runs`.
async fn compile(
    runs: &Runs<'_, impl RecordedBytes>,
    compiler: &Compiler,
    instrumented: &Instrumented,
    records: &Records,
) -> Result<Vec<Compiled>, Error> {
    (runs.on_progress)(Progress::Compiling)?;
    let (modules, mut all) = (instrumented.recording_modules(records), Vec::new());
    let started = compiler.start_all(runs.gpu, instrumented, &modules, 1);
    for (module, compiling) in modules.into_iter().zip(started) {
        match compiler.finish(compiling).await {
            Ok(pipelines) => all.push(Compiled { module, pipelines }),
            Err((_, complaint)) => {
                let shader = instrumented.workload.shader_of(module.entries[0].0);
                let why = why_refused(runs.gpu, shader, &complaint).await?;
                let refused = module.entries.iter().map(|&(id, _)| (id, why.clone()));
                runs.refused.borrow_mut().extend(refused);
            }
        }
        (runs.on_progress)(Progress::Compiling)?;
    }
    Ok(all)
}

/// Returns a clause that says why an instrumented shader did not compile.
async fn why_refused(gpu: &Gpu, shader: &Shader, complaint: &Fault) -> Result<String, Fault> {
    let messages = messages_for(gpu, shader.code.wgsl()).await?;
    let (what, fault) = match first_error(&messages) {
        Some(fault) => ("its shader", fault),
        None => ("its pipeline with the checker's code", complaint),
    };
    Ok(refusal(what, &shader.as_written(&fault.message)))
}

/// Words the browser's refusal of something as a clause.
fn refusal(what: &str, message: &str) -> String {
    let first_line = message.trim().lines().next().unwrap_or_default();
    format!(
        "this browser refused {what}, and said: {}",
        first_line.trim_end_matches('.')
    )
}
