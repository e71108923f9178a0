//! The nodes of the syntax tree. Chains of operators, of accesses and of `else if` are stored as
//! lists, so the tree is only as deep as the text nests, and may be walked by recursion.

use std::collections::HashMap;

use crate::diagnostic::{Fault, Span};
use crate::id;

id! {
    /// An index into [`Module::declarations`].
    DeclarationId
}

id! {
    /// An index into [`Module::locals`].
    LocalId
}

/// The syntax tree of one WGSL text, which borrows from that text.
#[derive(Default)]
pub struct Module<'a> {
    pub declarations: Vec<Declaration<'a>>,
    /// The local variables and parameters of all functions, indexed by [`LocalId`].
    pub locals: Vec<Local<'a>>,
    /// The extensions that `enable` directives name.
    pub enables: Vec<(&'a str, Span)>,
    /// The language extensions that `requires` directives name.
    pub requires: Vec<(&'a str, Span)>,
    /// Warnings about comments that look like annotations but have no effect.
    pub warnings: Vec<Fault>,
    pub(super) by_name: HashMap<&'a str, DeclarationId>,
}

impl<'a> Module<'a> {
    pub fn find(&self, name: &str) -> Option<(DeclarationId, &Declaration<'a>)> {
        self.by_name
            .get(name)
            .map(|&id| (id, &self.declarations[id]))
    }

    /// Returns the module-scope declaration that a name refers to, or `None` if there is none or a
    /// local shadows it.
    pub fn global(&self, name: &Name) -> Option<(DeclarationId, &Declaration<'a>)> {
        self.find(name.text).filter(|_| name.local.is_none())
    }

    /// Returns the id and the body of the function that a name refers to, if it refers to one.
    pub fn function(&self, name: &Name) -> Option<(DeclarationId, &Block<'a>)> {
        self.global(name)
            .and_then(|(id, declaration)| Some((id, declaration.body.as_ref()?)))
    }

    /// Yields each module-scope declaration, followed by its members or parameters. Every
    /// declaration that can have annotations is among them.
    pub fn declarations_and_members(&self) -> impl Iterator<Item = &Declaration<'a>> {
        let outer = self.declarations.iter();
        outer.flat_map(|outer| std::iter::once(outer).chain(&outer.members))
    }

    /// Yields the resource variables (those with `@binding`, and `var<immediate>`) in source order,
    /// which is also the order of `Program::bindings`.
    pub fn bindings(&self) -> impl Iterator<Item = (DeclarationId, &Declaration<'a>)> {
        DeclarationId::enumerate(&self.declarations)
            .filter(|(_, declaration)| declaration.is_binding())
    }

    /// Yields the `@compute` entry points in source order, which is also the order of
    /// `Program::entries`.
    pub fn compute_entries(&self) -> impl Iterator<Item = (DeclarationId, &Declaration<'a>)> {
        DeclarationId::enumerate(&self.declarations)
            .filter(|(_, declaration)| declaration.is_compute_entry())
    }
}

/// The kind of a declaration or a local, named after the keyword that introduces it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Keyword {
    Alias,
    Const,
    Fn,
    Let,
    Override,
    Struct,
    Var,
    /// A struct's member or a function's parameter, neither of which has a keyword.
    Member,
    /// A declaration that could not be parsed. It is treated as a function whose body is one
    /// unparsed statement, which records only the names in it.
    #[default]
    Unknown,
}

