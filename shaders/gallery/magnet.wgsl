// The Ising model of a magnet, updated in place in one read_write texture. Domains
// melt at a temperature of about 2.27.
//
// In one dispatch, no invocation may read a texel that another writes. So the grid is
// coloured like a chessboard: one dispatch flips the black squares, and the next the
// white.

struct Params {
  temperature: f32, // @range(0, 4) @default(1.9)
  frame: u32,
  iteration: u32,
}
@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var spins: texture_storage_2d<r32sint, read_write>;
@group(0) @binding(2) var picture: texture_storage_2d<rgba8unorm, write>;

fn random(at: vec2u, salt: u32) -> f32 {
  var bits = at.x * 0x9e3779b1u + at.y * 0x85ebca77u + salt * 0xc2b2ae3du;
  bits = (bits ^ (bits >> 15)) * 0x2c1b3c6du;
  bits = (bits ^ (bits >> 12)) * 0x297a2d39u;
  return f32(bits >> 8) / 0x1p24;
}

// 1 or -1, and 0 beyond the edge.
fn spin(at: vec2u) -> i32 {
  if any(at >= textureDimensions(spins)) { return 0; }
  return textureLoad(spins, at).r;
}

fn field(at: vec2u) -> i32 {
  return spin(at - vec2(1, 0)) + spin(at + vec2(1, 0)) + spin(at - vec2(0, 1)) + spin(at + vec2(0, 1));
}

// @once
@compute @workgroup_size(8, 8)
fn seed(@builtin(global_invocation_id) id: vec3u) {
  textureStore(spins, id.xy, vec4(select(-1, 1, random(id.xy, 0) < 0.5)));
}

// @repeat(2) @over(spins, 2, 1)
@compute @workgroup_size(8, 8)
fn flip(@builtin(global_invocation_id) id: vec3u) {
  let at = vec2(2 * id.x + (id.y + params.iteration) % 2, id.y);
  let cost = f32(2 * spin(at) * field(at));
  let chance = 1 / (1 + exp(clamp(cost / max(params.temperature, 0.01), -40, 40)));
  if random(at, params.frame + 1) + 0x1p-25 < chance {
    textureStore(spins, at, vec4(-spin(at)));
  }
}

@compute @workgroup_size(8, 8)
fn draw(@builtin(global_invocation_id) id: vec3u) {
  let north = f32(field(id.xy) + 2 * spin(id.xy)) / 12 + 0.5;
  textureStore(picture, id.xy, vec4f(mix(vec3f(0.13, 0.1, 0.36), vec3f(1, 0.72, 0.3), north), 1));
}
