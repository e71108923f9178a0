//! Tells the front end which dialect a text is in, and translates a compute.toys shader for the
//! debugger and the exporter.

use texelpad_js::field::Field;
use texelpad_js::{self as js, Exception, object, source};
use texelpad_shader::dialect::toy::{self, Directive, Order, Slider, Translated};
use texelpad_web::toy::toy;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_name = needsLinking)]
pub fn needs_linking(source: &str) -> bool {
    texelpad_shader::dialect::needs_linking(source)
}

#[wasm_bindgen(js_name = isToy)]
pub fn is_toy(source: &str) -> bool {
    toy::is_recognised(source)
}

#[wasm_bindgen(js_name = includesIn, unchecked_return_type = "string[]")]
pub fn includes_in(source: &str) -> JsValue {
    js::array(toy::includes_in(source))
}

/// What the debugger takes as its request's `toy`.
#[wasm_bindgen(js_name = translateToy)]
pub fn translate_toy(
    text: &str,
    gathered: JsValue,
    width: u32,
    height: u32,
) -> Result<JsValue, Exception> {
    let toy = toy(&Field::new("toy", gathered))?;
    let Translated { source, outline } = toy.translated(&text.into(), [width, height])?;
    let directive = |Directive { name, order, .. }: &Directive| {
        let counts = match order {
            Order::Workgroups(counts) => &counts[..],
            Order::Repeat(count) => &[*count],
            Order::Once => &[],
        };
        object! { "name": name, "counts": js::array(counts.iter().copied()) }
    };
    let slider = |Slider { name, value, range }: &Slider| {
        object! { "name": name, "value": *value, "minRange": range[0], "maxRange": range[1] }
    };
    Ok(object! {
        "source": source::source_to_js(&source),
        "directives": js::array(outline.directives.iter().map(directive)),
        "sliders": js::array(outline.sliders.iter().map(slider)),
    })
}
