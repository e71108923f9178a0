//! Parses function bodies. The parser recurses only into braces, whose depth the lexer has limited.

use super::cursor::Cursor;
use super::parser::Parser;
use super::tree::*;
use crate::diagnostic::{Fault, Span};

const ASSIGNMENTS: [&str; 13] = [
    "=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>=", "++", "--",
];

impl<'a> Parser<'a> {
    pub fn block(&mut self, tokens: &mut Cursor<'_, 'a>) -> Result<Block<'a>, Fault> {
        tokens.skip_attributes();
        let start = tokens.next_span();
        let mut inside = tokens
            .group("{")
            .ok_or_else(|| tokens.expected("a body in braces"))?;
        let mut statements = Vec::new();
        self.scoped(|parser| {
            while !inside.is_empty() {
                if !inside.eat(";") {
                    statements.push(parser.statement(&mut inside));
                }
            }
        });
        Ok(Block {
            span: start.to(tokens.previous_span()),
            statements,
        })
    }

    /// Parses one statement. At least one token is consumed, unless there is none or the first is a
    /// semicolon, so a caller's loop makes progress.
    fn statement(&mut self, tokens: &mut Cursor<'_, 'a>) -> Statement<'a> {
        let start = tokens.next_span();
        tokens.skip_attributes();
        let head = tokens.until(&[";", "{"]);
        let kind = if tokens.is_at_group("{") {
            self.compound(head, tokens)
        } else if tokens.eat("{") {
            Err(tokens.expected("a closing brace"))
        } else {
            self.simple(head)
        };
        // A statement that fails to parse is kept as an `Opaque` node (unknown syntax). Its `{…}`
        // block is still unconsumed, so that is parsed as usual and becomes the node's body.
        let kind = kind.unwrap_or_else(|fault| {
            StatementKind::Opaque(self.opaque(head, fault), self.block(tokens).ok())
        });
        Statement {
            span: start.to(tokens.previous_span()),
            kind,
        }
    }

    /// Parses a statement that has a `{…}` body, such as `if` or `for`. `head` is the tokens before
    /// the body, and `tokens` starts at its opening brace.
    fn compound(
        &mut self,
        mut head: Cursor<'_, 'a>,
        tokens: &mut Cursor<'_, 'a>,
    ) -> Result<StatementKind<'a>, Fault> {
        let unknown = head;
        // Attributes just before the opening brace belong to the block, so they are cut off the
        // header.
        let mut head = head.until(&["@"]);
        let header = head.span();
        let bare_loop = |condition, body| Loop {
            header,
            initializer: None,
            condition,
            update: None,
            body,
        };
        Ok(match (head.advance(), head.is_empty()) {
            ("", _) => StatementKind::Block(self.block(tokens)?),
            ("continuing", true) => StatementKind::Continuing(self.block(tokens)?),
            ("if", false) => self.branches(head, tokens)?,
            ("switch", false) => self.switch(head, tokens)?,
            ("loop", true) => StatementKind::Loop(bare_loop(None, self.block(tokens)?).into()),
            ("while", false) => StatementKind::Loop(
                bare_loop(Some(self.expression(head)), self.block(tokens)?).into(),
            ),
            ("for", false) => {
                let parts = head
                    .group("(")
                    .filter(|_| head.is_empty())
                    .ok_or_else(|| head.expected("parentheses"))?;
                StatementKind::Loop(
                    self.scoped(|parser| parser.for_loop(header, parts, tokens))?
                        .into(),
                )
            }
            _ => return Err(unknown.expected("a statement")),
        })
    }

    fn for_loop(
        &mut self,
        header: Span,
        mut parts: Cursor<'_, 'a>,
        tokens: &mut Cursor<'_, 'a>,
    ) -> Result<Loop<'a>, Fault> {
        let mut part = || Some(parts.until(&[";"])).filter(|_| parts.eat(";"));
        let (initializer, condition) = part()
            .zip(part())
            .ok_or_else(|| parts.expected("a semicolon"))?;
        Ok(Loop {
            header,
            initializer: self.optional_simple(initializer)?,
            condition: self.optional_expression(condition),
            update: self.optional_simple(parts)?,
            body: self.block(tokens)?,
        })
    }

    fn optional_simple(&mut self, tokens: Cursor<'_, 'a>) -> Result<Option<Statement<'a>>, Fault> {
        if tokens.is_empty() {
            return Ok(None);
        }
        Ok(Some(Statement {
            span: tokens.span(),
            kind: self.simple(tokens)?,
        }))
    }

    /// Parses an `if` with its `else if` and `else` branches. A malformed `else` is left
    /// unconsumed, and the caller then records it as a separate statement that could not be parsed.
    fn branches(
        &mut self,
        first: Cursor<'_, 'a>,
        tokens: &mut Cursor<'_, 'a>,
    ) -> Result<StatementKind<'a>, Fault> {
        let (mut clauses, mut otherwise) =
            (vec![(self.expression(first), self.block(tokens)?)], None);
        while otherwise.is_none() && tokens.peek() == "else" {
            let mut rest = *tokens;
            let mut head = rest.until(&[";", "{"]).until(&["@"]);
            head.advance();
            let has_condition = head.eat("if");
            if !rest.is_at_group("{") || has_condition == head.is_empty() {
                break;
            }
            *tokens = rest;
            match self.optional_expression(head) {
                Some(condition) => clauses.push((condition, self.block(tokens)?)),
                None => otherwise = Some(self.block(tokens)?),
            }
        }
        Ok(StatementKind::If { clauses, otherwise })
    }

    fn switch(
        &mut self,
        selector: Cursor<'_, 'a>,
        tokens: &mut Cursor<'_, 'a>,
    ) -> Result<StatementKind<'a>, Fault> {
        let mut rest = *tokens;
        let mut inside = rest.group("{").unwrap_or_default();
        // Find all the cases before parsing any. A malformed case makes the caller parse the whole
        // switch again as unknown syntax, and no body should be parsed twice.
        let mut found = Vec::new();
        while !inside.is_empty() {
            let mut head = inside.until(&["{"]);
            let body = inside;
            if !(head.eat("case") || head.peek() == "default") || inside.group("{").is_none() {
                return Err(head.expected("a case"));
            }
            found.push((head.until(&[":", "@"]), body));
        }
        *tokens = rest;
        let (selector, mut cases) = (self.expression(selector), Vec::new());
        for (selectors, mut body) in found {
            cases.push((self.list(selectors), self.block(&mut body)?));
        }
        Ok(StatementKind::Switch { selector, cases })
    }

    /// Parses a statement that has no braces, such as a declaration or an assignment. `whole` is
    /// its tokens without the semicolon.
    fn simple(&mut self, whole: Cursor<'_, 'a>) -> Result<StatementKind<'a>, Fault> {
        let mut rest = whole;
        Ok(match rest.advance() {
            "const" => self.local(Keyword::Const, rest)?,
            "let" => self.local(Keyword::Let, rest)?,
            "var" => self.local(Keyword::Var, rest)?,
            "break" if rest.is_empty() || rest.eat("if") => {
                StatementKind::Break(self.optional_expression(rest))
            }
            "continue" if rest.is_empty() => StatementKind::Continue,
            "discard" if rest.is_empty() => StatementKind::Discard,
            "return" => StatementKind::Return(self.optional_expression(rest)),
            "const_assert" => StatementKind::ConstAssert(self.expression(rest)),
            _ => self.assignment_or_call(whole)?,
        })
    }

    fn local(
        &mut self,
        keyword: Keyword,
        mut tokens: Cursor<'_, 'a>,
    ) -> Result<StatementKind<'a>, Fault> {
        tokens.group("<");
        let name = tokens.word()?;
        let (ty, initializer) = self.type_and_initializer(tokens)?;
        Ok(StatementKind::Declare(self.declare(Local {
            name,
            keyword,
            position: None,
            ty,
            initializer,
            mutations: 0,
        })))
    }

    fn assignment_or_call(
        &mut self,
        mut tokens: Cursor<'_, 'a>,
    ) -> Result<StatementKind<'a>, Fault> {
        let target = self.expression(tokens.until(&ASSIGNMENTS));
        match (tokens.advance(), target.kind) {
            ("", kind @ ExpressionKind::Call { .. }) => {
                Ok(StatementKind::Call(Expression { kind, ..target }))
            }
            (_, ExpressionKind::Opaque(Opaque { fault, .. })) => Err(fault),
            ("", _) => Err(tokens.expected("an assignment")),
            (operator, kind) => {
                let target = Expression { kind, ..target };
                self.note_mutation(&target);
                Ok(StatementKind::Assign {
                    target,
                    operator,
                    value: self.optional_expression(tokens),
                })
            }
        }
    }
}
