//! Reads a shader into a [`Program`]: its bindings, entry points and parameters, and what its
//! annotations say of them.
//!
//! An annotation is a setting in a comment, such as `// @size(256)`. A parameter is a value in a
//! uniform, or an `override`, that the user can set.
//!
//! This crate stands above `texelpad-wgsl` and `texelpad-texture`, and needs no GPU. The user's
//! text goes in, and the plain data that `texelpad-plan` plans from comes out. The browser is the
//! judge of WGSL, so nothing here validates it.
//!
//! - A [`dialect::Dialect`] turns the user's text into plain WGSL.
//! - [`read`] makes the [`Program`] from the syntax tree of that WGSL.
//! - [`values::Values`] holds what the user has set the parameters to, and writes uniform buffers.

mod bindings;
mod contents;
mod controls;
mod defaults;
pub mod dialect;
mod entries;
mod extensions;
pub mod fill;
pub mod frame_inputs;
pub mod input;
mod overrides;
mod param;
mod params;
mod program;
#[cfg(test)]
mod tests;
mod textures;
pub mod values;

pub use bindings::MAX_BINDINGS;
pub use defaults::{annotating, with_defaults};
pub use extensions::{ExtensionUse, feature_for};
pub use overrides::constants_of;
pub use program::*;
use texelpad_wgsl::diagnostic::Fault;
use texelpad_wgsl::eval::Resolver;
use texelpad_wgsl::syntax::Module;
pub use textures::texture_type;

/// Reads a parsed shader's bindings, parameters and compute entry points. `overrides` has the
/// values that the user gave to `override` declarations.
pub fn read(module: &Module, overrides: &[(String, f64)]) -> Result<Program, Fault> {
    let resolver = resolver(module, overrides);
    let bindings = bindings::read(&resolver)?;
    let params = params::read(&resolver, &bindings)?;
    let entries = entries::read(&resolver, &bindings, &params)?;
    let enables = module
        .enables
        .iter()
        .map(|&(name, span)| (name.to_owned(), span))
        .collect();
    let patches = bindings::patches(module, &bindings, &entries);
    Ok(Program {
        bindings,
        entries,
        params,
        enables,
        extensions: extensions::used(&resolver),
        debug_printf: None,
        patches,
        warnings: module.warnings.clone(),
    })
}

/// Makes a constant evaluator in which each `override` has the value that it will have on the GPU:
/// the user's value, or else its `@default` annotation.
pub fn resolver<'a>(module: &'a Module<'a>, overrides: &'a [(String, f64)]) -> Resolver<'a> {
    Resolver::with_overrides(
        module,
        overrides,
        |resolver, declaration, scalar, initial| {
            controls::choose_initial(resolver, declaration, scalar, 1, initial)
        },
    )
}
