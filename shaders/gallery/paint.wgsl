// Drag to paint. Each frame carries the sheet over from the one before, and adds the
// piece of the stroke that the pointer has just drawn.

struct Params {
  color: vec3f, // @color @default("#e8452c")
  radius: f32,  // @range(1, 60) @default(10)
  mouse: vec3f, // x, y, and 1 while pressed.
}
@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var sheet: texture_storage_2d<rgba8unorm, write>;
@group(0) @binding(2) var painted: texture_2d<f32>; // @from(sheet)
// The mouse as it was a frame ago, so that a fast stroke has no gaps.
@group(0) @binding(3) var<storage, read_write> before: vec3f;

// Paper, with a first stroke on it.
// @once
@compute @workgroup_size(8, 8)
fn prime(@builtin(global_invocation_id) id: vec3u) {
  let size = vec2f(textureDimensions(sheet));
  let p = (vec2f(id.xy) - size / 2) / size.y;
  let width = 0.07 * sqrt(saturate(1 - 3 * p.x * p.x)) - 0.01;
  let inside = (width - abs(p.y - 0.16 * sin(p.x * 9))) * size.y;
  textureStore(sheet, id.xy, vec4f(mix(vec3f(0.98, 0.96, 0.9), vec3f(0.1, 0.25, 0.5), saturate(inside / 2)), 1));
}

@compute @workgroup_size(8, 8)
fn brush(@builtin(global_invocation_id) id: vec3u) {
  if any(id.xy >= textureDimensions(sheet)) { return; }
  let start = select(params.mouse.xy, before.xy, before.z > 0);
  let stroke = params.mouse.xy - start;
  let p = vec2f(id.xy) + 0.5 - start;
  let away = distance(p, stroke * saturate(dot(p, stroke) / max(dot(stroke, stroke), 1e-6)));
  let covered = saturate(params.radius - away + 0.5) * params.mouse.z;
  textureStore(sheet, id.xy, mix(textureLoad(painted, id.xy, 0), vec4f(params.color, 1), covered));
}

// @dispatch(1)
@compute @workgroup_size(1)
fn remember() {
  before = params.mouse;
}
