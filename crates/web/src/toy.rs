//! The compute.toys dialect as the engine, the debugger and the exporter have it. The translator is
//! a wasm of its own, which they call through JavaScript.

use std::rc::Rc;

use texelpad_js::diagnostics::error_from_js;
use texelpad_js::field::Field;
use texelpad_js::source::source_from_js;
use texelpad_shader::dialect::toy::{Directive, Order, Outline, Slider, Translated};
use texelpad_shader::dialect::{Dialect, Translation};
use texelpad_wgsl::diagnostic::{Error, Fault, Span};
use wasm_bindgen::JsValue;

/// Wraps a `Toy` of `www/engine/toy.ts`, whose method `translate` takes a width and a height.
pub struct ToyDialect(pub JsValue);

impl Dialect for ToyDialect {
    fn translate(&self, text: &Rc<str>, resolution: [u32; 2]) -> Result<Translation, Error> {
        let [width, height] = resolution.map(JsValue::from);
        let outcome = texelpad_js::call(&self.0, "translate", &[&width, &height])?;
        let outcome = Field::new("toy", outcome);
        let translated = outcome.get("translated");
        if !translated.value.is_truthy() {
            return Err(error_from_js(&outcome.get("errors"))?);
        }
        let translated = Translated {
            source: source_from_js(text, &translated.get("source"))?,
            outline: outline(&translated)?,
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

fn outline(translated: &Field) -> Result<Outline, Fault> {
    let mut outline = Outline::default();
    for directive in translated.get("directives").items()? {
        let order = match &directive.get("counts").items()?[..] {
            [x, y, z] => Order::Workgroups([x.u32()?, y.u32()?, z.u32()?]),
            [count] => Order::Repeat(count.u32()?),
            _ => Order::Once,
        };
        let (name, span) = name_and_span(&directive)?;
        outline.directives.push(Directive { name, order, span });
    }
    for slider in translated.get("sliders").items()? {
        let range = slider.get("range");
        outline.sliders.push(Slider {
            name: slider.get("name").text()?,
            value: slider.get("value").number()?,
            range: [range.get("0").number()?, range.get("1").number()?],
        });
    }
    for slider in translated.get("unsetSliders").items()? {
        outline.unset_sliders.push(name_and_span(&slider)?);
    }
    Ok(outline)
}

fn name_and_span(item: &Field) -> Result<(String, Span), Fault> {
    let span = item.get("span");
    let span = Span::new(span.get("0").usize()?, span.get("1").usize()?);
    Ok((item.get("name").text()?, span))
}
