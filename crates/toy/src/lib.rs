//! The compute.toys dialect. Its text becomes plain WGSL, and what WGSL cannot say is then set on
//! the program.

mod expand;
mod outline;
mod prelude;
mod preprocess;
#[cfg(test)]
mod tests;

use std::rc::Rc;

pub use outline::{Directive, Order, Outline, Translated};
pub use preprocess::includes_in;
use preprocess::{Preprocessed, preprocess};
use texelpad_wgsl::diagnostic::{Code, Error, Fault, Span};
use texelpad_wgsl::source::{FileId, Source, check_length};
use texelpad_wgsl::syntax::{self, TokenKind, lex};

use super::{Dialect, Translation};

/// What comes with the text.
#[derive(Debug, Default)]
pub struct Toy {
    /// `None` if the site's settings were not given.
    pub uniforms: Option<Vec<Slider>>,
    /// The URL of each channel's image.
    pub channels: [String; 2],
    pub float32: bool,

    pub includes: Vec<Include>,
}

/// A path, with its text or why that could not be had.
pub type Include = (String, Result<Rc<str>, Fault>);

#[derive(Clone, Debug)]
pub struct Slider {
    pub name: String,
    pub value: f64,
    pub range: [f64; 2],
}

/// Such a shader has one of the directives, or uses `screen`. If it declares bindings, none is a
/// storage texture, and it stores to a `screen` that it does not declare. It imports nothing as a
/// project would, since that may be where `screen` comes from.
pub fn is_recognised(text: &str) -> bool {
    let Some(Ok(lexed)) = (text.contains("screen") || text.contains('#')).then(|| lex(text)) else {
        return false;
    };
    let tokens: Vec<&str> = lexed
        .tokens
        .iter()
        .map(|token| token.span.of(text))
        .collect();
    let has = |run: &[&str]| tokens.windows(run.len()).any(|window| window == run);
    let has_directive = ["storage", "workgroup_count", "calcdefine"]
        .iter()
        .any(|name| has(&["#", name]));
    let names_a_file = |token: &&str| token.ends_with(".wgsl\"") || token.ends_with(".wesl\"");
    if has(&["#", "import"]) || has(&[":", ":"]) || tokens.iter().any(names_a_file) {
        return false;
    }
    if !has(&["@", "binding"]) {
        return has_directive || has(&["(", "screen"]);
    }
    let has_own_screen = has(&["screen", ":"])
        || tokens
            .iter()
            .any(|token| token.starts_with("texture_storage"));
    !has_own_screen && (has_directive || has(&["textureStore", "(", "screen"]))
}

impl Dialect for Toy {
    fn translate(&self, text: &Rc<str>, resolution: [u32; 2]) -> Result<Translation, Error> {
        self.translated(text, resolution)?
            .translate(text, resolution)
    }

    fn is_sized_by_images(&self) -> bool {
        false
    }

    fn has_annotations(&self) -> bool {
        false
    }
}

impl Toy {
    pub fn translated(&self, text: &Rc<str>, resolution: [u32; 2]) -> Result<Translated, Error> {
        check_length(text.len())?;
        let Preprocessed {
            files,
            mut wgsl,
            directives,
            buffers,
        } = preprocess(text, self, resolution)?;
        let mut outline = Outline {
            directives,
            sliders: self.uniforms.clone().unwrap_or_default(),
            warnings: Vec::new(),
        };
        let prelude = self
            .prelude(&wgsl.text, buffers, &mut outline)
            .map_err(|fault| {
                let place = wgsl.origin(fault.span);
                files.error(fault, place)
            })?;
        // WGSL lets declarations come last. An unclosed brace then shows at the end of the user's
        // text.
        wgsl.insert(&prelude, FileId::MAIN.at(Span::before(text.len())));
        Ok(Translated {
            source: Source::new(files, wgsl),
            outline: outline.into(),
        })
    }

    /// Without the site's settings, it also adds a slider for each `custom.name` to the outline.
    fn prelude(&self, wgsl: &str, buffers: u32, outline: &mut Outline) -> Result<String, Fault> {
        let lexed = lex(wgsl)?;
        let mut tokens: Vec<&str> = lexed
            .tokens
            .iter()
            .map(|token| token.span.of(wgsl))
            .collect();
        for (triple, last) in tokens.windows(3).zip(lexed.tokens.iter().skip(2)) {
            if let (&["custom", ".", name], TokenKind::Word, None) =
                (triple, last.kind, &self.uniforms)
                && outline.sliders.len() < prelude::MOST_SLIDERS
                && outline.sliders.iter().all(|known| known.name != name)
            {
                outline.sliders.push(Slider {
                    name: name.into(),
                    value: 0.0,
                    range: [0.0, 1.0],
                });
                let message =
                    format!("custom.{name} starts at 0, as the shader came without its .json.");
                outline
                    .warnings
                    .push(last.span.fault(Code::MissingSettings, message));
            }
        }
        // Only assertions and prints have kept their comments.
        for comment in &lexed.comments {
            for word in expand::words(comment.of(wgsl)) {
                tokens.push(word);
            }
        }
        prelude::declarations(
            &syntax::parse(wgsl)?,
            &tokens,
            self,
            &outline.sliders,
            buffers,
        )
    }
}
