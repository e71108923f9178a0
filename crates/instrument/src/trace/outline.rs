//! Indexes the lines and the statements of the user's files, so that the tracer can give its
//! results by line and column, and tell which code did not run.

use std::collections::{BTreeMap, BTreeSet};

use texelpad_wgsl::diagnostic::{Fault, Span};
use texelpad_wgsl::source::{FileId, FileSpan, Files, Source, bom_length, is_line_break};
use texelpad_wgsl::syntax::{Keyword, Module, Node, Statement, StatementKind, parse};

use super::Print;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Line {
    pub file: FileId,
    /// The line's number, counted from 1.
    pub number: u32,
}

pub struct Outline {
    files: Files,
    /// For each file, the byte offset at which each line starts.
    line_starts: Vec<Vec<usize>>,
    /// The lines on which a statement starts.
    pub lines_of_code: Vec<Line>,
    /// The places of the functions, and of the statements that a trace would show. An outer part
    /// comes before the parts within it.
    parts: Vec<FileSpan>,
}

impl Outline {
    /// Outlines a shader as the user wrote it, before the debugger or the loop guard added
    /// anything.
    pub fn new(written: &Source) -> Result<Self, Fault> {
        let module = parse(written.wgsl())?;
        let mut outline = Self {
            line_starts: written
                .files()
                .texts()
                .map(|(_, text)| line_starts(text))
                .collect(),
            files: written.files().clone(),
            lines_of_code: Vec::new(),
            parts: Vec::new(),
        };
        outline.lines_of_code = outline
            .first_statements(written, &module)
            .into_keys()
            .collect();
        let functions = module.declarations.iter().filter(|it| it.body.is_some());
        let statements = statements(written, &module).into_iter();
        let traced = statements.filter(|statement| is_traced(written, &module, statement));
        let spans = functions.map(|it| it.span).chain(traced.map(|it| it.span));
        outline.parts = spans.map(|span| written.origin(span)).collect();
        outline.parts.retain(|part| !part.is_empty());
        outline
            .parts
            .sort_by_key(|part| (part.file, part.span.start));
        Ok(outline)
    }

    pub fn line_of(&self, FileSpan { file, span }: FileSpan) -> Line {
        let number = self.line_starts[file].partition_point(|&start| start <= span.start);
        Line {
            file,
            number: number.max(1) as u32,
        }
    }

    /// Returns the column at which a place starts, counted from 1 in UTF-16 code units.
    pub fn column_of(&self, place: FileSpan) -> u32 {
        let start = self.line_starts[place.file][self.line_of(place).number as usize - 1];
        let before = self
            .files
            .text_at(place.file.at(Span::new(start, place.span.start)));
        before.encode_utf16().count() as u32 + 1
    }

    /// Returns the path of an imported file, or `None` for the main file.
    pub fn path_of(&self, file: FileId) -> Option<&str> {
        self.files.path(file)
    }

    pub fn file_with(&self, path: Option<&str>) -> Option<FileId> {
        self.files
            .texts()
            .map(|(id, _)| id)
            .find(|&id| self.path_of(id) == path)
    }

    /// Returns, for each line, the span in `source` of the first statement that starts on it.
    pub fn first_statements(&self, source: &Source, module: &Module) -> BTreeMap<Line, Span> {
        let mut firsts = BTreeMap::new();
        for Statement { span, .. } in statements(source, module) {
            firsts
                .entry(self.line_of(source.origin(*span)))
                .or_insert(*span);
        }
        firsts
    }

    /// Returns the outermost functions and statements that did not run, given the source ranges of
    /// all that a trace recorded.
    pub fn not_reached(&self, places: impl Iterator<Item = FileSpan>) -> Vec<FileSpan> {
        let mut reached = BTreeSet::new();
        reached.extend(places.map(|place| (place.file, place.span.start)));
        let mut idle: Vec<FileSpan> = Vec::new();
        for &part @ FileSpan { file, span } in &self.parts {
            let is_listed = idle
                .last()
                .is_some_and(|last| last.file == file && span.start < last.span.end);
            if !is_listed
                && reached
                    .range((file, span.start)..(file, span.end))
                    .next()
                    .is_none()
            {
                idle.push(part);
            }
        }
        idle
    }
}

fn line_starts(text: &str) -> Vec<usize> {
    let breaks = text.match_indices(is_line_break);
    let ends = breaks.filter(|&(at, _)| !text[at..].starts_with("\r\n"));
    std::iter::once(bom_length(text))
        .chain(ends.map(|(at, end)| at + end.len()))
        .collect()
}

/// Returns the statements that the user wrote, in the order of the text.
fn statements<'m, 'a>(source: &Source, module: &'m Module<'a>) -> Vec<&'m Statement<'a>> {
    let bodies = module
        .declarations
        .iter()
        .rev()
        .filter_map(|it| it.body.as_ref());
    let (mut nodes, mut found): (Vec<_>, _) = (bodies.map(Node::Block).collect(), Vec::new());
    while let Some(node) = nodes.pop() {
        match node {
            Node::Expression(_) => continue,
            Node::Statement(statement) => match Print::at(source, statement) {
                Some(print) => {
                    found.extend(print.is_code().then_some(statement));
                    continue;
                }
                None if source.opening(statement.span).is_empty() => {}
                None => found.push(statement),
            },
            Node::Block(_) => {}
        }
        nodes.extend(node.children(module).into_iter().rev());
    }
    found
}

/// Says whether a trace records something within this statement each time that it runs.
fn is_traced(source: &Source, module: &Module, statement: &Statement) -> bool {
    match statement.kind {
        StatementKind::Declare(local) => module.locals[local].keyword != Keyword::Const,
        StatementKind::Block(_) => Print::at(source, statement).is_some(),
        StatementKind::Continuing(_) | StatementKind::ConstAssert(_) => false,
        _ => true,
    }
}
