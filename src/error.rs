//! The error of this crate's calls. It is defined here so that it can convert into a `JsValue`,
//! since the WGSL parser's crate, which has the internal error type, does not depend on
//! wasm-bindgen.

use std::fmt;

use texelpad_wgsl::diagnostic::{self, Code, Diagnostic};

/// Why an operation was refused. Nothing has changed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Error {
    /// At least one of these has [`Severity::Error`](crate::Severity::Error).
    pub diagnostics: Vec<Diagnostic>,
}

#[doc(hidden)]
impl From<diagnostic::Error> for Error {
    fn from(diagnostic::Error { diagnostics }: diagnostic::Error) -> Self {
        Self { diagnostics }
    }
}

impl From<String> for Error {
    fn from(message: String) -> Self {
        diagnostic::Error::from(Code::Other.fault(message)).into()
    }
}

impl From<&str> for Error {
    fn from(message: &str) -> Self {
        message.to_owned().into()
    }
}

/// Gives a JavaScript `Error` with a `diagnostics` property.
#[cfg(target_arch = "wasm32")]
impl From<Error> for wasm_bindgen::JsValue {
    fn from(Error { diagnostics }: Error) -> Self {
        texelpad_js::Exception::from(diagnostic::Error { diagnostics }).into()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let diagnostics = self.diagnostics.clone();
        diagnostic::Error { diagnostics }.fmt(f)
    }
}

impl std::error::Error for Error {}
