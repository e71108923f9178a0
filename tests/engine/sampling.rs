//! Tests sampled textures of every kind: compressed, cube, depth and stencil, and with mips.

use texelpad::Pad;
use texelpad::texture::Region;
use wasm_bindgen_test::wasm_bindgen_test;
use wgpu::{TexelCopyBufferLayout, TextureAspect};

use crate::support::*;

/// Runs a shader that puts one `vec4f` in a buffer. `t` is its texture, and `s` its sampler.
async fn probe(texture: &str, sampler: &str, expression: &str) -> Pad {
    run(&format!(
        "@group(0) @binding(0) var t: {texture}
         @group(0) @binding(1) var s: {sampler}
         @group(0) @binding(2) var<storage, read_write> found: vec4f;
         // @dispatch(1)
         @compute @workgroup_size(1) fn main() {{ found = vec4f({expression}); }}"
    ))
    .await
}

async fn found(pad: &Pad, scale: f32) -> Vec<i32> {
    buffer::<f32>(pad, "found")
        .await
        .iter()
        .map(|value| (value * scale).round() as i32)
        .collect()
}

#[wasm_bindgen_test]
async fn a_compressed_block_samples_to_its_colour() {
    // This block has two 5:6:5 endpoints, and every texel chooses the second, which is cyan.
    let bc1 = vec![0x00, 0xf8, 0xff, 0x07, 0x55, 0x55, 0x55, 0x55];
    // This block is in individual mode, with the 4-bit base colour (8, 4, 2) and an offset of +2.
    let etc2 = vec![0x88, 0x44, 0x22, 0, 0, 0, 0, 0];
    // This block is a void extent, which holds one colour in 16-bit channels.
    let astc = vec![
        0xfc, 0xfd, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x33, 0x33, 0x66, 0x66, 0xcc, 0xcc, 0xff,
        0xff,
    ];
    for (feature, format, side, block, color) in [
        (
            "texture-compression-bc",
            "bc1-rgba-unorm",
            4,
            bc1,
            [0, 255, 255, 255],
        ),
        (
            "texture-compression-etc2",
            "etc2-rgb8unorm",
            4,
            etc2,
            [0x8a, 0x46, 0x24, 255],
        ),
        (
            "texture-compression-astc",
            "astc-6x6-unorm",
            6,
            astc,
            [0x33, 0x66, 0xcc, 255],
        ),
    ] {
        let pad = probe(
            "texture_2d<f32>;",
            "sampler;",
            "textureSampleLevel(t, s, vec2(0.5), 0)",
        )
        .await;
        let texture = descriptor(format, [side, side, 1]);
        if gpu().await.capabilities().has(feature) {
            upload(&pad, "t", texture, 1, &block).await;
            assert_eq!(
                (found(&pad, 255.).await, texels::<u8>(&pad, "t").await),
                (color.into(), block),
                "{format}"
            );
        } else {
            assert!(
                pad.create_texture("t", texture)
                    .await
                    .unwrap_err()
                    .to_string()
                    .contains(feature)
            );
        }
    }
}

#[wasm_bindgen_test]
async fn a_cube_is_sampled_by_direction() {
    for (ty, layers, index, faces) in [
        ("cube", 6, "", [10, 20, 40, 50]),
        ("cube_array", 12, "1,", [70, 80, 100, 110]),
    ] {
        let samples = ["1, 0, 0", "-1, 0, 0", "0, -1, 0", "0, 0, 1"]
            .map(|direction| format!("textureSampleLevel(t, s, vec3({direction}), {index} 0).r"));
        let pad = probe(
            &format!("texture_{ty}<f32>;"),
            "sampler; // @filter(nearest)",
            &samples.join(", "),
        )
        .await;
        let bytes: Vec<u8> = (1..=layers).map(|layer| layer * 10).collect();
        upload(
            &pad,
            "t",
            descriptor("r8unorm", [1, 1, layers.into()]),
            1,
            &bytes,
        )
        .await;
        assert_eq!(found(&pad, 255.).await, faces);
    }
}

