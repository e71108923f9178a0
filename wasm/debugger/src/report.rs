//! What the front end is told of a check.

use js_sys::Uint32Array;
use texelpad_debug::checker::Checked;
use texelpad_instrument::{Finding, Texels, Unchecked, dispatch_numbered};
use texelpad_js as js;
use texelpad_js::shape;
use texelpad_wgsl::source::{FileSpan, Files};
use wasm_bindgen::JsValue;

pub fn unchecked(files: &Files, Unchecked { place, reason }: &Unchecked) -> JsValue {
    shape!(UncheckedInfo {
        "place": "PlaceInfo" = self::place(files, *place),
        "reason": "string" = files.as_written(reason),
    })
}

/// `prints` is a `PrintsInfo`, or else undefined.
pub fn report(checked: &Checked, prints: JsValue) -> JsValue {
    let unchecked = |it| unchecked(checked.replica.source.files(), it);
    let findings = checked.report.findings.iter();
    shape!(ReportInfo {
        "findings": "FindingInfo[]" = js::array(findings.map(|found| finding(checked, found))),
        "unchecked": "UncheckedInfo[]" = js::array(checked.report.unchecked.iter().map(unchecked)),
        "prints": "PrintsInfo | undefined" = prints,
    })
}

fn finding(checked: &Checked, finding: &Finding) -> JsValue {
    let (plan, files) = (&checked.replica.plan, checked.replica.source.files());
    let dispatch = dispatch_numbered(plan, 0, finding.dispatch);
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
        "message": "string" = files.as_written(&finding.message),
        "place": "PlaceInfo" = place(files, finding.place),
        "entry": "string" = &plan.passes[finding.entry].entry,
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
