//! Turns the debug annotations, `// @assert(condition)` and `// @print(a, b)`, into code. That is
//! done before anything else reads the shader, so their arguments are treated like any other code:
//! names resolve in scope, resources get bound, and endless loops are cut off.

use texelpad_wgsl::diagnostic::{Fault, Span};
use texelpad_wgsl::source::{FileId, MappedText, Source};
use texelpad_wgsl::syntax::{
    Block, Expression, ExpressionKind, Module, Node, Statement, StatementKind, annotations_in, lex,
    parse,
};

use super::effects::changes_the_run;
use super::{Names, Unchecked};

/// The name of the function that an `@assert` becomes a call to. `$` stands for a unique prefix.
pub(super) const ASSERT: &str = "$assert";

#[derive(Clone, Copy, PartialEq)]
pub enum AnnotationKind {
    Assert,
    Print,
}

#[derive(Clone)]
pub struct DebugAnnotation {
    kind: AnnotationKind,
    /// Where the annotation is written.
    span: Span,
    /// The arguments that are expressions. Quoted text is left out.
    arguments: Vec<Span>,
    /// The byte offset in the WGSL at which the annotation's code is inserted.
    offset: usize,
}

impl AnnotationKind {
    fn name(self) -> &'static str {
        ["assert", "print"][self as usize]
    }

    fn mistake(self, source: &Source, span: Span, why: &str) -> Unchecked {
        Unchecked {
            place: source.origin(span),
            reason: format!("This @{} was left out. {why}", self.name()),
        }
    }

    /// Whether a text may have an annotation of this kind. It is a quick test that does not parse.
    pub fn may_be_in(self, wgsl: &str) -> bool {
        wgsl.contains(&format!("@{}", self.name()))
    }
}

impl DebugAnnotation {
    pub fn mistake(&self, source: &Source, why: &str) -> Unchecked {
        self.kind.mistake(source, self.span, why)
    }

    /// Returns the WGSL that replaces the annotation. An `@assert` becomes a call. A `@print`
    /// becomes a block that only evaluates its arguments, as a shader's `debugPrintf` call does.
    fn code(&self, wgsl: &str, names: &Names) -> String {
        let arguments = self.arguments.iter().map(|argument| argument.of(wgsl));
        match self.kind {
            AnnotationKind::Assert => format!(
                "{}({});",
                names.spelled(ASSERT),
                arguments.collect::<String>()
            ),
            AnnotationKind::Print => {
                let uses: String = arguments
                    .map(|argument| format!("_ = {argument};"))
                    .collect();
                format!("{{ _ = 0; {uses} }}")
            }
        }
    }
}

/// Finds the annotations of one kind. Returns the well-formed ones, and why each other is skipped.
pub fn find(
    source: &Source,
    kind: AnnotationKind,
) -> Result<(Vec<DebugAnnotation>, Vec<Unchecked>), Fault> {
    let wgsl = source.wgsl();
    let (mut found, mut mistakes) = (Vec::new(), Vec::new());
    if !kind.may_be_in(wgsl) {
        return Ok((found, mistakes));
    }
    let (module, mut comments) = (&parse(wgsl)?, lex(wgsl)?.comments);
    comments.retain(|comment| kind.may_be_in(comment.of(wgsl)));
    for comment in comments {
        let annotations = annotations_in(wgsl, comment).unwrap_or_default();
        for annotation in annotations.iter().filter(|it| it.is_meant_as(kind.name())) {
            let (span, given) = (annotation.span, &annotation.arguments);
            let is_well_formed = match kind {
                AnnotationKind::Assert => given.len() == 1,
                AnnotationKind::Print => !given.is_empty(),
            };
            let is_code = |it: &&Expression| {
                kind == AnnotationKind::Assert || !matches!(it.kind, ExpressionKind::Text)
            };
            let arguments = given.iter().filter(is_code).map(|it| it.span).collect();
            match (is_well_formed, offset_for(module, comment)) {
                (true, Some(offset)) => found.push(DebugAnnotation {
                    kind,
                    span,
                    arguments,
                    offset,
                }),
                (true, None) => mistakes.push(kind.mistake(
                    source,
                    span,
                    "It belongs in the body of a function.",
                )),
                (false, _) => {
                    let example = ["@assert(x > 0)", "@print(a, b)"][kind as usize];
                    mistakes.push(kind.mistake(
                        source,
                        span,
                        &format!("Write it on one line, like {example}."),
                    ));
                }
            }
        }
    }
    Ok((found, mistakes))
}

/// Returns the source with each annotation's code inserted. That code maps back to its comment.
pub fn inserted(source: &Source, annotations: &[DebugAnnotation], names: &Names) -> Source {
    let (wgsl, mut in_order) = (source.wgsl(), annotations.to_vec());
    in_order.sort_by_key(|annotation| annotation.offset);
    let (mut text, mut done) = (MappedText::default(), 0);
    for annotation in in_order {
        text.copy(wgsl, FileId::MAIN.at(Span::new(done, annotation.offset)));
        text.insert(
            &annotation.code(wgsl, names),
            FileId::MAIN.at(annotation.span),
        );
        done = annotation.offset;
    }
    text.copy(wgsl, FileId::MAIN.at(Span::new(done, wgsl.len())));
    if annotations
        .iter()
        .any(|annotation| annotation.kind == AnnotationKind::Assert)
    {
        let function = names.spelled(ASSERT);
        text.insert(
            &format!("\nfn {function}(holds: bool) {{}}"),
            Default::default(),
        );
    }
    source.rewritten(&text)
}

/// Says why `annotated` cannot run in place of `source`: it does not parse, or an annotation would
/// change what the shader does. Whether it compiles is left to the browser.
pub fn objection(annotated: &Source, source: &Source) -> Option<String> {
    // A statement came from an `@assert` or a `@print` if the source map takes its first byte to a
    // whole `@…` annotation. A WGSL attribute starts with `@` too, but its first byte maps to that
    // one character.
    let is_annotation = |statement: &Statement| {
        let opening = annotated.files().text_at(annotated.opening(statement.span));
        opening.len() > 1 && opening.starts_with('@')
    };
    match (parse(annotated.wgsl()), parse(source.wgsl())) {
        (Ok(module), Ok(plain)) => {
            changes_the_run(&module, &is_annotation, &plain).map(String::from)
        }
        (Err(fault), _) | (_, Err(fault)) => Some(fault.message),
    }
}

/// Returns the nearest offset to a comment at which a statement is legal and reachable.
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
