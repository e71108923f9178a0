//! The debugger's wasm: exposes the checker, the tracer and the explainer to JavaScript.

#![cfg(target_arch = "wasm32")]

mod capture;
mod reasons;
mod report;
mod tracer;
mod traces;

use std::rc::Rc;

use js_sys::Promise;
use texelpad_capture::DEBUGGER_LABEL;
use texelpad_debug::checker::{Compiler, Progress};
use texelpad_debug::explainer::explain;
use texelpad_debug::replica::{CheckedPad, PadTracer, check_pad};
use texelpad_gpu::Gpu;
use texelpad_instrument::pad::Timeline;
use texelpad_js as js;
use texelpad_js::Exception;
use texelpad_js::field::Field;
use texelpad_pad::{Guarding, PadRequest};
use texelpad_web::promise;
use texelpad_web::recipe::pad_request;
use texelpad_wgsl::diagnostic::{Code, Error, Fault};
use wasm_bindgen::prelude::*;

/// The most frames that can be checked or replayed, which keeps every dispatch's number in 32 bits.
const MOST_FRAMES: u32 = 100_000;

#[wasm_bindgen]
pub struct Debugger {
    gpu: Gpu,
    compiler: Rc<Compiler>,
}

#[wasm_bindgen]
impl Debugger {
    /// Makes a debugger that shares the GPU device of the engine, the separate wasm module that
    /// runs pads. `handles` is the `handles` property of the engine's `Device` object.
    pub async fn connect(handles: JsValue) -> Result<Debugger, Exception> {
        console_error_panic_hook::set_once();
        let [adapter, device] = ["0", "1"].map(|key| js::get(&handles, key));
        Ok(Self::on(Gpu::adopt(adapter, device).await?))
    }

    /// Makes a debugger with a GPU device of its own, which the caller is to destroy.
    pub async fn request() -> Result<Debugger, Exception> {
        Ok(Self::on(Gpu::request().await?))
    }

    #[wasm_bindgen(unchecked_return_type = "GPUDevice")]
    pub fn device(&self) -> JsValue {
        self.gpu.handles()[1].clone()
    }

    fn on(gpu: Gpu) -> Self {
        Self {
            gpu: gpu.with_encoder_label(DEBUGGER_LABEL),
            compiler: Rc::default(),
        }
    }

    /// Checks the frames of a pad. To cancel, throw from `listener.onProgress(stage, fraction)`.
    #[wasm_bindgen(unchecked_return_type = "Promise<ReportInfo>")]
    pub fn check(&self, request: JsValue, listener: JsValue) -> Promise {
        let (gpu, compiler) = (self.gpu.clone(), self.compiler.clone());
        promise(async move {
            let options = Field::new("options", request);
            let (frames, mut request) =
                (frames(&options.get("frames"), 1)?, pad_request(&options)?);
            let on_progress = progress_to(&listener);
            let mut checked =
                check_pad(&gpu, &compiler, &mut request, frames, &on_progress).await?;
            let prints = prints_of(&gpu, &mut checked, request, frames, &on_progress).await?;
            Ok(report::report(&checked, prints))
        })
    }

    /// Explains why a pad's output is blank. To cancel, throw from `listener.onProgress()`.
    #[wasm_bindgen(unchecked_return_type = "Promise<ReasonInfo[]>")]
    pub fn explain(&self, request: JsValue, listener: JsValue) -> Promise {
        let (gpu, compiler) = (self.gpu.clone(), self.compiler.clone());
        promise(async move {
            let options = Field::new("options", request);
            let on_progress = || Ok(js::call(&listener, "onProgress", &[]).map(drop)?);
            let mut request = pad_request(&options)?;
            // Endless loops are cut off, since the search for a cause runs the shader with
            // parameter values that nobody meant it to have.
            request.scene.setup.guarding = Guarding::Watch;
            let tracer = PadTracer::new(&gpu, request).await?;
            let explanation = explain(&tracer, &on_progress).await?;
            let describe = |reason| reasons::reason(&tracer.replica.source, reason);
            let mut all: Vec<_> = explanation.reasons.iter().map(describe).collect();
            if let Some(question) = &explanation.open_question {
                let checked = check_pad(
                    &gpu,
                    &compiler,
                    &mut pad_request(&options)?,
                    question.frames,
                    &|_| on_progress(),
                )
                .await?;
                match reasons::causes(&checked, question) {
                    causes if causes.is_empty() => {
                        all.extend(question.last_resort.iter().map(describe))
                    }
                    causes => all.extend(causes),
                }
            }
            Ok(js::array(all))
        })
    }

    #[wasm_bindgen(unchecked_return_type = "Promise<Tracer>")]
    pub fn tracer(&self, request: JsValue) -> Promise {
        let gpu = self.gpu.clone();
        promise(async move {
            let request = pad_request(&Field::new("options", request))?;
            Ok(tracer::Tracer(PadTracer::new(&gpu, request).await?.into()).into())
        })
    }
}

/// Returns a callback that tells `listener.onProgress` of a check's stage, and fails if that throws.
fn progress_to(listener: &JsValue) -> impl Fn(Progress) -> Result<(), Error> {
    move |progress| {
        let (stage, fraction) = match progress {
            Progress::Compiling => ("compiling", 0.0),
            Progress::Surveying(fraction) => ("running", fraction),
            Progress::Locating(fraction) => ("locating", fraction),
        };
        js::call(listener, "onProgress", &[&stage.into(), &fraction.into()])?;
        Ok(())
    }
}

/// Gathers what the shader prints in the frames that were checked for faults, up to any frame in
/// which an endless loop was cut off. Malformed or skipped prints are added to the report.
async fn prints_of(
    gpu: &Gpu,
    CheckedPad { report, replica }: &mut CheckedPad,
    request: PadRequest,
    frames: u32,
    on_progress: &dyn Fn(Progress) -> Result<(), Error>,
) -> Result<JsValue, Error> {
    if !replica.shader().may_print || replica.shader().unguarded_loop.is_some() {
        return Ok(JsValue::UNDEFINED);
    }
    let runaway = report
        .findings
        .iter()
        .find(|it| it.code == Code::RunawayLoop);
    let timeline = Timeline::new(&replica.plan, 0);
    let frames = runaway.map_or(frames, |it| timeline.at(it.dispatch_number).frame + 1);
    on_progress(Progress::Compiling)?;
    let tracer = PadTracer::new(gpu, request).await?;
    let on_frames = |done| on_progress(Progress::Surveying(done));
    let prints = tracer.prints_from_the_start(frames, &on_frames).await?;
    report.unchecked.extend_from_slice(&prints.mistakes);
    Ok(traces::prints(&tracer, &timeline, &prints))
}

/// Reads a count of frames or the index of one, which must be a whole number of at least `least`.
fn frames(field: &Field, least: u32) -> Result<u32, Fault> {
    let is_whole = |number: &f64| {
        number.fract() == 0.0 && (least.into()..=MOST_FRAMES.into()).contains(number)
    };
    let count = field
        .value
        .as_f64()
        .filter(is_whole)
        .map(|count| count as u32);
    count.ok_or_else(|| field.wrong(&format!("a whole number from {least} to {MOST_FRAMES}")))
}
