// The mean of the texels in a box, each weighted by how much of it the box covers.
fn mean(low: vec2f, high: vec2f) -> vec4f {
  let first = vec2u(low);
  let end = clamp(vec2u(ceil(high)), first + 1, textureDimensions(source));
  var sum = vec4f();
  var total = 0.0;
  for (var y = first.y; y < end.y; y++) {
    for (var x = first.x; x < end.x; x++) {
      let corner = vec2f(vec2(x, y));
      let covered = min(high, corner + 1) - max(low, corner);
      let weight = covered.x * covered.y;
      sum += weight * texel(vec2(x, y));
      total += weight;
    }
  }
  return sum / total;
}
