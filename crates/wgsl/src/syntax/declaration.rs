//! Parses the declarations and directives at module scope.

use super::cursor::Cursor;
use super::parser::Parser;
use super::tree::*;
use crate::diagnostic::Fault;

impl<'a> Parser<'a> {
    pub fn module(mut self, mut tokens: Cursor<'_, 'a>) -> Module<'a> {
        let mut module = Module::default();
        while !tokens.is_empty() {
            match tokens.peek() {
                ";" => _ = tokens.advance(),
                "diagnostic" | "const_assert" => _ = tokens.until(&[";"]),
                "enable" | "requires" => {
                    let named = match tokens.advance() {
                        "enable" => &mut module.enables,
                        _ => &mut module.requires,
                    };
                    named.extend(
                        tokens
                            .until(&[";"])
                            .list()
                            .iter()
                            .map(|name| (name.text(), name.span())),
                    );
                }
                _ => {
                    let own = tokens.through_end_of_item();
                    let declaration = self
                        .declaration(own)
                        .unwrap_or_else(|fault| self.unknown(own, fault));
                    let id = DeclarationId(module.declarations.len());
                    // An unparsed declaration's name is only a guess, so it must not replace
                    // another declaration of that name.
                    if declaration.keyword != Keyword::Unknown
                        || module.find(declaration.name).is_none()
                    {
                        module.by_name.insert(declaration.name, id);
                    }
                    module.declarations.push(declaration);
                }
            }
        }
        Module {
            locals: self.locals,
            ..module
        }
    }

    fn declaration(&mut self, mut tokens: Cursor<'_, 'a>) -> Result<Declaration<'a>, Fault> {
        let mut declaration = self.attributes(&mut tokens)?;
        declaration.keyword = match tokens.peek() {
            "alias" => Keyword::Alias,
            "const" => Keyword::Const,
            "fn" => Keyword::Fn,
            "override" => Keyword::Override,
            "struct" => Keyword::Struct,
            "var" => Keyword::Var,
            _ => return Err(tokens.expected("a declaration")),
        };
        let keyword_start = tokens.next_span();
        tokens.advance();
        declaration.template = self.list_in(&mut tokens, "<");
        declaration.keyword_span = keyword_start.to(tokens.previous_span());
        (declaration.name, declaration.name_span) = (tokens.word()?, tokens.previous_span());

        match declaration.keyword {
            Keyword::Fn => self.function(&mut declaration, tokens)?,
            Keyword::Struct => {
                tokens.until(&["{"]);
                declaration.header.end = tokens.next_span().end;
                declaration.members = self.members(tokens, "{")?;
            }
            Keyword::Alias if tokens.eat("=") => declaration.ty = Some(self.expression(tokens)),
            _ => (declaration.ty, declaration.initializer) = self.type_and_initializer(tokens)?,
        }
        Ok(declaration)
    }

    /// Consumes the leading `@` attributes, and returns a declaration that has only those and the
    /// span of all the tokens.
    fn attributes(&mut self, tokens: &mut Cursor<'_, 'a>) -> Result<Declaration<'a>, Fault> {
        let mut declaration = Declaration {
            span: tokens.span(),
            header: tokens.span(),
            ..Default::default()
        };
        while tokens.eat("@") {
            declaration
                .attributes
                .push((tokens.word()?, self.list_in(tokens, "(")));
        }
        Ok(declaration)
    }

    fn members(
        &mut self,
        mut tokens: Cursor<'_, 'a>,
        open: &str,
    ) -> Result<Vec<Declaration<'a>>, Fault> {
        let mut members = Vec::new();
        for mut tokens in tokens
            .group(open)
            .ok_or_else(|| tokens.expected("brackets"))?
            .list()
        {
            let mut member = Declaration {
                keyword: Keyword::Member,
                ..self.attributes(&mut tokens)?
            };
            (member.name, member.name_span) = (tokens.word()?, tokens.previous_span());
            (member.ty, member.initializer) = self.type_and_initializer(tokens)?;
            members.push(member);
        }
        Ok(members)
    }

    fn function(
        &mut self,
        function: &mut Declaration<'a>,
        mut tokens: Cursor<'_, 'a>,
    ) -> Result<(), Fault> {
        let mut signature = tokens.until(&["{"]);
        function.header.end = tokens.next_span().end;
        function.members = self.members(signature, "(")?;
        signature.until(&["->"]);
        signature.advance();
        signature.skip_attributes();
        function.ty = self.optional_expression(signature.until(&["@"]));
        function.body = Some(self.scoped(|parser| {
            for (position, parameter) in function.members.iter().enumerate() {
                let position = Some(position);
                let local = Local {
                    name: parameter.name,
                    keyword: Keyword::Member,
                    position,
                    ty: None,
                    initializer: None,
                    mutations: 0,
                };
                parser.declare(local);
            }
            parser.block(&mut tokens)
        })?);
        Ok(())
    }

    /// Parses `: type = value`, of which either part may be left out.
    pub fn type_and_initializer(
        &mut self,
        mut tokens: Cursor<'_, 'a>,
    ) -> Result<(Option<Expression<'a>>, Option<Expression<'a>>), Fault> {
        let ty = tokens
            .eat(":")
            .then(|| self.expression(tokens.until(&["="])));
        match tokens.advance() {
            "" => Ok((ty, None)),
            "=" => Ok((ty, Some(self.expression(tokens)))),
            _ => Err(tokens.expected("a type or a value")),
        }
    }

    /// Makes a placeholder declaration from tokens that could not be parsed. Its name is guessed to
    /// follow its keyword, as in every declaration that WGSL has.
    fn unknown(&mut self, whole: Cursor<'_, 'a>, fault: Fault) -> Declaration<'a> {
        let (span, mut rest) = (whole.span(), whole);
        rest.skip_attributes();
        rest.advance();
        rest.group("<");
        let statements = vec![Statement {
            span,
            kind: StatementKind::Opaque(self.opaque(whole, fault), None),
        }];
        Declaration {
            name: rest.peek(),
            name_span: rest.next_span(),
            span,
            header: span,
            body: Some(Block { span, statements }),
            ..Default::default()
        }
    }
}
