//! Tests the state that lasts from frame to frame: `@once`, `@from`, `@repeat`, reset and redraw.

use wasm_bindgen_test::wasm_bindgen_test;

use crate::support::*;

const STATE: &str = "
    @group(0) @binding(0) var next: texture_storage_2d<r32uint, write>;
    @group(0) @binding(1) var last: texture_2d<u32>; // @from(next)
";

#[wasm_bindgen_test]
async fn a_glider_moves_one_cell_diagonally_in_four_steps() {
    let pad = run(include_str!("../shaders/glider.wgsl")).await;
    let glider = |at: u32| {
        each_pixel(|x, y| {
            u32::from(
                [(1, 0), (2, 1), (0, 2), (1, 2), (2, 2)]
                    .map(|(dx, dy)| (at + dx, at + dy))
                    .contains(&(x, y)),
            )
        })
    };
    pad.reset().await.unwrap();
    assert_eq!(texels::<u32>(&pad, "next").await, each_pixel(|_, _| 0));
    pad.step(4).await.unwrap();
    assert_eq!(texels::<u32>(&pad, "next").await, glider(6));
    pad.step(4).await.unwrap();
    assert_eq!(texels::<u32>(&pad, "last").await, glider(7));
}

#[wasm_bindgen_test]
async fn each_repeat_knows_its_iteration() {
    let pad = run(&format!(
        "{STATE} @group(0) @binding(5) var<uniform> iteration: u32;
         struct Clock {{ frame: u32, iteration: f32 }} @group(0) @binding(2) var<uniform> clock: Clock;
         // @repeat(3)
         {MAIN} {{
           let digit = (iteration + u32(clock.iteration)) / 2 + 3 * clock.frame + 1;
           textureStore(next, id.xy, textureLoad(last, id.xy, 0) * 10 + digit);
         }}"
    ))
    .await;
    pad.step(2).await.unwrap();
    assert_eq!(
        texels::<u32>(&pad, "next").await,
        each_pixel(|_, _| 123_456_789)
    );
}

#[wasm_bindgen_test]
async fn a_parameter_redraws_but_does_not_advance() {
    let pad = run(&format!(
        "{STATE} @group(0) @binding(2) var shown: texture_storage_2d<r32uint, write>;
         @group(0) @binding(3) var<uniform> gain: u32;
         {MAIN} {{ textureStore(next, id.xy, textureLoad(last, id.xy, 0) + 1); }}
         {} {{ textureStore(shown, id.xy, textureLoad(last, id.xy, 0) * gain); }}",
        MAIN.replace("main", "show")
    ))
    .await;
    pad.step(2).await.unwrap();
    pad.set_param("gain", &[10.0]).await.unwrap();
    assert_eq!(
        (
            texels::<u32>(&pad, "shown").await[0],
            texels::<u32>(&pad, "next").await[0]
        ),
        (30, 3)
    );
    pad.reset().await.unwrap();
    pad.step(1).await.unwrap();
    assert_eq!(texels::<u32>(&pad, "shown").await[0], 10);
}

#[wasm_bindgen_test]
async fn with_copy_unwritten_texels_persist() {
    let pad = run(&format!(
        "{} @group(0) @binding(2) var<uniform> frame: u32;
         // @dispatch(1)
         @compute @workgroup_size(1) fn main() {{
           textureStore(next, vec2(frame + 1, 0), textureLoad(last, vec2(frame, 0), 0) + 1);
         }}",
        STATE.replace("@from(next)", "@from(next, copy)")
    ))
    .await;
    pad.step(3).await.unwrap();
    assert_eq!(texels::<u32>(&pad, "next").await[..6], [0, 1, 2, 3, 4, 0]);
}

#[wasm_bindgen_test]
async fn buffers_swap_too() {
    let pad = run("
        @group(0) @binding(0) var<storage, read_write> next: array<u32>; // @count(5)
        @group(0) @binding(1) var<storage> last: array<u32>; // @from(next)
        // @over(next)
        @compute @workgroup_size(1) fn pascal(@builtin(global_invocation_id) id: vec3u) {
          if id.x == 0 { next[0] = 1; } else { next[id.x] = last[id.x] + last[id.x - 1]; }
        }")
    .await;
    pad.step(4).await.unwrap();
    assert_eq!(buffer::<u32>(&pad, "next").await, [1, 4, 6, 4, 1]);
}
