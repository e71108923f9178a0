//! Passes values between Rust and JavaScript, for every wasm of texelpad.
//!
//! [`field`] reads the user's objects, and names the field at fault in an error. [`shape!`] builds
//! an object and declares its TypeScript interface in one place. [`Exception`] is what a failed call
//! throws. The functions here give a JavaScript exception back as a value. [`types`] carries a WGSL
//! type's layout there and back.

pub mod diagnostics;
pub mod field;
mod shape;
pub mod source;
pub mod types;

pub use diagnostics::{Exception, Refusal};
use js_sys::{Array, Function, Promise, Reflect};
use texelpad_wgsl::diagnostic::{Code, Fault};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;

/// Makes a JavaScript object, as in `object! { "key": value }`. Each value must convert into a
/// `JsValue`.
#[macro_export]
macro_rules! object {
    ($($key:literal: $value:expr),* $(,)?) => {{
        let object = wasm_bindgen::JsValue::from(js_sys::Object::new());
        $($crate::set(&object, $key, &wasm_bindgen::JsValue::from($value));)*
        object
    }};
}

pub fn get(object: &JsValue, key: &str) -> JsValue {
    Reflect::get(object, &key.into()).unwrap_or_default()
}

/// Reads a string from an object that texelpad made, and so needs no checking. A missing one is empty.
pub fn text(object: &JsValue, key: &str) -> String {
    get(object, key).as_string().unwrap_or_default()
}

/// Reads a number from an object that texelpad made, and so needs no checking. A missing one is 0.
pub fn number(object: &JsValue, key: &str) -> f64 {
    get(object, key).as_f64().unwrap_or(0.0)
}

pub fn set(object: &JsValue, key: &str, value: &JsValue) {
    _ = Reflect::set(object, &key.into(), value);
}

pub fn array<T: Into<JsValue>>(items: impl IntoIterator<Item = T>) -> JsValue {
    let array = Array::new();
    for item in items {
        array.push(&item.into());
    }
    array.into()
}

/// Returns the items of an array or another iterable, and none for any other value.
pub fn items(iterable: &JsValue) -> Vec<JsValue> {
    if is_iterable(iterable) {
        Array::from(iterable).to_vec()
    } else {
        Vec::new()
    }
}

pub fn is_iterable(value: &JsValue) -> bool {
    Reflect::get(value, &js_sys::Symbol::iterator()).is_ok_and(|iterator| iterator.is_function())
}

/// Calls a method. An exception becomes a fault.
pub fn call(object: &JsValue, method: &str, arguments: &[&JsValue]) -> Result<JsValue, Fault> {
    let function: Function = get(object, method).unchecked_into();
    Reflect::apply(&function, object, &arguments.iter().collect()).map_err(fault)
}

/// Calls a method at once, and returns a future of what its promise settles to.
pub fn call_async(
    object: &JsValue,
    method: &str,
    arguments: &[&JsValue],
) -> impl Future<Output = Result<JsValue, Fault>> + use<> {
    settled(call(object, method, arguments))
}

pub fn settled(promise: Result<JsValue, Fault>) -> impl Future<Output = Result<JsValue, Fault>> {
    let promise = promise.map(|promise| JsFuture::from(Promise::resolve(&promise)));
    async { promise?.await.map_err(fault) }
}

fn fault(exception: JsValue) -> Fault {
    let message = get(&exception, "message").as_string();
    Code::Browser.fault(message.unwrap_or_else(|| "The browser gave no reason.".into()))
}

/// Lists an object's properties that hold numbers, including those that a WebIDL interface keeps on
/// its prototype.
pub fn numbers_in(object: &JsValue) -> Vec<(String, f64)> {
    let owners = std::iter::successors(Some(object.clone()), |owner| {
        Reflect::get_prototype_of(owner).ok().map(Into::into)
    });
    let keys = owners
        .take_while(JsValue::is_object)
        .flat_map(|owner| js_sys::Object::keys(owner.unchecked_ref::<js_sys::Object>()).to_vec());
    keys.filter_map(|key| key.as_string())
        .filter_map(|key| get(object, &key).as_f64().map(|number| (key, number)))
        .collect()
}
