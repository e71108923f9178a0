// A box blur whose cost hardly grows with its radius. The box is split into a pass
// along the rows and a pass down the columns. Each slides a running sum along its
// line: one texel comes in, and one goes out.

@group(0) @binding(0) var<uniform> radius: i32; // @range(0, 32) @default(6)
@group(0) @binding(1) var photo: texture_2d<f32>;
@group(0) @binding(2) var rows: texture_storage_2d<rgba8unorm, write>;
@group(0) @binding(3) var blurred_rows: texture_2d<f32>; // @from(rows)
@group(0) @binding(4) var picture: texture_storage_2d<rgba8unorm, write>;

// One invocation blurs this many texels. Longer runs share the cost of starting the
// sum; shorter ones give the GPU more to do at once.
const RUN = 128;

// @over(rows, RUN, 1)
@compute @workgroup_size(1, 64)
fn across(@builtin(global_invocation_id) id: vec3u) {
  let size = vec2i(textureDimensions(rows));
  let last = vec2i(textureDimensions(photo)) - 1;
  let first = i32(id.x) * RUN;
  let y = min(i32(id.y), last.y);
  var sum = vec4f();
  for (var x = first - radius; x < first + radius; x++) {
    sum += textureLoad(photo, vec2(clamp(x, 0, last.x), y), 0);
  }
  let weight = 1 / f32(2 * radius + 1);
  for (var x = first; x < min(first + RUN, size.x); x++) {
    sum += textureLoad(photo, vec2(min(x + radius, last.x), y), 0);
    textureStore(rows, vec2(x, i32(id.y)), sum * weight);
    sum -= textureLoad(photo, vec2(clamp(x - radius, 0, last.x), y), 0);
  }
}

// @over(picture, 1, RUN)
@compute @workgroup_size(64, 1)
fn down(@builtin(global_invocation_id) id: vec3u) {
  let last = i32(textureDimensions(picture).y) - 1;
  let first = i32(id.y) * RUN;
  let x = i32(id.x);
  if id.x >= textureDimensions(picture).x { return; }
  var sum = vec4f();
  for (var y = first - radius; y < first + radius; y++) {
    sum += textureLoad(blurred_rows, vec2(x, clamp(y, 0, last)), 0);
  }
  let weight = 1 / f32(2 * radius + 1);
  for (var y = first; y < min(first + RUN, last + 1); y++) {
    sum += textureLoad(blurred_rows, vec2(x, min(y + radius, last)), 0);
    textureStore(picture, vec2(x, y), sum * weight);
    sum -= textureLoad(blurred_rows, vec2(x, max(y - radius, 0)), 0);
  }
}
