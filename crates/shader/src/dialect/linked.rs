//! Handles a shader that has several files or uses defines, once `texelpad-link` has joined it into
//! one WGSL text.

use std::rc::Rc;

use texelpad_wgsl::diagnostic::Error;
use texelpad_wgsl::source::{Files, Source};
use texelpad_wgsl::syntax::lex;

use super::{Dialect, Translation};
use crate::{Place, Program};

pub struct Linked(pub Source);

/// Tells whether a text needs the linker, because it has tokens that plain WGSL never does: a `#`,
/// a `::`, an `@if` or a leading `import`.
pub fn needs_linking(text: &str) -> bool {
    if !["#", "::", "import", "@if"]
        .iter()
        .any(|it| text.contains(it))
    {
        return false;
    }
    // Lexing fails if brackets do not pair up, and they need not until the `#if`s have been followed.
    let Ok(lexed) = lex(text) else {
        return text.contains('#');
    };
    let word = |index: usize| lexed.tokens[index].span.of(text);
    (1..lexed.tokens.len()).any(|index| {
        matches!(
            (word(index - 1), word(index)),
            ("#", _) | (":", ":") | ("@", "if")
        ) || word(0).trim_start_matches('\u{feff}') == "import"
    })
}

impl Dialect for Linked {
    fn translate(&self, _text: &Rc<str>, _resolution: [u32; 2]) -> Result<Translation, Error> {
        Translation::of_wgsl(self.0.clone())
    }

    fn is_sized_by_images(&self) -> bool {
        true
    }

    fn has_annotations(&self) -> bool {
        true
    }

    fn linked_text(&self) -> Option<&str> {
        Some(self.0.wgsl())
    }
}

/// Restores the names that the user wrote to the bindings and uniform members that the linker
/// renamed, as it does when names from two files clash.
pub fn respell(program: &mut Program, files: &Files) {
    for binding in &mut program.bindings {
        binding.name = files.as_written(&binding.name);
    }
    for param in &mut program.params {
        if let Place::Uniform { .. } = param.place {
            param.path = files.as_written(&param.path);
            param.name = files.as_written(&param.name);
        }
    }
}
