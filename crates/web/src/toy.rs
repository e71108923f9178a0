//! Lets the engine, the debugger and the exporter take shaders in the dialect of compute.toys. The
//! translator to WGSL is a separate wasm module, which they call through JavaScript.

use std::rc::Rc;

use texelpad_js::diagnostics::error_from_js;
use texelpad_js::source::source_from_js;
use texelpad_js::{call, get, items, number, text};
use texelpad_shader::dialect::toy::{Directive, Order, Outline, Slider, Translated};
use texelpad_shader::dialect::{Dialect, Translation};
use texelpad_wgsl::diagnostic::{Error, Span};
use wasm_bindgen::JsValue;

/// Wraps a `Toy` of `www/engine/toy.ts`, whose method `translate` takes a width and a height.
pub struct ToyDialect(pub JsValue);

impl Dialect for ToyDialect {
    fn translate(&self, main: &Rc<str>, resolution: [u32; 2]) -> Result<Translation, Error> {
        let [width, height] = resolution.map(JsValue::from);
        let outcome = call(&self.0, "translate", &[&width, &height])?;
        let translated = get(&outcome, "translated");
        if !translated.is_truthy() {
            return Err(error_from_js(&get(&outcome, "errors")));
        }
        let translated = Translated {
            source: source_from_js(main, &get(&translated, "source")),
            outline: outline(&translated),
        };
        Ok(translated.into_translation(resolution))
    }

    fn is_sized_by_images(&self) -> bool {
        false
    }

    fn has_annotations(&self) -> bool {
        false
    }
}

fn outline(translated: &JsValue) -> Outline {
    let mut outline = Outline::default();
    for directive in items(&get(translated, "directives")) {
        let counts = get(&directive, "counts");
        let count = |key| number(&counts, key) as u32;
        let order = match items(&counts).len() {
            3 => Order::Workgroups([count("0"), count("1"), count("2")]),
            1 => Order::Repeat(count("0")),
            _ => Order::Once,
        };
        let (name, span) = name_and_span(&directive);
        outline.directives.push(Directive { name, order, span });
    }
    for slider in items(&get(translated, "sliders")) {
        let range = get(&slider, "range");
        outline.sliders.push(Slider {
            name: text(&slider, "name"),
            value: number(&slider, "value"),
            range: [number(&range, "0"), number(&range, "1")],
        });
    }
    for slider in items(&get(translated, "unsetSliders")) {
        outline.unset_sliders.push(name_and_span(&slider));
    }
    outline
}

fn name_and_span(item: &JsValue) -> (String, Span) {
    let span = get(item, "span");
    let span = Span::new(number(&span, "0") as usize, number(&span, "1") as usize);
    (text(item, "name"), span)
}
