//! Exports the calls that need no pad: the checks of textures, the format table, and the test for
//! an entry point.

use texelpad_js as js;
use texelpad_js::field::Field;
use texelpad_js::{Exception, object};
use texelpad_texture::capabilities::Capabilities;
use texelpad_texture::{self as texture, ACCESSES, Format, Support, Violation};
use texelpad_web::textures::{descriptor, layout, region};
use texelpad_wgsl::diagnostic::Fault;
use texelpad_wgsl::syntax;
use wasm_bindgen::prelude::*;
use wgpu::TextureAspect;

/// Lists the WebGPU rules that a call breaks. An argument that the browser would throw a
/// `TypeError` for counts as a broken rule.
fn violations(checked: Result<Vec<Violation>, Fault>) -> JsValue {
    let describe = |rule: &str, message: &str| object! { "rule": rule, "message": message };
    match checked {
        Ok(violations) => js::array(violations.iter().map(|it| describe(it.rule, &it.message))),
        Err(fault) => js::array([describe("argument", &fault.message)]),
    }
}

/// Whether a text declares a compute entry point.
#[wasm_bindgen(js_name = hasEntry)]
pub fn has_entry(source: &str) -> bool {
    syntax::has_entry(source)
}

#[wasm_bindgen(js_name = checkTexture)]
pub fn check_texture(texture: JsValue, device: JsValue) -> Result<JsValue, Exception> {
    let device = Field::new("options", device).capabilities()?;
    Ok(violations(descriptor(texture).map(|descriptor| {
        texture::check_texture(&descriptor, &device)
    })))
}

#[wasm_bindgen(js_name = checkWrite)]
pub fn check_write(
    texture: JsValue,
    destination: JsValue,
    byte_length: JsValue,
    data_layout: JsValue,
    size: JsValue,
    device: JsValue,
) -> Result<JsValue, Exception> {
    let device = Field::new("options", device).capabilities()?;
    let check = || {
        let region = region(
            &Field::new("destination", destination),
            &Field::new("size", size),
        )?;
        let byte_length = Field::new("byteLength", byte_length).u64()?;
        Ok(texture::check_write(
            &descriptor(texture)?,
            &region,
            byte_length,
            &layout(data_layout)?,
            &device,
        ))
    };
    Ok(violations(check()))
}

#[wasm_bindgen]
pub fn formats(device: JsValue) -> Result<JsValue, Exception> {
    let device = Field::new("options", device).capabilities()?;
    Ok(js::array(Format::all().map(|format| row(format, &device))))
}

fn row(format: Format, device: &Capabilities) -> JsValue {
    let can = |support: Support| format.exists().is_met_by(device) && support.is_met_by(device);
    let storage = ACCESSES.map(|(name, access)| (name, format.storage(access)));
    let abilities = [
        ("available", format.exists()),
        ("filterable", format.filter()),
        ("renderable", format.render()),
        ("multisample", format.multisample()),
        ("volume", format.volume()),
    ];
    let [block_width, block_height] = format.block();
    let unlocked_by = object! {};
    let row = object! {
        "format": format.name(),
        "blockWidth": block_width,
        "blockHeight": block_height,
        "blockBytes": format.copy_bytes(TextureAspect::All).map_or(JsValue::NULL, JsValue::from),
        "channels": format.channels(),
        "sampleType": ["float", "uint", "sint", "depth"][format.kind() as usize],
        "storage": js::array(storage.iter().filter(|&&(_, support)| can(support)).map(|&(name, _)| name)),
        "unlockedBy": &unlocked_by,
    };
    for (name, support) in abilities {
        js::set(&row, name, &can(support).into());
    }
    for (name, support) in abilities
        .into_iter()
        .chain(storage)
        .filter(|&(_, support)| support != Support::Never)
    {
        if let Some(feature) = support.feature().or(format.exists().feature()) {
            js::set(&unlocked_by, name, &feature.into());
        }
    }
    row
}
