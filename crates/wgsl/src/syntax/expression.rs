//! Parses expressions and types.

use super::cursor::Cursor;
use super::lexer::TokenKind;
use super::parser::Parser;
use super::tree::*;
use crate::diagnostic::{Code, Fault, Span};

/// The most levels that expressions may nest; anything deeper is kept as unparsed syntax. The lexer
/// limits the nesting of brackets, but not `- - - x` or `array<array<...>>`.
const MAX_DEPTH: usize = 256;

impl<'a> Parser<'a> {
    /// Parses all of `tokens` as one expression. If they do not form one, the result is an `Opaque`
    /// node, which keeps only the names in them and the parse error.
    pub fn expression(&mut self, tokens: Cursor<'_, 'a>) -> Expression<'a> {
        let mut rest = tokens;
        let fault = match self.binary(&mut rest, 0) {
            Ok(expression) if rest.is_empty() => return expression,
            Ok(_) => rest.expected("an operator or a comma"),
            Err(fault) => fault,
        };
        Expression {
            span: tokens.span(),
            text: tokens.text(),
            kind: ExpressionKind::Opaque(self.opaque(tokens, fault)),
        }
    }

    pub fn optional_expression(&mut self, tokens: Cursor<'_, 'a>) -> Option<Expression<'a>> {
        (!tokens.is_empty()).then(|| self.expression(tokens))
    }

    pub fn list(&mut self, tokens: Cursor<'_, 'a>) -> Vec<Expression<'a>> {
        let mut items = Vec::new();
        for item in tokens.list() {
            items.push(self.expression(item));
        }
        items
    }

    /// Parses the comma-separated expressions in the bracket `open`. The list is empty if that
    /// bracket is not the next token.
    pub fn list_in(&mut self, tokens: &mut Cursor<'_, 'a>, open: &str) -> Vec<Expression<'a>> {
        self.list(tokens.group(open).unwrap_or_default())
    }

    fn node(&self, span: Span, kind: ExpressionKind<'a>) -> Expression<'a> {
        Expression {
            span,
            text: span.of(self.text),
            kind,
        }
    }

    fn binary(
        &mut self,
        tokens: &mut Cursor<'_, 'a>,
        loosest: u8,
    ) -> Result<Expression<'a>, Fault> {
        let (first, mut rest) = (self.unary(tokens)?, Vec::new());
        while let Some(level) = precedence(tokens.peek()).filter(|&level| level >= loosest) {
            rest.push((tokens.advance(), self.binary(tokens, level + 1)?));
        }
        if rest.is_empty() {
            return Ok(first);
        }
        Ok(self.node(
            first.span.to(tokens.previous_span()),
            ExpressionKind::Binary(first.into(), rest),
        ))
    }

    fn unary(&mut self, tokens: &mut Cursor<'_, 'a>) -> Result<Expression<'a>, Fault> {
        if self.depth == MAX_DEPTH {
            return Err(tokens.next_span().fault(
                Code::Limit,
                format!("Expressions nest more than {MAX_DEPTH} deep here, which is the limit."),
            ));
        }
        self.depth += 1;
        let parsed = match tokens.peek() {
            "-" | "!" | "~" | "*" | "&" => self.prefixed(tokens),
            _ => self.postfixed(tokens),
        };
        self.depth -= 1;
        parsed
    }

    fn prefixed(&mut self, tokens: &mut Cursor<'_, 'a>) -> Result<Expression<'a>, Fault> {
        let (start, operator, operand) =
            (tokens.next_span(), tokens.advance(), self.unary(tokens)?);
        if operator == "&" {
            self.note_mutation(&operand);
        }
        Ok(self.node(
            start.to(operand.span),
            ExpressionKind::Unary(operator, operand.into()),
        ))
    }

    fn postfixed(&mut self, tokens: &mut Cursor<'_, 'a>) -> Result<Expression<'a>, Fault> {
        let (start, mut expression, mut accessors) =
            (tokens.next_span(), self.primary(tokens)?, Vec::new());
        loop {
            let kind = match tokens.group("[") {
                Some(index) => AccessorKind::Index(self.expression(index)),
                None if tokens.eat(".") => AccessorKind::Member(tokens.word()?),
                None => break,
            };
            accessors.push(Accessor {
                span: start.to(tokens.previous_span()),
                kind,
            });
        }
        if !accessors.is_empty() {
            expression = self.node(
                start.to(tokens.previous_span()),
                ExpressionKind::Access(expression.into(), accessors),
            );
        }
        if self.is_formula && tokens.eat("^") {
            let power = vec![("**", self.unary(tokens)?)];
            expression = self.node(
                start.to(tokens.previous_span()),
                ExpressionKind::Binary(expression.into(), power),
            );
        }
        Ok(expression)
    }

    fn primary(&mut self, tokens: &mut Cursor<'_, 'a>) -> Result<Expression<'a>, Fault> {
        let start = tokens.next_span();
        let kind = if let Some(inside) = tokens.group("(") {
            ExpressionKind::Parenthesized(self.expression(inside).into())
        } else {
            let kind = tokens
                .kind()
                .filter(|&kind| kind != TokenKind::Symbol)
                .ok_or_else(|| tokens.expected("a number"))?;
            match (kind, tokens.advance()) {
                (TokenKind::Number, _) => ExpressionKind::Number,
                (TokenKind::Text, _) => ExpressionKind::Text,
                (_, word @ ("true" | "false")) => ExpressionKind::Bool(word == "true"),
                (_, word) => self.name_or_call(word, tokens),
            }
        };
        Ok(self.node(start.to(tokens.previous_span()), kind))
    }

    fn name_or_call(&mut self, word: &'a str, tokens: &mut Cursor<'_, 'a>) -> ExpressionKind<'a> {
        let (name, template) = (self.name(word), self.list_in(tokens, "<"));
        match tokens.group("(") {
            Some(arguments) => ExpressionKind::Call {
                callee: name,
                template,
                arguments: self.list(arguments),
            },
            None => ExpressionKind::Name(name, template),
        }
    }
}

/// Returns a binary operator's precedence, where higher binds more tightly. The order is C's, which
/// `#if` needs, and WGSL agrees with it wherever it does not demand parentheses.
fn precedence(operator: &str) -> Option<u8> {
    Some(match operator {
        "||" => 0,
        "&&" => 1,
        "|" => 2,
        "^" => 3,
        "&" => 4,
        "==" | "!=" => 5,
        "<" | "<=" | ">" | ">=" => 6,
        "<<" | ">>" => 7,
        "+" | "-" => 8,
        "*" | "/" | "%" => 9,
        _ => return None,
    })
}