#[wasm_bindgen_test]
async fn depth_is_loaded_and_compared() {
    let compare = |reference| format!("textureSampleCompareLevel(t, s, vec2(0.5), {reference})");
    let expression = format!(
        "textureLoad(t, vec2(0), 0), {}, {}, 0",
        compare(0.3),
        compare(0.5)
    );
    let pad = probe("texture_depth_2d;", "sampler_comparison;", &expression).await;
    upload(
        &pad,
        "t",
        descriptor("depth16unorm", [1, 1, 1]),
        1,
        &[0x66, 0x66],
    )
    .await;
    assert_eq!(found(&pad, 10.).await, [4, 10, 0, 0]);
}

#[wasm_bindgen_test]
async fn stencil_goes_in_and_out_by_its_aspect() {
    let pad = probe(
        "texture_2d<u32>;",
        "sampler;",
        "f32(textureLoad(t, vec2(2, 0), 0).r)",
    )
    .await;
    pad.create_texture("t", descriptor("depth24plus-stencil8", [3, 1, 1]))
        .await
        .unwrap();
    let mut stencil = Region::default();
    stencil.aspect = TextureAspect::StencilOnly;
    pad.write_texture("t", stencil, &[7, 8, 9], TexelCopyBufferLayout::default())
        .await
        .unwrap();
    assert_eq!(found(&pad, 1.).await, [9; 4]);
    assert_eq!(
        pad.read_texture("t", stencil).await.unwrap().data.to_vec(),
        [7, 8, 9]
    );
    assert!(
        pad.read_texture("t", Region::default())
            .await
            .unwrap_err()
            .to_string()
            .contains("has two aspects")
    );
}

#[wasm_bindgen_test]
async fn mips_follow_each_write() {
    for (shape, at, layer, size) in [
        ("2d", "id.xy", "", "7, 5"),
        ("2d_array", "id.xy, id.z", "2,", "7, 5, 3"),
        ("3d", "id", "", "7, 5, 3"),
    ] {
        let centre = if shape == "3d" {
            "vec3(0.5)"
        } else {
            "vec2(0.5)"
        };
        let pad = run(&format!(
            "@group(0) @binding(0) var ramp: texture_storage_{shape}<rgba16float, write>; // @size({size}) @mips
             @group(0) @binding(1) var t: texture_{shape}<f32>; // @from(ramp)
             @group(0) @binding(2) var s: sampler;
             @group(0) @binding(3) var<storage, read_write> found: vec4f;
             @group(0) @binding(4) var<uniform> frame: f32;
             {MAIN} {{ textureStore(ramp, {at}, vec4f(vec2f(id.xy), frame, 0)); }}
             // @dispatch(1)
             @compute @workgroup_size(1) fn mean() {{
               found = vec4(textureSampleLevel(t, s, {centre}, {layer} 9).xyz, f32(textureNumLevels(t)));
             }}"
        ))
        .await;
        pad.step(4).await.unwrap();
        assert_eq!(found(&pad, 100.).await, [300, 200, 400, 300], "{shape}");
    }
}

#[wasm_bindgen_test]
async fn anisotropy_keeps_the_detail_that_mips_would_blur() {
    let stripes: Vec<u8> = (0..32 * 32)
        .map(|index| if index / 32 / 2 % 2 == 0 { 255 } else { 0 })
        .collect();
    let mut brightness = Vec::new();
    for anisotropy in [1, 16] {
        let sample =
            "textureSampleGrad(t, s, vec2(0.5, 17. / 32), vec2(0.25, 0), vec2(0, 1. / 32))";
        let pad = probe(
            "texture_2d<f32>; // @mips",
            &format!("sampler; // @anisotropy({anisotropy})"),
            sample,
        )
        .await;
        upload(&pad, "t", descriptor("r8unorm", [32, 32, 1]), 32, &stripes).await;
        brightness.push(found(&pad, 10.).await[0]);
    }
    assert_eq!(brightness, [5, 10]);
}
