//! Tokenizes WGSL in which a name may be a module path, such as `lib::noise` or `"a.wgsl"::f`.

use std::collections::HashMap;

use texelpad_wgsl::diagnostic::{Code, Fault, Span};
use texelpad_wgsl::syntax::{Lexed, Token, TokenKind, comment_length, is_blank, lex, token_at};

/// The most segments in one `a::b::c` path. It also bounds the recursion through an import's nested
/// braces.
pub const MAX_SEGMENTS: usize = 64;

pub struct Tokens<'a> {
    pub text: &'a str,
    /// The text with each `a::b` path replaced by one identifier of the same length, so that it
    /// parses as plain WGSL with the same offsets.
    pub masked: String,
    pub list: Vec<Token>,
    pub comments: Vec<Span>,
    /// The segments of each `a::b` path, keyed by the byte offset at which the path starts.
    paths: HashMap<usize, Vec<String>>,
}

/// A name that may be qualified by modules, such as `f` or `lib::noise::f`.
pub struct Path {
    pub span: Span,
    pub segments: Vec<String>,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Result<Self, Fault> {
        let (mut masked, mut paths) = (String::new(), HashMap::new());
        for Path { span, segments } in paths_in(text, Span::new(0, text.len())) {
            if segments.len() > MAX_SEGMENTS {
                return Err(too_long(span));
            } else if segments.len() > 1 {
                masked += &text[masked.len()..span.start];
                masked += &"x".repeat(span.end - span.start);
                paths.insert(span.start, segments);
            }
        }
        masked += &text[masked.len()..];
        let Lexed { tokens, comments } = lex(&masked)?;
        Ok(Self {
            text,
            masked,
            list: tokens,
            comments,
            paths,
        })
    }

    /// Returns the text of the token at `index`, or `""` past the end.
    pub fn at(&self, index: usize) -> &'a str {
        self.list.get(index).map_or("", |it| it.span.of(self.text))
    }

    /// Returns the index after the token at `index` or, if that is an opening bracket, after its
    /// closing bracket.
    pub fn after(&self, index: usize) -> usize {
        index + 1 + self.list.get(index).map_or(0, |it| it.closes_after)
    }

    /// Returns the index of the first of `stops` from `index` on, skipping nested brackets. The
    /// search also ends at the enclosing closing bracket, or at the end of the tokens.
    pub fn until(&self, mut index: usize, stops: &[&str]) -> usize {
        while !matches!(self.at(index), "" | ")" | "]" | "}") && !stops.contains(&self.at(index)) {
            index = self.after(index);
        }
        index
    }

    /// Returns the token index just past the attribute whose `@` is at `index`, arguments included.
    pub fn after_attribute(&self, index: usize) -> usize {
        match self.at(index + 2) {
            "(" if self.at(index + 1) != "else" => self.after(index + 2),
            _ => (index + 2).min(self.list.len()),
        }
    }

    /// Returns the span of the tokens from index `first` up to `end`, exclusive. It always covers
    /// at least the first, which must exist.
    pub fn span(&self, first: usize, end: usize) -> Span {
        self.list[first]
            .span
            .to(self.list[end.max(first + 1) - 1].span)
    }

    /// Returns the name or the `a::b` path that the token at `index` spells.
    pub fn path(&self, index: usize) -> Path {
        let span = self.list[index].span;
        let segments = self.paths.get(&span.start).cloned();
        Path {
            span,
            segments: segments.unwrap_or_else(|| vec![self.at(index).into()]),
        }
    }
}

/// Returns every name and `a::b` path in a part of a text, except member names after a dot.
pub fn paths_in(text: &str, part: Span) -> Vec<Path> {
    let tokens: Vec<_> = tokens_in(text, part).collect();
    let at = |index: usize| tokens.get(index).map_or("", |(_, span)| span.of(text));
    let is_word = |index: usize| matches!(tokens.get(index), Some((TokenKind::Word, _)));
    let (mut paths, mut index) = (Vec::new(), 0);
    while let Some(&(kind, start)) = tokens.get(index) {
        let is_member = index > 0 && at(index - 1) == ".";
        let mut segments = vec![at(index).to_owned()];
        let can_go_on = matches!(kind, TokenKind::Word | TokenKind::Text) && !is_member;
        while can_go_on && at(index + 1) == ":" && at(index + 2) == ":" && is_word(index + 3) {
            index += 3;
            segments.push(at(index).into());
        }
        if can_go_on && is_word(index) {
            let span = start.to(tokens[index].1);
            paths.push(Path { span, segments });
        }
        index += 1;
    }
    paths
}

pub fn too_long(span: Span) -> Fault {
    let message = format!("This path has more than {MAX_SEGMENTS} parts, which is the limit.");
    span.fault(Code::Limit, message)
}

/// Yields the tokens and the comments in a part of a text, where a comment has the kind `None`.
/// Unlike the lexer it has no nesting limit, as brackets need not pair up before `#if` has been
/// applied.
pub fn pieces(text: &str, part: Span) -> impl Iterator<Item = (Option<TokenKind>, Span)> {
    let mut at = part.start;
    std::iter::from_fn(move || {
        let rest = text[at..part.end].trim_start_matches(is_blank);
        let start = part.end - rest.len();
        let (kind, length) = match comment_length(rest) {
            _ if rest.is_empty() => return None,
            Some(length) => (None, length),
            None => {
                let (kind, length) = token_at(rest);
                (Some(kind), length)
            }
        };
        at = start + length;
        Some((kind, Span::new(start, at)))
    })
}

/// Yields the tokens in a part of a text, skipping comments.
pub fn tokens_in(text: &str, part: Span) -> impl Iterator<Item = (TokenKind, Span)> {
    pieces(text, part).filter_map(|(kind, span)| Some((kind?, span)))
}
