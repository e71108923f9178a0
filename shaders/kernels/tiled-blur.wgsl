// A box blur through workgroup memory. Each workgroup loads its tile and the border
// around it once, and then sums from there. The radius can be up to 8, within the
// baseline's 16 KiB.

override radius = 2;
const TILE = 16;
override side = TILE + 2 * radius;

@group(0) @binding(0) var photo: texture_2d<f32>;
@group(0) @binding(1) var picture: texture_storage_2d<rgba8unorm, write>;

var<workgroup> tile: array<vec4f, side * side>;

@compute @workgroup_size(TILE, TILE)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(local_invocation_id) local: vec3u,
  @builtin(local_invocation_index) first: u32,
) {
  let corner = vec2i(group.xy) * TILE;
  let last = vec2i(textureDimensions(photo)) - 1;
  for (var index = i32(first); index < side * side; index += TILE * TILE) {
    tile[index] = textureLoad(photo, clamp(corner - radius + vec2(index % side, index / side), vec2(0), last), 0);
  }
  workgroupBarrier();

  var sum = vec4f();
  for (var y = 0; y <= 2 * radius; y++) {
    for (var x = 0; x <= 2 * radius; x++) {
      sum += tile[(i32(local.y) + y) * side + i32(local.x) + x];
    }
  }
  let width = f32(2 * radius + 1);
  textureStore(picture, corner + vec2i(local.xy), sum / (width * width));
}
