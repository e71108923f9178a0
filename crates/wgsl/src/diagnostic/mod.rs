//! What goes wrong, and where.

mod code;
mod fault;
mod suggest;

use std::fmt;

pub use code::Code;
pub use fault::{Blame, Fault, Span};
pub use suggest::{nearest, suggest};

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The operation was refused.
    Error,
    /// The operation went ahead, perhaps not as meant.
    Warning,
    /// A note on the diagnostic before it.
    Info,
}

/// A message about the user's source.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// A stable name for the kind of thing that is wrong, such as `"device-limit"`.
    pub code: &'static str,
    /// What is wrong.
    pub message: String,
    /// The path of the file that the place is in, unless that is the main one.
    pub file: Option<String>,
    /// Counted from 1.
    pub line: u32,
    /// Counted from 1, in UTF-16 code units as browsers do.
    pub column: u32,
    /// Of the text concerned, in UTF-16 code units. Zero when no place is to blame.
    pub length: u32,
    /// For the front end.
    #[doc(hidden)]
    pub fix: Option<Fix>,
}

/// One edit of the main file, whose offsets are in UTF-16 code units.
#[derive(Clone, Debug, PartialEq)]
pub struct Fix {
    pub label: String,
    pub start: usize,
    pub end: usize,
    pub text: String,
}

/// Why an operation was refused. Nothing has changed.
#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    /// At least one of these has [`Severity::Error`].
    pub diagnostics: Vec<Diagnostic>,
}

impl Diagnostic {
    /// One for which no place in the source is to blame.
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

/// This leaves out the fault's place. `Source::error` keeps it.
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
