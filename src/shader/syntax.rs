//! A module's declarations. Types, expressions and bodies stay as tokens until they are needed.

use std::collections::HashMap;

use super::annotation::Annotation;
use super::cursor::Cursor;
use crate::diagnostic::{Fault, Span};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Keyword {
    Alias,
    Const,
    Fn,
    Override,
    Struct,
    Var,
    /// Of a struct, or a function's parameter.
    Member,
}

pub struct Declaration<'a> {
    pub keyword: Keyword,
    pub name: &'a str,
    pub name_span: Span,
    /// From the first attribute to the end, or to the opening brace if there is one.
    pub header: Span,
    /// Of `var<storage, read>`, say.
    pub keyword_span: Span,
    attributes: Vec<(&'a str, Cursor<'a>)>,
    /// The address space and access mode of a `var`.
    pub template: Cursor<'a>,
    pub ty: Cursor<'a>,
    /// The initialiser, or a function's body.
    pub value: Cursor<'a>,
    pub members: Vec<Declaration<'a>>,
    pub annotations: Vec<Annotation<'a>>,
}

impl<'a> Declaration<'a> {
    /// The arguments of a WGSL attribute, if it has that attribute.
    pub fn attribute(&self, name: &str) -> Option<Cursor<'a>> {
        self.attributes.iter().find(|(found, _)| *found == name).map(|&(_, arguments)| arguments)
    }

    pub fn annotation(&self, name: &str) -> Option<&Annotation<'a>> {
        self.annotations.iter().find(|annotation| annotation.name == name)
    }

    pub fn is_binding(&self) -> bool {
        self.keyword == Keyword::Var && (self.attribute("binding").is_some() || self.is_immediate())
    }

    pub fn is_immediate(&self) -> bool {
        self.address_space() == "immediate"
    }

    pub fn address_space(&self) -> &'a str {
        { self.template }.until(&[","]).unwrapped().peek()
    }
}

#[derive(Default)]
pub struct Module<'a> {
    pub declarations: Vec<Declaration<'a>>,
    pub enables: Vec<Span>,
    by_name: HashMap<&'a str, usize>,
}

impl<'a> Module<'a> {
    pub fn parse(mut cursor: Cursor<'a>) -> Result<Self, Fault> {
        let mut module = Self::default();
        while !cursor.is_empty() {
            match cursor.peek() {
                ";" => _ = cursor.advance(),
                "requires" | "diagnostic" | "const_assert" => _ = cursor.until(&[";"]),
                "enable" => {
                    cursor.advance();
                    module.enables.extend(cursor.until(&[";"]).list().iter().map(Cursor::span));
                }
                _ => {
                    let declaration = declaration(&mut cursor, false)?;
                    module.by_name.insert(declaration.name, module.declarations.len());
                    module.declarations.push(declaration);
                }
            }
        }
        Ok(module)
    }

    pub fn find(&self, name: &str) -> Option<(usize, &Declaration<'a>)> {
        self.by_name.get(name).map(|&index| (index, &self.declarations[index]))
    }

    /// In the order of `Program::bindings`.
    pub fn bindings(&self) -> impl Iterator<Item = &Declaration<'a>> {
        self.declarations.iter().filter(|declaration| declaration.is_binding())
    }
}

fn declaration<'a>(cursor: &mut Cursor<'a>, is_member: bool) -> Result<Declaration<'a>, Fault> {
    let start = cursor.here();
    let mut attributes = Vec::new();
    while cursor.eat("@") {
        attributes.push((cursor.word()?, cursor.group("(").unwrap_or_default()));
    }
    let keyword_start = cursor.here();
    let keyword = if is_member { Keyword::Member } else { keyword(cursor)? };
    let template = cursor.group("<").unwrap_or_default();
    let keyword_span = keyword_start.to(cursor.previous());
    let name = cursor.word()?;
    let name_span = cursor.previous();

    let (mut ty, mut value, mut members) = (Cursor::default(), Cursor::default(), Vec::new());
    let header_end;
    if matches!(keyword, Keyword::Fn | Keyword::Struct) {
        let parameters = cursor.group("(");
        cursor.until(&["{"]);
        header_end = cursor.here();
        value = cursor.group("{").ok_or_else(|| cursor.expected("a body in braces"))?;
        for mut member in if keyword == Keyword::Fn { parameters.unwrap_or_default() } else { value }.list() {
            members.push(declaration(&mut member, true)?);
        }
    } else {
        if cursor.eat(if keyword == Keyword::Alias { "=" } else { ":" }) {
            ty = cursor.until(&["=", ";"]);
        }
        if cursor.eat("=") {
            value = cursor.until(&[";"]);
        }
        header_end = cursor.previous();
    }
    Ok(Declaration {
        keyword,
        name,
        name_span,
        header: start.to(header_end),
        keyword_span,
        attributes,
        template,
        ty,
        value,
        members,
        annotations: Vec::new(),
    })
}

fn keyword(cursor: &mut Cursor) -> Result<Keyword, Fault> {
    let keyword = match cursor.peek() {
        "alias" => Keyword::Alias,
        "const" => Keyword::Const,
        "fn" => Keyword::Fn,
        "override" => Keyword::Override,
        "struct" => Keyword::Struct,
        "var" => Keyword::Var,
        _ => return Err(cursor.expected("a declaration")),
    };
    cursor.advance();
    Ok(keyword)
}
