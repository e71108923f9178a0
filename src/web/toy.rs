//! What the front end has gathered for a compute.toys shader.

use wasm_bindgen::prelude::*;

use super::field::Field;
use crate::diagnostic::{Code, Fault};
use crate::dialect::toy::{self, Slider, Toy};
use crate::js;

#[cfg(not(feature = "debugger"))]
#[wasm_bindgen(js_name = isToy)]
pub fn is_toy(source: &str) -> bool {
    toy::is_recognised(source)
}

#[cfg(not(feature = "debugger"))]
#[wasm_bindgen(js_name = includesIn, unchecked_return_type = "string[]")]
pub fn includes_in(source: &str) -> JsValue {
    js::array(toy::includes_in(source))
}

pub fn toy(field: &Field) -> Result<Toy, Fault> {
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
