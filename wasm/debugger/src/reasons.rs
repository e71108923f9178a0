//! Converts the reasons for a blank output to JavaScript objects.

use texelpad_debug::explainer::OpenQuestion;
use texelpad_debug::replica::CheckedPad;
use texelpad_instrument::reasons::{Reason, advice_of, fix_of};
use texelpad_instrument::{CLAMPING_MAY_BE_MEANT, Finding};
use texelpad_js::{diagnostics, shape};
use texelpad_wgsl::diagnostic::Code;
use texelpad_wgsl::source::{FileSpan, Source};
use wasm_bindgen::JsValue;

pub fn reason(source: &Source, reason: &Reason) -> JsValue {
    let fix = fix_of(&reason.suggestions, source)
        .as_ref()
        .map(diagnostics::fix);
    described(
        source,
        reason.code,
        &(reason.message.clone() + &advice_of(&reason.suggestions, source)),
        source.origin(reason.span),
        fix,
    )
}

/// Describes the first two of a check's findings that can be why the output is blank.
pub fn causes(
    CheckedPad { report, replica }: &CheckedPad,
    question: &OpenQuestion,
) -> Vec<JsValue> {
    let causes = report
        .findings
        .iter()
        .filter(|finding| question.is_answered_by(finding, &replica.plan));
    let describe = |it: &Finding| {
        let advice = "That is why the picture is flat. Scale the values to fit.";
        let message = it.message.replace(CLAMPING_MAY_BE_MEANT, advice);
        described(&replica.source, it.code, &message, it.place, None)
    };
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
        "message": "string" = source.files().as_written(message),
        "place": "PlaceInfo" = super::report::place(source.files(), place),
        "fix": "FixInfo | undefined" = fix,
    })
}
