//! The files that make up a shader, and locations in them.

use std::rc::Rc;

use super::text::Position;
use crate::diagnostic::{Diagnostic, Error, Fault, Fix, Severity, Span};
use crate::id;

id! {
    /// The index of a file in [`Files`].
    FileId
}

impl FileId {
    pub const MAIN: Self = Self(0);

    pub fn at(self, span: Span) -> FileSpan {
        FileSpan { file: self, span }
    }
}

/// A range of bytes in one of the shader's files.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FileSpan {
    pub file: FileId,
    pub span: Span,
}

/// The texts and paths of all the files that make up a shader. The main file is the first.
#[derive(Clone, Debug)]
pub struct Files {
    all: Vec<File>,
    /// The identifiers that the linker generated, each paired with the name to show the user
    /// instead.
    respellings: Vec<(String, String)>,
}

#[derive(Clone, Debug)]
struct File {
    text: Rc<str>,
    /// The file's path, or `None` for the main file.
    path: Option<String>,
    /// For a file that the user cannot see, such as a built-in include, the location of the
    /// directive that brought it in.
    directive: Option<FileSpan>,
}

impl Files {
    pub fn new(main: &Rc<str>) -> Self {
        Self {
            all: vec![File {
                text: main.clone(),
                path: None,
                directive: None,
            }],
            respellings: Vec::new(),
        }
    }

    /// Adds a file and returns its id. For a file that the user cannot see, `directive` is the
    /// location of the `#include` that brought it in, where its errors are then shown.
    pub fn add(&mut self, path: &str, text: &Rc<str>, directive: Option<FileSpan>) -> FileId {
        self.all.push(File {
            text: text.clone(),
            path: Some(path.into()),
            directive,
        });
        FileId(self.all.len() - 1)
    }

    pub fn with_respellings(self, respellings: Vec<(String, String)>) -> Self {
        Self {
            respellings,
            ..self
        }
    }

    pub fn respellings(&self) -> &[(String, String)] {
        &self.respellings
    }

    /// Returns `text` with each identifier that the linker generated replaced by the name that the
    /// user wrote.
    pub fn as_written(&self, mut text: &str) -> String {
        let is_in_name = |c: char| c.is_ascii_alphanumeric() || c == '_' || !c.is_ascii();
        let mut written = String::new();
        while !text.is_empty() {
            let (word, rest) =
                text.split_at(text.find(|c| !is_in_name(c)).unwrap_or(text.len()).max(1));
            let respelling = self.respellings.iter().find(|(made_up, _)| made_up == word);
            written += respelling.map_or(word, |(_, shown)| shown);
            text = rest;
        }
        written
    }

    /// Returns a file's path, or `None` for the main file.
    pub fn path(&self, file: FileId) -> Option<&str> {
        self.all[file].path.as_deref()
    }

    /// Yields `place` and then, while its file is one that the user cannot see (such as a built-in
    /// include), each include directive that leads to it, innermost first.
    pub fn trail(&self, place: FileSpan) -> impl Iterator<Item = FileSpan> {
        std::iter::successors(Some(place), |inner| self.all[inner.file].directive)
    }

    /// Converts a byte range to its file's path and a line and column. The path is `None` for the
    /// main file.
    pub fn locate(&self, FileSpan { file, span }: FileSpan) -> (Option<&str>, Position) {
        (self.path(file), Position::of(span, &self.all[file].text))
    }

    /// Returns the location to show the user: `place` itself or, if the user cannot see its file
    /// (such as a built-in include), the include directive that leads to it.
    pub(crate) fn shown(&self, place: FileSpan) -> FileSpan {
        self.trail(place).last().unwrap_or(place)
    }

    /// Converts an error or a warning at `place` to the messages that the user sees. If the user
    /// cannot see that file (such as a built-in include), the first points at the include
    /// directive, and a note with the real location follows.
    pub fn diagnostics(
        &self,
        severity: Severity,
        fault: Fault,
        place: FileSpan,
    ) -> Vec<Diagnostic> {
        let placed = |severity, fault: &Fault, place| {
            let (
                file,
                Position {
                    line,
                    column,
                    length,
                },
            ) = self.locate(place);
            Diagnostic {
                message: self.as_written(&fault.message),
                file: file.map(String::from),
                line,
                column,
                length,
                ..Diagnostic::unplaced(severity, fault)
            }
        };
        let mut diagnostics = vec![Diagnostic {
            fix: self.spelling_fix(&fault, place),
            ..placed(severity, &fault, self.shown(place))
        }];
        if self.shown(place) != place
            && let (Some(path), position) = self.locate(place)
        {
            let note = fault
                .code
                .fault(format!("That is on line {} of {path}.", position.line));
            diagnostics.push(placed(Severity::Info, &note, place));
        }
        diagnostics
    }

    /// Makes the quick fix for a fault that suggests another spelling. Returns `None` unless the
    /// misspelt word is at `place` in the main file.
    fn spelling_fix(&self, fault: &Fault, place: FileSpan) -> Option<Fix> {
        let [written, meant] = fault.correction.as_ref()?;
        let (before, rest) = self.all[FileId::MAIN]
            .text
            .split_at_checked(place.span.start)?;
        let start = before.encode_utf16().count();
        (place.file == FileId::MAIN && rest.starts_with(written)).then(|| Fix {
            label: format!("Change to {meant}"),
            start,
            end: start + written.encode_utf16().count(),
            text: meant.clone(),
        })
    }

    pub fn error(&self, fault: Fault, place: FileSpan) -> Error {
        Error {
            diagnostics: self.diagnostics(Severity::Error, fault, place),
        }
    }
}

impl Files {
    pub fn texts(&self) -> impl Iterator<Item = (FileId, &str)> {
        FileId::enumerate(&self.all).map(|(id, file)| (id, &*file.text))
    }

    pub fn text_at(&self, place: FileSpan) -> &str {
        place.span.of(&self.all[place.file].text)
    }
}

impl FileSpan {
    pub fn is_empty(self) -> bool {
        self.span.start == self.span.end
    }
}
