//! Works out the type of each expression in each function. The shader is known to be valid, so
//! nothing here checks it. An expression that is not understood has no type, and nor has any that
//! is made from it.

mod builtins;
mod operators;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub use operators::{binary, concrete, with_scalar};
use texelpad_texture::{Format, SampleKind};
use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::eval::{Layout, Resolver, Scalar, Shape, Type};
use texelpad_wgsl::syntax::{
    Accessor, AccessorKind, Declaration, DeclarationId, Expression, ExpressionKind, Keyword,
    LocalId, Name, Node, Statement, StatementKind,
};

/// How deep expressions, and constants that are defined through each other, are followed. The limit
/// keeps the stack small.
const MAX_DEPTH: usize = 512;

/// The type of an expression. A variable has the type of what it holds, and an atomic that of its
/// integer.
#[derive(Clone, Debug)]
pub enum Ty {
    Data(Type),
    Pointer(Type),
    Texture {
        /// The type that `textureLoad` returns.
        texel: Type,
        /// The type that `textureDimensions` returns.
        size: Type,
    },
    Sampler,
}

#[derive(Clone, Debug)]
pub struct Typed {
    pub ty: Ty,
    /// Whether the value is known before the shader runs. The browser has then checked it, and its
    /// text has to stay as it is: as a function's argument it would lose its abstract type.
    pub is_constant: bool,
}

impl Ty {
    /// Returns the type of the value, or of what a pointer points to. Textures and samplers have
    /// none.
    pub fn data(&self) -> Option<&Type> {
        match self {
            Self::Data(ty) | Self::Pointer(ty) => Some(ty),
            Self::Texture { .. } | Self::Sampler => None,
        }
    }
}

impl Typed {
    /// Makes an abstract type concrete unless the value is a constant, since only those can be
    /// abstract.
    fn new(ty: Ty, is_constant: bool) -> Self {
        match ty {
            Ty::Data(data) if !is_constant => Self {
                ty: Ty::Data(concrete(&data)),
                is_constant,
            },
            ty => Self { ty, is_constant },
        }
    }
}

/// The types of a module's expressions, by their spans. Each step of a chain has a type too: `a *
/// b` in `a * b + c`, and `a.b` in `a.b[c]`. A parameter's type is at the span of its name.
pub struct Types {
    found: BTreeMap<Span, Typed>,
    locals: Vec<Option<Typed>>,
}

impl Types {
    pub fn of(resolver: &Resolver) -> Self {
        let module = resolver.module;
        let mut typer = Typer {
            resolver,
            parameters: &[],
            found: BTreeMap::new(),
            locals: vec![None; module.locals.len()],
            globals: vec![None; module.declarations.len()],
            depth: 0,
        };
        for (id, declaration) in DeclarationId::enumerate(&module.declarations) {
            typer.global(id);
            if let Some(body) = &declaration.body {
                typer.parameters = &declaration.members;
                for (position, parameter) in declaration.members.iter().enumerate() {
                    typer.note(parameter.name_span, typer.parameter(position));
                }
                typer.visit(Node::Block(body));
            }
        }
        Self {
            found: typer.found,
            locals: typer.locals,
        }
    }

    pub fn at(&self, span: Span) -> Option<&Typed> {
        self.found.get(&span)
    }

    pub fn of_local(&self, id: LocalId) -> Option<&Typed> {
        self.locals[id].as_ref()
    }

    pub fn data_at(&self, span: Span) -> Option<&Type> {
        self.at(span)?.ty.data()
    }

    pub fn is_constant(&self, span: Span) -> bool {
        self.at(span).is_some_and(|typed| typed.is_constant)
    }
}

struct Typer<'r, 'a> {
    resolver: &'r Resolver<'a>,
    /// The parameters of the function that is being visited.
    parameters: &'a [Declaration<'a>],
    found: BTreeMap<Span, Typed>,
    locals: Vec<Option<Typed>>,
    /// The type of each module-scope declaration. The outer `None` means that it has not been
    /// looked at yet.
    globals: Vec<Option<Option<Typed>>>,
    depth: usize,
}

