// The Gray-Scott model. Two chemicals spread, and where they meet, the second eats
// the first. Small changes to `feed` and `kill` give spots, mazes or coral.

struct Params {
  feed: f32, // @range(0.02, 0.07) @default(0.046)
  kill: f32, // @range(0.055, 0.067) @default(0.062)
}
@group(0) @binding(0) var<uniform> params: Params;
// Half floats would round the small changes of one step away.
@group(0) @binding(1) var next: texture_storage_2d<rg32float, write>;
@group(0) @binding(2) var last: texture_2d<f32>; // @from(next)
@group(0) @binding(3) var picture: texture_storage_2d<rgba8unorm, write>;

fn at(id: vec3u, x: i32, y: i32) -> vec2f {
  let edge = vec2i(textureDimensions(last)) - 1;
  return textureLoad(last, clamp(vec2i(id.xy) + vec2(x, y), vec2(0), edge), 0).rg;
}

// @once
@compute @workgroup_size(8, 8)
fn seed(@builtin(global_invocation_id) id: vec3u) {
  let cell = id.xy / 6;
  let bits = cell.x * 0x9e3779b1u + cell.y * 0x85ebca77u;
  let is_drop = (bits ^ (bits >> 15)) * 0x2c1b3c6du < 0x08000000u;
  textureStore(next, id.xy, select(vec4f(1, 0, 0, 0), vec4f(0.5, 0.5, 0, 0), is_drop));
}

// @repeat(16)
@compute @workgroup_size(8, 8)
fn react(@builtin(global_invocation_id) id: vec3u) {
  let here = at(id, 0, 0);
  let spread = at(id, -1, 0) + at(id, 1, 0) + at(id, 0, -1) + at(id, 0, 1) - 4 * here;
  let eaten = here.x * here.y * here.y;
  let growth = vec2(params.feed * (1 - here.x) - eaten, eaten - (params.feed + params.kill) * here.y);
  textureStore(next, id.xy, vec4f(here + vec2(0.2, 0.1) * spread + growth, 0, 0));
}

@compute @workgroup_size(8, 8)
fn draw(@builtin(global_invocation_id) id: vec3u) {
  let height = at(id, 0, 0).y;
  let light = at(id, 1, 1).y - at(id, -1, -1).y;
  let color = mix(vec3f(0.02, 0.14, 0.2), vec3f(1, 0.55, 0.42), smoothstep(0.08, 0.3, height));
  textureStore(picture, id.xy, vec4f(saturate(color + 1.2 * light), 1));
}
