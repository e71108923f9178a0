//! The files that the user gave, and places in them.

use std::rc::Rc;

use super::text::Position;
use crate::diagnostic::{Diagnostic, Error, Fault, Fix, Severity, Span};
use crate::id;

id! {
    /// A file of a [`Files`].
    FileId
}

impl FileId {
    pub const MAIN: Self = Self(0);

    pub fn at(self, span: Span) -> FileSpan {
        FileSpan { file: self, span }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FileSpan {
    pub file: FileId,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Files {
    all: Vec<File>,
    /// Each name that the linker made up, with the one to show for it.
    respellings: Vec<(String, String)>,
}

#[derive(Clone, Debug)]
struct File {
    text: Rc<str>,
    /// The main file has none.
    path: Option<String>,
    /// For a file that the user cannot see, the directive that brought it in.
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

    /// With a `directive`, a fault in the file shows there.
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

    /// The text with the user's names for any that the linker made up.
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

    /// `None` for the main file.
    pub fn path(&self, file: FileId) -> Option<&str> {
        self.all[file].path.as_deref()
    }

    /// The place, and then each directive that leads to it, from its own outwards.
    pub fn trail(&self, place: FileSpan) -> impl Iterator<Item = FileSpan> {
        std::iter::successors(Some(place), |inner| self.all[inner.file].directive)
    }

    /// With the path of its file, unless that is the main one.
    pub fn locate(&self, FileSpan { file, span }: FileSpan) -> (Option<&str>, Position) {
        (self.path(file), Position::of(span, &self.all[file].text))
    }

    /// The place that the user can see: itself, or the directive that leads to it.
    pub fn shown(&self, place: FileSpan) -> FileSpan {
        self.trail(place).last().unwrap_or(place)
    }

    /// The fault's diagnostic. If that is at a directive, a note with the place itself follows.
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

    /// `None` unless the word stands in the main file as the fault has it.
    fn spelling_fix(&self, fault: &Fault, place: FileSpan) -> Option<Fix> {
        let [written, meant] = fault.respelling.as_ref()?;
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
