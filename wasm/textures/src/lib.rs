//! The wasm that `www/data/` calls to decode a texture file into texels.

#![cfg(target_arch = "wasm32")]

use js_sys::Uint8Array;
use texelpad_files::texture_file::{Slot, TextureFile};
use texelpad_js::field::Field;
use texelpad_js::{self as js, Refusal, shape};
use texelpad_texture::{Format, SampleKind};
use texelpad_wgsl::diagnostic::Fault;
use wasm_bindgen::prelude::*;
use wgpu::TextureViewDimension::*;

/// Decodes a texture file for a binding. `slot` is the engine's `TextureSlot`, and `device` has the
/// device's capabilities.
#[wasm_bindgen(js_name = readTexture, unchecked_return_type = "TextureFile")]
pub fn read_texture(bytes: &[u8], slot: JsValue, device: JsValue) -> Result<JsValue, Refusal> {
    let (slot, device) = (Field::new("slot", slot), Field::new("device", device));
    let file = TextureFile::read(bytes, &self::slot(&slot)?, &device.capabilities()?)?;
    let descriptor = shape!(FileDescriptor {
        "format": "string" = file.descriptor.format.name(),
        "size": "number[]" = js::array(file.descriptor.size),
        "dimension": "'1d' | '2d' | '3d'" = ["1d", "2d", "3d"][file.descriptor.dimension as usize],
        "mipLevelCount": "number" = file.descriptor.mip_level_count,
    });
    Ok(shape!(TextureFile {
        "descriptor": "FileDescriptor" = descriptor,
        "levels": "Uint8Array[]" = js::array(file.levels.iter().map(|level| Uint8Array::from(&level[..]))),
        "sort": "string" = ["image", "file", "array"][file.kind as usize],
        "loss": "string | undefined" = file.loss,
        "note": "string | undefined" = file.note,
    }))
}

fn slot(field: &Field) -> Result<Slot, Fault> {
    const KINDS: [SampleKind; 4] = [
        SampleKind::Float,
        SampleKind::Uint,
        SampleKind::Sint,
        SampleKind::Depth,
    ];
    let [dimension, kind] = [field.get("dimension").u32()?, field.get("kind").u32()?];
    Ok(Slot {
        dimension: [D1, D2Array, Cube, CubeArray, D3]
            .into_iter()
            .find(|&it| it as u32 == dimension)
            .unwrap_or(D2),
        kind: KINDS
            .into_iter()
            .find(|&it| it as u32 == kind)
            .unwrap_or(SampleKind::Float),
        format: field
            .get("format")
            .optional(|name| Format::parse(&name.text()?))?,
        is_srgb: field.get("isSrgb").value.is_truthy(),
        needs_filterable: field.get("needsFilterable").value.is_truthy(),
    })
}
