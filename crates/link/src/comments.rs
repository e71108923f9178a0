//! Comments stay in the linked text, for their annotations. These tell them from code.

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::source::{bom_length, is_line_break};
use texelpad_wgsl::syntax::{Annotation, annotations_in, comment_length, is_indent, token_at};

/// A line, as a directive sees it: a block comment does not end it, nor does a break after `\`.
pub struct Line {
    /// With its line break.
    pub span: Span,
    /// Of the same length, with spaces for comments and for those backslashes.
    pub code: String,
}

pub fn lines(text: &str) -> impl Iterator<Item = Line> {
    let mut start = bom_length(text);
    std::iter::from_fn(move || {
        let code = first_line(&text[start..]);
        let span = Span::new(start, start + code.len());
        start = span.end;
        (!code.is_empty()).then_some(Line { span, code })
    })
}

fn first_line(text: &str) -> String {
    let mut code = String::new();
    while let Some(first) = text[code.len()..].chars().next() {
        let rest = &text[code.len()..];
        let continuation = || {
            rest.strip_prefix('\\')
                .and_then(break_length)
                .map(|n| n + 1)
        };
        if let Some(length) = comment_length(rest).or_else(continuation) {
            code += &" ".repeat(length);
        } else if let Some(length) = break_length(rest) {
            return code + &rest[..length];
        } else if first == '"' {
            code += &rest[..token_at(rest).1];
        } else {
            code.push(first);
        }
    }
    code
}

/// Of the line break that the text starts with, if it does.
fn break_length(text: &str) -> Option<usize> {
    let first = text.chars().next().filter(|&c| is_line_break(c))?;
    Some(first.len_utf8() + usize::from(text.starts_with("\r\n")))
}

/// The offset after the end of this line, if it has only space and a comment left. Otherwise `offset`.
pub fn past_line_end(text: &str, offset: usize) -> usize {
    let mut rest = text[offset..].trim_start_matches(is_indent);
    if rest.starts_with("//") {
        rest = rest.trim_start_matches(|c| !is_line_break(c));
    }
    let ending = break_length(rest).or(rest.is_empty().then_some(0));
    ending.map_or(offset, |length| text.len() - rest.len() + length)
}

/// The arguments in a line comment that are code, as in `@count(N)` or `@assert(x < N)`.
pub fn code_in(text: &str, comment: Span) -> Vec<Span> {
    if !comment.of(text).contains('@') {
        return Vec::new();
    }
    let mut spans = Vec::new();
    for annotation in annotations_in(text, comment).unwrap_or_default() {
        let arguments = annotation.arguments.iter().enumerate();
        let code = arguments.filter(|&(position, _)| !is_word(&annotation, position));
        spans.extend(code.map(|(_, argument)| argument.span));
    }
    spans
}

/// Whether an argument is a word of the annotation's own, whatever the module declares. In
/// `@from(copy, copy)` the second is, and the first is a binding.
fn is_word(annotation: &Annotation, position: usize) -> bool {
    match (annotation.name, position) {
        ("allow" | "auto" | "filter" | "wrap", _) | ("from" | "image", 1) => true,
        ("fill", 0) => matches!(annotation.arguments[0].text, "index" | "random"),
        ("show", 0) => annotation.arguments.len() == 1,
        _ => false,
    }
}
