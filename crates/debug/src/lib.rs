//! Runs instrumented shaders on the GPU, to check them, trace them and explain a blank output.
//!
//! `texelpad-instrument` rewrites the shaders and reads what they record, and this crate does the
//! running in between. The crate is empty on any target but `wasm32`.

#![cfg(target_arch = "wasm32")]

pub mod checker;
pub mod explainer;
pub mod replica;
pub mod tracer;
