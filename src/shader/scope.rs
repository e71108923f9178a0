//! What each name stands for, at one point of a function's body.

use std::collections::HashMap;

use super::cursor::Cursor;
use super::lexer::Kind;
use super::parts::Parts;
use super::resolve::numeric_type;
use super::syntax::{Keyword, Module};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    /// An index into the module's declarations.
    Variable(usize),
    Parameter(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    /// A variable, a parameter, or another name for a texture or sampler.
    Operand(Operand),
    /// Into these parts of a variable.
    Pointer(Operand, Parts),
    /// It follows from constants and the function's parameters alone.
    Position,
    /// It follows from those and the size of a resource.
    Size,
    Other,
}

struct Local<'a> {
    name: &'a str,
    meaning: Meaning,
    shadowed: Option<usize>,
}

pub struct Scope<'m, 'a> {
    module: &'m Module<'a>,
    locals: Vec<Local<'a>>,
    innermost: HashMap<&'a str, usize>,
}

impl<'m, 'a> Scope<'m, 'a> {
    pub fn new(module: &'m Module<'a>) -> Self {
        Self { module, locals: Vec::new(), innermost: HashMap::new() }
    }

    pub fn declare(&mut self, name: &'a str, meaning: Meaning) {
        let shadowed = self.innermost.insert(name, self.locals.len());
        self.locals.push(Local { name, meaning, shadowed });
    }

    /// For [`Self::leave`].
    pub fn mark(&self) -> usize {
        self.locals.len()
    }

    pub fn leave(&mut self, mark: usize) {
        for Local { name, shadowed, .. } in self.locals.drain(mark..).rev() {
            match shadowed {
                Some(index) => self.innermost.insert(name, index),
                None => self.innermost.remove(name),
            };
        }
    }

    pub fn is_local(&self, name: &str) -> bool {
        self.innermost.contains_key(name)
    }

    pub fn meaning(&self, name: &str) -> Meaning {
        if let Some(&local) = self.innermost.get(name) {
            return self.locals[local].meaning;
        }
        match self.module.find(name).map(|(index, found)| (index, found.keyword)) {
            Some((index, Keyword::Var)) => Meaning::Operand(Operand::Variable(index)),
            Some((_, Keyword::Const | Keyword::Override | Keyword::Alias)) => Meaning::Position,
            None if matches!(name, "any" | "all") || numeric_type(name).is_some() => Meaning::Position,
            _ => Meaning::Other,
        }
    }

    /// The texture, sampler or parameter that an expression names, if that is all it does.
    pub fn handle(&self, expression: Cursor) -> Option<Operand> {
        let name = Some(expression.unwrapped()).filter(|bare| bare.len() == 1)?.peek();
        match self.meaning(name) {
            Meaning::Operand(Operand::Variable(index)) if !self.module.declarations[index].template.is_empty() => None,
            Meaning::Operand(operand) => Some(operand),
            _ => None,
        }
    }

    /// A condition that is a [`Meaning::Size`] only keeps an invocation within bounds. One that
    /// subtracts, divides or tests for equality picks out an edge or a spot.
    pub fn meaning_of_value(&self, mut expression: Cursor) -> Meaning {
        let mut meaning = Meaning::Position;
        while !expression.is_empty() {
            let is_word = expression.kind() == Some(Kind::Word);
            let token = expression.advance();
            let member = expression.eat(".").then(|| expression.advance());
            match token {
                "==" | "!=" | "-" | "/" | "%" => return Meaning::Other,
                _ if !is_word => {}
                "textureDimensions" | "arrayLength" => {
                    expression.group("(");
                    meaning = Meaning::Size;
                }
                _ if member.unwrap_or(token) == "resolution" => meaning = Meaning::Size,
                name => match self.meaning(name) {
                    Meaning::Position | Meaning::Operand(Operand::Parameter(_)) => {}
                    Meaning::Size => meaning = Meaning::Size,
                    _ => return Meaning::Other,
                },
            }
            while expression.eat(".") {
                expression.advance();
            }
        }
        meaning
    }
}
