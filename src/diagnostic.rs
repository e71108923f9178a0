//! What goes wrong, and where.

use std::fmt;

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
    /// What is wrong.
    pub message: String,
    /// Counted from 1.
    pub line: u32,
    /// Counted from 1, in UTF-16 code units as browsers do.
    pub column: u32,
    /// Of the text concerned, in UTF-16 code units. Zero when no place is to blame.
    pub length: u32,
}

/// Why an operation was refused. Nothing has changed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Error {
    /// At least one of these has [`Severity::Error`].
    pub diagnostics: Vec<Diagnostic>,
}

impl From<String> for Error {
    fn from(message: String) -> Self {
        let diagnostics = vec![Diagnostic { severity: Severity::Error, message, line: 1, column: 1, length: 0 }];
        Self { diagnostics }
    }
}

impl From<&str> for Error {
    fn from(message: &str) -> Self {
        message.to_owned().into()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let errors = self.diagnostics.iter().filter(|d| d.severity == Severity::Error);
        for (index, error) in errors.enumerate() {
            if index > 0 {
                f.write_str("\n")?;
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

/// A range of bytes in some text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    pub fn to(self, last: Self) -> Self {
        Self::new(self.start, last.end)
    }

    pub fn of(self, text: &str) -> &str {
        text.get(self.start..self.end).unwrap_or_default()
    }

    pub fn fault(self, message: impl Into<String>) -> Fault {
        Fault { span: self, message: message.into() }
    }
}

/// A message about the compiled text, not yet traced back to the user's line.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fault {
    pub span: Span,
    pub message: String,
}

/// The end of a message about an unknown name: the nearest known one, or else the choices.
pub(crate) fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const MOST_LISTED: usize = 20;
    let known: Vec<&str> = known.into_iter().collect();
    match nearest(name, &known) {
        Some(near) => format!("Did you mean {near}?"),
        None if known.is_empty() => "There is none to choose from.".into(),
        None if known.len() > MOST_LISTED => format!("Choose from: {}, ...", known[..MOST_LISTED].join(", ")),
        None => format!("Choose from: {}.", known.join(", ")),
    }
}

/// The known name that `name` is most likely a misspelling of.
pub(crate) fn nearest<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 64;
    if name.len() > LONGEST_COMPARED {
        return None;
    }
    let allowed = if name.len() > 3 { 2 } else { 1 };
    known
        .iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= allowed)
        .map(|&candidate| (edit_distance(name, candidate), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// Two letters that have changed places count as one edit.
fn edit_distance(a: &str, b: &str) -> usize {
    let (a, b) = (a.to_ascii_lowercase().into_bytes(), b.to_ascii_lowercase().into_bytes());
    let mut rows: Vec<Vec<usize>> = vec![(0..=b.len()).collect()];
    for i in 0..a.len() {
        let mut row = vec![i + 1];
        for j in 0..b.len() {
            let substitution = rows[i][j] + usize::from(a[i] != b[j]);
            let is_swapped = i > 0 && j > 0 && (a[i], a[i - 1]) == (b[j - 1], b[j]);
            let swap = if is_swapped { rows[i - 1][j - 1] + 1 } else { usize::MAX };
            row.push(substitution.min(swap).min(rows[i][j + 1] + 1).min(row[j] + 1));
        }
        rows.push(row);
    }
    rows[a.len()][b.len()]
}
