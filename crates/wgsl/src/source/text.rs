//! Helpers for text: lines and columns as browsers count them, UTF-16 offsets, and unused name
//! prefixes.

use std::collections::HashSet;

use crate::diagnostic::Span;

/// Whether WGSL treats the character as a line break.
pub fn is_line_break(c: char) -> bool {
    matches!(
        c,
        '\n' | '\x0b' | '\x0c' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}'
    )
}

/// Returns the length in bytes of the byte order mark that starts the text, or 0 if there is none.
pub fn bom_length(text: &str) -> usize {
    text.len() - text.strip_prefix('\u{feff}').unwrap_or(text).len()
}

/// A location as editors show it. Lines and columns count from 1, and columns and lengths are in
/// UTF-16 code units.
#[derive(Clone, Copy)]
pub struct Position {
    pub line: u32,
    pub column: u32,
    pub length: u32,
}

impl Position {
    pub fn of(span: Span, text: &str) -> Self {
        let (mut line, mut column, mut length) = (1, 1, 0);
        let mut previous = ' ';
        for (offset, c) in text
            .char_indices()
            .take_while(|&(offset, _)| offset < span.end)
        {
            if offset >= span.start {
                length += c.len_utf16() as u32;
            } else if is_line_break(c) {
                line += u32::from((previous, c) != ('\r', '\n'));
                column = 1;
            } else if offset >= bom_length(text) {
                column += c.len_utf16() as u32;
            }
            previous = c;
        }
        // A span at the end of the file covers no text, but gets length 1, since 0 means "no
        // location".
        Self {
            line,
            column,
            length: length.max(u32::from(span.end > 0)),
        }
    }
}

/// Converts a range in UTF-16 code units to one in bytes.
pub fn span_of_utf16(text: &str, offset: usize, length: usize) -> Span {
    let byte_at = |target: usize| {
        let mut units = 0;
        let reached = text.char_indices().find(|(_, c)| {
            units += c.len_utf16();
            units > target
        });
        reached.map_or(text.len(), |(byte, _)| byte)
    };
    Span::new(byte_at(offset), byte_at(offset.saturating_add(length)))
}

/// Returns a prefix for generated names that occurs nowhere in `wgsl`: `{stem}0_`, or else
/// `{stem}1_`, and so on.
pub fn unused_prefix(wgsl: &str, stem: &str) -> String {
    let taken: HashSet<&str> = wgsl
        .split(stem)
        .skip(1)
        .filter_map(|after| after.split('_').next())
        .collect();
    let mut number = 0usize;
    while taken.contains(number.to_string().as_str()) {
        number += 1;
    }
    format!("{stem}{number}_")
}
