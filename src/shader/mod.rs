//! From text to a [`Program`]: bindings, layouts, entries and annotations.
//!
//! The browser is the judge of WGSL, so nothing here validates it. Declarations are read, constant
//! expressions are evaluated when something needs them, and function bodies are only scanned.

mod annotation;
mod bindings;
mod builtins;
mod cursor;
mod defaults;
mod entries;
mod eval;
mod lexer;
mod params;
mod parts;
mod program;
mod resolve;
mod scan;
mod scope;
mod settings;
mod source;
mod syntax;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests;
pub mod toy;
mod types;
mod uses;
mod value;

pub use defaults::with_defaults;
pub use parts::{ALL_PARTS, Access, Parts};
pub use program::*;
pub use source::{MappedText, Source, check_length, span_of_utf16};
pub use types::{Scalar, Shape, Type};

use crate::diagnostic::Fault;
use resolve::Resolver;
use syntax::Module;

/// Reads a WGSL module. `overrides` has the values that the user gave to `override` declarations.
pub fn read(wgsl: &str, overrides: &[(String, f64)], outline: Option<&toy::Outline>) -> Result<Program, Fault> {
    let lexed = lexer::lex(wgsl)?;
    let (module, warnings) = parse(wgsl, &lexed)?;
    let resolver = Resolver::new(&module, overrides);

    let bindings = bindings::read(&resolver)?;
    let entries = entries::read(&resolver, &bindings)?;
    let params = params::read(&resolver, &bindings)?;
    let enables = module.enables.iter().map(|&span| (span.of(wgsl).to_owned(), span)).collect();
    let patches = bindings::patches(&module, &bindings, &entries);
    let mut program = Program { bindings, entries, params, enables, patches, warnings };
    if let Some(outline) = outline {
        outline.apply(&module, &mut program);
    }
    Ok(program)
}

/// The declarations with their annotations, and warnings about those that have no effect.
fn parse<'a>(wgsl: &'a str, lexed: &'a lexer::Lexed) -> Result<(Module<'a>, Vec<Fault>), Fault> {
    let mut module = Module::parse(cursor::Cursor::new(wgsl, &lexed.tokens))?;
    let warnings = annotation::attach(wgsl, &lexed.comments, &mut module)?;
    Ok((module, warnings))
}

/// Works out an expression that stands alone, as a calculator would: `^` is a power.
fn calculate(expression: &str) -> Result<f64, Fault> {
    let text = expression.replace("**", "^");

    let (lexed, module) = (lexer::lex(&text)?, Module::parse(Default::default())?);
    let resolver = Resolver::new(&module, &[]);
    resolver.arithmetic.set(eval::Arithmetic::Calculator);
    resolver.number(cursor::Cursor::new(&text, &lexed.tokens))
}

/// Refuses text that is too deep or too long-winded to hand to the browser.
pub fn check_limits(wgsl: &str) -> Result<(), Fault> {
    lexer::lex(wgsl).map(drop)
}
