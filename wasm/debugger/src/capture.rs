//! Exposes a capture to JavaScript, which keeps the file and reads the parts that Rust asks for.

use std::rc::Rc;

use js_sys::{Float64Array, Promise, Uint8Array};
use texelpad_capture::{
    Allowance, Capture, CaptureFinding, Extents, Gap, HEADER_BYTES, Header, Plan, Reading,
};
use texelpad_debug::capture::{RecordedBytes, capture_prints, check_capture};
use texelpad_debug::checker::Progress;
use texelpad_debug::tracer::Printed;
use texelpad_instrument::DispatchId;
use texelpad_js::field::Field;
use texelpad_js::{self as js, Exception, shape};
use texelpad_web::promise;
use texelpad_wgsl::diagnostic::Fault;
use wasm_bindgen::prelude::*;

use super::{Debugger, progress_to, report, traces};

/// An object with the file's `name` and `size`, and a method `read`, which takes the offset and the
/// length of each of some pieces, and resolves to their bytes.
struct File(JsValue);

impl RecordedBytes for File {
    async fn read(&self, extents: &Extents) -> Result<Uint8Array, Fault> {
        let bytes = js::call_async(&self.0, "read", &[&numbers_of(extents)]).await?;
        Ok(bytes.unchecked_into())
    }
}

fn numbers_of(extents: &Extents) -> JsValue {
    let numbers = extents
        .iter()
        .flat_map(|it| [it.start as f64, (it.end - it.start) as f64]);
    Float64Array::from(&Vec::from_iter(numbers)[..]).into()
}

#[wasm_bindgen]
pub struct OpenCapture(Rc<(Capture, File)>);

#[wasm_bindgen]
impl OpenCapture {
    /// Reads a file's header and index. That needs no GPU.
    pub async fn open(file: JsValue) -> Result<OpenCapture, Exception> {
        console_error_panic_hook::set_once();
        let (name, size, file) = (
            js::text(&file, "name"),
            js::number(&file, "size") as u64,
            File(file),
        );
        let named = |fault: Fault| fault.between(&format!("{name} "), "");
        let start = 0..size.min(HEADER_BYTES as u64);
        let start = file.read(&vec![start]).await?;
        let header = Header::read(&start.to_vec(), size).map_err(named)?;
        let index = file.read(&[header.index.clone()].into()).await?;
        let capture = Capture::read(&header, &index.to_vec()).map_err(named)?;
        Ok(Self(Rc::new((capture, file))))
    }

    #[wasm_bindgen(unchecked_return_type = "CaptureInfo")]
    pub fn describe(&self) -> JsValue {
        let capture = &self.0.0;
        let dispatches = capture.dispatches.iter().map(|dispatch| {
            let constants = (dispatch.constants.iter())
                .map(|(key, value)| js::array([JsValue::from(key), (*value).into()]));
            shape!(RecordedDispatchInfo {
                "label": "string" = dispatch.label(),
                "entry": "string" = &dispatch.entry,
                "workgroups": "[number, number, number]" = js::array(dispatch.workgroups),
                "constants": "[string, number][]" = js::array(constants),
                "shader": "number" = dispatch.shader as u32,
                "stack": "string" = &*dispatch.stack,
            })
        });
        let errors = capture.errors.iter().map(|error| {
            shape!(AppErrorInfo {
                "kind": "'gpu' | 'handled' | 'exception' | 'lost' | 'destroyed'" = error.kind.name(),
                "message": "string" = &error.message,
                "stack": "string" = &error.stack,
            })
        });
        shape!(CaptureInfo {
            "shaders": "string[]" = js::array(capture.shaders.iter().map(|it| &**it)),
            "dispatches": "RecordedDispatchInfo[]" = js::array(dispatches),
            "errors": "AppErrorInfo[]" = js::array(errors),
            "reason": "string" = &capture.ending.0,
            "limit": "number | undefined" = capture.ending.1.map(|it| it as f64),
        })
    }

