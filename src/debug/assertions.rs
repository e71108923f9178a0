//! Turns each `// @assert(condition)` into a call, before anything else reads the shader. Its
//! condition then has the scope, the bindings and the guard of any other code.

use super::effects::changes_the_run;
use super::{Names, Unchecked};
use crate::diagnostic::{Fault, Span};
use crate::source::{FileId, MappedText, Source};
use crate::syntax::{Block, Module, Node, Statement, StatementKind, annotations_in, lex, parse};

/// As `Names::spelled` takes it.
pub(super) const FUNCTION: &str = "$assert";

#[derive(Clone)]
pub struct Assertion {
    /// Of the annotation.
    pub span: Span,
    condition: Span,
    /// Where the call goes.
    offset: usize,
}

impl Assertion {
    pub fn mistake(&self, source: &Source, why: &str) -> Unchecked {
        mistake(source, self.span, why)
    }
}

fn mistake(source: &Source, span: Span, why: &str) -> Unchecked {
    Unchecked {
        place: source.origin(span),
        reason: format!("This @assert was left out. {why}"),
    }
}

/// Those that are well formed, and the mistakes of the others.
pub fn find(source: &Source) -> Result<(Vec<Assertion>, Vec<Unchecked>), Fault> {
    let wgsl = source.wgsl();
    let (mut found, mut mistakes) = (Vec::new(), Vec::new());
    if !wgsl.contains("@assert") {
        return Ok((found, mistakes));
    }
    let (module, mut comments) = (&parse(wgsl)?, lex(wgsl)?.comments);
    comments.retain(|comment| comment.of(wgsl).contains("@assert"));
    for comment in comments {
        let annotations = annotations_in(wgsl, comment).unwrap_or_default();
        for annotation in annotations.iter().filter(|it| it.is_meant_as("assert")) {
            let span = annotation.span;
            match (&annotation.arguments[..], offset_for(module, comment)) {
                ([condition], Some(offset)) => found.push(Assertion {
                    span,
                    condition: condition.span,
                    offset,
                }),
                ([_], None) => mistakes.push(mistake(
                    source,
                    span,
                    "It belongs in the body of a function.",
                )),
                _ => mistakes.push(mistake(
                    source,
                    span,
                    "Write it on one line, like @assert(x > 0).",
                )),
            }
        }
    }
    Ok((found, mistakes))
}

/// The source with a call for each assertion, whose place is that of its annotation.
pub fn inserted(source: &Source, assertions: &[Assertion], names: &Names) -> Source {
    let (wgsl, function) = (source.wgsl(), names.spelled(FUNCTION));
    let mut in_order = assertions.to_vec();
    in_order.sort_by_key(|assertion| assertion.offset);
    let (mut text, mut done) = (MappedText::default(), 0);
    for Assertion {
        span,
        condition,
        offset,
    } in in_order
    {
        text.copy(wgsl, FileId::MAIN.at(Span::new(done, offset)));
        text.insert(
            &format!("{function}({});", condition.of(wgsl)),
            FileId::MAIN.at(span),
        );
        done = offset;
    }
    text.copy(wgsl, FileId::MAIN.at(Span::new(done, wgsl.len())));
    if !assertions.is_empty() {
        text.insert(
            &format!("\nfn {function}(holds: bool) {{}}"),
            Default::default(),
        );
    }
    source.rewritten(&text)
}

/// Why `asserting` cannot stand in for `source`, short of what the browser has to say of it.
pub fn objection(asserting: &Source, source: &Source, names: &Names) -> Option<String> {
    match (parse(asserting.wgsl()), parse(source.wgsl())) {
        (Ok(module), Ok(plain)) => {
            changes_the_run(&module, &names.spelled(FUNCTION), &plain).map(String::from)
        }
        (Err(fault), _) | (_, Err(fault)) => Some(fault.message),
    }
}

/// The nearest place to the comment where a statement may stand and can be reached.
fn offset_for(module: &Module, comment: Span) -> Option<usize> {
    let bodies = module.declarations.iter().filter_map(|it| it.body.as_ref());
    let block = innermost_block(module, bodies.map(Node::Block).collect(), comment)?;
    let started = block
        .statements
        .iter()
        .take_while(|it| it.span.start < comment.start);
    Some(match started.last() {
        Some(last) if is_final(last) || comment.start < last.span.end => last.span.start,
        _ => comment.start,
    })
}

fn is_final(statement: &Statement) -> bool {
    use StatementKind::{Break, Continue, Continuing, Return};
    matches!(
        statement.kind,
        Return(_) | Break(_) | Continue | Continuing(_)
    )
}

fn innermost_block<'m, 'a>(
    module: &'m Module<'a>,
    mut nodes: Vec<Node<'m, 'a>>,
    comment: Span,
) -> Option<&'m Block<'a>> {
    let holds_it = |node: &Node| match node {
        Node::Block(Block { span, .. }) | Node::Statement(Statement { span, .. }) => {
            (span.start..span.end).contains(&comment.start)
        }
        Node::Expression(_) => false,
    };
    let mut innermost = None;
    while let Some(node) = nodes.into_iter().find(holds_it) {
        if let Node::Block(block) = node {
            innermost = Some(block);
        }
        nodes = node.children(module);
    }
    innermost
}
