//! Tests the pictures of shaders that are written as in tutorials, with no annotation.

use wasm_bindgen_test::wasm_bindgen_test;

use crate::support::*;

const OUT: &str = "@group(0) @binding(0) var out: texture_storage_2d<rgba8unorm, write>;";

#[wasm_bindgen_test]
async fn gradient() {
    let pad = run(include_str!("../../shaders/gallery/gradient.wgsl")).await;
    assert_picture(&pad, "picture", |x, y| {
        let (u, v) = (
            (x as f32 + 0.5) / WIDTH as f32,
            (y as f32 + 0.5) / HEIGHT as f32,
        );
        [u, v, 1.0 - u, 1.0]
    })
    .await;
}

#[wasm_bindgen_test]
async fn noise_with_unannotated_parameters() {
    let pad = run(&format!(
        "{OUT} struct Params {{ scale: f32, offset: vec2f }} @group(3) @binding(9) var<uniform> params: Params;
         fn corner(p: vec2f) -> f32 {{ return f32((u32(p.x) * 73 + u32(p.y) * 151) % 17) / 16; }}
         {MAIN} {{
           let p = vec2f(id.xy) / 32 * params.scale + params.offset;
           let row = vec2(corner(p), corner(p + vec2(0, 1)));
           let next = vec2(corner(p + vec2(1, 0)), corner(p + 1));
           let across = mix(row, next, fract(p.x));
           textureStore(out, id.xy, vec4f(mix(across.x, across.y, fract(p.y))));
         }}"
    ))
    .await;
    let noise = |scale: f32, offset: [f32; 2]| {
        move |x: u32, y: u32| {
            let (x, y) = (
                x as f32 / 32.0 * scale + offset[0],
                y as f32 / 32.0 * scale + offset[1],
            );
            let corner =
                |dx, dy| (((x as u32 + dx) * 73 + (y as u32 + dy) * 151) % 17) as f32 / 16.0;
            let mix = |a: f32, b: f32, t: f32| a + (b - a) * t.fract();
            [mix(
                mix(corner(0, 0), corner(1, 0), x),
                mix(corner(0, 1), corner(1, 1), x),
                y,
            ); 4]
        }
    };
    assert_picture(&pad, "out", noise(1.0, [1.0, 1.0])).await;
    pad.set_param("scale", &[6.0]).await.unwrap();
    pad.set_param("params.offset", &[2.5, 7.0]).await.unwrap();
    assert_picture(&pad, "out", noise(6.0, [2.5, 7.0])).await;
}

fn box_blur(image: &[[u8; 4]], radius: i32) -> impl Fn(u32, u32) -> [f32; 4] {
    move |x, y| {
        let taps = (-radius..=radius).flat_map(|dy| (-radius..=radius).map(move |dx| (dx, dy)));
        let at = |(dx, dy)| {
            y.saturating_add_signed(dy).min(HEIGHT - 1) * WIDTH
                + x.saturating_add_signed(dx).min(WIDTH - 1)
        };
        let sum = |channel: usize| {
            taps.clone()
                .map(|tap| f32::from(image[at(tap) as usize][channel]))
                .sum::<f32>()
        };
        std::array::from_fn(|channel| sum(channel) / (2 * radius + 1).pow(2) as f32 / 255.0)
    }
}

#[wasm_bindgen_test]
async fn blur_of_the_test_card_through_the_default_sampler() {
    let pad = run(&format!(
        "{OUT} @group(0) @binding(1) var card: texture_2d<f32>; @group(0) @binding(2) var taps: sampler;
         {MAIN} {{
           var total = vec4f();
           for (var i = 0u; i < 25; i++) {{
             let at = vec2f(id.xy + vec2(i % 5, i / 5)) - 1.5;
             total += textureSampleLevel(card, taps, at / vec2f(textureDimensions(card)), 0);
           }}
           textureStore(out, id.xy, total / 25);
         }}"
    ))
    .await;
    let card = texels(&pad, "card").await;
    assert!(
        card.iter().collect::<std::collections::HashSet<_>>().len() > 20,
        "the card should have many colours"
    );
    assert_picture(&pad, "out", box_blur(&card, 2)).await;
}

#[wasm_bindgen_test]
async fn the_gallerys_box_blur_at_every_kind_of_radius() {
    let pad = run(include_str!("../../shaders/gallery/box-blur.wgsl")).await;
    let photo = scrambled(WIDTH * HEIGHT * 4);
    upload(
        &pad,
        "photo",
        descriptor("rgba8unorm", [WIDTH, HEIGHT, 1]),
        HEIGHT,
        &photo,
    )
    .await;
    for radius in [0, 2, 7, 32] {
        pad.set_param("radius", &[radius.into()]).await.unwrap();
        assert_picture(&pad, "picture", box_blur(&cast(&photo), radius)).await;
    }
}

#[wasm_bindgen_test]
async fn circles_with_one_workgroup_a_pixel() {
    let pad = run(&format!(
        "{OUT} @compute @workgroup_size(1) fn rings(@builtin(global_invocation_id) id: vec3u) {{
           let ring = u32(length(vec2f(id.xy) - vec2f(textureDimensions(out)) / 2) / 4);
           textureStore(out, id.xy, vec4f(f32(ring & 1), 0, 1, 1));
         }}"
    ))
    .await;
    let ring = |x: u32, y: u32| {
        ((x as f32 - WIDTH as f32 / 2.0).hypot(y as f32 - HEIGHT as f32 / 2.0) / 4.0) as u32
    };
    assert_picture(&pad, "out", |x, y| [(ring(x, y) & 1) as f32, 0.0, 1.0, 1.0]).await;
}

#[wasm_bindgen_test]
async fn samplers_follow_their_annotations() {
    // The texels are 0 and 1. The samples are halfway between them, and 1.5 and 2.5 texels past the
    // end.
    for (annotations, expected) in [
        ("", [0.4, 1.0, 1.0]),
        ("@filter(nearest)", [0.0, 1.0, 1.0]),
        ("@wrap(repeat)", [0.4, 1.0, 0.0]),
        ("@wrap(mirror)", [0.4, 0.0, 0.0]),
    ] {
        let pad = run(&format!(
            "@group(0) @binding(0) var<storage, read_write> found: array<f32, 3>;
             @group(0) @binding(1) var pair: texture_2d<f32>;
             @group(0) @binding(2) var through: sampler; // {annotations}
             fn at(x: f32) -> f32 {{ return textureSampleLevel(pair, through, vec2f(x / 2, 0.5), 0).r; }}
             // @dispatch(1)
             @compute @workgroup_size(1) fn main() {{ found = array(at(0.9), at(3.5), at(4.5)); }}"
        ))
        .await;
        upload(&pad, "pair", descriptor("r8unorm", [2, 1, 1]), 1, &[0, 255]).await;
        let found = buffer::<f32>(&pad, "found").await;
        assert!(
            found
                .iter()
                .zip(expected)
                .all(|(found, expected)| (found - expected).abs() < 0.01),
            "{annotations}: {found:?}"
        );
    }
}
