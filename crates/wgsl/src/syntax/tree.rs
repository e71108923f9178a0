//! The nodes of the tree. Chains of operators, of accesses and of `else if` are lists, so the tree
//! is only as deep as the text nests, and may be walked by recursion.

use std::collections::HashMap;

use crate::diagnostic::{Fault, Span};
use crate::id;

id! {
    /// One of [`Module::declarations`].
    DeclarationId
}

id! {
    /// One of [`Module::locals`].
    LocalId
}

#[derive(Default)]
pub struct Module<'a> {
    pub declarations: Vec<Declaration<'a>>,
    /// Of all functions, their parameters included.
    pub locals: Vec<Local<'a>>,
    /// The extensions that `enable` directives name.
    pub enables: Vec<(&'a str, Span)>,
    /// The language extensions that `requires` directives name.
    pub requires: Vec<(&'a str, Span)>,
    /// About what looks like an annotation but has no effect.
    pub warnings: Vec<Fault>,
    pub(super) by_name: HashMap<&'a str, DeclarationId>,
}

impl<'a> Module<'a> {
    pub fn find(&self, name: &str) -> Option<(DeclarationId, &Declaration<'a>)> {
        self.by_name
            .get(name)
            .map(|&id| (id, &self.declarations[id]))
    }

    /// What a name stands for at module scope, unless a local hides that.
    pub fn global(&self, name: &Name) -> Option<(DeclarationId, &Declaration<'a>)> {
        self.find(name.text).filter(|_| name.local.is_none())
    }

    /// The function that a name stands for, with its body.
    pub fn function(&self, name: &Name) -> Option<(DeclarationId, &Block<'a>)> {
        self.global(name)
            .and_then(|(id, declaration)| Some((id, declaration.body.as_ref()?)))
    }

    /// All that can have annotations are among these.
    pub fn declarations_and_members(&self) -> impl Iterator<Item = &Declaration<'a>> {
        let outer = self.declarations.iter();
        outer.flat_map(|outer| std::iter::once(outer).chain(&outer.members))
    }

    /// In the order of `Program::bindings`.
    pub fn bindings(&self) -> impl Iterator<Item = (DeclarationId, &Declaration<'a>)> {
        DeclarationId::enumerate(&self.declarations)
            .filter(|(_, declaration)| declaration.is_binding())
    }

    /// In the order of `Program::entries`.
    pub fn compute_entries(&self) -> impl Iterator<Item = (DeclarationId, &Declaration<'a>)> {
        DeclarationId::enumerate(&self.declarations)
            .filter(|(_, declaration)| declaration.is_compute_entry())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Keyword {
    Alias,
    Const,
    Fn,
    Let,
    Override,
    Struct,
    Var,
    /// Of a struct, or a function's parameter.
    Member,
    /// It counts as a function whose body is one opaque statement.
    #[default]
    Unknown,
}

/// Something at module scope, a struct's member, or a function's parameter.
#[derive(Default)]
pub struct Declaration<'a> {
    pub keyword: Keyword,
    pub name: &'a str,
    pub name_span: Span,
    /// From the first attribute to the end, with no semicolon.
    pub span: Span,
    /// The same, but only up to the opening brace if there is one.
    pub header: Span,
    /// Of `var<storage, read>`, say.
    pub keyword_span: Span,
    pub(super) attributes: Vec<(&'a str, Vec<Expression<'a>>)>,
    /// The address space and access mode of a `var`.
    pub template: Vec<Expression<'a>>,
    /// For a function, the type that it returns.
    pub ty: Option<Expression<'a>>,
    pub initializer: Option<Expression<'a>>,
    /// A struct's members, or a function's parameters.
    pub members: Vec<Declaration<'a>>,
    pub body: Option<Block<'a>>,
    pub annotations: Vec<Annotation<'a>>,
}

impl<'a> Declaration<'a> {
    /// The arguments of a WGSL attribute, if it has that attribute.
    pub fn attribute(&self, name: &str) -> Option<&[Expression<'a>]> {
        self.attributes
            .iter()
            .find(|(found, _)| *found == name)
            .map(|(_, arguments)| &arguments[..])
    }

    pub fn annotation(&self, name: &str) -> Option<&Annotation<'a>> {
        self.annotations
            .iter()
            .find(|annotation| annotation.name == name)
    }

    pub fn is_binding(&self) -> bool {
        self.keyword == Keyword::Var && (self.attribute("binding").is_some() || self.is_immediate())
    }

    pub fn is_compute_entry(&self) -> bool {
        self.keyword == Keyword::Fn && self.attribute("compute").is_some()
    }

    pub fn is_immediate(&self) -> bool {
        self.address_space() == "immediate"
    }

    /// Empty for a texture or a sampler.
    pub fn address_space(&self) -> &'a str {
        self.template.first().map_or("", |space| space.bare().text)
    }
}

/// A setting in a comment, such as `@range(0, 1)`.
pub struct Annotation<'a> {
    pub name: &'a str,
    pub span: Span,
    /// There are as many as this annotation takes.
    pub arguments: Vec<Expression<'a>>,
    /// Whether it is only the first word of a sentence, as in `@color is packed`. It counts only
    /// where it fits.
    pub starts_prose: bool,
    /// Whether it leads its comment. One that follows prose may be only a mention.
    pub(super) leads: bool,
    pub(super) has_parentheses: bool,
}

