// Fractal Brownian motion: octaves of value noise, each twice as fine and half as
// strong.

struct Params {
  scale: f32,    // @range(1, 32) @default(4)
  offset: vec2f, // @range(-8, 8) @default(0, 0)
  octaves: u32,  // @range(1, 10) @default(6)
}
@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var picture: texture_storage_2d<rgba8unorm, write>;

// An integer hash gives the same noise on every GPU. One built on sin() does not.
fn random(cell: vec2i) -> f32 {
  var bits = u32(cell.x) * 0x9e3779b1u + u32(cell.y) * 0x85ebca77u;
  bits = (bits ^ (bits >> 15)) * 0x2c1b3c6du;
  bits = (bits ^ (bits >> 12)) * 0x297a2d39u;
  return f32(bits >> 8) / 0x1p24;
}

fn value_noise(p: vec2f) -> f32 {
  let cell = vec2i(floor(p));
  let t = smoothstep(vec2f(0), vec2f(1), fract(p));
  let top = mix(random(cell), random(cell + vec2i(1, 0)), t.x);
  let bottom = mix(random(cell + vec2i(0, 1)), random(cell + vec2i(1, 1)), t.x);
  return mix(top, bottom, t.y);
}

fn fbm(start: vec2f) -> f32 {
  var p = start;
  var weight = 1.0;
  var sum = 0.0;
  var total = 0.0;
  for (var octave = 0u; octave < params.octaves; octave++) {
    sum += weight * value_noise(p);
    total += weight;
    weight /= 2;
    p = p * 2 + 17.3; // The shift keeps the octaves' grids from lining up.
  }
  return sum / total;
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let height = f32(textureDimensions(picture).y);
  let n = fbm(vec2f(id.xy) / height * params.scale + params.offset);
  let sky = mix(vec3f(0.04, 0.1, 0.3), vec3f(0.3, 0.55, 0.85), n);
  let color = mix(sky, vec3f(1, 0.96, 0.9), smoothstep(0.42, 0.8, n));
  textureStore(picture, id.xy, vec4f(color, 1));
}
