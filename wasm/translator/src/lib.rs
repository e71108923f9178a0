//! The wasm that translates a compute.toys shader into WGSL. `www/engine/toy.ts` calls it, and it is
//! fetched only for such a shader.

#![cfg(target_arch = "wasm32")]

use texelpad_js::diagnostics::diagnostics;
use texelpad_js::field::Field;
use texelpad_js::source::source_to_js;
use texelpad_js::{array, shape};
use texelpad_shader::dialect::toy::{Directive, Order, Slider, Translated};
use texelpad_toy::Toy;
use texelpad_wgsl::diagnostic::{Code, Error, Fault, Span};
use wasm_bindgen::prelude::*;

/// Lists the path of every `#include` in a text.
#[wasm_bindgen(js_name = includesIn, unchecked_return_type = "string[]")]
pub fn includes_in(text: &str) -> JsValue {
    array(texelpad_toy::includes_in(text))
}

/// Translates a compute.toys shader into WGSL for one resolution. `given` has the shader's
/// `settings` from compute.toys, and its `includes` as pairs of a path and either the file's text
/// or an object whose `message` says why it is missing.
#[wasm_bindgen(unchecked_return_type = "ToyOutcome")]
pub fn translate(text: &str, given: JsValue, width: u32, height: u32) -> JsValue {
    let outcome = toy(&Field::new("toy", given))
        .map_err(Error::from)
        .and_then(|toy| toy.translate(&text.into(), [width, height]));
    let errors = outcome.as_ref().err().map(|error| &error.diagnostics[..]);
    shape!(ToyOutcome {
        "translated": "TranslatedToy | undefined" = outcome.as_ref().ok().map(translated_to_js),
        /// Why the shader could not be translated.
        "errors": "DiagnosticInfo[]" = diagnostics(errors.unwrap_or_default()),
    })
}

fn toy(field: &Field) -> Result<Toy, Fault> {
    let settings = Field::new("toy", field.get("settings").value);
    let uniforms = settings.optional(|_| {
        let listed = settings.get("uniforms").optional(Field::items)?;
        listed.unwrap_or_default().iter().map(slider).collect()
    })?;
    let channel = |index| {
        settings
            .get("textures")
            .get(index)
            .get("img")
            .optional(Field::text)
            .map(Option::unwrap_or_default)
    };
    let include = |item: &Field| {
        Ok((
            item.get("0").text()?,
            item.get("1").text().map(Into::into).map_err(|_| {
                Code::BadInclude.fault(item.get("1").get("message").text().unwrap_or_default())
            }),
        ))
    };
    Ok(Toy {
        uniforms,
        channels: [channel("0")?, channel("1")?],
        float32: settings.get("float32Enabled").value.is_truthy(),
        includes: field
            .get("includes")
            .items()?
            .iter()
            .map(include)
            .collect::<Result<_, Fault>>()?,
    })
}

fn slider(field: &Field) -> Result<Slider, Fault> {
    let number = |key, default| {
        field
            .get(key)
            .optional(Field::number)
            .map(|number| number.unwrap_or(default))
    };
    Ok(Slider {
        name: field.get("name").text()?,
        value: number("value", 0.0)?,
        range: [number("minRange", 0.0)?, number("maxRange", 1.0)?],
    })
}

/// Makes the object that `crates/web/src/toy.rs` reads back in the other wasms.
fn translated_to_js(Translated { source, outline }: &Translated) -> JsValue {
    let offsets = |span: Span| array([span.start as u32, span.end as u32]);
    let directive = |Directive { name, order, span }: &Directive| {
        let counts = match order {
            Order::Workgroups(counts) => &counts[..],
            Order::Repeat(count) => &[*count],
            Order::Once => &[],
        };
        shape!(ToyDirective {
            "name": "string" = name,
            /// The arguments of a compute.toys directive: three for `#workgroup_count`, one for
            /// `#dispatch_count`, and none for `#dispatch_once`.
            "counts": "number[]" = array(counts.iter().copied()),
            "span": "[number, number]" = offsets(*span),
        })
    };
    let slider = |Slider { name, value, range }: &Slider| {
        shape!(ToySlider {
            "name": "string" = name,
            "value": "number" = *value,
            "range": "[number, number]" = array(*range),
        })
    };
    let unset = |(name, span): &(String, Span)| {
        shape!(UnsetToySlider {
            "name": "string" = name,
            "span": "[number, number]" = offsets(*span),
        })
    };
    shape!(TranslatedToy {
        "source": "SourceInfo" = source_to_js(source),
        "directives": "ToyDirective[]" = array(outline.directives.iter().map(directive)),
        "sliders": "ToySlider[]" = array(outline.sliders.iter().map(slider)),
        "unsetSliders": "UnsetToySlider[]" = array(outline.unset_sliders.iter().map(unset)),
    })
}
