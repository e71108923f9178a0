//! Finds the annotations in comments, and gives each to its declaration.

use super::cursor::Cursor;
use super::known_annotations::{ANNOTATIONS, ATTRIBUTES, KnownAnnotation, is_for_debugger};
use super::lexer::{TokenKind, is_indent, lex_span};
use super::parser::Parser;
use super::tree::{Annotation, Declaration, Expression, ExpressionKind, Keyword};
use crate::diagnostic::{Code, Fault, Span, nearest, suggest};
use crate::source::is_line_break;

const MAX_WARNINGS: usize = 50;

/// The argument's meaning, which is one of a few words.
pub fn one_of<T: Copy>(argument: &Expression, choices: &[(&str, T)]) -> Result<T, Fault> {
    let word = argument.text;
    choices
        .iter()
        .find(|(name, _)| *name == word)
        .map(|&(_, meaning)| meaning)
        .ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|&(name, _)| name).collect();
            let message = format!(
                "{word} has no meaning here. {}",
                suggest(word, names.iter().copied())
            );
            argument
                .span
                .fault(Code::BadAnnotation, message)
                .respelt(word, nearest(word, &names))
        })
}

pub fn quoted<'a>(argument: &Expression<'a>) -> Result<&'a str, Fault> {
    match argument.kind {
        ExpressionKind::Text => Ok(argument.text.trim_matches('"')),
        _ => Err(argument.span.fault(
            Code::BadAnnotation,
            format!(
                "Expected text in double quotes, and found {}.",
                argument.text
            ),
        )),
    }
}

/// Fails on the first annotation that is not for this sort of declaration, such as "a sampler".
pub fn check_placement(declaration: &Declaration, sort: &str) -> Result<(), Fault> {
    // A uniform is also a parameter, or a struct of them.
    let is_uniform = matches!(declaration.address_space(), "uniform" | "immediate");
    let is_misplaced = |known: &&KnownAnnotation| {
        !(known.goes_on.contains(sort) || is_uniform && known.goes_on.contains("a uniform"))
    };
    for annotation in declaration
        .annotations
        .iter()
        .filter(|annotation| annotation.leads && !annotation.starts_prose)
    {
        if let Some(KnownAnnotation { name, goes_on, .. }) =
            KnownAnnotation::named(annotation.name).filter(is_misplaced)
        {
            return Err(annotation.span.fault(
                Code::BadAnnotation,
                format!(
                    "@{name} goes on {goes_on}, and {} is {sort}.",
                    declaration.name
                ),
            ));
        }
    }
    Ok(())
}

/// Returns warnings about what looks like an annotation but has no effect.
pub fn attach<'a>(
    text: &'a str,
    comments: &[Span],
    declarations: &mut [Declaration<'a>],
) -> Result<Vec<Fault>, Fault> {
    let mut warnings = Vec::new();
    let anchors = anchors(text, comments);
    for (&comment, anchor) in comments
        .iter()
        .zip(anchors)
        .filter(|(comment, _)| comment.of(text).contains('@'))
    {
        for annotation in annotations_in(text, comment)? {
            let Annotation {
                name, span, leads, ..
            } = annotation;
            let Some(known @ KnownAnnotation { goes_on, arity, .. }) = KnownAnnotation::named(name)
            else {
                if warnings.len() < MAX_WARNINGS && !is_for_debugger(name) {
                    warnings.extend(unknown(&annotation));
                }
                continue;
            };
            if !arity.contains(&annotation.arguments.len())
                || annotation
                    .arguments
                    .iter()
                    .any(|argument| argument.text.is_empty())
            {
                let example = known.example();
                if annotation.has_parentheses {
                    return Err(span.fault(
                        Code::BadAnnotation,
                        format!(
                            "@{name} has the wrong number of arguments. Write it like {example}."
                        ),
                    ));
                } else if leads {
                    warnings.push(span.fault(
                        Code::IgnoredAnnotation,
                        format!(
                            "@{name} has no effect without arguments. Write it like {example}."
                        ),
                    ));
                }
                continue;
            }
            match owner(declarations, text, comment, anchor)
                .filter(|owner| takes_annotations(owner))
            {
                // WGSL's own attribute, commented out.
                Some(owner) if name == "size" && owner.keyword == Keyword::Member => {}
                Some(owner) if owner.annotation(name).is_none() => {
                    owner.annotations.push(annotation)
                }
                Some(owner) if leads => {
                    return Err(span.fault(
                        Code::BadAnnotation,
                        format!("{} has @{name} twice. Keep one.", owner.name),
                    ));
                }
                None if leads => warnings.push(span.fault(
                    Code::IgnoredAnnotation,
                    format!(
                        "@{name} has no effect here. Put it at the end of the line that \
                         declares {goes_on}, or directly above."
                    ),
                )),
                _ => {}
            }
        }
    }
    warnings.truncate(MAX_WARNINGS);
    Ok(warnings)
}

fn takes_annotations(declaration: &Declaration) -> bool {
    matches!(declaration.keyword, Keyword::Member | Keyword::Override)
        || declaration.is_binding()
        || declaration.is_compute_entry()
}

