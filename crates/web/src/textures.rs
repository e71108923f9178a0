//! Reads WebGPU's texture dictionaries.

use texelpad_js::field::Field;
use texelpad_texture::{Descriptor, Format, Region};
use texelpad_wgsl::diagnostic::Fault;
use wasm_bindgen::prelude::*;
use wgpu::{TexelCopyBufferLayout, TextureAspect, TextureDimension, TextureUsages};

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

/// Reads three numbers from an array or from an object with these keys.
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
    let mut descriptor =
        Descriptor::new(format(&field.get("format"))?, extent(&field.get("size"))?);
    descriptor.dimension = field
        .get("dimension")
        .optional(|field| field.one_of(&DIMENSIONS))?
        .unwrap_or(TextureDimension::D2);
    descriptor.mip_level_count = field.get("mipLevelCount").u32_or(1)?;
    descriptor.sample_count = field.get("sampleCount").u32_or(1)?;
    descriptor.usage = TextureUsages::from_bits_retain(field.get("usage").u32_or(0)?);
    descriptor.view_formats = view_formats.unwrap_or_default();
    Ok(descriptor)
}

pub fn region(destination: &Field, size: &Field) -> Result<Region, Fault> {
    let mut region = Region::default();
    region.mip_level = destination.get("mipLevel").u32_or(0)?;
    region.origin = destination
        .get("origin")
        .optional(|origin| triple(origin, ["x", "y", "z"], 0))?
        .unwrap_or_default();
    region.size = size.optional(extent)?;
    region.aspect = destination
        .get("aspect")
        .optional(|aspect| aspect.one_of(&ASPECTS))?
        .unwrap_or_default();
    Ok(region)
}

pub fn layout(value: JsValue) -> Result<TexelCopyBufferLayout, Fault> {
    let field = Field::new("layout", value);
    Ok(TexelCopyBufferLayout {
        offset: field.get("offset").optional(Field::u64)?.unwrap_or(0),
        bytes_per_row: field.get("bytesPerRow").optional(Field::u32)?,
        rows_per_image: field.get("rowsPerImage").optional(Field::u32)?,
    })
}
