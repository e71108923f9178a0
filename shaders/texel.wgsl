// Functions that all the engine's helper shaders share. The Rust function `helper_shaders::prelude`
// puts `source`, `source_size` and `fetch` in front of them, to suit the texture being read.

fn texel(at: vec3u) -> vec4f {
  return vec4f(fetch(at));
}

// Returns the mean of the texels in a box, each weighted by how much of it the box covers.
fn mean(low: vec3f, high: vec3f) -> vec4f {
  let first = vec3u(low);
  let end = clamp(vec3u(ceil(high)), first + 1, source_size());
  var sum = vec4f();
  var total = 0.0;
  for (var z = first.z; z < end.z; z++) {
    for (var y = first.y; y < end.y; y++) {
      for (var x = first.x; x < end.x; x++) {
        let corner = vec3f(vec3u(x, y, z));
        let covered = min(high, corner + 1) - max(low, corner);
        let weight = covered.x * covered.y * covered.z;
        sum += weight * texel(vec3u(x, y, z));
        total += weight;
      }
    }
  }
  return sum / total;
}

fn encode_srgb(linear: vec3f) -> vec3f {
  // NaN shows as white, as it does on compute.toys. `saturate` would leave that to the GPU.
  let is_nan = (bitcast<vec3u>(linear) & vec3(0x7fffffff)) > vec3(0x7f800000);
  let c = select(saturate(linear), vec3(1), is_nan);
  return select(1.055 * pow(c, vec3f(1 / 2.4)) - 0.055, 12.92 * c, c <= vec3f(0.0031308));
}

// Gives the three corners of one triangle that covers the whole render target.
@vertex
fn fullscreen(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
  return vec4f(f32(index & 1) * 4 - 1, f32(index >> 1) * 4 - 1, 0, 1);
}