fn unknown(annotation: &Annotation) -> Option<Fault> {
    let names = ANNOTATIONS.each_ref().map(|known| known.name);
    let could_start_prose =
        |near: &&str| KnownAnnotation::named(near).is_some_and(|known| known.arity.contains(&0));
    let near = nearest(annotation.name, &names)
        .filter(|near| !annotation.starts_prose || could_start_prose(near));
    let hint = match near {
        Some(near) => format!("Did you mean @{near}?"),
        // Tags such as @param and @author are not meant for us.
        None if annotation.has_parentheses => {
            format!("The annotations are @{}.", names.join(", @"))
        }
        None => return None,
    };
    let (written, meant) = (
        format!("@{}", annotation.name),
        near.map(|near| format!("@{near}")),
    );
    let message = format!("{written} is not an annotation. {hint}");
    Some(
        annotation
            .span
            .fault(Code::IgnoredAnnotation, message)
            .respelt(&written, meant.as_deref()),
    )
}

/// Where a comment points.
#[derive(Clone, Copy)]
enum Anchor {
    /// At the code before it on its line.
    Behind,
    /// At the code that starts at this offset, under it and any comment lines between.
    Below(usize),
    Nowhere,
}

fn anchors(text: &str, comments: &[Span]) -> Vec<Anchor> {
    let mut anchors = vec![Anchor::Nowhere; comments.len()];
    for (index, comment) in comments.iter().enumerate().rev() {
        let after = &text[comment.end..];
        let next_line = after
            .strip_prefix("\r\n")
            .or(after.strip_prefix(is_line_break))
            .unwrap_or_default();
        let next = text.len() - next_line.trim_start_matches(is_indent).len();
        anchors[index] = match text[..comment.start]
            .trim_end_matches(is_indent)
            .chars()
            .next_back()
        {
            Some(c) if !is_line_break(c) => Anchor::Behind,
            _ if comments
                .get(index + 1)
                .is_some_and(|comment| comment.start == next) =>
            {
                anchors[index + 1]
            }
            _ => Anchor::Below(next),
        };
    }
    anchors
}

fn owner<'m, 'a>(
    declarations: &'m mut [Declaration<'a>],
    text: &str,
    comment: Span,
    anchor: Anchor,
) -> Option<&'m mut Declaration<'a>> {
    let point = match anchor {
        Anchor::Behind => comment.start,
        Anchor::Below(start) => start,
        Anchor::Nowhere => return None,
    };
    let index = declarations
        .partition_point(|declaration| declaration.header.start <= point)
        .checked_sub(1)?;
    let declaration = &mut declarations[index];
    if declaration.keyword == Keyword::Struct {
        return owner(&mut declaration.members, text, comment, anchor);
    }
    let end = declaration.header.end;
    let same_line =
        || matches!(anchor, Anchor::Behind) && !text[end..point].contains(is_line_break);
    (point < end || same_line()).then_some(declaration)
}

/// The annotations that start or end a comment. Any in the middle of prose are only mentioned.
pub fn annotations_in(text: &str, comment: Span) -> Result<Vec<Annotation<'_>>, Fault> {
    let body = Span::new(
        comment.end - comment.of(text).trim_start_matches(['/', '!']).len(),
        comment.end,
    );
    // Prose is not bound by the limits on code.
    let Ok(lexed) = lex_span(text, body) else {
        return Ok(Vec::new());
    };
    let mut cursor = Cursor::new(text, &lexed.tokens);
    let mut found: Vec<Annotation> = Vec::new();
    let mut leads = true;
    while !cursor.is_empty() {
        let (at, before) = (cursor.here(), cursor.previous());
        let token = cursor.advance();
        let starts_word = before.end < at.start || !found.is_empty();
        if token != "@"
            || !starts_word
            || cursor.kind() != Some(TokenKind::Word)
            || cursor.here().start != at.end
        {
            // Commented-out code: `// @size(16) pad: f32` or `// let x = 1; // @range(0, 1)`.
            if leads
                && cursor.peek() == ":"
                && found.first().is_some_and(|first| first.name == "size")
            {
                return Ok(Vec::new());
            }
            if !matches!(token, "," | "." | ";") {
                leads = false;
                found.retain(|annotation| annotation.leads);
            }
            continue;
        }
        let name = cursor.here().of(text);
        cursor.advance();
        if leads && ATTRIBUTES.contains(&name) {
            return Ok(Vec::new());
        }
        let arguments = cursor.group("(");
        if arguments.is_none() && cursor.peek() == "(" && KnownAnnotation::named(name).is_some() {
            return Err(at.to(cursor.here()).fault(
                Code::BadAnnotation,
                format!("@{name}( is never closed. Add the ) on the same line."),
            ));
        }

        let span = at.to(cursor.previous());
        let has_parentheses = arguments.is_some();
        let starts_prose = !has_parentheses && cursor.kind() == Some(TokenKind::Word);
        let arguments = Parser::new(text).list(arguments.unwrap_or_default());
        found.push(Annotation {
            name,
            span,
            arguments,
            leads,
            has_parentheses,
            starts_prose,
        });
    }
    found.retain(|annotation| !ATTRIBUTES.contains(&annotation.name));
    Ok(found)
}
