//! Finds the user's defines whose names the main file also declares. Those are not substituted in
//! code, or a define `N=4` would turn `const N = 1;` into `const 4 = 1;`.

use std::collections::HashSet;

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::source::{FileId, FileSpan};

use super::Define;
use crate::Project;
use crate::tokens::tokens_in;

/// Returns the user's defines that must not be substituted in code, because the main file declares
/// the same name. `switched_off`, the code that false conditions leave out, does not count, so
/// `const N = 4;` under `#ifndef N` gives way to the user's `N`.
pub fn unsubstituted_defines<'p>(
    project: &'p Project,
    switched_off: &[FileSpan],
) -> HashSet<&'p str> {
    let mut kept = project.main.as_bytes().to_vec();
    for FileSpan { span, .. } in switched_off.iter().filter(|it| it.file == FileId::MAIN) {
        kept.get_mut(span.start..span.end)
            .unwrap_or_default()
            .fill(b' ');
    }
    let kept = String::from_utf8_lossy(&kept);
    let declared = names_declared(&kept);
    // A define that shares its name with a declaration is still substituted if its value is an
    // identifier, since it may be meant as a rename. A number would give `const 4 = …`, an error.
    let is_name =
        |it: &Define| matches!(it, Define::Text(text) if text.starts_with(char::is_alphabetic));
    (project.defines.iter())
        .filter(|(name, define)| declared.contains(&**name) && !is_name(define))
        .map(|(name, _)| &**name)
        .collect()
}

/// Returns the names that the text declares in any scope, including struct members and parameters.
fn names_declared(text: &str) -> HashSet<&str> {
    let tokens = tokens_in(text, Span::new(0, text.len()));
    let mut words = tokens.map(|(_, span)| span.of(text)).peekable();
    let mut names = HashSet::new();
    while let Some(word) = words.next() {
        match word {
            "alias" | "const" | "fn" | "let" | "override" | "struct" | "var" => {
                if words.next_if_eq(&"<").is_some() {
                    words.find(|&it| it == ">");
                }
                names.extend(words.peek());
            }
            // Skip a `case`'s selectors, since the colon in `case N:` does not declare `N`.
            "case" => _ = words.find(|&it| it == "{"),
            // A name followed by one colon is a member or a parameter. Two colons would make it
            // part of a path.
            _ if words.next_if_eq(&":").is_some() && words.next_if_eq(&":").is_none() => {
                names.insert(word);
            }
            _ => {}
        }
    }
    names
}