    /// Says where in the file to find what a dispatch's variable held.
    #[wasm_bindgen(unchecked_return_type = "ReadingInfo")]
    pub fn reading(
        &self,
        index: JsValue,
        name: JsValue,
        is_after: bool,
    ) -> Result<JsValue, Exception> {
        let index = Field::new("The dispatch's index", index);
        let whole = index
            .number()
            .ok()
            .filter(|it| it.fract() == 0.0 && *it >= 0.0);
        let index = whole.ok_or_else(|| index.wrong("a whole number"))? as usize;
        let reading = self
            .0
            .0
            .reading(index, &Field::new("The name", name).text()?, is_after)?;
        let (extents, length, texture, bytes) = match reading {
            Reading::Buffer(extents, length) => (extents, length, None, None),
            Reading::Texture(extents, texture) => {
                (extents, texture.level_bytes(0), Some(texture), None)
            }
            Reading::Immediates(bytes) => (Extents::new(), bytes.len() as u64, None, Some(bytes)),
        };
        let texture = texture.map(|texture| {
            shape!(StoredTextureInfo {
                "format": "string" = texture.format.name(),
                "width": "number" = texture.size[0],
                "height": "number" = texture.size[1],
                "depthOrArrayLayers": "number" = texture.size[2],
            })
        });
        Ok(shape!(ReadingInfo {
            "extents": "Float64Array" = numbers_of(&extents),
            "length": "number" = length as f64,
            "texture": "StoredTextureInfo | undefined" = texture,
            /// The bytes of an immediate, which are not in the file's data.
            "bytes": "Uint8Array<ArrayBuffer> | undefined" = bytes.map(|it| Uint8Array::from(&it[..])),
        }))
    }

    /// Checks every dispatch. To cancel, throw from `listener.onProgress(stage, fraction)`.
    #[wasm_bindgen(unchecked_return_type = "Promise<VerdictInfo>")]
    pub fn check(&self, on: &Debugger, allow: JsValue, listener: JsValue) -> Promise {
        let (open, gpu, compiler) = (self.0.clone(), on.gpu.clone(), on.compiler.clone());
        promise(async move {
            let allowances = (Field::new("options.allow", allow).items()?.iter())
                .map(|it| Allowance::parse(&it.text()?))
                .collect::<Result<Vec<_>, _>>()?;
            let on_progress = progress_to(&listener);
            let (plan, mut verdict) = check_capture(
                &gpu,
                &compiler,
                (&open.0, &open.1),
                &allowances,
                &on_progress,
            )
            .await?;
            let on_printing = |done| on_progress(Progress::Surveying(done));
            let (printing, prints) =
                capture_prints(&gpu, (&open.0, &open.1), &mut verdict, &on_printing).await;
            Ok(shape!(VerdictInfo {
                "prints": "CapturePrintInfo[]" = js::array(prints.list.iter().map(|it| print(&printing, it))),
                "cut": "number" = prints.cut as f64,
                "findings": "CaptureFindingInfo[]" = js::array(verdict.findings.iter().map(|it| finding(&plan, it))),
                "unchecked": "GapInfo[]" = js::array(verdict.unchecked.iter().map(gap)),
            }))
        })
    }
}

fn finding(
    plan: &Plan,
    CaptureFinding {
        finding,
        dispatches,
    }: &CaptureFinding,
) -> JsValue {
    shape!(CaptureFindingInfo {
        "finding": "FindingInfo" = report::finding(&plan.workload, finding, Default::default()),
        "dispatch": "number" = plan.runs[finding.dispatch].index as u32,
        "dispatches": "number" = dispatches.len() as u32,
    })
}

fn print(plan: &Plan, print: &Printed) -> JsValue {
    let id = DispatchId(print.invocation.dispatch_number as usize);
    let shader = plan.workload.shader_of(id);
    shape!(CapturePrintInfo {
        "line": "number" = shader.files().locate(print.place).1.line,
        "dispatch": "number" = plan.runs[id].index as u32,
        "entry": "string" = &plan.workload.dispatches[id].entry,
        "invocation": "[number, number, number]" = js::array(print.invocation.id),
        "values": "ValueInfo[]" = js::array(print.values.iter().map(|it| traces::value_in(shader, it))),
        "text": "string" = &print.text,
    })
}

fn gap(gap: &Gap) -> JsValue {
    shape!(GapInfo {
        "line": "number" = gap.line,
        "reason": "string" = &gap.reason,
        "dispatch": "number" = gap.dispatches.first().map_or(0, |&it| it as u32),
        "dispatches": "number" = gap.dispatches.len() as u32,
    })
}
