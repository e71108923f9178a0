//! All that the debugger's wasm exports.

use std::rc::Rc;

use js_sys::{Promise, Uint32Array};
use wasm_bindgen::prelude::*;

use super::field::Field;
use super::request::{bytes, scene_request};
use super::{promise, textures};
use crate::checker::{CheckRequest, Checked, Compiler, Progress, Write, check};
use crate::debug::{Finding, Texels, Unchecked};
use crate::diagnostic::{Code, Error, Fault};
use crate::gpu::Gpu;
use crate::input::UserInput;
use crate::js;
use crate::pad::Settings;
use crate::source::FileSpan;

/// Every dispatch then has a number that fits a word.
const MOST_FRAMES: u32 = 100_000;

#[wasm_bindgen]
pub struct Debugger {
    gpu: Gpu,
    compiler: Rc<Compiler>,
}

#[wasm_bindgen]
impl Debugger {
    /// It shares the device of the engine's `Device.handles`.
    pub async fn connect(handles: JsValue) -> Result<Debugger, Error> {
        console_error_panic_hook::set_once();
        Ok(Self {
            gpu: Gpu::adopt(js::get(&handles, "0"), js::get(&handles, "1")).await?,
            compiler: Rc::default(),
        })
    }

    /// It is cancelled by throwing from `listener.onProgress(stage, fraction)`.
    #[wasm_bindgen(unchecked_return_type = "Promise<ReportInfo>")]
    pub fn check(&self, request: JsValue, listener: JsValue) -> Promise {
        let (gpu, compiler) = (self.gpu.clone(), self.compiler.clone());
        promise(async move {
            let request = check_request(&gpu, &Field::new("options", request))?;
            let on_progress = |progress| {
                let (stage, fraction) = match progress {
                    Progress::Compiling => ("compiling", 0.0),
                    Progress::Surveying(fraction) => ("running", fraction),
                    Progress::Locating(fraction) => ("locating", fraction),
                };
                Ok(
                    js::call(&listener, "onProgress", &[&stage.into(), &fraction.into()])
                        .map(drop)?,
                )
            };
            Ok(report(
                &check(&gpu, &compiler, request, &on_progress).await?,
            ))
        })
    }
}

fn check_request(gpu: &Gpu, request: &Field) -> Result<CheckRequest, Error> {
    let frames = request.get("frames");
    let is_whole =
        |number: &f64| number.fract() == 0.0 && (1.0..=MOST_FRAMES.into()).contains(number);
    let count = frames.value.as_f64().filter(is_whole);
    let count =
        count.ok_or_else(|| frames.wrong(&format!("a whole number from 1 to {MOST_FRAMES}")))?;
    let input: Vec<_> = request
        .get("input")
        .items()?
        .iter()
        .map(Field::number)
        .collect::<Result<_, _>>()?;
    Ok(CheckRequest {
        scene: scene_request(gpu, request)?,
        settings: Settings {
            width: Some(request.get("width").u32()?),
            height: Some(request.get("height").u32()?),
            ..Default::default()
        },
        writes: request
            .get("writes")
            .items()?
            .iter()
            .map(write)
            .collect::<Result<_, _>>()?,
        input: UserInput::from_numbers(&input).ok_or_else(|| {
            Code::Other.fault("The debugger is from another release than the engine.")
        })?,
        frames: count as u32,
    })
}

fn write(field: &Field) -> Result<Write, Fault> {
    let destination = field.get("destination");
    Ok(Write {
        texture: destination.get("texture").text()?,
        region: textures::region(&destination, &field.get("size"))?,
        bytes: bytes(field.get("data").value.unchecked_ref())?,
        layout: textures::layout(field.get("layout").value)?,
    })
}

fn report(checked: &Checked) -> JsValue {
    let unchecked = |Unchecked { place, reason }: &Unchecked| {
        shape!(UncheckedInfo {
            "place": "PlaceInfo" = self::place(checked, *place),
            "reason": "string" = reason,
        })
    };
    let findings = checked.report.findings.iter();
    shape!(ReportInfo {
        "findings": "FindingInfo[]" = js::array(findings.map(|found| finding(checked, found))),
        "unchecked": "UncheckedInfo[]" = js::array(checked.report.unchecked.iter().map(unchecked)),
    })
}

fn finding(checked: &Checked, finding: &Finding) -> JsValue {
    let plan = &checked.probed.plan;
    let other = finding.other.map(|(at, invocation)| {
        shape!(OtherInfo {
            "place": "PlaceInfo" = place(checked, at),
            "invocation": "[number, number, number]" = js::array(invocation),
        })
    });
    let texels = finding.texels.as_ref().map(
        |Texels {
             texture,
             size,
             bits,
         }| {
            shape!(TexelsInfo {
                "texture": "string" = &plan.resources[*texture].name,
                "size": "[number, number, number]" = js::array(*size),
                /// One for each texel, row by row and layer by layer.
                "bits": "Uint32Array" = Uint32Array::from(&bits[..]),
            })
        },
    );
    shape!(FindingInfo {
        "severity": "'error' | 'warning' | 'note'" = ["error", "warning", "note"][finding.severity as usize],
        "code": "import('../../www/generated/codes.js').Code" = finding.code.name(),
        "message": "string" = &finding.message,
        "place": "PlaceInfo" = place(checked, finding.place),
        "entry": "string" = &plan.passes[finding.entry].entry,
        "frame": "number" = finding.frame,
        "resource": "string | undefined" = finding.resource.as_ref(),
        "count": "number | undefined" = finding.count.map(|count| count as f64),
        "invocation": "[number, number, number] | undefined" = finding.invocation.map(js::array),
        "other": "OtherInfo | undefined" = other,
        "texels": "TexelsInfo | undefined" = texels,
    })
}

fn place(checked: &Checked, place: FileSpan) -> JsValue {
    let (file, position) = checked.source.files().locate(place);
    shape!(PlaceInfo {
        "file": "string | undefined" = file,
        "line": "number" = position.line,
        "column": "number" = position.column,
        "length": "number" = position.length,
    })
}
