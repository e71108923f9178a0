//! Reads WebGPU's texture dictionaries.

use wasm_bindgen::prelude::*;
use wgpu::{TexelCopyBufferLayout, TextureAspect, TextureDimension, TextureUsages};

use super::field::Field;
use crate::diagnostic::Fault;
use crate::texture::{Descriptor, Format, Region};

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
