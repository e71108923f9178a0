// The gallery's circles, with one invocation for each pixel.

override side = 1;

@group(0) @binding(0) var canvas: texture_storage_2d<rgba8unorm, write>; // @canvas

const SPACING = 28.0;
const INK = vec3f(0xff, 0x5a, 0x3c) / 255;
const PAPER = vec3f(0x12, 0x30, 0x4a) / 255;

@compute @workgroup_size(side, side)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let radius = distance(vec2f(id.xy) + 0.5, vec2f(textureDimensions(canvas)) / 2);
  let edge = (abs(fract(radius / SPACING) - 0.5) - 0.25) * SPACING;
  textureStore(canvas, id.xy, vec4f(mix(PAPER, INK, saturate(edge + 0.5)), 1));
}