impl<'a> Typer<'_, 'a> {
    fn visit(&mut self, node: Node<'a, 'a>) {
        let module = self.resolver.module;
        match node {
            Node::Expression(expression) => _ = self.expression(expression),
            Node::Statement(&Statement {
                kind: StatementKind::Declare(id),
                ..
            }) => {
                let local = &module.locals[id];
                self.locals[id] = self.declared(local.keyword, &local.ty, &local.initializer);
            }
            _ => {
                for child in node.children(module) {
                    self.visit(child);
                }
            }
        }
    }

    fn global(&mut self, id: DeclarationId) -> Option<Typed> {
        if let Some(known) = &self.globals[id] {
            return known.clone();
        }
        let declaration = &self.resolver.module.declarations[id];
        let typed = match declaration.keyword {
            keyword @ (Keyword::Const | Keyword::Override | Keyword::Var) => {
                self.declared(keyword, &declaration.ty, &declaration.initializer)
            }
            _ => None,
        };
        self.globals[id].insert(typed).clone()
    }

    fn declared(
        &mut self,
        keyword: Keyword,
        written: &Option<Expression>,
        initializer: &Option<Expression>,
    ) -> Option<Typed> {
        let initial = initializer
            .as_ref()
            .and_then(|initializer| self.expression(initializer));
        let ty = match written {
            Some(written) => self.written(written)?,
            None => initial?.ty,
        };
        Some(Typed {
            is_constant: matches!(keyword, Keyword::Const | Keyword::Override),
            ..Typed::new(ty, keyword == Keyword::Const)
        })
    }

    fn written(&self, ty: &Expression) -> Option<Ty> {
        Some(match self.resolver.unalias(ty).ok()? {
            (name, _) if self.resolver.module.find(name).is_some() => {
                Ty::Data(self.resolver.ty(ty).ok()?)
            }
            ("ptr", [_, target, ..]) => Ty::Pointer(self.resolver.ty(target).ok()?),
            ("sampler" | "sampler_comparison", _) => Ty::Sampler,
            (name, arguments) if name.starts_with("texture_") => self.texture(name, arguments)?,
            _ => Ty::Data(self.resolver.ty(ty).ok()?),
        })
    }

    fn texture(&self, name: &str, arguments: &[Expression]) -> Option<Ty> {
        let scalar = match arguments {
            [] => Scalar::F32,
            [scalar] => self.resolver.ty(scalar).ok()?.scalar()?,
            [format, ..] => match Format::named(format.bare().text)?.kind() {
                SampleKind::Uint => Scalar::U32,
                SampleKind::Sint => Scalar::I32,
                SampleKind::Float | SampleKind::Depth => Scalar::F32,
            },
        };
        let axes = match name {
            _ if name.ends_with("_1d") => 1,
            _ if name.ends_with("_3d") => 3,
            _ => 2,
        };
        Some(Ty::Texture {
            texel: Layout::numeric(scalar, 1, if name.contains("depth") { 1 } else { 4 }),
            size: Layout::numeric(Scalar::U32, 1, axes),
        })
    }

    fn expression(&mut self, expression: &Expression) -> Option<Typed> {
        if self.depth == MAX_DEPTH {
            return None;
        }
        self.depth += 1;
        let typed = self.work_out(expression);
        self.depth -= 1;
        self.note(expression.span, typed)
    }

    fn note(&mut self, span: Span, typed: Option<Typed>) -> Option<Typed> {
        self.found.insert(span, typed.clone()?);
        typed
    }

    fn work_out(&mut self, expression: &Expression) -> Option<Typed> {
        match &expression.kind {
            ExpressionKind::Number | ExpressionKind::Bool(_) => {
                let literal = self.resolver.evaluate(expression).ok()?;
                Some(Typed::new(Ty::Data(literal.ty), true))
            }
            ExpressionKind::Name(name, _) => self.name(name),
            ExpressionKind::Call {
                callee,
                template,
                arguments,
            } => self.call(callee, template, arguments, expression.span),
            ExpressionKind::Parenthesized(inside) => self.expression(inside),
            ExpressionKind::Unary(operator, operand) => {
                let operand = self.expression(operand)?;
                Some(match *operator {
                    "&" => Typed::new(Ty::Pointer(operand.ty.data()?.clone()), false),
                    "*" => Typed::new(Ty::Data(operand.ty.data()?.clone()), false),
                    _ => operand,
                })
            }
            ExpressionKind::Binary(first, rest) => {
                let mut left = self.expression(first);
                for (operator, operand) in rest {
                    let operands = left.zip(self.expression(operand));
                    let typed = operands.and_then(|(left, right)| {
                        let ty = binary(operator, left.ty.data()?, right.ty.data()?)?;
                        let is_constant = left.is_constant && right.is_constant;
                        Some(Typed::new(Ty::Data(ty), is_constant))
                    });
                    left = self.note(first.span.to(operand.span), typed);
                }
                left
            }
            ExpressionKind::Access(base, accessors) => {
                let mut whole = self.expression(base);
                for accessor in accessors {
                    let part = self.access(whole, accessor);
                    whole = self.note(accessor.span, part);
                }
                whole
            }
            ExpressionKind::Text | ExpressionKind::Opaque(_) => None,
        }
    }

    fn name(&mut self, name: &Name) -> Option<Typed> {
        let module = self.resolver.module;
        let Some(local) = name.local else {
            return self.global(module.find(name.text)?.0);
        };
        match module.locals[local].position {
            Some(position) => self.parameter(position),
            None => self.locals[local].clone(),
        }
    }

    fn parameter(&self, position: usize) -> Option<Typed> {
        let written = self.parameters.get(position)?.ty.as_ref()?;
        Some(Typed::new(self.written(written)?, false))
    }

    fn access(&mut self, whole: Option<Typed>, accessor: &Accessor) -> Option<Typed> {
        let (part, is_constant) = match &accessor.kind {
            AccessorKind::Member(name) => (member(whole.as_ref()?.ty.data()?, name), true),
            AccessorKind::Index(index) => {
                let is_constant = self.expression(index).is_some_and(|it| it.is_constant);
                (element(whole.as_ref()?.ty.data()?), is_constant)
            }
        };
        let is_constant = is_constant && whole?.is_constant;
        Some(Typed::new(Ty::Data(part?), is_constant))
    }

    fn call(
        &mut self,
        callee: &Name,
        template: &[Expression],
        arguments: &[Expression],
        span: Span,
    ) -> Option<Typed> {
        let arguments: Vec<_> = arguments.iter().map(|it| self.expression(it)).collect();
        let resolver = self.resolver;
        if let Some((id, _)) = resolver.module.function(callee) {
            let returned = resolver.module.declarations[id].ty.as_ref()?;
            return Some(Typed::new(self.written(returned)?, false));
        }
        let is_constant = builtins::is_constant(callee.text)
            && arguments
                .iter()
                .all(|typed| typed.as_ref().is_some_and(|typed| typed.is_constant));
        let types =
            || -> Option<Vec<Ty>> { arguments.iter().map(|it| Some(it.clone()?.ty)).collect() };
        let ty = match (
            resolver.named_type(callee.text, template, span).ok()?,
            template,
        ) {
            (Some(constructed), _) => constructed,
            (None, [target]) if callee.text == "bitcast" => resolver.ty(target).ok()?,
            (None, _) => builtins::result(callee.text, &types()?)?,
        };
        Some(Typed::new(Ty::Data(ty), is_constant))
    }
}

/// Returns the type of a struct's member, or of a vector's swizzle.
pub fn member(whole: &Layout, name: &str) -> Option<Type> {
    match &whole.shape {
        Shape::Struct { members, .. } => {
            let found = members.iter().find(|member| member.name == name)?;
            Some(found.ty.clone())
        }
        _ => Some(Layout::numeric(whole.as_vector()?.0, 1, name.len())),
    }
}

pub fn element(whole: &Layout) -> Option<Type> {
    match &whole.shape {
        Shape::Array { element, .. } => Some(element.clone()),
        &Shape::Numeric {
            scalar, columns: 1, ..
        } => Some(Layout::numeric(scalar, 1, 1)),
        &Shape::Numeric { scalar, rows, .. } => Some(Layout::numeric(scalar, 1, rows)),
        Shape::Struct { .. } => None,
    }
}
