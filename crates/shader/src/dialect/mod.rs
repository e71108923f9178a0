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
    /// Translates the user's `text` into plain WGSL. `resolution` is the output size in the pad's
    /// settings, even if an input image later resizes the pad.
    fn translate(&self, text: &Rc<str>, resolution: [u32; 2]) -> Result<Translation, Error>;

    /// Tells whether the first image given to the pad sets its resolution.
    fn is_sized_by_images(&self) -> bool;

    /// Tells whether the current values of a shader's parameters can be saved into its source as
    /// `// @default(…)` comments, when it is written in this dialect.
    fn has_annotations(&self) -> bool;

    /// For a shader with imports or defines, returns the single WGSL text that the linker made of
    /// its files. Any other kind of shader gives `None`.
    fn linked_text(&self) -> Option<&str> {
        None
    }
}

/// A callback that adds to a program the settings that were lost in translating the shader to plain
/// WGSL, such as the dispatch counts of a compute.toys shader.
type Amendment = Box<dyn Fn(&Module, &mut Program)>;

/// A shader translated into plain WGSL, with a callback that adds to its [`Program`] the settings
/// that WGSL has no syntax for, such as compute.toys' dispatch counts.
pub struct Translation {
    pub source: Source,
    /// The source with the user's `texture_external` types intact, if it has any. In `source` they
    /// are replaced by `texture_2d<f32>`, which every browser can compile.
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

    /// Restores the `texture_external` types that translation replaced with `texture_2d<f32>`. A
    /// shader that is exported to run outside texelpad keeps the types that the user wrote.
    pub fn keeping_external_textures(mut self) -> Self {
        if let Some(source) = self.with_external.take() {
            self.source = source;
        }
        self
    }

    /// Reads the program from the parsed WGSL, and adds the settings that WGSL has no syntax for,
    /// such as compute.toys' dispatch counts. `overrides` has the values that the user gave to
    /// `override` declarations.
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
