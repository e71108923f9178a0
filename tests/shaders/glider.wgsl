@group(0) @binding(0) var next: texture_storage_2d<r32uint, write>;
@group(0) @binding(1) var last: texture_2d<u32>; // @from(next)

// @once
@compute @workgroup_size(8, 8)
fn seed(@builtin(global_invocation_id) id: vec3u) {
  let p = id.xy - 5;
  let alive = all(p < vec2(3)) && ((0x1e2u >> (p.y * 3 + p.x)) & 1) == 1;
  textureStore(next, id.xy, vec4u(u32(alive)));
}

@compute @workgroup_size(8, 8)
fn live(@builtin(global_invocation_id) id: vec3u) {
  let size = textureDimensions(last);
  var block = 0u;
  for (var i = 0u; i < 9; i++) {
    block += textureLoad(last, (id.xy + size + vec2(i % 3, i / 3) - 1) % size, 0).r;
  }
  let alive = block == 3 || (block == 4 && textureLoad(last, id.xy, 0).r == 1);
  textureStore(next, id.xy, vec4u(u32(alive)));
}
