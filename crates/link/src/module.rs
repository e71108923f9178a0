//! Splits one preprocessed file into its top-level items, and finds the names that each item refers
//! to.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use texelpad_wgsl::diagnostic::{Code, Fault, Span};
use texelpad_wgsl::source::{Edit, FileId, MappedText};
use texelpad_wgsl::syntax::{self, ExpressionKind, Keyword, Node, TokenKind};

use super::comments::{code_in, past_line_end};
use super::directives::{Preprocessed, preprocess};
use super::imports::{self, Import, Syntax};
use super::macros::Macros;
use super::tokens::{MAX_SEGMENTS, Path, Tokens, paths_in};
use super::{Context, Failure, features};

/// The WGSL attributes whose arguments are keywords, and so never refer to a declaration.
const KEYWORD_ATTRIBUTES: [&str; 3] = ["builtin", "interpolate", "diagnostic"];

pub struct Module {
    pub file: FileId,
    /// The root folder of the module's package, where `package::` paths start, if that is known.
    pub root: Option<String>,
    pub text: MappedText,
    pub imports: Vec<Import>,
    pub items: Vec<Item>,
    /// The indices in `items` of the declarations of each name. Duplicates are kept, so that the
    /// browser reports them.
    pub declared: HashMap<String, Vec<usize>>,
    /// The syntax error for the first item that could not be read as a declaration. It is reported
    /// if an imported name is not found in this module.
    pub syntax_error: Option<Fault>,
}

pub struct Item {
    pub kind: ItemKind,
    pub name: Option<Span>,
    pub span: Span,
    /// The span of this top-level declaration, widened to the comments above it and at the end of
    /// its line. It starts where the previous one's `extent` ends.
    pub extent: Span,
    /// The uses of names in this top-level declaration, other than those of its own local
    /// variables.
    pub references: Vec<Reference>,
    /// The span of every declaration and use of a local variable or parameter in the item.
    pub locals: Vec<Span>,
}

/// The kind of a top-level item. The order matters: when two items have the same name, the earlier
/// kind keeps it and the other is renamed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ItemKind {
    /// A compute entry point or an override, which cannot be renamed because the pipeline asks for
    /// it by name.
    Interface,
    Binding,
    Declaration,
    Assertion,
    /// A WGSL directive: `enable`, `requires` or `diagnostic`.
    Directive,
    Import,
}

pub struct Reference {
    pub path: Path,
    /// Whether the name is in an annotation comment. A comment may be only prose, so it is no error
    /// if such a name refers to nothing.
    pub is_in_comment: bool,
}

impl Module {
    pub fn load(
        file: FileId,
        root: Option<String>,
        macros: &mut Macros,
        context: &mut Context,
    ) -> Result<Self, Failure> {
        let Preprocessed { text, imports } = preprocess(file, macros, context)?;
        let edits = Tokens::new(&text.text).and_then(|tokens| {
            let (mut edits, off) =
                features::edits(&tokens, &mut |name| macros.is_on(name, context))?;
            context
                .switched_off
                .extend(off.into_iter().map(|span| text.origin(span)));
            edits.extend(without_virtual(&tokens)?);
            Ok(edits)
        });
        let edits = edits.map_err(|fault| Failure::within(&text, fault))?;
        let mut module = Self {
            file,
            root,
            text: MappedText::edited(&text.text, edits).through(&text),
            imports,
            items: Vec::new(),
            declared: HashMap::new(),
            syntax_error: None,
        };
        let read = module.read();
        read.map_err(|fault| Failure::within(&module.text, fault))?;
        Ok(module)
    }

