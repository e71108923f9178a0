//! The parser's state: the local names in scope, and the nesting depth.

use std::collections::HashMap;

use super::cursor::Cursor;
use super::lexer::TokenKind;
use super::tree::*;
use crate::diagnostic::Fault;

#[derive(Default)]
pub struct Parser<'a> {
    pub text: &'a str,
    pub locals: Vec<Local<'a>>,
    /// How many expressions enclose the one that is being parsed.
    pub depth: usize,
    /// Whether the text is a calculator formula, in which `^` is a power rather than exclusive or.
    pub is_formula: bool,
    innermost: HashMap<&'a str, LocalId>,
    /// The names of the locals in scope, in order of declaration, each with the outer local that it
    /// shadows.
    in_scope: Vec<(&'a str, Option<LocalId>)>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            ..Self::default()
        }
    }

    pub fn for_formula(text: &'a str) -> Self {
        Self {
            is_formula: true,
            ..Self::new(text)
        }
    }

    /// Runs `parse` in a new scope, so that the locals that it declares go out of scope when it
    /// returns.
    pub fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.in_scope.len();
        let parsed = parse(self);
        self.leave_scopes_above(outer);
        parsed
    }

    fn leave_scopes_above(&mut self, outer: usize) {
        for (name, hidden) in self.in_scope.drain(outer..).rev() {
            match hidden {
                Some(hidden) => self.innermost.insert(name, hidden),
                None => self.innermost.remove(name),
            };
        }
    }

    pub fn declare(&mut self, local: Local<'a>) -> LocalId {
        let (id, name) = (LocalId(self.locals.len()), local.name);
        self.locals.push(local);
        self.in_scope.push((name, self.innermost.insert(name, id)));
        id
    }

    pub fn name(&self, text: &'a str) -> Name<'a> {
        Name {
            text,
            local: self.innermost.get(text).copied(),
        }
    }

    /// Counts a possible change to the local variable at the root of `target`, such as `a` in
    /// `a.b[c]`.
    pub fn note_mutation(&mut self, target: &Expression) {
        match &target.kind {
            ExpressionKind::Name(
                Name {
                    local: Some(local), ..
                },
                _,
            ) => self.locals[*local].mutations += 1,
            ExpressionKind::Parenthesized(inner) | ExpressionKind::Access(inner, _) => {
                self.note_mutation(inner)
            }
            _ => {}
        }
    }

    pub fn opaque(&mut self, mut tokens: Cursor<'_, 'a>, fault: Fault) -> Opaque<'a> {
        let mut names = Vec::new();
        while let Some(kind) = tokens.kind() {
            match tokens.advance() {
                "." => _ = tokens.word(),
                word if kind == TokenKind::Word => names.push(self.name(word)),
                _ => {}
            }
        }
        for local in names.iter().filter_map(|name| name.local) {
            self.locals[local].mutations += 1;
        }
        Opaque { names, fault }
    }
}
