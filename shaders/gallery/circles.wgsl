// Concentric circles, written straight into the canvas: no texture of our own, and no
// render pass. The canvas's real format takes the place of the one declared here.

@group(0) @binding(0) var canvas: texture_storage_2d<rgba8unorm, write>; // @canvas

struct Params {
  spacing: f32, // @range(4, 96) @default(28)
  ink: vec3f,   // @color @default("#ff5a3c")
  paper: vec3f, // @color @default("#12304a")
}
@group(0) @binding(1) var<uniform> params: Params;

// A GPU runs invocations in gangs of 32 or 64. A workgroup of 1 would leave the rest
// idle. The four quarters mirror each other, so the dispatch covers only one.
// @over(canvas, 2, 2)
@compute @workgroup_size(16, 16)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let size = textureDimensions(canvas);
  if any(2 * id.xy >= size) {
    return;
  }
  let radius = distance(vec2f(id.xy) + 0.5, vec2f(size) / 2);
  // The distance to the nearest edge, in pixels, gives a smooth edge one pixel wide.
  let edge = (abs(fract(radius / params.spacing) - 0.5) - 0.25) * params.spacing;
  let color = vec4f(mix(params.paper, params.ink, saturate(edge + 0.5)), 1);
  let mirrored = size - 1 - id.xy;
  textureStore(canvas, id.xy, color);
  textureStore(canvas, vec2(mirrored.x, id.y), color);
  textureStore(canvas, vec2(id.x, mirrored.y), color);
  textureStore(canvas, mirrored, color);
}
