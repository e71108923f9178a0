//! [`Fault`], the error type that the crates use internally, and [`Span`], its location.

use super::Code;

/// A range of bytes in some text. The default value, `0..0`, means "no location".
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    /// Makes an empty span just before the byte at `offset`.
    pub fn before(offset: usize) -> Self {
        Self::new(offset, offset)
    }

    pub fn to(self, last: Self) -> Self {
        Self::new(self.start, last.end)
    }

    pub fn of(self, text: &str) -> &str {
        text.get(self.start..self.end).unwrap_or_default()
    }

    pub fn fault(self, code: Code, message: impl Into<String>) -> Fault {
        Box::new(Details {
            code,
            message: message.into(),
            span: self,
            correction: None,
        })
    }
}

/// The internal error type. It is boxed to keep `Result`s small, since nearly every function can
/// return one.
pub type Fault = Box<Details>;

/// The contents of a [`Fault`]: an error code, a message, and a span in the preprocessed WGSL that
/// is not yet mapped back to the user's file and line.
#[derive(Clone, Debug, PartialEq)]
pub struct Details {
    pub code: Code,
    pub message: String,
    pub span: Span,
    /// For a likely typo, the word written at the start of the span and the word that was probably
    /// meant.
    pub correction: Option<[String; 2]>,
}

impl Code {
    /// Makes a fault with this code and message, and no location yet.
    pub fn fault(self, message: impl Into<String>) -> Fault {
        Span::default().fault(self, message)
    }
}

impl Details {
    pub fn at(mut self: Box<Self>, span: Span) -> Fault {
        self.span = span;
        self
    }

    pub fn with_correction(mut self: Box<Self>, written: &str, meant: Option<&str>) -> Fault {
        self.correction = meant.map(|meant| [written.into(), meant.into()]);
        self
    }

    /// Prefixes the message with `name: `, to say what the error is about.
    pub fn about(self: Box<Self>, name: &str) -> Fault {
        self.between(&format!("{name}: "), "")
    }

    pub fn between(mut self: Box<Self>, before: &str, after: &str) -> Fault {
        self.message = format!("{before}{}{after}", self.message);
        self
    }
}

/// Lets a `Result` set the location of its [`Fault`].
pub trait Blame {
    /// Sets the error's location to `span`. An `Ok` value passes through unchanged.
    fn at(self, span: Span) -> Self;
}

impl<T> Blame for Result<T, Fault> {
    fn at(self, span: Span) -> Self {
        self.map_err(|fault| fault.at(span))
    }
}
