//! Removes wgpu's `debugPrintf`, which no browser has. Each call becomes a block that only evaluates
//! its arguments: `{ _ = 0; _ = a; _ = b; }`. The debugger finds such a block through the source map.

use texelpad_wgsl::diagnostic::{Fault, Span};
use texelpad_wgsl::source::{Edit, MappedText};
use texelpad_wgsl::syntax::{Token, TokenKind, lex};

pub const EXTENSION: &str = "wgpu_debug_printf";
pub const FUNCTION: &str = "debugPrintf";

/// Returns the text without `debugPrintf`, and the span in it where the extension's name stood, or
/// `None` if the text does not enable the extension.
pub fn removed(wgsl: &str) -> Result<Option<(MappedText, Span)>, Fault> {
    if !wgsl.contains(EXTENSION) {
        return Ok(None);
    }
    let tokens = lex(wgsl)?.tokens;
    let word = |index: usize| tokens.get(index).map_or("", |token| token.span.of(wgsl));
    let (mut edits, mut enabled) = (Vec::new(), None);
    let mut replace = |first: usize, last: usize, text: &str| {
        let span = tokens[first].span.to(tokens[last].span);
        // The replacement is padded with spaces. A removed `enable` directive thus keeps its
        // length, and `enabled`, the span of the extension's name, is valid in the edited text too.
        let text = format!("{text}{}", " ".repeat(span.end - span.start));
        edits.push(Edit { span, text });
    };
    for index in 1..tokens.len() {
        match [word(index - 1), word(index), word(index + 1)] {
            ["enable", EXTENSION, ";"] => replace(index - 1, index + 1, ""),
            ["enable", EXTENSION, ","] if word(index + 2) == ";" => {
                replace(index - 1, index + 2, "")
            }
            ["enable" | ",", EXTENSION, ","] => replace(index, index + 1, ""),
            [",", EXTENSION, ";"] => replace(index, index, ""),
            [_, FUNCTION, "("] if enabled.is_some() && is_format(&tokens[index + 1..]) => {
                let close = index + 1 + tokens[index + 1].closes_after;
                replace(index, index + 2, "{_=0");
                let mut at = index + 3;
                while at < close {
                    if word(at) == "," {
                        replace(at, at, if at + 1 < close { ";_=" } else { "" });
                    }
                    at += 1 + tokens[at].closes_after;
                }
                replace(close, close, ";}");
                continue;
            }
            _ => continue,
        }
        enabled = Some(tokens[index].span);
    }
    Ok(enabled.map(|span| (MappedText::edited(wgsl, edits), span)))
}

/// Tells whether the tokens start with a parenthesis that is closed, and then a format string.
fn is_format(parentheses: &[Token]) -> bool {
    matches!(parentheses, [open, first, ..] if open.closes_after > 0 && first.kind == TokenKind::Text)
}
