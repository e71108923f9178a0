// Draws a panned and zoomed view of a texture for the inspector, with no filtering.

@fragment
fn draw(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
  let at = floor(request.origin + pixel.xy * request.texels_per_pixel);
  if any(at < vec2f()) || any(at >= vec2f(source_size().xy)) {
    return vec4f();
  }
  var bits = bits_at(vec2u(at));
  if request.channel >= 0 || CHANNELS == 1 {
    bits = vec4(bits[max(i32(request.channel), 0)]);
  }
  if any(is_nan(bits)) {
    return vec4f(1, 0, 1, 1);
  }
  if any(is_infinite(bits)) {
    return vec4f(0, 1, 1, 1);
  }
  let rgb = in_range(vec4f(bitcast<Loaded>(bits))).rgb;
  return vec4f(select(rgb, encode_srgb(rgb), SRGB), 1);
}
