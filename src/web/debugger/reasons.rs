//! What the front end is told of a blank output.

use wasm_bindgen::JsValue;

use crate::checker::Checked;
use crate::debug::Finding;
use crate::debug::reasons::{Fix, Reason};
use crate::diagnostic::Code;
use crate::explainer::OpenQuestion;
use crate::source::{FileSpan, Source};

pub fn reason(source: &Source, reason: &Reason) -> JsValue {
    let fix = Fix::of(&reason.mends, source).map(|fix| {
        shape!(FixInfo {
            "label": "string" = fix.label,
            "start": "number" = fix.start as u32,
            "end": "number" = fix.end as u32,
            "text": "string" = fix.text,
        })
    });
    described(
        source,
        reason.code,
        &reason.message,
        source.origin(reason.span),
        fix,
    )
}

/// The first few findings that can be why the output is blank.
pub fn causes(Checked { report, replica }: &Checked, question: &OpenQuestion) -> Vec<JsValue> {
    let causes = report
        .findings
        .iter()
        .filter(|finding| question.is_answered_by(finding, &replica.plan));
    let describe = |it: &Finding| described(&replica.source, it.code, &it.message, it.place, None);
    causes.take(2).map(describe).collect()
}

fn described(
    source: &Source,
    code: Code,
    message: &str,
    place: FileSpan,
    fix: Option<JsValue>,
) -> JsValue {
    shape!(ReasonInfo {
        "code": "import('../../www/generated/codes.js').Code" = code.name(),
        "message": "string" = message,
        "place": "PlaceInfo" = super::report::place(source.files(), place),
        "fix": "FixInfo | undefined" = fix,
    })
}
