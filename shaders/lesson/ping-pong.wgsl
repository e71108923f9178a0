@group(0) @binding(0) var next: texture_storage_2d<r32uint, write>;
@group(0) @binding(1) var last: texture_2d<u32>; // @from(next)
@group(0) @binding(2) var<uniform> rule: u32; // @range(0, 255) @default(30)

// @once
@compute @workgroup_size(8, 8)
fn seed(@builtin(global_invocation_id) id: vec3u) {
  textureStore(next, id.xy, vec4u(u32(id.y == 0 && id.x == textureDimensions(next).x / 2)));
}

@compute @workgroup_size(8, 8)
fn advance(@builtin(global_invocation_id) id: vec3u) {
  if any(id.xy >= textureDimensions(next)) { return; }
  let width = textureDimensions(last).x;
  var above = 0u;
  for (var x = id.x + width - 1; x <= id.x + width + 1; x++) {
    above = above * 2 + textureLoad(last, vec2(x % width, max(id.y, 1) - 1), 0).r;
  }
  let cell = select(rule >> above, above >> 1, id.y == 0) & 1;
  textureStore(next, id.xy, vec4u(cell));
}
