//! The files that the user gave, and places in them.

use std::rc::Rc;

use super::text::Position;
use crate::diagnostic::{Diagnostic, Error, Fault, Fix, Severity, Span};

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
pub struct Files(Vec<File>);

#[derive(Clone, Debug)]
struct File {
    text: Rc<str>,
    /// Its path, and the directive that brought it in. The main file has neither.
    inclusion: Option<(String, FileSpan)>,
}

impl Files {
    pub fn new(main: &Rc<str>) -> Self {
        Self(vec![File {
            text: main.clone(),
            inclusion: None,
        }])
    }

    pub fn include(&mut self, path: &str, text: &Rc<str>, directive: FileSpan) -> FileId {
        self.0.push(File {
            text: text.clone(),
            inclusion: Some((path.into(), directive)),
        });
        FileId(self.0.len() - 1)
    }

    /// The paths of the includes that lead to this file, from its own outwards.
    pub fn trail(&self, file: FileId) -> impl Iterator<Item = &str> {
        self.inclusions(file).map(|(path, _)| path.as_str())
    }

    fn inclusions(&self, file: FileId) -> impl Iterator<Item = &(String, FileSpan)> {
        std::iter::successors(self.0[file].inclusion.as_ref(), |(_, directive)| {
            self.0[directive.file].inclusion.as_ref()
        })
    }

    /// What is in an included file shows at the main file's directive, which the user can see.
    pub fn shown_position(&self, place: FileSpan) -> Position {
        self.position(
            self.inclusions(place.file)
                .last()
                .map_or(place, |&(_, directive)| directive),
        )
    }

    fn position(&self, FileSpan { file, span }: FileSpan) -> Position {
        Position::of(span, &self.0[file].text)
    }

    /// The fault's diagnostic. If it is in an included file, a note with that place follows.
    pub fn diagnostics(
        &self,
        severity: Severity,
        fault: Fault,
        place: FileSpan,
    ) -> Vec<Diagnostic> {
        let placed = |severity,
                      fault,
                      Position {
                          line,
                          column,
                          length,
                      }| Diagnostic {
            line,
            column,
            length,
            ..Diagnostic::unplaced(severity, &fault)
        };
        let (code, fix) = (fault.code, self.respelling(&fault, place));
        let mut diagnostics = vec![Diagnostic {
            fix,
            ..placed(severity, fault, self.shown_position(place))
        }];
        if let Some(path) = self.trail(place.file).next() {
            let position = self.position(place);
            let note = code.fault(format!("That is on line {} of {path}.", position.line));
            diagnostics.push(Diagnostic {
                file: Some(path.into()),
                ..placed(Severity::Info, note, position)
            });
        }
        diagnostics
    }

    /// `None` unless the word stands in the main file as the fault has it.
    fn respelling(&self, fault: &Fault, place: FileSpan) -> Option<Fix> {
        let [written, meant] = fault.respelling.as_ref()?;
        let (before, rest) = self.0[FileId::MAIN]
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

#[cfg_attr(not(feature = "debugger"), allow(dead_code))]
impl Files {
    pub fn texts(&self) -> impl Iterator<Item = (FileId, &str)> {
        FileId::enumerate(&self.0).map(|(id, file)| (id, &*file.text))
    }

    pub fn text_at(&self, place: FileSpan) -> &str {
        place.span.of(&self.0[place.file].text)
    }

    /// With the path of its file, unless that is the main one.
    pub fn locate(&self, place: FileSpan) -> (Option<&str>, Position) {
        (self.trail(place.file).next(), self.position(place))
    }
}

#[cfg_attr(not(feature = "debugger"), allow(dead_code))]
impl FileSpan {
    pub fn is_empty(self) -> bool {
        self.span.start == self.span.end
    }
}
