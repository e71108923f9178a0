//! Reads a pad's source, parameters, images and bytes from the JavaScript objects that the front end
//! passes.
//!
//! The wasms of the engine, the debugger and the exporter all take a pad in this form. The crate is
//! empty on any target but `wasm32`.

#![cfg(target_arch = "wasm32")]

pub mod recipe;
pub mod request;
pub mod textures;
mod toy;

use std::pin::Pin;

use texelpad_js::Exception;
use texelpad_wgsl::diagnostic::Error;
use wasm_bindgen::JsValue;

/// Makes a promise of a future. The future owns what it needs, so JavaScript may free its object
/// while the promise is pending.
pub fn promise(future: impl Future<Output = Result<JsValue, Error>> + 'static) -> js_sys::Promise {
    promise_of_boxed(Box::pin(future))
}

/// Does the work of [`promise`] for every type of future. wasm-bindgen's code for a promise would
/// otherwise be compiled for each, and take the engine past its download limit.
fn promise_of_boxed(
    future: Pin<Box<dyn Future<Output = Result<JsValue, Error>>>>,
) -> js_sys::Promise {
    wasm_bindgen_futures::future_to_promise(async {
        future.await.map_err(|error| Exception::from(error).into())
    })
}
