//! Turns annotations into one edit of the user's file.

use texelpad_shader::annotating;
use texelpad_wgsl::diagnostic::{Fix, Span};
use texelpad_wgsl::source::{Edit, FileId, MappedText, Source, bom_length};
use texelpad_wgsl::syntax::parse;

use crate::findings::line;

#[derive(Clone, Debug, PartialEq)]
pub struct Mend {
    /// Of the name of the declaration that it goes on.
    pub on: Span,
    /// Such as `@auto(width)`.
    pub annotation: String,
}

/// What to say in the place of a fix, which can only edit the main file.
pub fn advice_of(mends: &[Mend], source: &Source) -> String {
    let place = |mend: &Mend| source.origin(mend.on);
    if mends.iter().all(|mend| place(mend).file == FileId::MAIN) {
        return String::new();
    }
    let advice = |mend: &Mend| {
        format!(
            " Add // {} to {}.",
            mend.annotation,
            line(source.files(), place(mend))
        )
    };
    mends.iter().map(advice).collect()
}

/// `None` if there is nothing to add, or one of them has no place in the main file.
pub fn fix_of(mends: &[Mend], source: &Source) -> Option<Fix> {
    let (_, file) = source.files().texts().next()?;
    let skipped = bom_length(file);
    let text = &file[skipped..];
    let code = without_directives(text);
    let module = parse(&code).ok()?;

    let (mut edits, mut annotations) = (Vec::new(), Vec::new());
    for (index, Mend { on, annotation }) in mends.iter().enumerate() {
        // A struct that is used twice has one line for both of its members.
        if mends[..index].iter().any(|earlier| earlier.on == *on) {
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

/// The parser would take such a line for the start of the next declaration. One with braces ends
/// with them.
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
