//! Which given defines leave a bare word alone, as the main file declares that name itself.

use std::collections::HashSet;

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::source::{FileId, FileSpan};

use super::Define;
use crate::Project;
use crate::tokens::tokens_in;

/// A declaration does not count in code that is `switched_off`, so `const N = 4;` under `#ifndef N`
/// gives way to a given `N`.
pub fn spared_names<'p>(project: &'p Project, switched_off: &[FileSpan]) -> HashSet<&'p str> {
    let mut kept = project.main.as_bytes().to_vec();
    for FileSpan { span, .. } in switched_off.iter().filter(|it| it.file == FileId::MAIN) {
        kept.get_mut(span.start..span.end)
            .unwrap_or_default()
            .fill(b' ');
    }
    let kept = String::from_utf8_lossy(&kept);
    let declared = names_declared(&kept);
    // `const 4 = …` can only be an error, whereas a name may be given for a declaration.
    let is_name =
        |it: &Define| matches!(it, Define::Text(text) if text.starts_with(char::is_alphabetic));
    (project.defines.iter())
        .filter(|(name, define)| declared.contains(&**name) && !is_name(define))
        .map(|(name, _)| &**name)
        .collect()
}

/// In any scope.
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
            // A colon after a selector declares nothing.
            "case" => _ = words.find(|&it| it == "{"),
            // A member or a parameter has one colon after it, and a path has two.
            _ if words.next_if_eq(&":").is_some() && words.next_if_eq(&":").is_none() => {
                names.insert(word);
            }
            _ => {}
        }
    }
    names
}