/// A declaration at module scope, a struct's member, or a function's parameter.
#[derive(Default)]
pub struct Declaration<'a> {
    pub keyword: Keyword,
    pub name: &'a str,
    pub name_span: Span,
    /// The span of the whole declaration, from its first attribute to its end, without the
    /// semicolon.
    pub span: Span,
    /// The span of the declaration through the opening brace of its body, or all of it if it has no
    /// body.
    pub header: Span,
    /// The span of the keyword with its template list, such as `var<storage, read>`.
    pub keyword_span: Span,
    pub(super) attributes: Vec<(&'a str, Vec<Expression<'a>>)>,
    /// The address space and access mode of a `var`.
    pub template: Vec<Expression<'a>>,
    /// The type as written, if there is one. For a function, this is the return type.
    pub ty: Option<Expression<'a>>,
    pub initializer: Option<Expression<'a>>,
    /// A struct's members, or a function's parameters.
    pub members: Vec<Declaration<'a>>,
    pub body: Option<Block<'a>>,
    pub annotations: Vec<Annotation<'a>>,
}

impl<'a> Declaration<'a> {
    /// Returns the arguments of the WGSL attribute `name`, or `None` if the declaration lacks that
    /// attribute.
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

    /// Returns a variable's address space as written, such as `"storage"`. It is empty for a
    /// texture or a sampler.
    pub fn address_space(&self) -> &'a str {
        self.template.first().map_or("", |space| space.bare().text)
    }
}

/// A texelpad setting written in a comment, such as `// @range(0, 1)`.
pub struct Annotation<'a> {
    pub name: &'a str,
    pub span: Span,
    /// The arguments in parentheses. Once the annotation is attached to a declaration, their number
    /// is known to be valid.
    pub arguments: Vec<Expression<'a>>,
    /// Whether the annotation's name is followed by a word, as in `// @color is packed`. That may
    /// be an ordinary sentence, so it is no error on a declaration that cannot take the annotation.
    pub starts_prose: bool,
    /// Whether the annotation comes before any ordinary words in its comment. One that follows
    /// them, as in `// see @range`, may just be talked about rather than meant as a setting.
    pub(super) leads: bool,
    pub(super) has_parentheses: bool,
}

impl Annotation<'_> {
    /// Whether this is the annotation `name` and is meant as a setting. It is not if it follows
    /// ordinary words and has no parentheses, as in `// see @range`.
    pub fn is_meant_as(&self, name: &str) -> bool {
        self.name == name && (self.leads || self.has_parentheses)
    }
}

/// A variable, constant or parameter that is declared in a function.
pub struct Local<'a> {
    pub name: &'a str,
    pub keyword: Keyword,
    /// For a parameter, its index in the function's parameter list. It is `None` for other locals.
    pub position: Option<usize>,
    pub ty: Option<Expression<'a>>,
    pub initializer: Option<Expression<'a>>,
    /// How often the code may change the local: at least 1 for each assignment, each `&`, and each
    /// mention in syntax that could not be parsed.
    pub mutations: usize,
}

impl Local<'_> {
    /// Whether the local keeps its initial value for as long as it lives.
    pub fn is_fixed(&self) -> bool {
        self.keyword != Keyword::Var || self.mutations == 0
    }
}

/// A list of statements in braces.
pub struct Block<'a> {
    /// The span of the block, including its braces.
    pub span: Span,
    pub statements: Vec<Statement<'a>>,
}

/// A statement in a function body, with its span.
pub struct Statement<'a> {
    /// The span of the statement, from its first attribute to its end, without the semicolon.
    pub span: Span,
    pub kind: StatementKind<'a>,
}

