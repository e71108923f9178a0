//! Converts a check's report to JavaScript objects.

use js_sys::Uint32Array;
use texelpad_debug::replica::CheckedPad;
use texelpad_instrument::pad::{Occurrence, Timeline};
use texelpad_instrument::{Finding, ShaderId, Texels, Unchecked, Workload};
use texelpad_js as js;
use texelpad_js::shape;
use texelpad_wgsl::source::{FileSpan, Files};
use wasm_bindgen::JsValue;

pub fn unchecked(
    workload: &Workload,
    (shader, Unchecked { place, reason }): &(ShaderId, Unchecked),
) -> JsValue {
    let files = workload.shaders[*shader].files();
    shape!(UncheckedInfo {
        "place": "PlaceInfo" = self::place(files, *place),
        "reason": "string" = files.as_written(reason),
    })
}

/// Converts a report. `prints` is the `PrintsInfo` to go with it, or undefined if there is none.
pub fn report(checked: &CheckedPad, prints: JsValue) -> JsValue {
    let (workload, timeline) = (
        &checked.replica.workload,
        Timeline::new(&checked.replica.plan, 0),
    );
    let unchecked = |it| unchecked(workload, it);
    let findings = checked.report.findings.iter();
    shape!(ReportInfo {
        "findings": "FindingInfo[]" = js::array(findings.map(|found| finding(workload, found, timeline.at(found.dispatch_number)))),
        "unchecked": "UncheckedInfo[]" = js::array(checked.report.unchecked.iter().map(unchecked)),
        "prints": "PrintsInfo | undefined" = prints,
    })
}

/// Converts a finding. `dispatch` says when in a pad's frames it first happened.
pub fn finding(workload: &Workload, finding: &Finding, dispatch: Occurrence) -> JsValue {
    let files = workload.shaders[finding.shader].files();
    let other = finding.other.map(|(at, invocation)| {
        shape!(OtherInfo {
            "place": "PlaceInfo" = place(files, at),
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
                "texture": "string" = &workload.resources[*texture].name,
                "size": "[number, number, number]" = js::array(*size),
                /// One bit for each texel, row by row and layer by layer.
                "bits": "Uint32Array" = Uint32Array::from(&bits[..]),
            })
        },
    );
    shape!(FindingInfo {
        "severity": "'error' | 'warning' | 'note'" = ["error", "warning", "note"][finding.severity as usize],
        "code": "import('../../www/generated/codes.js').Code" = finding.code.name(),
        "message": "string" = files.as_written(&finding.message),
        "place": "PlaceInfo" = place(files, finding.place),
        "entry": "string" = &workload.dispatches[finding.dispatch].entry,
        "frame": "number" = dispatch.frame,
        "iteration": "number" = dispatch.iteration,
        "resource": "string | undefined" = finding.resource.as_ref(),
        "count": "number | undefined" = finding.count.map(|count| count as f64),
        "invocation": "[number, number, number] | undefined" = finding.invocation.map(js::array),
        "other": "OtherInfo | undefined" = other,
        "texels": "TexelsInfo | undefined" = texels,
    })
}

pub fn place(files: &Files, place: FileSpan) -> JsValue {
    let (file, position) = files.locate(place);
    shape!(PlaceInfo {
        "file": "string | undefined" = file,
        "line": "number" = position.line,
        "column": "number" = position.column,
        "length": "number" = position.length,
    })
}
