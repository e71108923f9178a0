// The parts of the engine that the readers are built from. Each crate's root includes this file,
// so that `crate::` means there what it means in `src/`.

#[macro_use]
#[path = "../src/id.rs"]
mod id;
#[macro_use]
#[path = "../src/js.rs"]
mod js;
#[macro_use]
#[path = "../src/web/shape.rs"]
mod shape;

#[path = "../src/capabilities.rs"]
mod capabilities;

#[path = "../src/diagnostic/mod.rs"]
mod diagnostic;
#[path = "../src/encoding.rs"]
mod encoding;
#[path = "../src/eval/mod.rs"]
mod eval;
#[path = "../src/web/field.rs"]
mod field;
#[path = "../src/number.rs"]
mod number;
#[path = "../src/order.rs"]
mod order;
#[path = "../src/source/mod.rs"]
mod source;
#[path = "../src/syntax/mod.rs"]
mod syntax;
#[path = "../src/texture/mod.rs"]
mod texture;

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
