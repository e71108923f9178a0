//! The wasm-bindgen surface. It only converts, and only `www/` calls it.

#[macro_use]
mod shape;

#[cfg(feature = "guest")]
mod capture;
#[cfg(feature = "debugger")]
mod debugger;
mod describe;
#[cfg(not(feature = "guest"))]
mod device;
#[cfg(feature = "exporter")]
mod exporter;
mod field;
#[cfg(not(feature = "guest"))]
mod inspect;
#[cfg(not(feature = "guest"))]
mod pad;

mod request;
#[cfg(not(feature = "guest"))]
mod rules;
#[cfg(not(feature = "guest"))]
mod slots;
mod source;
#[cfg(not(feature = "guest"))]
mod state;
mod textures;
mod toy;

use wasm_bindgen::JsValue;

use crate::diagnostic::Error;

/// A JavaScript `Error` with a `diagnostics` property.
impl From<Error> for JsValue {
    fn from(error: Error) -> Self {
        let exception = js_sys::Error::new(&error.to_string()).into();
        crate::js::set(
            &exception,
            "diagnostics",
            &describe::diagnostics(&error.diagnostics),
        );
        exception
    }
}

/// The future owns what it needs, so JavaScript may free its object while the promise is pending.
fn promise(future: impl Future<Output = Result<JsValue, Error>> + 'static) -> js_sys::Promise {
    let future: std::pin::Pin<Box<dyn Future<Output = _>>> = Box::pin(async { Ok(future.await?) });
    wasm_bindgen_futures::future_to_promise(future)
}
