//! Splits text into tokens and pairs its brackets. Any text is accepted, unless it exceeds the
//! limit on nesting or on operators in one expression.

use crate::diagnostic::{Code, Fault, Span};
use crate::source::is_line_break;

pub const MAX_NESTING: usize = 128;
pub const MAX_OPERATORS: usize = 4096;

const LONG_SYMBOLS: [&str; 21] = [
    ">>=", "<<=", "->", "&&", "||", "==", "!=", "<=", ">=", "<<", ">>", "++", "--", "+=", "-=",
    "*=", "/=", "%=", "&=", "|=", "^=",
];

/// The class of a token. Keywords and identifiers are both words.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TokenKind {
    Word,
    Number,
    /// A string in double quotes. WGSL has no strings, but annotations and `debugPrintf` do.
    Text,
    Symbol,
}

/// One token of the source, whose text is at `span`.
#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
    /// For an opening bracket or template `<`, how many tokens later its closing token comes. It is
    /// 0 for any other token.
    pub closes_after: usize,
}

/// The result of [`lex`]: a text's tokens and its line comments.
#[derive(Default)]
pub struct Lexed {
    pub tokens: Vec<Token>,
    /// The spans of the line comments, each including its `//`.
    pub comments: Vec<Span>,
}

/// Splits a text into tokens, pairs its brackets, and collects its line comments.
pub fn lex(text: &str) -> Result<Lexed, Fault> {
    // Blank out `\\` and `\"`, so that an escaped quote does not end a `debugPrintf` string. The
    // replacements have the same length, so offsets do not move.
    let plain = text.replace("\\\\", "  ").replace("\\\"", "  ");
    lex_span(&plain, Span::new(0, text.len()))
}

pub fn lex_span(text: &str, span: Span) -> Result<Lexed, Fault> {
    let mut lexer = Lexer::default();
    let mut at = span.start;
    loop {
        let rest = Span::new(at, span.end).of(text);
        let Some(first) = rest.chars().next() else {
            return Ok(lexer.lexed);
        };
        at += if is_blank(first) {
            first.len_utf8()
        } else if let Some(length) = comment_length(rest) {
            if rest.starts_with("//") {
                lexer.lexed.comments.push(Span::new(at, at + length));
            }
            length
        } else {
            let (kind, length) = if lexer.closes_template(rest) {
                (TokenKind::Symbol, 1)
            } else {
                token_at(rest)
            };
            lexer.push(kind, Span::new(at, at + length), text)?;
            length
        };
    }
}

#[derive(Default)]
struct Lexer {
    lexed: Lexed,
    open_brackets: Vec<usize>,
    /// The `<` tokens that may yet prove to open a template list, each as its token index and its
    /// bracket depth.
    open_templates: Vec<(usize, usize)>,
    operators: usize,
}

impl Lexer {
    fn closes_template(&self, rest: &str) -> bool {
        rest.starts_with('>')
            && self
                .open_templates
                .last()
                .is_some_and(|&(_, depth)| depth == self.open_brackets.len())
    }

