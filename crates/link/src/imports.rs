//! Parses what follows `import` or `#import`, such as `a::{b, c::d as e}`, into a flat list of
//! imports.

use std::iter::Peekable;

use texelpad_wgsl::diagnostic::{Code, Fault, Span};
use texelpad_wgsl::source::FileSpan;
use texelpad_wgsl::syntax::TokenKind;

use super::tokens::{MAX_SEGMENTS, tokens_in, too_long};

#[derive(Clone, Copy, PartialEq)]
pub enum Syntax {
    /// WESL's `import a::b;` statement.
    Statement,
    /// naga_oil's `#import a::b` directive, whose path may start with a file name in quotes.
    Directive,
}

pub struct Import {
    /// The name that the import brings into scope, which may be that of an item or of a module.
    pub name: String,
    pub path: Vec<String>,
    pub place: FileSpan,
    pub syntax: Syntax,
}

/// Parses the range `part` of `text`, which follows the `import` keyword, into one `Import` for
/// each name. `locate` maps a span in the text to the user's file.
pub fn parse(
    text: &str,
    part: Span,
    syntax: Syntax,
    locate: &dyn Fn(Span) -> FileSpan,
) -> Result<Vec<Import>, Fault> {
    let tokens = tokens_in(text, part);
    let mut parser = Parser {
        text,
        tokens: tokens.peekable(),
        previous: part,
        syntax,
        locate,
        found: Vec::new(),
    };
    parser.tree(Vec::new(), 0)?;
    while syntax == Syntax::Directive && parser.eat(",") {
        parser.tree(Vec::new(), 0)?;
    }
    let has_semicolon = parser.eat(";");
    if parser.tokens.peek().is_some() || syntax == Syntax::Statement && !has_semicolon {
        return Err(parser.expected("the import to end with a semicolon"));
    }
    Ok(parser.found)
}

struct Parser<'a, Tokens: Iterator> {
    text: &'a str,
    tokens: Peekable<Tokens>,
    previous: Span,
    syntax: Syntax,
    locate: &'a dyn Fn(Span) -> FileSpan,
    found: Vec<Import>,
}

impl<Tokens: Iterator<Item = (TokenKind, Span)>> Parser<'_, Tokens> {
    fn tree(&mut self, mut path: Vec<String>, depth: usize) -> Result<(), Fault> {
        let start = self.tokens.peek().map_or(self.previous, |&(_, span)| span);
        loop {
            if path.len().max(depth) == MAX_SEGMENTS {
                return Err(too_long(self.previous));
            } else if self.eat("{") {
                return self.list(&path, depth + 1);
            }
            let can_be_file = path.is_empty() && self.syntax == Syntax::Directive;
            let segment = self
                .take(|kind, _| kind == TokenKind::Word || kind == TokenKind::Text && can_be_file);
            path.push(segment.ok_or_else(|| self.expected("a name"))?);
            if !self.eat(":") {
                break;
            } else if !self.eat(":") {
                return Err(self.expected("a second colon"));
            }
        }
        let mut name = path[path.len() - 1].clone();
        if self.eat("as") {
            name = self.word().ok_or_else(|| self.expected("a name"))?;
        } else if self.syntax == Syntax::Directive && depth == 0 && self.is_at_word() {
            // A name right after the path starts naga_oil's older form,
            // `#import module item, item`.
            self.tree(path.clone(), 1)?;
            while self.eat(",") {
                self.tree(path.clone(), 1)?;
            }
            return Ok(());
        }
        self.found.push(Import {
            name,
            path,
            place: (self.locate)(start.to(self.previous)),
            syntax: self.syntax,
        });
        Ok(())
    }

    /// Parses the comma-separated imports after an opening brace, through the closing brace.
    fn list(&mut self, path: &[String], depth: usize) -> Result<(), Fault> {
        loop {
            self.tree(path.to_vec(), depth)?;
            let has_comma = self.eat(",");
            if self.eat("}") {
                return Ok(());
            } else if !has_comma {
                return Err(self.expected("a comma or a closing brace"));
            }
        }
    }

    fn take(&mut self, fits: impl Fn(TokenKind, &str) -> bool) -> Option<String> {
        let text = self.text;
        (_, self.previous) = self
            .tokens
            .next_if(|&(kind, span)| fits(kind, span.of(text)))?;
        Some(self.previous.of(text).into())
    }

    fn eat(&mut self, symbol: &str) -> bool {
        self.take(|_, token| token == symbol).is_some()
    }

    fn word(&mut self) -> Option<String> {
        self.take(|kind, _| kind == TokenKind::Word)
    }

    fn is_at_word(&mut self) -> bool {
        matches!(self.tokens.peek(), Some((TokenKind::Word, _)))
    }

    fn expected(&mut self, what: &str) -> Fault {
        let (span, message) = match self.tokens.peek() {
            Some(&(_, span)) if span.of(self.text) == "*" => (
                span,
                "An import cannot have a *. Name each item, or import the module.".into(),
            ),
            Some(&(_, span)) => (
                self.previous,
                format!("Expected {what}, and found {}.", span.of(self.text)),
            ),
            None => (self.previous, format!("Expected {what} after this.")),
        };
        span.fault(Code::BadDirective, message)
    }
}