    fn read(&mut self) -> Result<(), Fault> {
        let tokens = Tokens::new(&self.text.text)?;
        if self.file != FileId::MAIN {
            check_brackets(&tokens)?;
        }
        let tree = syntax::parse(&tokens.masked)?;
        let (locals, members) = (local_offsets(&tree, &tokens.masked), member_offsets(&tree));
        let by_offset: HashMap<_, _> = tree
            .declarations
            .iter()
            .map(|it| (it.span.start, it))
            .collect();
        let mut index = 0;
        while index < tokens.list.len() {
            let own = index..end_of_item(&tokens, index);
            if self.file != FileId::MAIN {
                check_is_one_item(&tokens, own.clone())?;
            }
            index = own.end;
            let span = tokens.span(own.start, own.end);
            let start = self.items.last().map_or(0, |before| before.extent.end);
            let mut item = Item {
                kind: ItemKind::Declaration,
                name: None,
                span,
                extent: Span::new(start, past_line_end(tokens.text, span.end)),
                references: Vec::new(),
                locals: Vec::new(),
            };
            match (tokens.at(own.start), by_offset.get(&span.start)) {
                ("import", _) => {
                    item.kind = ItemKind::Import;
                    let part = Span::new(tokens.list[own.start].span.end, span.end);
                    let locate = |span| self.text.origin(span);
                    self.imports.extend(imports::parse(
                        tokens.text,
                        part,
                        Syntax::Statement,
                        &locate,
                    )?);
                }
                ("enable" | "requires" | "diagnostic", _) => item.kind = ItemKind::Directive,
                ("const_assert", _) => item.kind = ItemKind::Assertion,
                (_, Some(declaration)) => {
                    if declaration.keyword == Keyword::Override || declaration.is_compute_entry() {
                        item.kind = ItemKind::Interface;
                    } else if declaration.is_binding() {
                        item.kind = ItemKind::Binding;
                    } else if declaration.keyword == Keyword::Unknown && self.syntax_error.is_none()
                    {
                        let message = "This is not a declaration that texelpad can read.";
                        self.syntax_error =
                            Some(tokens.list[own.start].span.fault(Code::Syntax, message));
                    }
                    item.name = Some(declaration.name_span);
                    let name = declaration.name_span.of(tokens.text).into();
                    self.declared
                        .entry(name)
                        .or_default()
                        .push(self.items.len());
                }
                _ => {}
            }
            if item.kind < ItemKind::Directive {
                item.read_code(&tokens, own, &locals, &members);
                item.read_comments(&tokens);
            }
            self.items.push(item);
        }
        Ok(())
    }
}

impl Item {
    fn read_code(
        &mut self,
        tokens: &Tokens,
        own: Range<usize>,
        locals: &HashSet<usize>,
        members: &HashSet<usize>,
    ) {
        let mut index = own.start;
        while index < own.end {
            let (token, at) = (tokens.list[index], index);
            index += 1;
            match tokens.at(at) {
                "@" if KEYWORD_ATTRIBUTES.contains(&tokens.at(index)) => {
                    index = tokens.after_attribute(at)
                }
                "@" | "." => index += 1,
                _ if token.kind != TokenKind::Word || members.contains(&token.span.start) => {}
                _ if Some(token.span) == self.name => {}
                word if locals.contains(&token.span.start) && !word.contains(':') => {
                    self.locals.push(token.span)
                }
                _ => self.references.push(Reference {
                    path: tokens.path(at),
                    is_in_comment: false,
                }),
            }
        }
    }

    fn read_comments(&mut self, tokens: &Tokens) {
        let names: HashSet<_> = self
            .locals
            .iter()
            .map(|span| span.of(tokens.text))
            .collect();
        let first = tokens
            .comments
            .partition_point(|it| it.start < self.extent.start);
        let own = tokens.comments[first..]
            .iter()
            .take_while(|it| it.start < self.extent.end);
        let arguments = own.flat_map(|&comment| code_in(tokens.text, comment));
        for path in arguments.flat_map(|argument| paths_in(tokens.text, argument)) {
            if path.span.start > self.span.start && names.contains(path.span.of(tokens.text)) {
                self.locals.push(path.span);
            } else if path.segments.len() <= MAX_SEGMENTS {
                self.references.push(Reference {
                    path,
                    is_in_comment: true,
                });
            }
        }
    }
}

