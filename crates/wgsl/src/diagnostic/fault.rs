//! The one error type inside the engine.

use super::Code;

/// A range of bytes in some text. The default is no place at all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    /// The gap before the byte at `offset`.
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
            respelling: None,
        })
    }
}

/// Nearly every function can fail with one, and the box keeps each `?` on the way small.
pub type Fault = Box<Details>;

/// What went wrong. Its span is in the WGSL, and is not yet traced back to the user's file and
/// line.
#[derive(Clone, Debug, PartialEq)]
pub struct Details {
    pub code: Code,
    pub message: String,
    pub span: Span,
    /// The word at the start of the span, and the one that was probably meant.
    pub respelling: Option<[String; 2]>,
}

impl Code {
    /// A fault with no place yet.
    pub fn fault(self, message: impl Into<String>) -> Fault {
        Span::default().fault(self, message)
    }
}

impl Details {
    pub fn at(mut self: Box<Self>, span: Span) -> Fault {
        self.span = span;
        self
    }

    pub fn respelt(mut self: Box<Self>, written: &str, meant: Option<&str>) -> Fault {
        self.respelling = meant.map(|meant| [written.into(), meant.into()]);
        self
    }

    /// Starts the message with the name of what it is about.
    pub fn about(self: Box<Self>, name: &str) -> Fault {
        self.between(&format!("{name}: "), "")
    }

    pub fn between(mut self: Box<Self>, before: &str, after: &str) -> Fault {
        self.message = format!("{before}{}{after}", self.message);
        self
    }
}

pub trait Blame {
    /// Gives a failure its place.
    fn at(self, span: Span) -> Self;
}

impl<T> Blame for Result<T, Fault> {
    fn at(self, span: Span) -> Self {
        self.map_err(|fault| fault.at(span))
    }
}
