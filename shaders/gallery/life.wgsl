// Conway's Game of Life. A step reads `last` and writes `next`, and then the two
// textures swap roles: nothing is copied.

@group(0) @binding(0) var next: texture_storage_2d<r32uint, write>;
@group(0) @binding(1) var last: texture_2d<u32>; // @from(next)
@group(0) @binding(2) var picture: texture_storage_2d<rgba8unorm, write>;

// A cell counts down from this once it dies, which leaves a trail.
const ALIVE = 24u;

// @once
@compute @workgroup_size(8, 8)
fn seed(@builtin(global_invocation_id) id: vec3u) {
  var bits = id.x * 0x9e3779b1u + id.y * 0x85ebca77u;
  bits = (bits ^ (bits >> 15)) * 0x2c1b3c6du;
  textureStore(next, id.xy, vec4u(select(0, ALIVE, (bits >> 24) < 80)));
}

@compute @workgroup_size(8, 8)
fn advance(@builtin(global_invocation_id) id: vec3u) {
  if any(id.xy >= textureDimensions(next)) { return; }
  let size = textureDimensions(last);
  var crowd = 0u; // Counts the cell itself too.
  for (var index = 0u; index < 9; index++) {
    let wrapped = (id.xy + size + vec2(index % 3, index / 3) - 1) % size;
    crowd += u32(textureLoad(last, wrapped, 0).r == ALIVE);
  }
  let cell = textureLoad(last, id.xy, 0).r;
  let lives = crowd == 3 || (crowd == 4 && cell == ALIVE);
  textureStore(next, id.xy, vec4u(select(max(cell, 1) - 1, ALIVE, lives)));
}

@compute @workgroup_size(8, 8)
fn draw(@builtin(global_invocation_id) id: vec3u) {
  if any(id.xy >= textureDimensions(picture)) { return; }
  let cell = textureLoad(last, id.xy, 0).r;
  let glow = f32(cell) / f32(ALIVE);
  let trail = vec3f(0.03, 0.04, 0.1) + glow * vec3f(0.35 * glow, 0.16, 0.5);
  textureStore(picture, id.xy, vec4f(select(trail, vec3f(1, 0.95, 0.75), cell == ALIVE), 1));
}
