//! WebGPU's texture dictionaries, and the checks and the format table that take them.

use wasm_bindgen::prelude::*;
use wgpu::{TexelCopyBufferLayout, TextureAspect, TextureDimension, TextureUsages};

use super::field::Field;
use crate::capabilities::Capabilities;
use crate::diagnostic::{Error, Fault};
use crate::js;
use crate::texture::{self, ACCESSES, Descriptor, Format, Region, Support, Violation};

pub const DIMENSIONS: [(&str, TextureDimension); 3] = [
    ("1d", TextureDimension::D1),
    ("2d", TextureDimension::D2),
    ("3d", TextureDimension::D3),
];
const ASPECTS: [(&str, TextureAspect); 3] = [
    ("all", TextureAspect::All),
    ("depth-only", TextureAspect::DepthOnly),
    ("stencil-only", TextureAspect::StencilOnly),
];

fn format(field: &Field) -> Result<Format, Fault> {
    Format::parse(&field.text()?)
}

/// Three numbers, from an array or from an object with these keys.
fn triple(field: &Field, keys: [&str; 3], default: u32) -> Result<[u32; 3], Fault> {
    let parts = if field.is_list() {
        field.items()?
    } else {
        keys.map(|key| field.get(key)).into()
    };
    if !field.value.is_object() || parts.len() > 3 {
        return Err(field.wrong(&format!(
            "up to 3 numbers, in an array or as {{ {} }}",
            keys.join(", ")
        )));
    }
    let part = |index: usize| {
        parts
            .get(index)
            .map_or(Ok(default), |part| part.u32_or(default))
    };
    Ok([part(0)?, part(1)?, part(2)?])
}

fn extent(field: &Field) -> Result<[u32; 3], Fault> {
    let size = triple(field, ["width", "height", "depthOrArrayLayers"], 1)?;
    field
        .get(if field.is_list() { "0" } else { "width" })
        .u32()?;
    Ok(size)
}

pub fn descriptor(value: JsValue) -> Result<Descriptor, Fault> {
    let field = Field::new("descriptor", value);
    let view_formats = field
        .get("viewFormats")
        .optional(|list| list.items()?.iter().map(format).collect())?;
    Ok(Descriptor {
        format: format(&field.get("format"))?,
        size: extent(&field.get("size"))?,
        dimension: field
            .get("dimension")
            .optional(|field| field.one_of(&DIMENSIONS))?
            .unwrap_or(TextureDimension::D2),
        mip_level_count: field.get("mipLevelCount").u32_or(1)?,
        sample_count: field.get("sampleCount").u32_or(1)?,
        usage: TextureUsages::from_bits_retain(field.get("usage").u32_or(0)?),
        view_formats: view_formats.unwrap_or_default(),
    })
}

pub fn region(destination: &Field, size: &Field) -> Result<Region, Fault> {
    Ok(Region {
        mip_level: destination.get("mipLevel").u32_or(0)?,
        origin: destination
            .get("origin")
            .optional(|origin| triple(origin, ["x", "y", "z"], 0))?
            .unwrap_or_default(),
        size: size.optional(extent)?,
        aspect: destination
            .get("aspect")
            .optional(|aspect| aspect.one_of(&ASPECTS))?
            .unwrap_or_default(),
    })
}

pub fn layout(value: JsValue) -> Result<TexelCopyBufferLayout, Fault> {
    let field = Field::new("layout", value);
    Ok(TexelCopyBufferLayout {
        offset: field.get("offset").optional(Field::u64)?.unwrap_or(0),
        bytes_per_row: field.get("bytesPerRow").optional(Field::u32)?,
        rows_per_image: field.get("rowsPerImage").optional(Field::u32)?,
    })
}

fn capabilities(device: JsValue) -> Result<Capabilities, Fault> {
    let field = Field::new("options", device);
    let features = field
        .get("features")
        .items()?
        .iter()
        .map(Field::text)
        .collect::<Result<_, _>>()?;
    let limits = js::numbers_in(&field.get("limits").value)
        .into_iter()
        .map(|(name, value)| (name, value as u64));
    Ok(Capabilities::new(features, limits.collect()))
}

/// An argument that the browser would throw a `TypeError` for counts as a broken rule.
fn violations(checked: Result<Vec<Violation>, Fault>) -> JsValue {
    let violations = checked.unwrap_or_else(|fault| {
        vec![Violation {
            rule: "argument",
            message: fault.message,
        }]
    });
    js::array(
        violations
            .into_iter()
            .map(|Violation { rule, message }| object! { "rule": rule, "message": message }),
    )
}

#[wasm_bindgen(js_name = checkTexture)]
pub fn check_texture(texture: JsValue, device: JsValue) -> Result<JsValue, Error> {
    let device = capabilities(device)?;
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
) -> Result<JsValue, Error> {
    let device = capabilities(device)?;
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
pub fn formats(device: JsValue) -> Result<JsValue, Error> {
    let device = capabilities(device)?;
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
