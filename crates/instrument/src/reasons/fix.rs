//! Turns suggested annotations into a quick fix, which is one edit of the user's main file.

use texelpad_shader::annotating;
use texelpad_wgsl::diagnostic::{Fix, Span};
use texelpad_wgsl::source::{Edit, FileId, MappedText, Source, bom_length};
use texelpad_wgsl::syntax::parse;

use crate::findings::line;

/// An annotation that the user could add to a declaration.
#[derive(Clone, Debug, PartialEq)]
pub struct Suggestion {
    /// The span of the name of the declaration that the annotation goes on.
    pub on: Span,
    /// The text of the annotation, such as `@auto(width)`.
    pub annotation: String,
}

/// Returns sentences that say where to add the annotations, if any belongs in an included file,
/// which a quick fix cannot edit. Otherwise it returns an empty text.
pub fn advice_of(suggestions: &[Suggestion], source: &Source) -> String {
    let place = |suggestion: &Suggestion| source.origin(suggestion.on);
    if suggestions
        .iter()
        .all(|suggestion| place(suggestion).file == FileId::MAIN)
    {
        return String::new();
    }
    let advice = |suggestion: &Suggestion| {
        format!(
            " Add // {} to {}.",
            suggestion.annotation,
            line(source.files(), place(suggestion))
        )
    };
    suggestions.iter().map(advice).collect()
}

/// Makes the quick fix that adds all the annotations. Returns `None` if there are none, or if one
/// belongs outside the main file.
pub fn fix_of(suggestions: &[Suggestion], source: &Source) -> Option<Fix> {
    let (_, file) = source.files().texts().next()?;
    let skipped = bom_length(file);
    let text = &file[skipped..];
    let code = without_directives(text);
    let module = parse(&code).ok()?;

    let (mut edits, mut annotations) = (Vec::new(), Vec::new());
    for (index, Suggestion { on, annotation }) in suggestions.iter().enumerate() {
        // If two uniforms have the same struct type, each may suggest an annotation for the same
        // member. That member is annotated only once.
        if suggestions[..index].iter().any(|earlier| earlier.on == *on) {
            continue;
        }
        let place = Some(source.origin(*on)).filter(|place| place.file == FileId::MAIN)?;
        let declaration = module
            .declarations_and_members()
            .find(|it| it.name_span.start + skipped == place.span.start)?;
        edits.push(annotating(text, declaration, annotation));
        annotations.extend(Some(&**annotation).filter(|it| !annotations.contains(it)));
    }
    let start = edits.iter().map(|Edit { span, .. }| span.start).min()?;
    let end = edits.iter().map(|Edit { span, .. }| span.end).max()?;
    let edited = MappedText::edited(text, edits).text;
    let units = |offset| file[..skipped + offset].encode_utf16().count();
    Some(Fix {
        label: format!("Add {}", super::listed(&annotations)),
        start: units(start),
        end: units(end),
        text: edited[start..edited.len() - (text.len() - end)].into(),
    })
}

/// Blanks out the lines that start with `#`, which the parser would take for the start of the next
/// declaration. A directive with braces is kept, since the parser ends it at its closing brace.
fn without_directives(text: &str) -> String {
    let mut code = String::new();
    for line in text.split_inclusive('\n') {
        if line.trim_ascii_start().starts_with('#') && !line.contains('{') {
            code += &" ".repeat(line.len() - 1);
            code += "\n";
        } else {
            code += line;
        }
    }
    code
}
