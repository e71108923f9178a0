//! The tokens of a text in which a name may be a path, such as `lib::noise` or `"a.wgsl"::f`.

use std::collections::HashMap;

use texelpad_wgsl::diagnostic::{Code, Fault, Span};
use texelpad_wgsl::syntax::{Lexed, Token, TokenKind, comment_length, is_blank, lex, token_at};

/// Of one path. It also bounds the recursion through an import's braces.
pub const MOST_SEGMENTS: usize = 64;

pub struct Tokens<'a> {
    pub text: &'a str,
    /// With one word of the same length for each path. So it is WGSL, and its offsets are true.
    pub masked: String,
    pub list: Vec<Token>,
    pub comments: Vec<Span>,
    /// The segments of each path, by its offset.
    paths: HashMap<usize, Vec<String>>,
}

/// A name, with the names that qualify it.
pub struct Path {
    pub span: Span,
    pub segments: Vec<String>,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Result<Self, Fault> {
        let (mut masked, mut paths) = (String::new(), HashMap::new());
        for Path { span, segments } in paths_in(text, Span::new(0, text.len())) {
            if segments.len() > MOST_SEGMENTS {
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

    /// `""` past the end.
    pub fn at(&self, index: usize) -> &'a str {
        self.list.get(index).map_or("", |it| it.span.of(self.text))
    }

    /// The index after a token, and after all that it opens.
    pub fn after(&self, index: usize) -> usize {
        index + 1 + self.list.get(index).map_or(0, |it| it.closes_after)
    }

    /// The index of the first of `stops` outside brackets, or else of the bracket that closes the
    /// group that `index` is in, or else of the end.
    pub fn until(&self, mut index: usize, stops: &[&str]) -> usize {
        while !matches!(self.at(index), "" | ")" | "]" | "}") && !stops.contains(&self.at(index)) {
            index = self.after(index);
        }
        index
    }

    /// The index after the attribute that starts at `index`.
    pub fn after_attribute(&self, index: usize) -> usize {
        match self.at(index + 2) {
            "(" if self.at(index + 1) != "else" => self.after(index + 2),
            _ => (index + 2).min(self.list.len()),
        }
    }

    /// Of the tokens from `first`, which is one, up to `end`.
    pub fn span(&self, first: usize, end: usize) -> Span {
        self.list[first]
            .span
            .to(self.list[end.max(first + 1) - 1].span)
    }

    /// What the word at this index names.
    pub fn path(&self, index: usize) -> Path {
        let span = self.list[index].span;
        let segments = self.paths.get(&span.start).cloned();
        Path {
            span,
            segments: segments.unwrap_or_else(|| vec![self.at(index).into()]),
        }
    }
}

/// Every name and path in a part of a text, but for those of members.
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
    let message = format!("This path has more than {MOST_SEGMENTS} parts, which is the limit.");
    span.fault(Code::Limit, message)
}

/// The tokens of a part of a text, and its comments with no kind. Unlike the lexer it has no
/// limits, as brackets need not pair up until the conditionals have been followed.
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

/// As [`pieces`], without the comments.
pub fn tokens_in(text: &str, part: Span) -> impl Iterator<Item = (TokenKind, Span)> {
    pieces(text, part).filter_map(|(kind, span)| Some((kind?, span)))
}
