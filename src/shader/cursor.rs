//! A run of tokens, consumed from the front.

use super::lexer::{Kind, Token};
use crate::diagnostic::{Code, Fault, Span};

#[derive(Clone, Copy, Default)]
pub struct Cursor<'a> {
    text: &'a str,
    tokens: &'a [Token],
    /// What to blame when no token is left.
    previous: Span,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, tokens: &'a [Token]) -> Self {
        Self { text, tokens, previous: Span::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.tokens.is_empty()
    }

    /// How many tokens are left.
    pub fn len(&self) -> usize {
        self.tokens.len()
    }

    /// The next token's text, or `""` at the end.
    pub fn peek(&self) -> &'a str {
        self.tokens.first().map_or("", |token| token.span.of(self.text))
    }

    pub fn kind(&self) -> Option<Kind> {
        self.tokens.first().map(|token| token.kind)
    }

    /// Of the next token.
    pub fn here(&self) -> Span {
        self.tokens.first().map_or(self.previous, |token| token.span)
    }

    /// Of the token consumed last.
    pub fn previous(&self) -> Span {
        self.previous
    }

    /// Of all that is left.
    pub fn span(&self) -> Span {
        self.tokens.last().map_or(self.previous, |last| self.here().to(last.span))
    }

    pub fn text(&self) -> &'a str {
        if self.is_empty() { "" } else { self.span().of(self.text) }
    }

    fn take(&mut self, count: usize) -> Self {
        let (taken, rest) = self.tokens.split_at(count.min(self.tokens.len()));
        let part = Self { tokens: taken, ..*self };
        self.previous = taken.last().map_or(self.previous, |token| token.span);
        self.tokens = rest;
        part
    }

    pub fn advance(&mut self) -> &'a str {
        self.take(1).peek()
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.peek() == token;
        if found {
            self.advance();
        }
        found
    }

    pub fn word(&mut self) -> Result<&'a str, Fault> {
        if self.kind() == Some(Kind::Word) { Ok(self.advance()) } else { Err(self.expected("a name")) }
    }

    pub fn expected(&self, what: &str) -> Fault {
        match self.peek() {
            "" => self.here().fault(Code::Syntax, format!("Expected {what} after this.")),
            found => self.here().fault(Code::Syntax, format!("Expected {what}, and found {found}.")),
        }
    }

    /// If `open` is next and is closed later, consumes the whole group and returns its inside.
    pub fn group(&mut self, open: &str) -> Option<Self> {
        let length = self.tokens.first()?.closes_after;
        if length == 0 || self.peek() != open {
            return None;
        }
        self.advance();
        let inside = self.take(length - 1);
        self.advance();
        Some(inside)
    }

    /// Without the parentheses, if any, that are around all of it.
    pub fn unwrapped(mut self) -> Self {
        let mut rest = self;
        while let Some(inside) = rest.group("(").filter(|_| rest.is_empty()) {
            (self, rest) = (inside, inside);
        }
        self
    }

    /// The arguments of a template.
    pub fn arguments(self) -> Vec<Self> {
        self.list().into_iter().map(Self::unwrapped).collect()
    }

    /// Consumes and returns all before the first of `stops` that is outside brackets.
    pub fn until(&mut self, stops: &[&str]) -> Self {
        let mut count = 0;
        while let Some(token) = self.tokens.get(count).filter(|token| !stops.contains(&token.span.of(self.text))) {
            count += token.closes_after + 1;
        }
        self.take(count)
    }

    /// Splits at the commas outside brackets. A trailing comma adds nothing.
    pub fn list(mut self) -> Vec<Self> {
        let mut items = Vec::new();
        while !self.is_empty() {
            items.push(self.until(&[","]));
            self.advance();
        }
        items
    }
}
