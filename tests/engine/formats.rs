//! Tests that texels of each format survive an upload, a shader and a readback.

use texelpad::texture::{Descriptor, Region};
use wasm_bindgen_test::wasm_bindgen_test;
use wgpu::{TexelCopyBufferLayout, TextureDimension};

use crate::support::*;

/// The storage formats of core WebGPU, each with its bytes per texel.
const CORE: [(&str, u32); 16] = [
    ("rgba8unorm", 4),
    ("rgba8snorm", 4),
    ("rgba8uint", 4),
    ("rgba8sint", 4),
    ("rgba16uint", 8),
    ("rgba16sint", 8),
    ("rgba16float", 8),
    ("r32uint", 4),
    ("r32sint", 4),
    ("r32float", 4),
    ("rg32uint", 8),
    ("rg32sint", 8),
    ("rg32float", 8),
    ("rgba32uint", 16),
    ("rgba32sint", 16),
    ("rgba32float", 16),
];

/// The texture shapes under test. A row has the shape's name in WGSL, its dimension and size, and
/// the WGSL arguments that address a texel.
const SHAPES: [(&str, TextureDimension, [u32; 3], &str); 4] = [
    ("1d", TextureDimension::D1, [37, 1, 1], "id.x"),
    ("2d", TextureDimension::D2, [37, 23, 1], "id.xy"),
    ("2d_array", TextureDimension::D2, [11, 7, 3], "id.xy, id.z"),
    ("3d", TextureDimension::D3, [11, 7, 5], "id"),
];

/// Makes pseudo-random texel bytes, without the values that a shader need not preserve: NaN,
/// infinity, subnormals, and snorm's second encoding of -1.
fn ordinary_values(format: &str, length: u32) -> Vec<u8> {
    let mut bytes = scrambled(length);
    if format.ends_with("snorm") {
        bytes
            .iter_mut()
            .filter(|byte| **byte == 0x80)
            .for_each(|byte| *byte = 0x81);
    } else if format.ends_with("float") {
        let width = if format.contains("16") { 2 } else { 4 };
        bytes
            .chunks_mut(width)
            .for_each(|number| number[width - 1] = number[width - 1] & !0x20 | 0x10);
    }
    bytes
}

fn scalar(format: &str) -> &str {
    [("uint", "u32"), ("sint", "i32")]
        .iter()
        .find(|(end, _)| format.ends_with(end))
        .map_or("f32", |&(_, name)| name)
}

#[wasm_bindgen_test]
async fn every_core_format_in_every_dimension() {
    for (format, texel_bytes) in CORE {
        for (shape, dimension, size @ [width, height, depth], at) in SHAPES {
            let (scalar, sized) = (scalar(format), format!("@size({width}, {height}, {depth})"));
            let pad = run(&format!(
                "@group(0) @binding(0) var sampled: texture_{shape}<{scalar}>; // {sized}
                 @group(0) @binding(1) var middle: texture_storage_{shape}<{format}, write>; // {sized}
                 @group(0) @binding(2) var stored: texture_storage_{shape}<{format}, read>; // @from(middle)
                 @group(0) @binding(3) var out: texture_storage_{shape}<{format}, write>; // {sized}
                 {MAIN} {{ textureStore(middle, {at}, textureLoad(sampled, {at}, 0)); }}
                 {} {{ textureStore(out, {at}, textureLoad(stored, {at})); }}",
                MAIN.replace("main", "again").replace("8, 8", "1"),
            )
            .replacen("8, 8", "1", 1))
            .await;
            let bytes = ordinary_values(format, width * height * depth * texel_bytes);
            let mut texture: Descriptor = descriptor(format, size);
            texture.dimension = dimension;
            upload(&pad, "sampled", texture, height, &bytes).await;
            pad.step(1).await.unwrap();
            assert!(
                texels::<u8>(&pad, "out").await == bytes,
                "{format} in {shape}"
            );
        }
    }
}

#[wasm_bindgen_test]
async fn read_write_in_every_dimension() {
    for (format, three) in [("r32uint", 3), ("r32sint", 3), ("r32float", 3f32.to_bits())] {
        for (shape, _, [width, height, depth], at) in SHAPES {
            let pad = run(&format!(
                "@group(0) @binding(0) var t: texture_storage_{shape}<{format}, read_write>; // @size({width}, {height}, {depth})
                 {} {{ textureStore(t, {at}, textureLoad(t, {at}) + 1); }}",
                MAIN.replace("8, 8", "1"),
            ))
            .await;
            pad.step(2).await.unwrap();
            assert_eq!(
                texels::<u32>(&pad, "t").await,
                vec![three; (width * height * depth) as usize],
                "{format} {shape}"
            );
        }
    }
}

#[wasm_bindgen_test]
async fn a_write_and_a_read_take_a_region_of_a_mip_level() {
    let pad = run("@group(0) @binding(0) var t: texture_2d_array<u32>; @compute @workgroup_size(1) fn main() {}").await;
    let mut texture = descriptor("r8uint", [9, 7, 3]);
    texture.mip_level_count = 2;
    pad.create_texture("t", texture).await.unwrap();

    let mut region = Region::default();
    (region.mip_level, region.origin, region.size) = (1, [1, 1, 1], Some([2, 2, 2]));
    let layout = TexelCopyBufferLayout {
        offset: 1,
        bytes_per_row: Some(3),
        rows_per_image: Some(3),
    };
    let data = [99, 1, 2, 99, 3, 4, 99, 99, 99, 99, 5, 6, 99, 7, 8];
    pad.write_texture("t", region, &data, layout).await.unwrap();
    let short = pad
        .write_texture("t", region, &[0; 14], layout)
        .await
        .unwrap_err();
    assert!(
        short
            .to_string()
            .contains("14 bytes long, and this copy needs 15"),
        "{short}"
    );

    assert_eq!(
        pad.read_texture("t", region).await.unwrap().data.to_vec(),
        [1, 2, 3, 4, 5, 6, 7, 8]
    );
    (region.origin, region.size) = ([0, 0, 2], None);
    assert_eq!(
        pad.read_texture("t", region).await.unwrap().data.to_vec(),
        [0, 0, 0, 0, 0, 5, 6, 0, 0, 7, 8, 0]
    );
}

#[wasm_bindgen_test]
async fn read_write_on_rgba16float_names_the_tier_and_the_way_round() {
    let wgsl = format!(
        "\n@group(0) @binding(0) var heat: texture_storage_2d<rgba16float, read_write>; {MAIN} {{ _ = heat; }}"
    );
    let loaded = empty_pad().await.load(&wgsl).await;
    assert_eq!(
        loaded.is_ok(),
        gpu().await.capabilities().has("texture-formats-tier2")
    );
    if let Err(error) = loaded {
        assert_eq!(
            error.to_string(),
            "2:27: rgba16float cannot be read_write on this device: that needs \"texture-formats-tier2\". Use r32float, \
             or make it write and read it through a second binding marked @from(heat)."
        );
    }
}
