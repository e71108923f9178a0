// The declarations that the inspector's shaders (view, statistics and unpack) share. The Rust
// function `helper_shaders::inspect` defines the constants.

struct Request {
  origin: vec2f,
  texels_per_pixel: f32,
  slice: f32,
  low: f32,
  high: f32,
  // The index of the channel to show, or a negative number to show all channels.
  channel: f32,
}
@group(0) @binding(1) var<uniform> request: Request;

fn bits_at(at: vec2u) -> vec4u {
  return bitcast<vec4u>(fetch(vec3u(at, u32(request.slice))));
}

// Maps a value to 0 at `request.low` and 1 at `request.high`. Halving everything keeps the widest
// range from overflowing.
fn in_range(value: vec4f) -> vec4f {
  return saturate((value / 2 - request.low / 2) / max(request.high / 2 - request.low / 2, 1e-37));
}

// Tests for NaN by its bits, because a shader compiler may assume that no float is NaN or infinite.
fn is_nan(bits: vec4u) -> vec4<bool> {
  return vec4(FLOATS) & ((bits & vec4(0x7fffffff)) > vec4(0x7f800000));
}

fn is_infinite(bits: vec4u) -> vec4<bool> {
  return vec4(FLOATS) & ((bits & vec4(0x7fffffff)) == vec4(0x7f800000));
}
