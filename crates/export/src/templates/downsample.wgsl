// Draws one mip level from the level above it, with a box filter.

@group(0) @binding(0) var source: texture_2d<f32>;

@fragment
fn draw(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
  let size = textureDimensions(source);
  let span = vec2f(size) / vec2f(max(size / 2, vec2(1)));
  let at = floor(pixel.xy);
  return mean(at * span, (at + 1) * span);
}

fn texel(at: vec2u) -> vec4f {
  return textureLoad(source, at, 0);
}
