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

/// What a compute.toys shader has besides its text: the settings saved with it on that website
/// (sliders, images and texture precision), and the files that it includes.
#[derive(Debug, Default)]
pub struct Toy {
    /// The sliders saved with the shader on compute.toys, which it reads as members of the uniform
    /// `custom`. It is `None` if the shader came without its saved settings.
    pub uniforms: Option<Vec<Slider>>,
    /// The URLs of the images for compute.toys' two input textures, `channel0` and `channel1`.
    pub channels: [String; 2],
    /// Whether compute.toys' built-in textures `pass_in` and `pass_out` hold 32-bit floats, rather
    /// than 16-bit ones.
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
        // The prelude (the declarations of compute.toys' built-ins) goes after the user's code,
        // which WGSL allows, so that an unclosed brace is reported at the end of the user's text.
        wgsl.insert(&prelude, FileId::MAIN.at(Span::before(text.len())));
        Ok(Translated {
            source: Source::new(files, wgsl),
            outline,
        })
    }

    /// Returns declarations of the compute.toys built-ins that `wgsl` uses. If the shader came
    /// without its saved sliders, it also adds one to `outline` for each `custom.name` (a read of a
    /// slider's value) in the text.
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
        // Preprocessing has removed every comment but the debugger's `// @assert(…)` and
        // `// @print(…)`. Their expressions may use compute.toys built-ins, which must be declared
        // too.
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
