//! The user's text, and the way back to it from text that was rewritten.

use std::rc::Rc;

use super::Program;
use super::toy::{self, Outline, Toy};
use crate::diagnostic::{Code, Diagnostic, Error, Fault, Severity, Span};

pub const MAX_SOURCE_BYTES: usize = 1 << 20;

/// Text pieced together from an original, which remembers where each piece came from.
#[derive(Debug, Default)]
pub struct MappedText {
    pub text: String,
    pieces: Vec<Piece>,
}

#[derive(Debug)]
struct Piece {
    start: usize,
    origin: Span,
    verbatim: bool,
}

impl MappedText {
    pub fn copy(&mut self, original: &str, span: Span) {
        self.push(span.of(original), span, true);
    }

    /// Adds new text, for which `origin` takes the blame.
    pub fn insert(&mut self, text: &str, origin: Span) {
        self.push(text, origin, false);
    }

    /// Gives a place in this text to something of the original that has left none.
    pub fn mark(&mut self, origin: Span) -> Span {
        self.insert(" ", origin);
        Span::new(self.text.len() - 1, self.text.len())
    }

    pub fn append(&mut self, Self { text, pieces }: Self) {
        let shift = self.text.len();
        self.pieces.extend(pieces.into_iter().map(|piece| Piece { start: piece.start + shift, ..piece }));
        self.text.push_str(&text);
    }

    fn push(&mut self, text: &str, origin: Span, verbatim: bool) {
        self.pieces.push(Piece { start: self.text.len(), origin, verbatim });
        self.text.push_str(text);
    }

    pub fn origin(&self, span: Span) -> Span {
        if span == Span::default() {
            return span;
        }
        let first = self.origin_of_byte(span.start);
        let last = self.origin_of_byte(span.end.saturating_sub(1).max(span.start));
        if last.end > first.start { first.to(last) } else { first }
    }

    fn origin_of_byte(&self, offset: usize) -> Span {
        match self.pieces[..self.pieces.partition_point(|piece| piece.start <= offset)].last() {
            Some(piece) if piece.verbatim => {
                let start = piece.origin.start + (offset - piece.start);
                Span::new(start, start + 1)
            }
            Some(piece) => piece.origin,
            None => Span::default(),
        }
    }
}

/// What the user wrote, and the WGSL that it stands for.
#[derive(Debug)]
pub struct Source {
    user: Rc<str>,
    wgsl: MappedText,
    outline: Option<Outline>,
}

impl Source {
    pub fn plain(user: &Rc<str>) -> Result<Self, Error> {
        check_length(user.len())?;
        let mut wgsl = MappedText::default();
        wgsl.copy(user, Span::new(bom_length(user), user.len()));
        Ok(Self { user: user.clone(), wgsl, outline: None })
    }

    pub fn toy(user: &Rc<str>, toy: &Toy, resolution: [u32; 2]) -> Result<Self, Error> {
        check_length(user.len())?;
        match toy::translate(user, bom_length(user), toy, resolution) {
            Ok((wgsl, outline)) => Ok(Self { user: user.clone(), wgsl, outline: Some(outline) }),
            Err(fault) => Err(Error { diagnostics: vec![place(user, Severity::Error, fault)] }),
        }
    }

    /// `overrides` has the values that the user gave to `override` declarations.
    pub fn read(&self, overrides: &[(String, f64)]) -> Result<Program, Fault> {
        super::read(self.wgsl(), overrides, self.outline.as_ref())
    }

    pub fn wgsl(&self) -> &str {
        &self.wgsl.text
    }

    pub fn error(&self, fault: Fault) -> Error {
        Error { diagnostics: vec![self.diagnostic(Severity::Error, fault)] }
    }

    pub fn diagnostic(&self, severity: Severity, fault: Fault) -> Diagnostic {
        let origin = self.wgsl.origin(fault.span);
        place(&self.user, severity, fault.at(origin))
    }
}

fn place(user: &str, severity: Severity, Fault { code, span, message }: Fault) -> Diagnostic {
    let (mut line, mut column, mut length) = (1, 1, 0);
    let mut previous = ' ';
    for (offset, c) in user.char_indices().take_while(|&(offset, _)| offset < span.end) {
        if offset >= span.start {
            length += c.len_utf16() as u32;
        } else if is_line_break(c) {
            line += u32::from((previous, c) != ('\r', '\n'));
            column = 1;
        } else if offset >= bom_length(user) {
            column += c.len_utf16() as u32;
        }
        previous = c;
    }
    // A message about the end of the file has a place, but no text under it.
    let length = length.max(u32::from(span.end > 0));
    Diagnostic { severity, code: code.name(), file: None, message, line, column, length }
}

pub fn check_length(bytes: usize) -> Result<(), Fault> {
    if bytes > MAX_SOURCE_BYTES {
        return Err(Code::Limit.fault(format!(
            "The source is at least {bytes} bytes long, and the limit is 1 MiB ({MAX_SOURCE_BYTES} bytes)."
        )));
    }
    Ok(())
}

fn bom_length(text: &str) -> usize {
    text.len() - text.strip_prefix('\u{feff}').unwrap_or(text).len()
}

pub(super) fn is_line_break(c: char) -> bool {
    matches!(c, '\n' | '\x0b' | '\x0c' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// Converts a range in UTF-16 code units, as browsers count, to one in bytes.
pub fn span_of_utf16(text: &str, offset: usize, length: usize) -> Span {
    let byte_at = |target: usize| {
        let mut units = 0;
        let reached = text.char_indices().find(|(_, c)| {
            units += c.len_utf16();
            units > target
        });
        reached.map_or(text.len(), |(byte, _)| byte)
    };
    Span::new(byte_at(offset), byte_at(offset.saturating_add(length)))
}
