//! The ways of writing a shader. Each turns the user's text into plain WGSL, so the stages after
//! this one know of no dialect.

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

pub trait Dialect {
    /// `resolution` is what the pad's settings give, before any image has its say.
    fn translate(&self, text: &Rc<str>, resolution: [u32; 2]) -> Result<Translation, Error>;

    /// Whether the first image given sets the resolution.
    fn is_sized_by_images(&self) -> bool;

    /// Whether the text can keep its parameters' values in `@default` annotations.
    fn has_annotations(&self) -> bool;

    /// All of a project as one file.
    fn linked_text(&self) -> Option<&str> {
        None
    }
}

/// Sets on the program what the dialect can say and WGSL cannot.
type Amendment = Box<dyn Fn(&Module, &mut Program)>;

pub struct Translation {
    pub source: Source,
    /// `source` before its external textures were replaced, if it has any.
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

    /// For a project of the user's own, whose shader keeps its types.
    pub fn keeping_external_textures(mut self) -> Self {
        if let Some(source) = self.with_external.take() {
            self.source = source;
        }
        self
    }

    /// `overrides` has the values that the user gave to `override` declarations.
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
