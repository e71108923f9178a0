//! From a tree to a [`Program`]: bindings, layouts, entries, parameters and what annotations say of
//! them.
//!
//! The browser is the judge of WGSL, so nothing here validates it.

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
pub use extensions::ExtensionUse;
pub use overrides::constants_of;
pub use program::*;
use texelpad_wgsl::diagnostic::Fault;
use texelpad_wgsl::eval::Resolver;
use texelpad_wgsl::syntax::Module;

/// `overrides` has the values that the user gave to `override` declarations.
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

/// One that gives an override the value that it will have on the GPU: the user's, or else its
/// `@default`.
pub fn resolver<'a>(module: &'a Module<'a>, overrides: &'a [(String, f64)]) -> Resolver<'a> {
    Resolver::with_overrides(
        module,
        overrides,
        |resolver, declaration, scalar, initial| {
            controls::choose_initial(resolver, declaration, scalar, 1, initial)
        },
    )
}
