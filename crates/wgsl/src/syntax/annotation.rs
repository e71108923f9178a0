//! Finds annotations such as `// @range(0, 1)` in comments, and attaches each to its declaration.

use super::cursor::Cursor;
use super::known_annotations::{ANNOTATIONS, ATTRIBUTES, KnownAnnotation, is_for_debugger};
use super::lexer::{TokenKind, is_indent, lex_span};
use super::parser::Parser;
use super::tree::{Annotation, Declaration, Expression, ExpressionKind, Keyword};
use crate::diagnostic::{Code, Fault, Span, nearest, suggest};
use crate::source::is_line_break;

const MAX_WARNINGS: usize = 50;

/// Looks up an annotation's argument among the words in `choices`, and returns the matching value.
/// An unknown word is an error that suggests the nearest choice.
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
                .with_correction(word, nearest(word, &names))
        })
}

/// Returns the text between the double quotes of an annotation's argument, or an error if it is not
/// a string.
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

/// Checks that a declaration has only the annotations that are allowed on its kind. `sort` names
/// the kind as messages do, such as "a sampler".
pub fn check_placement(declaration: &Declaration, sort: &str) -> Result<(), Fault> {
    // For a uniform, `sort` calls it a parameter (a value that the user can set) or a struct of
    // them. Annotations that are listed as going on "a uniform" must be accepted on it as well.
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

/// Parses the annotations in `comments`, and adds each to the declaration that it belongs to.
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
                // `// @size(…)` on a struct member is WGSL's own attribute commented out, so it is
                // ignored.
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
        // Only an unknown tag with parentheses gets a warning, since doc tags such as @param and
        // @author are not meant for texelpad.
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
            .with_correction(&written, meant.as_deref()),
    )
}

/// Which code a comment belongs to, judged by where the comment stands.
#[derive(Clone, Copy)]
enum Anchor {
    /// The comment trails code on the same line, and belongs to that code.
    Behind,
    /// The comment is on a line of its own, and belongs to the next code below it, past any further
    /// comment lines. The number is the byte offset at which that code starts.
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

/// Parses the annotations, such as `@range(0, 1)`, that start or end a comment. Any in the middle
/// of prose are only mentions, and are left out.
pub fn annotations_in(text: &str, comment: Span) -> Result<Vec<Annotation<'_>>, Fault> {
    let body = Span::new(
        comment.end - comment.of(text).trim_start_matches(['/', '!']).len(),
        comment.end,
    );
    // A comment that exceeds the lexer's limits on nesting or operators is not an error: it is
    // taken for prose with no annotations.
    let Ok(lexed) = lex_span(text, body) else {
        return Ok(Vec::new());
    };
    let mut cursor = Cursor::new(text, &lexed.tokens);
    let mut found: Vec<Annotation> = Vec::new();
    let mut leads = true;
    while !cursor.is_empty() {
        let (at, before) = (cursor.next_span(), cursor.previous_span());
        let token = cursor.advance();
        let starts_word = before.end < at.start || !found.is_empty();
        if token != "@"
            || !starts_word
            || cursor.kind() != Some(TokenKind::Word)
            || cursor.next_span().start != at.end
        {
            // This token is not part of an annotation, so the comment may be commented-out code.
            // `// @size(16) pad: f32` is a struct member with WGSL's own `@size`, and yields
            // nothing. In `// let x = 1; // @range(0, 1)`, `leads` (no other text has come yet)
            // turns false.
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
        let name = cursor.next_span().of(text);
        cursor.advance();
        if leads && ATTRIBUTES.contains(&name) {
            return Ok(Vec::new());
        }
        let arguments = cursor.group("(");
        if arguments.is_none() && cursor.peek() == "(" && KnownAnnotation::named(name).is_some() {
            return Err(at.to(cursor.next_span()).fault(
                Code::BadAnnotation,
                format!("@{name}( is never closed. Add the ) on the same line."),
            ));
        }

        let span = at.to(cursor.previous_span());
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
