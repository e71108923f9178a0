//! The parts of the engine that the readers are built from. Each crate's root imports all of them,
//! so that `crate::` means there what it means in `src/`.

#![allow(
    dead_code,
    unused_imports,
    unused_macros,
    reason = "a reader needs only part of what it shares with the engine"
)]

#[macro_use]
#[path = "../src/id.rs"]
mod id;
#[macro_use]
#[path = "../src/js.rs"]
pub mod js;
#[macro_use]
#[path = "../src/web/shape.rs"]
mod shape;

#[path = "../src/capabilities.rs"]
pub mod capabilities;

#[path = "../src/diagnostic/mod.rs"]
pub mod diagnostic;
#[path = "../src/encoding.rs"]
pub mod encoding;
#[path = "../src/eval/mod.rs"]
pub mod eval;
#[path = "../src/web/field.rs"]
pub mod field;
#[path = "../src/number.rs"]
pub mod number;
#[path = "../src/order.rs"]
pub mod order;
#[path = "../src/source/mod.rs"]
pub mod source;
#[path = "../src/syntax/mod.rs"]
pub mod syntax;
#[path = "../src/texture/mod.rs"]
pub mod texture;

/// As `Refusal` in `www/data/reader.ts`.
impl From<diagnostic::Fault> for Refusal {
    fn from(fault: diagnostic::Fault) -> Self {
        Self(object! { "code": fault.code.name(), "message": &fault.message })
    }
}

/// What a call throws.
pub struct Refusal(wasm_bindgen::JsValue);

impl From<Refusal> for wasm_bindgen::JsValue {
    fn from(refusal: Refusal) -> Self {
        refusal.0
    }
}
