//! Turns errors and warnings into the objects that the front end shows, and back.

use texelpad_wgsl::diagnostic::{Code, Diagnostic, Error, Fault, Fix, Severity};
use wasm_bindgen::JsValue;

use crate::{array, get, items, number, set, shape, text};

/// What a failed call throws: a JavaScript `Error` with a `diagnostics` property.
pub struct Exception(Error);

impl From<Error> for Exception {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl From<Fault> for Exception {
    fn from(fault: Fault) -> Self {
        Self(fault.into())
    }
}

impl From<Exception> for JsValue {
    fn from(Exception(error): Exception) -> Self {
        let exception = js_sys::Error::new(&error.to_string()).into();
        set(&exception, "diagnostics", &diagnostics(&error.diagnostics));
        exception
    }
}

/// What a failed call of a file reader or the linker throws: a code and a message.
/// `www/data/reader.ts` catches it, and the front end adds the place in the shader.
pub struct Refusal(Fault);

impl From<Fault> for Refusal {
    fn from(fault: Fault) -> Self {
        Self(fault)
    }
}

impl From<Refusal> for JsValue {
    fn from(Refusal(fault): Refusal) -> Self {
        crate::object! { "code": fault.code.name(), "message": &fault.message }
    }
}

pub fn diagnostics(diagnostics: &[Diagnostic]) -> JsValue {
    array(diagnostics.iter().map(diagnostic))
}

fn diagnostic(diagnostic: &Diagnostic) -> JsValue {
    let described = shape!(DiagnosticInfo {
        "severity": "'error' | 'warning' | 'info'" = ["error", "warning", "info"][diagnostic.severity as usize],
        "code": "import('../../www/generated/codes.js').Code" = diagnostic.code,
        "message": "string" = &diagnostic.message,
        "line": "number" = diagnostic.line,
        "column": "number" = diagnostic.column,
        "length": "number" = diagnostic.length,
    });
    diagnostic
        .file
        .iter()
        .for_each(|file| set(&described, "file", &file.into()));
    diagnostic
        .fix
        .iter()
        .for_each(|it| set(&described, "fix", &fix(it)));
    described
}

pub fn fix(fix: &Fix) -> JsValue {
    shape!(FixInfo {
        "label": "string" = &fix.label,
        "start": "number" = fix.start as u32,
        "end": "number" = fix.end as u32,
        "text": "string" = &fix.text,
    })
}

/// Reads back an error whose diagnostics another wasm has written with [`diagnostics`].
pub fn error_from_js(list: &JsValue) -> Error {
    Error {
        diagnostics: items(list).iter().map(diagnostic_from_js).collect(),
    }
}

fn diagnostic_from_js(object: &JsValue) -> Diagnostic {
    let severity = match text(object, "severity").as_str() {
        "error" => Severity::Error,
        "warning" => Severity::Warning,
        _ => Severity::Info,
    };
    let code = Code::named(&text(object, "code")).unwrap_or(Code::Other);
    let mut diagnostic = Diagnostic::unplaced(severity, &code.fault(text(object, "message")));
    diagnostic.file = get(object, "file").as_string();
    diagnostic.line = number(object, "line") as u32;
    diagnostic.column = number(object, "column") as u32;
    diagnostic.length = number(object, "length") as u32;
    let fix = get(object, "fix");
    diagnostic.fix = fix.is_truthy().then(|| Fix {
        label: text(&fix, "label"),
        start: number(&fix, "start") as usize,
        end: number(&fix, "end") as usize,
        text: text(&fix, "text"),
    });
    diagnostic
}