fn end_of_item(tokens: &Tokens, first: usize) -> usize {
    let stops: &[&str] = match tokens.at(first) {
        "import" => &[";"],
        _ => &[";", "{"],
    };
    let end = tokens
        .after(tokens.until(first, stops))
        .min(tokens.list.len());
    end + usize::from(tokens.at(end) == ";" && tokens.at(end - 1) == "}")
}

/// Reports a missing semicolon between two declarations. Without this check, the second would be
/// swallowed by the first, and files that import it would not find it.
fn check_is_one_item(tokens: &Tokens, own: Range<usize>) -> Result<(), Fault> {
    const STARTS: [&str; 7] = ["@", "alias", "const", "fn", "override", "struct", "var"];
    let mut keyword = own.start;
    while tokens.at(keyword) == "@" {
        keyword = tokens.after_attribute(keyword);
    }
    let next = tokens.until(keyword + 1, &[&STARTS[..], &[";", "{"]].concat());
    if next < own.end
        && STARTS.contains(&tokens.at(next))
        && !matches!(tokens.at(keyword), "fn" | "struct")
    {
        let message = format!(
            "Expected a semicolon after this, and found {}.",
            tokens.at(next)
        );
        return Err(tokens.list[next - 1].span.fault(Code::Syntax, message));
    }
    Ok(())
}

/// Reports a bracket that is never closed. In the linked text it would swallow the files after this
/// one, and the browser would report the error in those.
fn check_brackets(tokens: &Tokens) -> Result<(), Fault> {
    let unclosed = tokens.list.iter().find(|token| {
        token.closes_after == 0 && matches!(token.span.of(tokens.text), "(" | "[" | "{")
    });
    match unclosed {
        Some(token) => Err(token.span.fault(
            Code::Syntax,
            "This bracket, or one inside it, is never closed.",
        )),
        None => Ok(()),
    }
}

/// Returns the edits that strip naga_oil's `virtual` from `virtual fn`. Its `override fn`, which
/// replaces such a function from another module, is refused.
fn without_virtual(tokens: &Tokens) -> Result<Vec<Edit>, Fault> {
    let mut edits = Vec::new();
    for index in (1..tokens.list.len()).filter(|&index| tokens.at(index) == "fn") {
        let span = Span::new(
            tokens.list[index - 1].span.start,
            tokens.list[index].span.start,
        );
        match tokens.at(index - 1) {
            "virtual" => edits.push(Edit {
                span,
                text: String::new(),
            }),
            "override" => {
                let message = "texelpad does not link naga_oil's override fn. Edit the function that it replaces.";
                return Err(span.fault(Code::BadDirective, message));
            }
            _ => {}
        }
    }
    Ok(edits)
}

/// Returns the offset of every identifier that declares or uses a local. `text` must be the text
/// that `tree` was parsed from.
fn local_offsets(tree: &syntax::Module, text: &str) -> HashSet<usize> {
    let mut words: Vec<&str> = tree.locals.iter().map(|local| local.name).collect();
    let bodies = tree.declarations.iter().filter_map(|it| it.body.as_ref());
    for node in bodies.flat_map(|body| Node::Block(body).descendants(tree)) {
        let mut names = node.opaque().map_or(&[][..], |opaque| &opaque.names);
        if let Node::Expression(expression) = node
            && let ExpressionKind::Name(name, _) | ExpressionKind::Call { callee: name, .. } =
                &expression.kind
        {
            names = std::slice::from_ref(name);
        }
        words.extend(
            names
                .iter()
                .filter(|it| it.local.is_some())
                .map(|it| it.text),
        );
    }
    // The names in the tree are slices of `text`, so subtracting the pointers gives their offsets.
    let offset = |word: &str| word.as_ptr().addr() - text.as_ptr().addr();
    words.into_iter().map(offset).collect()
}

fn member_offsets(tree: &syntax::Module) -> HashSet<usize> {
    let structs = tree
        .declarations
        .iter()
        .filter(|it| it.keyword == Keyword::Struct);
    structs
        .flat_map(|it| &it.members)
        .map(|member| member.name_span.start)
        .collect()
}
