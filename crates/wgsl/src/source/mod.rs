//! The user's files, the single WGSL text made from them, and the source map between the two. Start
//! from [`Source`].

mod files;
mod map;
mod text;

use std::rc::Rc;

pub use files::{FileId, FileSpan, Files};
pub use map::{Edit, MappedText};
pub use text::{Position, bom_length, is_line_break, span_of_utf16, unused_prefix};

use crate::diagnostic::{Code, Diagnostic, Error, Fault, Severity, Span};

/// The largest source that texelpad accepts, in bytes.
pub const MAX_SOURCE_BYTES: usize = 1 << 20;

/// A shader's WGSL text, with the user's files that it was made from and a source map back to them.
#[derive(Clone, Debug)]
pub struct Source {
    files: Files,
    wgsl: MappedText,
}

impl Source {
    pub fn new(files: Files, wgsl: MappedText) -> Self {
        Self { files, wgsl }
    }

    /// Makes the source for a single file of plain WGSL, which needs no preprocessing.
    pub fn plain(text: &Rc<str>) -> Result<Self, Error> {
        check_length(text.len())?;
        let mut wgsl = MappedText::default();
        wgsl.copy(
            text,
            FileId::MAIN.at(Span::new(bom_length(text), text.len())),
        );
        Ok(Self::new(Files::new(text), wgsl))
    }

    pub fn wgsl(&self) -> &str {
        &self.wgsl.text
    }

    /// Makes the source for `text`, an edited copy of this source's WGSL, so that its spans still
    /// map back to the user's files.
    pub fn rewritten(&self, text: &MappedText) -> Self {
        Self::new(self.files.clone(), text.through(&self.wgsl))
    }

    pub fn origin(&self, span: Span) -> FileSpan {
        self.wgsl.origin(span)
    }

    /// Maps a span of the WGSL to the file path and the position to show the user. The path is
    /// `None` for the main file.
    pub fn position(&self, span: Span) -> (Option<&str>, Position) {
        self.files.locate(self.files.shown(self.wgsl.origin(span)))
    }

    pub fn files(&self) -> &Files {
        &self.files
    }

    pub fn pieces_as_numbers(&self) -> Vec<u32> {
        self.wgsl.to_numbers()
    }

    pub fn diagnostics(&self, severity: Severity, fault: Fault) -> Vec<Diagnostic> {
        let place = self.wgsl.origin(fault.span);
        self.files.diagnostics(severity, fault, place)
    }

    pub fn error(&self, fault: Fault) -> Error {
        Error {
            diagnostics: self.diagnostics(Severity::Error, fault),
        }
    }
}

impl Source {
    /// Maps the first byte of a span back to the user's files. The result is empty if that byte was
    /// inserted, and covers all the replaced text if it is part of a replacement.
    pub fn opening(&self, span: Span) -> FileSpan {
        self.origin(Span::new(span.start, span.start + 1))
    }
}

/// Fails if a source of this many bytes is longer than [`MAX_SOURCE_BYTES`].
pub fn check_length(bytes: usize) -> Result<(), Fault> {
    if bytes > MAX_SOURCE_BYTES {
        let message = format!(
            "The source is at least {bytes} bytes long, and the limit is 1 MiB ({MAX_SOURCE_BYTES} bytes)."
        );
        return Err(Code::Limit.fault(message));
    }
    Ok(())
}
