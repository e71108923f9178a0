// NaN shows as white.
fn encode_srgb(color: vec3f) -> vec3f {
  let is_nan = (bitcast<vec3u>(color) & vec3(0x7fffffff)) > vec3(0x7f800000);
  let c = select(saturate(color), vec3(1), is_nan);
  return select(1.055 * pow(c, vec3f(1 / 2.4)) - 0.055, 12.92 * c, c <= vec3f(0.0031308));
}