impl Annotation<'_> {
    /// One that follows prose and has no parentheses is only a mention.
    pub fn is_meant_as(&self, name: &str) -> bool {
        self.name == name && (self.leads || self.has_parentheses)
    }
}

/// A name that is declared in a function.
pub struct Local<'a> {
    pub name: &'a str,
    pub keyword: Keyword,
    /// For a parameter, which one it is.
    pub position: Option<usize>,
    pub ty: Option<Expression<'a>>,
    pub initializer: Option<Expression<'a>>,
    /// At least 1 for each place that assigns to it, takes its address, or names it in opaque
    /// syntax.
    pub mutations: usize,
}

impl Local<'_> {
    /// Whether it holds its first value for as long as it lives.
    pub fn is_fixed(&self) -> bool {
        self.keyword != Keyword::Var || self.mutations == 0
    }
}

pub struct Block<'a> {
    /// With its braces.
    pub span: Span,
    pub statements: Vec<Statement<'a>>,
}

pub struct Statement<'a> {
    /// From its first attribute, with no semicolon.
    pub span: Span,
    pub kind: StatementKind<'a>,
}

pub enum StatementKind<'a> {
    Block(Block<'a>),
    Declare(LocalId),
    /// `operator` is `=`, or one like `+=`, or `++` or `--` with no value. The target may be `_`.
    Assign {
        target: Expression<'a>,
        operator: &'a str,
        value: Option<Expression<'a>>,
    },
    Call(Expression<'a>),
    If {
        clauses: Vec<(Expression<'a>, Block<'a>)>,
        otherwise: Option<Block<'a>>,
    },
    /// Each case has its selectors, among which `default` is a name.
    Switch {
        selector: Expression<'a>,
        cases: Vec<(Vec<Expression<'a>>, Block<'a>)>,
    },
    Loop(Box<Loop<'a>>),
    /// The last statement of a `loop`'s body, whose names it sees.
    Continuing(Block<'a>),
    /// With the condition of a `break if`.
    Break(Option<Expression<'a>>),
    Continue,
    Discard,
    Return(Option<Expression<'a>>),
    ConstAssert(Expression<'a>),
    /// The block that it ends in, if any, is parsed as usual.
    Opaque(Opaque<'a>, Option<Block<'a>>),
}

/// A `for`, a `while`, which has only a condition, or a `loop`, which has only a body.
pub struct Loop<'a> {
    /// From the keyword to the end of the condition or parentheses.
    pub header: Span,
    pub initializer: Option<Statement<'a>>,
    pub condition: Option<Expression<'a>>,
    pub update: Option<Statement<'a>>,
    pub body: Block<'a>,
}

/// A value or a type, which WGSL spells alike.
pub struct Expression<'a> {
    pub span: Span,
    pub text: &'a str,
    pub kind: ExpressionKind<'a>,
}

pub enum ExpressionKind<'a> {
    Number,
    Bool(bool),
    /// In double quotes. WGSL has none, but annotations do.
    Text,
    /// With its template arguments.
    Name(Name<'a>, Vec<Expression<'a>>),
    Call {
        callee: Name<'a>,
        template: Vec<Expression<'a>>,
        arguments: Vec<Expression<'a>>,
    },
    Parenthesized(Box<Expression<'a>>),
    Unary(&'a str, Box<Expression<'a>>),
    /// Worked out from left to right, each operator taking the result so far: `a * b + c * d` is
    /// `a`, then `* b`, then `+ (c * d)`.
    Binary(Box<Expression<'a>>, Vec<(&'a str, Expression<'a>)>),
    Access(Box<Expression<'a>>, Vec<Accessor<'a>>),
    Opaque(Opaque<'a>),
}

impl<'a> Expression<'a> {
    /// Without any parentheses that are around all of it.
    pub fn bare(&self) -> &Self {
        match &self.kind {
            ExpressionKind::Parenthesized(inside) => inside.bare(),
            _ => self,
        }
    }

    /// The local that it names, if that is all it does.
    pub fn as_local(&self) -> Option<LocalId> {
        match &self.bare().kind {
            ExpressionKind::Name(name, _) => name.local,
            _ => None,
        }
    }
}

pub struct Accessor<'a> {
    /// From the start of what is accessed.
    pub span: Span,
    pub kind: AccessorKind<'a>,
}

pub enum AccessorKind<'a> {
    /// Or a swizzle.
    Member(&'a str),
    Index(Expression<'a>),
}

#[derive(Clone, Copy)]
pub struct Name<'a> {
    pub text: &'a str,
    /// `None` for a name of the module, or one of WGSL's own.
    pub local: Option<LocalId>,
}

impl Name<'_> {
    /// Whether the built-in function of this name makes a workgroup wait.
    pub fn is_barrier(&self) -> bool {
        self.text.ends_with("Barrier") || self.text == "workgroupUniformLoad"
    }
}

/// Syntax that the parser does not know. It may be a mistake, or newer than the parser.
pub struct Opaque<'a> {
    /// All its words, but for those after a dot.
    pub names: Vec<Name<'a>>,
    /// What to say if its meaning is needed.
    pub fault: Fault,
}
