// What a compute.toys shader may use without declaring it. A blank line ends each item.
// crates/toy/src/prelude.rs adds those that depend on the shader and its settings.

struct Time { elapsed: f32, delta: f32, frame: u32 }

struct DispatchInfo { id: u32 }

@group(0) @binding(_first_binding + 0) var screen: texture_storage_2d<rgba16float, write>; // @show(linear)

@group(0) @binding(_first_binding + 1) var<uniform> time: Time;

@group(0) @binding(_first_binding + 2) var<uniform> mouse: Mouse;

@group(0) @binding(_first_binding + 3) var<uniform> custom: Custom;

@group(0) @binding(_first_binding + 4) var<uniform> dispatch: DispatchInfo;

@group(0) @binding(_first_binding + 5) var<uniform> _keyboard: array<vec4u, 2>;

@group(0) @binding(_first_binding + 6) var pass_in: texture_2d_array<f32>; // @from(pass_out, copy)

@group(0) @binding(_first_binding + 7) var nearest: sampler; // @filter(nearest)

@group(0) @binding(_first_binding + 8) var bilinear: sampler;

@group(0) @binding(_first_binding + 9) var trilinear: sampler;

@group(0) @binding(_first_binding + 10) var nearest_repeat: sampler; // @filter(nearest) @wrap(repeat)

@group(0) @binding(_first_binding + 11) var bilinear_repeat: sampler; // @wrap(repeat)

@group(0) @binding(_first_binding + 12) var trilinear_repeat: sampler; // @wrap(repeat)

fn keyDown(keycode: u32) -> bool {
  return extractBits(_keyboard[keycode / 128][keycode / 32 % 4], keycode % 32, 1) == 1;
}

fn assert(index: i32, success: bool) {
  // @assert(success)
}

fn passStore(layer: i32, coord: vec2i, value: vec4f) {
  textureStore(pass_out, coord, layer, value);
}

fn passLoad(layer: i32, coord: vec2i, lod: i32) -> vec4f {
  return textureLoad(pass_in, coord, layer, lod);
}

fn _blend_by_hand(layer: i32, uv: vec2f, lod: i32) -> vec4f {
  let size = vec2i(textureDimensions(pass_in));
  let at = fract(uv) * vec2f(size) - 0.5;
  let low = (vec2i(floor(at)) + size) % size;
  let high = (low + 1) % size;
  let top = mix(passLoad(layer, low, lod), passLoad(layer, vec2(high.x, low.y), lod), fract(at.x));
  let bottom = mix(passLoad(layer, vec2(low.x, high.y), lod), passLoad(layer, high, lod), fract(at.x));
  return mix(top, bottom, fract(at.y));
}
