//! Turns errors and warnings into the objects that the front end shows.

use texelpad_wgsl::diagnostic::{Diagnostic, Error, Fault, Fix};
use wasm_bindgen::JsValue;

use crate::{array, set, shape};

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

/// What a failed call of a file reader or the linker throws. It is `Refusal` in
/// `www/data/reader.ts`, where the front end adds the place in the shader.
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
