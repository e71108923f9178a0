// Resizes and converts a texture with a box filter: one mip level into the next, or an image into a
// texture of another size or format. The Rust function `helper_shaders::resample` defines `Value`,
// `GAIN` and `BIAS`.

@group(0) @binding(1) var<uniform> target_size: vec4f;

fn resampled(at: vec3u) -> Value {
  let span = vec3f(source_size()) / target_size.xyz;
  let value = mean(vec3f(at) * span, vec3f(at + 1) * span) * GAIN;
  return Value(value + BIAS * sign(value));
}

@fragment
fn draw(@builtin(position) pixel: vec4f) -> @location(0) Value {
  return resampled(vec3u(vec2u(pixel.xy), 0));
}
