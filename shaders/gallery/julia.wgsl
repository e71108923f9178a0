// A Julia set, kept as numbers first and coloured afterwards. `escape` holds values
// far above 1: open the inspector to read them.

struct Params {
  c: vec2f,  // @range(-1, 1) @default(-0.79, 0.15)
  zoom: f32, // @range(0.5, 8) @default(1)
}
@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var escape: texture_storage_2d<r32float, write>;
@group(0) @binding(2) var escaped: texture_2d<f32>; // @from(escape)
@group(0) @binding(3) var picture: texture_storage_2d<rgba8unorm, write>;

const LIMIT = 200.0;

@compute @workgroup_size(8, 8)
fn iterate(@builtin(global_invocation_id) id: vec3u) {
  let size = vec2f(textureDimensions(escape));
  var z = (2 * vec2f(id.xy) + 1 - size) / size.y / params.zoom;
  var steps = 0.0;
  for (; steps < LIMIT && dot(z, z) < 256; steps += 1) {
    z = vec2(z.x * z.x - z.y * z.y, 2 * z.x * z.y) + params.c;
  }
  // How far the last step overshot gives a fraction, which hides the bands.
  let overshoot = log2(log2(max(dot(z, z), 256)) / 8);
  textureStore(escape, id.xy, vec4f(steps - overshoot));
}

@compute @workgroup_size(8, 8)
fn color(@builtin(global_invocation_id) id: vec3u) {
  if any(id.xy >= textureDimensions(picture)) { return; }
  let t = sqrt(max(textureLoad(escaped, id.xy, 0).r, 0) / LIMIT);
  let wave = 0.5 - 0.5 * cos(t * vec3f(4.2, 6, 8.5));
  textureStore(picture, id.xy, vec4f(wave * saturate(4 * t), 1));
}
