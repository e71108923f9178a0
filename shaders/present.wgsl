// Draws a texture as the picture on the canvas. The Rust function `helper_shaders::present` defines
// the constants.

struct Mapping {
  texels_per_pixel: vec2f,
  black: f32,
  white: f32,
  slice: f32,
}
@group(0) @binding(1) var<uniform> mapping: Mapping;

@fragment
fn draw(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
  let centre = vec3f(pixel.xy * mapping.texels_per_pixel, mapping.slice + 0.5);
  var color: vec4f;
  if SHRINKS {
    let reach = vec3f(mapping.texels_per_pixel, 1) / 2;
    color = mean(max(centre - reach, vec3f()), centre + reach);
  } else {
    color = texel(vec3u(centre));
  }
  var rgb = (select(color.rgb, color.rrr, CHANNELS == 1) - mapping.black) / (mapping.white - mapping.black);
  if ENCODES {
    rgb = encode_srgb(rgb);
  }
  let alpha = select(1, saturate(color.a / OPAQUE), TRANSPARENT && CHANNELS == 4);
  if PREMULTIPLIES {
    rgb = saturate(rgb) * alpha;
  }
  return vec4f(rgb, alpha);
}
