//! Runs the engine on a real browser's WebGPU, with no canvas, against CPU references.
//! A validation error makes the call that caused it fail, and so fails its test.

#![cfg(target_arch = "wasm32")]

mod buffers;
mod errors;
mod formats;
mod pictures;
mod sampling;
mod simulations;
mod support;

wasm_bindgen_test::wasm_bindgen_test_configure!(run_in_browser);
