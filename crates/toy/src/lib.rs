//! Translates a shader written for the site compute.toys into plain WGSL.
//!
//! [`Toy::translate`] carries out the directives, expands the defines, and declares the names that
//! the site provides. What WGSL cannot say, such as dispatch counts and sliders, comes back as an
//! [`Outline`], which `texelpad-shader` applies. The engine does not depend on this crate, so only a
//! page with such a shader fetches it.

mod expand;
mod prelude;
mod preprocess;
#[cfg(test)]
mod tests;

use std::rc::Rc;

pub use preprocess::includes_in;
use preprocess::{Preprocessed, preprocess};
use texelpad_shader::dialect::toy::{Outline, Slider, Translated};
use texelpad_wgsl::diagnostic::{Error, Fault, Span};
use texelpad_wgsl::source::{FileId, Source, check_length};
use texelpad_wgsl::syntax::{self, TokenKind, lex};

/// What a compute.toys shader has besides its text: the site's settings for it, and its includes.
#[derive(Debug, Default)]
pub struct Toy {
    /// The members of the uniform `custom`, or `None` if the site's settings were not given.
    pub uniforms: Option<Vec<Slider>>,
    /// The URL of each channel's image.
    pub channels: [String; 2],
    /// Whether the pass textures hold 32-bit floats, rather than 16-bit ones.
    pub float32: bool,
    pub includes: Vec<Include>,
}

/// The path of an included file, with its text or with why that could not be fetched.
pub type Include = (String, Result<Rc<str>, Fault>);

impl Toy {
    /// Translates `text` for one resolution, which a shader can read as `SCREEN_WIDTH` and
    /// `SCREEN_HEIGHT`.
    pub fn translate(&self, text: &Rc<str>, resolution: [u32; 2]) -> Result<Translated, Error> {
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
            unset_sliders: Vec::new(),
        };
        let prelude = self
            .prelude(&wgsl.text, buffers, &mut outline)
            .map_err(|fault| {
                let place = wgsl.origin(fault.span);
                files.error(fault, place)
            })?;
        // The prelude goes last, which WGSL allows, so that an unclosed brace is reported at the end
        // of the user's text.
        wgsl.insert(&prelude, FileId::MAIN.at(Span::before(text.len())));
        Ok(Translated {
            source: Source::new(files, wgsl),
            outline,
        })
    }

    /// Returns the declarations that the site provides and `wgsl` uses. If the site's settings were
    /// not given, it also adds a slider to `outline` for each `custom.name` in the text.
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
                outline.unset_sliders.push((name.into(), last.span));
            }
        }
        // The only comments left are `@assert`s and `@print`s, which may use the site's names too.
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
