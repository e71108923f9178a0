//! Turns errors and warnings into the objects that the front end shows, and back.

use texelpad_wgsl::diagnostic::{Code, Diagnostic, Error, Fault, Fix, Severity};
use wasm_bindgen::JsValue;

use crate::field::Field;
use crate::{array, set, shape};

const SEVERITIES: [(&str, Severity); 3] = [
    ("error", Severity::Error),
    ("warning", Severity::Warning),
    ("info", Severity::Info),
];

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
        "severity": "'error' | 'warning' | 'info'" = SEVERITIES[diagnostic.severity as usize].0,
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
pub fn error_from_js(list: &Field) -> Result<Error, Fault> {
    let mut diagnostics = Vec::new();
    for item in list.items()? {
        diagnostics.push(diagnostic_from_js(&item)?);
    }
    Ok(Error { diagnostics })
}

fn diagnostic_from_js(field: &Field) -> Result<Diagnostic, Fault> {
    let code = Code::named(&field.get("code").text()?).unwrap_or(Code::Other);
    let fault = code.fault(field.get("message").text()?);
    let mut diagnostic = Diagnostic::unplaced(field.get("severity").one_of(&SEVERITIES)?, &fault);
    diagnostic.file = field.get("file").optional(Field::text)?;
    diagnostic.line = field.get("line").u32()?;
    diagnostic.column = field.get("column").u32()?;
    diagnostic.length = field.get("length").u32()?;
    diagnostic.fix = field.get("fix").optional(|fix| {
        Ok(Fix {
            label: fix.get("label").text()?,
            start: fix.get("start").usize()?,
            end: fix.get("end").usize()?,
            text: fix.get("text").text()?,
        })
    })?;
    Ok(diagnostic)
}