    /// Adds a token, pairs a closing bracket with its opening one, and enforces the limits on
    /// nesting and on operators in one expression. `<` and `>` are paired as in "Template Lists" in
    /// the WGSL specification.
    fn push(&mut self, kind: TokenKind, span: Span, text: &str) -> Result<(), Fault> {
        let symbol = span.of(text);
        let index = self.lexed.tokens.len();
        let depth = self.open_brackets.len();
        let after_word = self
            .lexed
            .tokens
            .last()
            .is_some_and(|token| token.kind == TokenKind::Word);
        let opener = match symbol {
            ")" | "]" | "}" => self.open_brackets.pop(),
            ">" if self.closes_template(symbol) => {
                self.open_templates.pop().map(|(opener, _)| opener)
            }
            _ => None,
        };
        if let Some(opener) = opener {
            self.lexed.tokens[opener].closes_after = index - opener;
        }
        if matches!(symbol, "(" | "[" | "{") {
            self.open_brackets.push(index);
        }
        match symbol {
            "<" if after_word => self.open_templates.push((index, depth)),
            ";" | "{" | ":" | "=" => self.open_templates.clear(),
            ")" | "]" | "&&" | "||" => {
                while self
                    .open_templates
                    .pop_if(|(_, opened)| *opened >= depth)
                    .is_some()
                {}
            }
            _ => {}
        }
        match symbol {
            ";" | "{" | "," => self.operators = 0,
            _ => {
                self.operators += usize::from(
                    kind == TokenKind::Symbol && !matches!(symbol, "(" | ")" | "]" | "}"),
                )
            }
        }
        self.lexed.tokens.push(Token {
            kind,
            span,
            closes_after: 0,
        });

        if self.open_brackets.len() > MAX_NESTING {
            return Err(span.fault(
                Code::Limit,
                format!("Brackets nest more than {MAX_NESTING} deep here, which is the limit."),
            ));
        }
        if self.operators > MAX_OPERATORS {
            let message = format!(
                "This expression has more than {MAX_OPERATORS} operators, which is the limit."
            );
            return Err(span.fault(Code::Limit, message + " Split it with let."));
        }
        Ok(())
    }
}

/// Whether WGSL treats the character as white space, line breaks included.
pub fn is_blank(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\u{200e}' | '\u{200f}') || is_line_break(c)
}

/// Whether the character is white space within a line.
pub fn is_indent(c: char) -> bool {
    is_blank(c) && !is_line_break(c)
}

/// Whether the character can be part of an identifier. Any non-ASCII character but white space
/// passes, since WGSL's exact rule needs Unicode tables and the browser applies it anyway.
pub fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || !(c.is_ascii() || is_blank(c))
}

/// Returns the length in bytes of the comment that `rest` starts with, if it starts with one.
pub fn comment_length(rest: &str) -> Option<usize> {
    if rest.starts_with("//") {
        return Some(rest.find(is_line_break).unwrap_or(rest.len()));
    }
    let bytes = rest.strip_prefix("/*")?.as_bytes();
    let (mut at, mut depth) = (0, 1);
    while depth > 0 && at < bytes.len() {
        (at, depth) = match bytes[at..] {
            [b'/', b'*', ..] => (at + 2, depth + 1),
            [b'*', b'/', ..] => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    Some(at + 2)
}

/// Returns the kind and the length of the token that `rest` starts with. `rest` must not be empty,
/// or start with white space or a comment.
pub fn token_at(rest: &str) -> (TokenKind, usize) {
    match rest.as_bytes() {
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            (TokenKind::Number, number_length(rest.as_bytes()))
        }
        [b'"', ..] => {
            let end = rest[1..]
                .find(|c| c == '"' || is_line_break(c))
                .filter(|&end| rest[1 + end..].starts_with('"'));
            end.map_or((TokenKind::Symbol, 1), |end| (TokenKind::Text, end + 2))
        }
        _ if rest.starts_with(is_word_char) => (
            TokenKind::Word,
            rest.find(|c| !is_word_char(c)).unwrap_or(rest.len()),
        ),
        [_, b'>' | b'<' | b'=' | b'&' | b'|' | b'+' | b'-', ..] => (
            TokenKind::Symbol,
            LONG_SYMBOLS
                .iter()
                .find(|&symbol| rest.starts_with(symbol))
                .map_or(1, |symbol| symbol.len()),
        ),
        _ => (TokenKind::Symbol, 1),
    }
}

fn number_length(bytes: &[u8]) -> usize {
    let exponent = if matches!(bytes, [b'0', b'x' | b'X', ..]) {
        b'p'
    } else {
        b'e'
    };
    let continues = |pair: &&[u8]| match pair[1] {
        b'+' | b'-' => pair[0].to_ascii_lowercase() == exponent,
        byte => byte == b'.' || byte.is_ascii_alphanumeric(),
    };
    1 + bytes.windows(2).take_while(continues).count()
}
