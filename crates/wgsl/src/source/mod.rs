//! The user's files, the one WGSL text that they stand for, and the way back from it to them.

mod files;
mod map;
mod text;

use std::rc::Rc;

pub use files::{FileId, FileSpan, Files};
pub use map::{Edit, MappedText};
pub use text::{Position, bom_length, is_line_break, span_of_utf16, unused_prefix};

use crate::diagnostic::{Code, Diagnostic, Error, Fault, Severity, Span};

pub const MAX_SOURCE_BYTES: usize = 1 << 20;

#[derive(Clone, Debug)]
pub struct Source {
    files: Files,
    wgsl: MappedText,
}

impl Source {
    pub fn new(files: Files, wgsl: MappedText) -> Self {
        Self { files, wgsl }
    }

    /// One file that is WGSL as it stands.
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

    /// The source of a text that was made from this one's WGSL.
    pub fn rewritten(&self, text: &MappedText) -> Self {
        Self::new(self.files.clone(), text.through(&self.wgsl))
    }

    pub fn origin(&self, span: Span) -> FileSpan {
        self.wgsl.origin(span)
    }

    /// Where a span of the WGSL shows, with the path of that file unless it is the main one.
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
    /// What the first byte of a span stands for. It is empty where the user wrote nothing, and it is
    /// the whole of anything that was replaced.
    pub fn opening(&self, span: Span) -> FileSpan {
        self.origin(Span::new(span.start, span.start + 1))
    }
}

pub fn check_length(bytes: usize) -> Result<(), Fault> {
    if bytes > MAX_SOURCE_BYTES {
        let message = format!(
            "The source is at least {bytes} bytes long, and the limit is 1 MiB ({MAX_SOURCE_BYTES} bytes)."
        );
        return Err(Code::Limit.fault(message));
    }
    Ok(())
}
