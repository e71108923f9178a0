//! Tells the front end which dialect a text is in, so that it knows which other wasm to fetch.

use texelpad_shader::dialect;
use wasm_bindgen::prelude::*;

/// Tells whether a text has imports or directives, which need the linker.
#[wasm_bindgen(js_name = needsLinking)]
pub fn needs_linking(source: &str) -> bool {
    dialect::needs_linking(source)
}

/// Tells whether a text looks like a compute.toys shader, which needs the translator.
#[wasm_bindgen(js_name = isToy)]
pub fn is_toy(source: &str) -> bool {
    dialect::toy::is_recognised(source)
}