/// The kinds of statement, each with its parts.
pub enum StatementKind<'a> {
    Block(Block<'a>),
    Declare(LocalId),
    /// An assignment. `operator` is `=`, a compound one such as `+=`, or `++` or `--` with no
    /// `value`. The target may be `_`.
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
    /// A `switch`. Each case is its list of selectors and its body, and `default` is parsed as a
    /// name among the selectors.
    Switch {
        selector: Expression<'a>,
        cases: Vec<(Vec<Expression<'a>>, Block<'a>)>,
    },
    Loop(Box<Loop<'a>>),
    /// A `continuing` block, which is the last statement of a `loop`'s body and sees that body's
    /// names.
    Continuing(Block<'a>),
    /// A `break`, or a `break if` with its condition.
    Break(Option<Expression<'a>>),
    Continue,
    Discard,
    Return(Option<Expression<'a>>),
    ConstAssert(Expression<'a>),
    /// A statement that could not be parsed. If it ends in a `{…}` block, that block is parsed as
    /// usual.
    Opaque(Opaque<'a>, Option<Block<'a>>),
}

/// A `for`, `while` or `loop` statement. A `while` has no initializer or update, and a `loop` has
/// no condition either.
pub struct Loop<'a> {
    /// The span from the loop's keyword to the end of its condition or parentheses.
    pub header: Span,
    pub initializer: Option<Statement<'a>>,
    pub condition: Option<Expression<'a>>,
    pub update: Option<Statement<'a>>,
    pub body: Block<'a>,
}

/// An expression or a type. They share a node because WGSL spells them alike.
pub struct Expression<'a> {
    pub span: Span,
    pub text: &'a str,
    pub kind: ExpressionKind<'a>,
}

/// The kinds of expression, each with its operands.
pub enum ExpressionKind<'a> {
    Number,
    Bool(bool),
    /// A string in double quotes. WGSL has no strings, but annotations do.
    Text,
    /// An identifier with its template arguments, such as `x` or `array<f32, 4>`.
    Name(Name<'a>, Vec<Expression<'a>>),
    Call {
        callee: Name<'a>,
        template: Vec<Expression<'a>>,
        arguments: Vec<Expression<'a>>,
    },
    Parenthesized(Box<Expression<'a>>),
    Unary(&'a str, Box<Expression<'a>>),
    /// A chain of binary operators, evaluated from left to right with each taking the result so
    /// far: `a * b + c * d` is `a`, then `* b`, then `+ (c * d)`.
    Binary(Box<Expression<'a>>, Vec<(&'a str, Expression<'a>)>),
    Access(Box<Expression<'a>>, Vec<Accessor<'a>>),
    Opaque(Opaque<'a>),
}

impl<'a> Expression<'a> {
    /// Returns the expression without any parentheses that enclose all of it.
    pub fn bare(&self) -> &Self {
        match &self.kind {
            ExpressionKind::Parenthesized(inside) => inside.bare(),
            _ => self,
        }
    }

    /// Returns the local variable that the expression refers to, if the expression is only that
    /// name.
    pub fn as_local(&self) -> Option<LocalId> {
        match &self.bare().kind {
            ExpressionKind::Name(name, _) => name.local,
            _ => None,
        }
    }
}

/// One `.member` or `[index]` in a chain of accesses.
pub struct Accessor<'a> {
    /// The span from the start of the whole chain through this access, such as `a.b` in `a.b[c]`.
    pub span: Span,
    pub kind: AccessorKind<'a>,
}

/// Whether an [`Accessor`] is a `.member` or an `[index]`.
pub enum AccessorKind<'a> {
    /// A `.name` access, which is a struct member or a vector swizzle.
    Member(&'a str),
    Index(Expression<'a>),
}

/// A use of an identifier, resolved to a local if one of that name is in scope.
#[derive(Clone, Copy)]
pub struct Name<'a> {
    pub text: &'a str,
    /// The local that the name refers to, or `None` for a module-scope or built-in name.
    pub local: Option<LocalId>,
}

impl Name<'_> {
    /// Whether the built-in function of this name is a barrier, at which invocations wait for each
    /// other.
    pub fn is_barrier(&self) -> bool {
        self.text.ends_with("Barrier") || self.text == "workgroupUniformLoad"
    }
}

/// Syntax that the parser does not know. It may be a mistake, or newer than the parser.
pub struct Opaque<'a> {
    /// Every identifier and keyword in the unparsed text, except member names after a dot.
    pub names: Vec<Name<'a>>,
    /// The parse error, which is reported only if something needs the meaning of this syntax.
    pub fault: Fault,
}
