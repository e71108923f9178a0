//! The parser's cursor: a slice of tokens that is consumed from the front.

use super::lexer::{Token, TokenKind};
use crate::diagnostic::{Code, Fault, Span};

#[derive(Clone, Copy, Default)]
pub struct Cursor<'t, 'a> {
    text: &'a str,
    tokens: &'t [Token],
    /// The span of the token consumed last, where errors point once no token is left.
    previous_span: Span,
}

impl<'t, 'a> Cursor<'t, 'a> {
    pub fn new(text: &'a str, tokens: &'t [Token]) -> Self {
        Self {
            text,
            tokens,
            previous_span: Span::default(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.tokens.is_empty()
    }

    /// Returns the next token's text without consuming it, or `""` at the end.
    pub fn peek(&self) -> &'a str {
        self.tokens
            .first()
            .map_or("", |token| token.span.of(self.text))
    }

    pub fn kind(&self) -> Option<TokenKind> {
        self.tokens.first().map(|token| token.kind)
    }

    /// Returns the span of the next token or, at the end, of the token consumed last.
    pub fn next_span(&self) -> Span {
        self.tokens
            .first()
            .map_or(self.previous_span, |token| token.span)
    }

    /// Returns the span of the token consumed last.
    pub fn previous_span(&self) -> Span {
        self.previous_span
    }

    /// Returns the span that covers all the remaining tokens.
    pub fn span(&self) -> Span {
        self.tokens
            .last()
            .map_or(self.previous_span, |last| self.next_span().to(last.span))
    }

    pub fn text(&self) -> &'a str {
        if self.is_empty() {
            ""
        } else {
            self.span().of(self.text)
        }
    }

    fn take(&mut self, count: usize) -> Self {
        let (taken, rest) = self.tokens.split_at(count.min(self.tokens.len()));
        let part = Self {
            tokens: taken,
            ..*self
        };
        self.previous_span = taken.last().map_or(self.previous_span, |token| token.span);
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
        if self.kind() == Some(TokenKind::Word) {
            Ok(self.advance())
        } else {
            Err(self.expected("a name"))
        }
    }

    pub fn expected(&self, what: &str) -> Fault {
        match self.peek() {
            "" => self
                .next_span()
                .fault(Code::Syntax, format!("Expected {what} after this.")),
            found => self
                .next_span()
                .fault(Code::Syntax, format!("Expected {what}, and found {found}.")),
        }
    }

    /// Whether the next token is the bracket `open`, and has a matching closing bracket.
    pub fn is_at_group(&self, open: &str) -> bool {
        self.peek() == open
            && self
                .tokens
                .first()
                .is_some_and(|token| token.closes_after > 0)
    }

    /// If the next token is the bracket `open`, consumes through its closing bracket and returns
    /// the tokens in between.
    pub fn group(&mut self, open: &str) -> Option<Self> {
        let length = self
            .tokens
            .first()
            .filter(|_| self.is_at_group(open))?
            .closes_after;
        self.advance();
        let inside = self.take(length - 1);
        self.advance();
        Some(inside)
    }

    pub fn skip_attributes(&mut self) {
        while self.eat("@") {
            _ = self.word();
            self.group("(");
        }
    }

    /// Consumes and returns one declaration's tokens: up to the next semicolon, or through the next
    /// `{…}` block if that comes first.
    pub fn through_end_of_item(&mut self) -> Self {
        let mut rest = *self;
        rest.until(&[";", "{"]);
        if rest.group("{").is_none() {
            rest.until(&[";"]);
        }
        self.take(self.tokens.len() - rest.tokens.len())
    }

    /// Consumes and returns the tokens before the first of `stops` that is outside brackets.
    pub fn until(&mut self, stops: &[&str]) -> Self {
        let mut count = 0;
        while let Some(token) = self
            .tokens
            .get(count)
            .filter(|token| !stops.contains(&token.span.of(self.text)))
        {
            count += token.closes_after + 1;
        }
        self.take(count)
    }

    /// Splits the tokens at the commas outside brackets. A trailing comma adds no item.
    pub fn list(mut self) -> Vec<Self> {
        let mut items = Vec::new();
        while !self.is_empty() {
            items.push(self.until(&[","]));
            self.advance();
        }
        items
    }
}
