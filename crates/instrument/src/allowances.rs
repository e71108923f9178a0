//! Reads the `// @allow(code, …)` comments that silence findings. They are read from the user's
//! files, since translating a dialect to WGSL may drop comments.

use texelpad_wgsl::diagnostic::{Code, Span};
use texelpad_wgsl::source::{FileId, FileSpan, Files, is_line_break};
use texelpad_wgsl::syntax::{Annotation, Lexed, annotations_in, lex, one_of};

use super::Unchecked;

/// The kinds of finding that can be accepted.
pub const ALLOWED_CODES: [Code; 7] = [
    Code::Race,
    Code::OutOfBounds,
    Code::UndefinedMath,
    Code::Clamped,
    Code::Unwritten,
    Code::RunawayLoop,
    Code::Assert,
];

#[derive(Default)]
pub struct Allowances {
    /// Each line that has an `@allow`, with a code that it allows, sorted by file and line.
    allowed: Vec<(FileSpan, Code)>,
    pub mistakes: Vec<Unchecked>,
}

impl Allowances {
    pub fn read(files: &Files) -> Self {
        let mut allowances = Self::default();
        for (file, text) in files.texts().filter(|(_, text)| text.contains("@allow")) {
            let lexed = lex(text).unwrap_or_default();
            for &comment in &lexed.comments {
                for annotation in annotations_in(text, comment).unwrap_or_default() {
                    if annotation.is_meant_as("allow") {
                        allowances.add(file, line_meant(text, &lexed, comment), &annotation);
                    }
                }
            }
        }
        allowances
    }

    fn add(&mut self, file: FileId, line: Span, annotation: &Annotation) {
        let mut note_mistake = |why: &str| {
            self.mistakes.push(Unchecked {
                place: file.at(annotation.span),
                reason: format!("This @allow was not followed. {why}"),
            })
        };
        if annotation.arguments.is_empty() {
            note_mistake("Write it like @allow(race).");
        }
        for argument in &annotation.arguments {
            match one_of(argument, &ALLOWED_CODES.map(|code| (code.name(), code))) {
                Ok(code) => self.allowed.push((file.at(line), code)),
                Err(fault) => note_mistake(&fault.message),
            }
        }
    }

    /// Lists the kinds of finding that `// @allow` comments silence on any line that a span
    /// touches.
    pub fn on(&self, FileSpan { file, span }: FileSpan) -> Vec<Code> {
        let first = self
            .allowed
            .partition_point(|(line, _)| (line.file, line.span.end) <= (file, span.start));
        let met = self.allowed[first..]
            .iter()
            .take_while(|(line, _)| line.file == file && line.span.start < span.end);
        met.map(|&(_, code)| code).collect()
    }
}

/// Returns the line that a comment applies to: its own if code comes before it there, or else the
/// next line with code.
fn line_meant(text: &str, lexed: &Lexed, comment: Span) -> Span {
    let next = lexed
        .tokens
        .partition_point(|token| token.span.start < comment.start);
    let own = line_around(text, comment.start);
    match (lexed.tokens[..next].last(), lexed.tokens.get(next)) {
        (Some(before), _) if before.span.end > own.start => own,
        (_, Some(after)) => line_around(text, after.span.start),
        (_, None) => own,
    }
}

fn line_around(text: &str, offset: usize) -> Span {
    let (before, after) = text.split_at(offset);
    let [before, after] = [
        before.rsplit(is_line_break).next(),
        after.split(is_line_break).next(),
    ]
    .map(|part| part.map_or(0, str::len));
    Span::new(offset - before, offset + after)
}
