//! Errors and warnings: a [`Fault`] has a byte range and is passed between the crates, and a
//! [`Diagnostic`] has a line and a column and is shown to the user.

mod code;
mod fault;
mod suggest;

use std::fmt;

pub use code::Code;
pub use fault::{Blame, Details, Fault, Span};
pub use suggest::{nearest, suggest};

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The diagnostic is an error: the call that it is about, such as loading a shader, failed.
    Error,
    /// The diagnostic is a warning: the call that it is about, such as loading a shader, succeeded,
    /// but perhaps not as the user meant.
    Warning,
    /// The diagnostic is a note that adds to the diagnostic before it.
    Info,
}

/// A message about the user's source.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether this is an error, a warning or a note.
    pub severity: Severity,
    /// A stable name for the kind of thing that is wrong, such as `"device-limit"`.
    pub code: &'static str,
    /// The text that tells the user what is wrong.
    pub message: String,
    /// The path of the file that the message points into, or `None` for the main file.
    pub file: Option<String>,
    /// The line that the message points at, counted from 1.
    pub line: u32,
    /// The column that the message points at, counted from 1 in UTF-16 code units, as browsers do.
    pub column: u32,
    /// The length of the offending text in UTF-16 code units, or zero if the message has no
    /// location.
    pub length: u32,
    /// An edit that would correct the problem, which the editor offers as a quick fix.
    #[doc(hidden)]
    pub fix: Option<Fix>,
}

/// A quick fix: one text replacement in the main file. `start` and `end` are in UTF-16 code units.
#[derive(Clone, Debug, PartialEq)]
pub struct Fix {
    pub label: String,
    pub start: usize,
    pub end: usize,
    pub text: String,
}

/// The reasons why an operation was refused. A refused operation changes nothing.
#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    /// The messages, of which at least one has [`Severity::Error`].
    pub diagnostics: Vec<Diagnostic>,
}

impl Diagnostic {
    /// Makes a diagnostic that points at no location in the source.
    #[doc(hidden)]
    pub fn unplaced(severity: Severity, fault: &Fault) -> Self {
        Self {
            severity,
            code: fault.code.name(),
            message: fault.message.clone(),
            file: None,
            line: 1,
            column: 1,
            length: 0,
            fix: None,
        }
    }
}

/// Converts a fault to an error with no location. Use `Source::error` to keep the location.
impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self {
            diagnostics: vec![Diagnostic::unplaced(Severity::Error, &fault)],
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let errors = self
            .diagnostics
            .iter()
            .filter(|d| d.severity == Severity::Error);
        for (index, error) in errors.enumerate() {
            if index > 0 {
                f.write_str("\n")?;
            }
            if let Some(file) = &error.file {
                write!(f, "{file}:")?;
            }
            if error.length > 0 {
                write!(f, "{}:{}: ", error.line, error.column)?;
            }
            f.write_str(&error.message)?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}
