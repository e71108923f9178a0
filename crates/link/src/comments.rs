//! Tells comments from code. The linker keeps comments in its output, because they may hold
//! annotations such as `// @count(N)`.

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::source::{bom_length, is_line_break};
use texelpad_wgsl::syntax::{Annotation, annotations_in, comment_length, is_indent, token_at};

/// A logical line, as the preprocessor sees it: it continues across a line break inside a block
/// comment or after a `\`.
pub struct Line {
    /// The span of the line in its file, including the line break that ends it.
    pub span: Span,
    /// The line's text with comments and `\` continuations replaced by spaces, so that offsets are
    /// unchanged.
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

/// Returns the length in bytes of the line break that `text` starts with, if it starts with one.
fn break_length(text: &str) -> Option<usize> {
    let first = text.chars().next().filter(|&c| is_line_break(c))?;
    Some(first.len_utf8() + usize::from(text.starts_with("\r\n")))
}

/// Returns the start of the next line if only white space and a line comment follow `offset` on its
/// line. Otherwise returns `offset`.
pub fn past_line_end(text: &str, offset: usize) -> usize {
    let mut rest = text[offset..].trim_start_matches(is_indent);
    if rest.starts_with("//") {
        rest = rest.trim_start_matches(|c| !is_line_break(c));
    }
    let ending = break_length(rest).or(rest.is_empty().then_some(0));
    ending.map_or(offset, |length| text.len() - rest.len() + length)
}

/// Returns the spans of the annotation arguments in a line comment that are WGSL expressions, such
/// as the `N` of `// @count(N)` or the condition of `// @assert(x < N)`.
pub fn code_in(text: &str, comment: Span) -> Vec<Span> {
    if !comment.of(text).contains('@') {
        return Vec::new();
    }
    let mut spans = Vec::new();
    for annotation in annotations_in(text, comment).unwrap_or_default() {
        let arguments = annotation.arguments.iter().enumerate();
        let code = arguments.filter(|&(position, _)| !is_keyword(&annotation, position));
        spans.extend(code.map(|(_, argument)| argument.span));
    }
    spans
}

/// Whether an annotation's argument is one of its keywords rather than a name in the shader. In
/// `@from(copy, copy)` the second argument is a keyword, and the first names a binding.
fn is_keyword(annotation: &Annotation, position: usize) -> bool {
    match (annotation.name, position) {
        ("allow" | "auto" | "filter" | "wrap", _) | ("from" | "image", 1) => true,
        ("fill", 0) => matches!(annotation.arguments[0].text, "index" | "random"),
        ("show", 0) => annotation.arguments.len() == 1,
        _ => false,
    }
}
