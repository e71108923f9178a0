// A floor that runs to the horizon. On the left it is sampled at full size, and
// breaks up. On the right, each pixel takes the mip level whose texels are about its
// own size.
//
// A compute shader has no neighbouring pixels to take that size from, so it is worked
// out here and given to textureSampleGrad.

struct Params {
  speed: f32, // @range(0, 2) @default(0.3)
  time: f32,
}
@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var tile: texture_storage_2d<rgba8unorm, write>; // @size(128) @mips
@group(0) @binding(2) var levels: texture_2d<f32>; // @from(tile)
@group(0) @binding(3) var tiling: sampler; // @wrap(repeat) @anisotropy(8)
@group(0) @binding(4) var plain: sampler; // @wrap(repeat)
@group(0) @binding(5) var picture: texture_storage_2d<rgba8unorm, write>;

// @once
@compute @workgroup_size(8, 8)
fn paint(@builtin(global_invocation_id) id: vec3u) {
  let is_light = (id.x / 16 + id.y / 16) % 2 == 0;
  textureStore(tile, id.xy, select(vec4f(0.08, 0.2, 0.32, 1), vec4f(0.96, 0.92, 0.8, 1), is_light));
}

// Where a pixel's ray meets the floor.
fn on_floor(pixel: vec2f, size: vec2f) -> vec2f {
  let depth = size.y / (pixel.y + 0.02 * size.y);
  return vec2((pixel.x - size.x / 2) / size.y * depth, depth + params.time * params.speed);
}

@compute @workgroup_size(8, 8)
fn draw(@builtin(global_invocation_id) id: vec3u) {
  let size = vec2f(textureDimensions(picture));
  let pixel = vec2f(id.xy) + 0.5;
  let uv = on_floor(pixel, size);
  let across = on_floor(pixel + vec2(1, 0), size) - uv;
  let down = on_floor(pixel + vec2(0, 1), size) - uv;
  var color = textureSampleGrad(levels, tiling, uv, across, down);
  if pixel.x <= size.x / 2 {
    color = textureSampleLevel(levels, plain, uv, 0);
  }
  textureStore(picture, id.xy, select(color, vec4f(1, 0.35, 0.25, 1), abs(pixel.x - size.x / 2) < 1));
}
