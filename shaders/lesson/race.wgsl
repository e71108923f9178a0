@group(0) @binding(0) var<storage, read_write> counts: array<atomic<u32>, 2>;
@group(0) @binding(1) var picture: texture_storage_2d<rgba8unorm, write>;

// @dispatch(2)
@compute @workgroup_size(1)
fn clear(@builtin(global_invocation_id) id: vec3u) {
  atomicStore(&counts[id.x], 0);
}

// @dispatch(64)
@compute @workgroup_size(64)
fn count() {
  atomicStore(&counts[0], atomicLoad(&counts[0]) + 1); // Others get in between.
  atomicAdd(&counts[1], 1);
}

@compute @workgroup_size(8, 8)
fn draw(@builtin(global_invocation_id) id: vec3u) {
  if any(id.xy >= textureDimensions(picture)) { return; }
  let uv = vec2f(id.xy) / vec2f(textureDimensions(picture));
  let bar = u32(uv.y * 2);
  let is_inside = uv.x * 4096 < f32(atomicLoad(&counts[bar])) && abs(fract(uv.y * 2) - 0.5) < 0.3;
  let color = array(vec3f(1, 0.4, 0.3), vec3f(0.3, 0.8, 0.5))[bar];
  textureStore(picture, id.xy, vec4f(select(vec3f(0.1), color, is_inside), 1));
}
