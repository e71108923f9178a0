// Transposes an image a tile at a time, so that reads and writes both go along rows.

@group(0) @binding(0) var photo: texture_2d<f32>; // @size(32, 16)
@group(0) @binding(1) var turned: texture_storage_2d<rgba8unorm, write>; // @size(16, 32)

var<workgroup> tile: array<array<vec4f, 9>, 8>;

// @over(photo)
@compute @workgroup_size(8, 8)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) at: vec3u) {
  tile[at.y][at.x] = textureLoad(photo, group.xy * 8 + at.xy, 0);
  workgroupBarrier();
  textureStore(turned, group.yx * 8 + at.xy, tile[at.x][at.y]);
}
