//! Tests that a shader reads the right values from uniforms, overrides and storage buffers.

use wasm_bindgen_test::wasm_bindgen_test;

use crate::support::*;

const FOUND: &str = "@group(1) @binding(0) var<storage, read_write> found: array<f32>;";

#[wasm_bindgen_test]
async fn the_shader_reads_each_member_as_it_was_set() {
    let reads = "p.a, p.v.z, p.b, f32(p.n), f32(p.u), p.m[1][2], p.m[2][2], p.lights[0].power, p.lights[1].power,
                 p.lights[1].turn[1][0], p.rows[1].w, p.last";
    let pad = run(&format!(
        "{FOUND} // @count(12)
         struct Light {{ @size(24) power: f32, turn: mat2x2f, tint: vec3f }}
         struct P {{
           a: f32, v: vec3f, b: f32, n: i32, @align(32) u: u32, m: mat3x3f,
           lights: array<Light, 2>, rows: array<vec4f, 2>, last: f32,
         }}
         @group(0) @binding(0) var<uniform> p: P;
         // @over(found)
         {} {{ var all = array({reads}); found[id.x] = all[id.x]; }}",
        MAIN.replace("8, 8", "4")
    ))
    .await;
    assert_eq!(
        buffer::<f32>(&pad, "found").await,
        [1., 1., 1., 1., 1., 0., 1., 1., 1., 0., 1., 1.]
    );
    for (name, numbers) in [
        ("a", &[2.5][..]),
        ("v", &[3., 4., 5.]),
        ("b", &[6.]),
        ("n", &[-7.]),
        ("u", &[4e9]),
        ("m", &[10., 11., 12., 13., 14., 15., 16., 17., 18.]),
        ("lights[1].power", &[20.]),
        ("p.lights[1].turn", &[21., 22., 23., 24.]),
        ("rows", &[30., 31., 32., 33., 34., 35., 36., 37.]),
        ("last", &[40.]),
    ] {
        pad.set_param(name, numbers).await.unwrap();
    }
    assert_eq!(
        buffer::<f32>(&pad, "found").await,
        [2.5, 5., 6., -7., 4e9, 15., 18., 1., 20., 23., 37., 40.]
    );
}

#[wasm_bindgen_test]
async fn named_members_are_filled_in() {
    let pad = run(&format!(
        "{FOUND} // @count(5)
         struct U {{ time: f32, delta: f32, frame: i32, resolution: vec2u }} @group(0) @binding(0) var<uniform> u: U;
         // @dispatch(1)
         @compute @workgroup_size(1) fn main() {{
           found[0] = round(u.time * 60); found[1] = round(1 / u.delta); found[2] = f32(u.frame);
           found[3] = f32(u.resolution.x); found[4] = f32(u.resolution.y);
         }}"
    ))
    .await;
    pad.step(70).await.unwrap();
    assert_eq!(
        buffer::<f32>(&pad, "found").await,
        [70., 60., 70., WIDTH as f32, HEIGHT as f32]
    );
}

#[wasm_bindgen_test]
async fn a_runtime_sized_array_has_an_element_for_each_pixel() {
    let pad = run(&format!(
        "struct List {{ length: u32, items: array<vec3f> }} @group(0) @binding(0) var<storage, read_write> list: List;
         {MAIN} {{ list.length = arrayLength(&list.items); }}"
    ))
    .await;
    let words = buffer::<u32>(&pad, "list").await;
    assert_eq!(
        (words[0], words.len() as u32),
        (WIDTH * HEIGHT, 4 + 4 * WIDTH * HEIGHT)
    );
}

#[wasm_bindgen_test]
async fn overrides_reach_the_pipeline_and_the_dispatch() {
    let pad = run(&format!(
        "{FOUND} // @count(4)
         override side = 2u; override derived = f32(side) * 1.5; @id(7) override bare: f32; override on = false;
         // @over(found)
         @compute @workgroup_size(side) fn main(@builtin(num_workgroups) groups: vec3u) {{
           found[0] = f32(groups.x); found[1] = derived; found[2] = bare; found[3] = f32(on);
         }}"
    ))
    .await;
    assert_eq!(buffer::<f32>(&pad, "found").await, [2., 3., 1., 0.]);
    for (name, number) in [("side", 4.), ("bare", 9.), ("on", 1.)] {
        pad.set_param(name, &[number]).await.unwrap();
    }
    let refused = pad.set_param("side", &[100_000.]).await.unwrap_err();
    assert!(
        refused.to_string().contains("maxComputeWorkgroupSizeX"),
        "{refused}"
    );
    pad.set_param("bare", &[8.]).await.unwrap();
    assert_eq!(buffer::<f32>(&pad, "found").await, [1., 6., 8., 1.]);
}

#[wasm_bindgen_test]
async fn entries_may_give_one_binding_number_to_different_things() {
    let pad = run("
        @group(0) @binding(0) var<storage, read_write> count: atomic<u32>;
        @group(0) @binding(0) var marks: texture_storage_2d<r32uint, write>; // @size(1)
        @vertex fn ignored() -> @builtin(position) vec4f { return vec4f(); }
        @compute @workgroup_size(1) fn tally() { atomicAdd(&count, 1); }
        @compute @workgroup_size(1) fn mark() { textureStore(marks, vec2(0), vec4u(5)); }")
    .await;
    assert_eq!(
        (
            buffer::<u32>(&pad, "count").await,
            texels::<u32>(&pad, "marks").await
        ),
        (vec![WIDTH * HEIGHT], vec![5])
    );
}
