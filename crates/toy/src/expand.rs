//! Rewrites one line of a compute.toys shader: its defines, its string literals, and old syntax that
//! WGSL has dropped.

use std::collections::HashMap;

use texelpad_wgsl::diagnostic::{Code, Fault, Span};
use texelpad_wgsl::preprocess::Budget;
use texelpad_wgsl::source::{FileId, FileSpan, MappedText, is_line_break};
use texelpad_wgsl::syntax::{comment_length, is_word_char};

const STRING_MAX_LEN: usize = 20;

pub struct Expander {
    defines: HashMap<String, String>,
    pub has_strings: bool,
    pub budget: Budget,
}

impl Expander {
    pub fn new([width, height]: [u32; 2]) -> Self {
        let mut expander = Self {
            defines: HashMap::new(),
            has_strings: false,
            budget: Budget::of_mebibytes(2),
        };
        for (name, value) in [
            ("SCREEN_WIDTH", width),
            ("SCREEN_HEIGHT", height),
            ("STRING_MAX_LEN", STRING_MAX_LEN as u32),
        ] {
            expander.define(name, value.to_string());
        }
        expander
    }

    pub fn define(&mut self, name: &str, text: String) {
        self.defines.insert(name.into(), text);
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.defines.contains_key(name)
    }

    /// Returns a compute.toys directive's argument with its `#define` names and its string literals
    /// replaced by the WGSL that they stand for.
    pub fn text(&mut self, text: &str) -> Result<String, Fault> {
        Ok(self
            .expand(
                text,
                FileId::MAIN.at(Span::new(0, text.len())),
                MappedText::default(),
            )?
            .text)
    }

    /// Expands the defines and string literals in the line of `code` at the given span, and updates
    /// its outdated syntax. The result has a source map back to that line.
    pub fn line(
        &mut self,
        code: &str,
        FileSpan {
            file,
            span: Span { mut start, end },
        }: FileSpan,
    ) -> Result<MappedText, Fault> {
        let mut output = MappedText::default();
        let line = &code[start..end];
        let mut words = words(line);
        match (words.next(), words.next()) {
            (Some("alias" | "type"), Some(name)) if crate::prelude::is_late_alias(name) => {
                start += line.find(';').map_or(0, |end| end + 1);
            }
            (Some(old @ ("type" | "let")), _) if line.starts_with(old) => {
                output.insert(
                    if old == "type" { "alias" } else { "const" },
                    file.at(Span::new(start, start + old.len())),
                );
                start += old.len();
            }
            _ => {}
        }
        self.expand(code, file.at(Span::new(start, end)), output)
    }

    fn expand(
        &mut self,
        code: &str,
        FileSpan {
            file,
            span: Span {
                start: mut copied,
                end,
            },
        }: FileSpan,
        mut output: MappedText,
    ) -> Result<MappedText, Fault> {
        const OLD_STAGE: &str = "@stage(compute)";
        let mut at = copied;
        while let Some(first) = code[at..end].chars().next() {
            let rest = &code[at..end];
            let (length, replacement) = if is_word_char(first) {
                let length = rest.find(|c| !is_word_char(c)).unwrap_or(rest.len());
                (length, self.defines.get(&rest[..length]).cloned())
            } else if let Some(length) = string_length(rest).filter(|_| self.has_strings) {
                (length, Some(string(&rest[1..length - 1])?))
            } else if rest.starts_with(OLD_STAGE) {
                (OLD_STAGE.len(), Some("@compute".into()))
            } else {
                (first.len_utf8(), None)
            };
            if let Some(replacement) = replacement {
                self.budget.spend(replacement.len())?;
                output.copy(code, file.at(Span::new(copied, at)));
                output.insert(&replacement, file.at(Span::new(at, at + length)));
                copied = at + length;
            }
            at += length;
        }
        output.copy(code, file.at(Span::new(copied, end)));
        Ok(output)
    }
}

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| !is_word_char(c))
        .filter(|word| !word.is_empty())
}

/// Replaces comments with spaces, byte for byte, so that no offset moves. The debugger's
/// `// @assert(…)` and `// @print(…)` comments stay, except on a `#` directive's line, so that the
/// defines in their expressions get expanded.
pub fn without_comments(text: &str) -> String {
    let mut code = String::with_capacity(text.len());
    let mut is_in_directive = false;
    while let Some(first) = text[code.len()..].chars().next() {
        let rest = &text[code.len()..];

        match comment_length(rest) {
            Some(length) if is_for_debugger(&rest[..length]) && !is_in_directive => {
                code.push_str(&rest[..length])
            }
            Some(length) => code.extend(
                rest.bytes()
                    .take(length)
                    .map(|byte| if byte == b'\n' { '\n' } else { ' ' }),
            ),
            None => {
                is_in_directive = first == '#' || is_in_directive && !is_line_break(first);
                code.push_str(&rest[..string_length(rest).unwrap_or(first.len_utf8())]);
            }
        }
    }
    code
}

fn is_for_debugger(comment: &str) -> bool {
    comment
        .strip_prefix("//")
        .map(str::trim_ascii_start)
        .is_some_and(|said| said.starts_with("@assert(") || said.starts_with("@print("))
}

/// Returns the length, with its quotes, of the string literal that `rest` starts with. The search is
/// bounded, so that a line of stray quotes stays cheap.
fn string_length(rest: &str) -> Option<usize> {
    let mut is_escaped = false;
    let mut inside = rest
        .strip_prefix('"')?
        .bytes()
        .take(256)
        .take_while(|&byte| byte != b'\n');
    let end = inside.position(|byte| {
        let closes = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    });
    end.map(|end| end + 2)
}

fn string(text: &str) -> Result<String, Fault> {
    let mut characters = text.chars();
    let unescaped = std::iter::from_fn(|| match characters.next()? {
        '\\' => characters.next().map(|c| {
            [('n', '\n'), ('t', '\t')]
                .iter()
                .find(|pair| pair.0 == c)
                .map_or(c, |pair| pair.1)
        }),
        plain => Some(plain),
    });
    let codes: Vec<u32> = unescaped.map(u32::from).collect();
    let length = codes.len();
    if length > STRING_MAX_LEN {
        return Err(Code::Limit.fault(format!(
            "This string has {length} characters, and the limit is {STRING_MAX_LEN}."
        )));
    }
    let padded: String = (0..STRING_MAX_LEN)
        .map(|index| format!("{},", codes.get(index).unwrap_or(&0)))
        .collect();
    Ok(format!(
        "String({length}, array<u32, {STRING_MAX_LEN}>({padded}))"
    ))
}
