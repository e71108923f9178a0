//! The dialects in which a shader may be written: plain WGSL, a linked project, and compute.toys. A
//! [`Dialect`] turns the user's text into plain WGSL, so the later stages know of no other.

mod external;
mod linked;
pub mod printf;
pub mod toy;

use std::rc::Rc;

pub use linked::{Linked, needs_linking};
use texelpad_wgsl::diagnostic::{Error, Fault};
use texelpad_wgsl::source::Source;
use texelpad_wgsl::syntax::{self, Module};

use crate::{self as shader, Program};

/// A way of writing a shader, which can be translated into plain WGSL.
pub trait Dialect {
    /// Translates `text`. `resolution` is the size that the pad's settings give, before any image
    /// changes it.
    fn translate(&self, text: &Rc<str>, resolution: [u32; 2]) -> Result<Translation, Error>;

    /// Tells whether the first image given to the pad sets its resolution.
    fn is_sized_by_images(&self) -> bool;

    /// Tells whether the text can keep its parameters' values in `@default` annotations.
    fn has_annotations(&self) -> bool;

    /// Returns the whole of a linked project as one WGSL text. Other dialects have none.
    fn linked_text(&self) -> Option<&str> {
        None
    }
}

/// A function that sets on the program what the dialect can say and WGSL cannot.
type Amendment = Box<dyn Fn(&Module, &mut Program)>;

/// The user's text as plain WGSL, with what its dialect adds to the [`Program`].
pub struct Translation {
    pub source: Source,
    /// The source as it was before `texture_external` was replaced, if it uses that type.
    with_external: Option<Source>,
    amend: Amendment,
}

impl Translation {
    fn of_wgsl(mut source: Source) -> Result<Self, Error> {
        let mut amend: Amendment = Box::new(|_, _| {});
        if let Some((plain, span)) =
            printf::removed(source.wgsl()).map_err(|fault| source.error(fault))?
        {
            source = source.rewritten(&plain);
            amend = Box::new(move |_, program| program.debug_printf = Some(span));
        }
        let replaced = external::replaced(source.wgsl()).map(|text| source.rewritten(&text));
        let with_external = replaced.map(|replaced| std::mem::replace(&mut source, replaced));
        Ok(Self {
            source,
            with_external,
            amend,
        })
    }

    /// Undoes the replacing of `texture_external`, for an exported project, which keeps the user's
    /// types.
    pub fn keeping_external_textures(mut self) -> Self {
        if let Some(source) = self.with_external.take() {
            self.source = source;
        }
        self
    }

    /// Reads the program from the parsed WGSL, and adds what the dialect says. `overrides` has the
    /// values that the user gave to `override` declarations.
    pub fn read(&self, module: &Module, overrides: &[(String, f64)]) -> Result<Program, Fault> {
        let mut program = shader::read(module, overrides)?;
        (self.amend)(module, &mut program);
        linked::respell(&mut program, self.source.files());
        Ok(program)
    }

    pub fn parse(&self) -> Result<Module<'_>, Fault> {
        syntax::parse(self.source.wgsl())
    }
}

/// The dialect of one file of plain WGSL.
pub struct Wgsl;

impl Dialect for Wgsl {
    fn translate(&self, text: &Rc<str>, _resolution: [u32; 2]) -> Result<Translation, Error> {
        Translation::of_wgsl(Source::plain(text)?)
    }

    fn is_sized_by_images(&self) -> bool {
        true
    }

    fn has_annotations(&self) -> bool {
        true
    }
}
