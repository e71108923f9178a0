// The smallest useful compute shader: each invocation writes one texel.

@group(0) @binding(0) var picture: texture_storage_2d<rgba8unorm, write>;

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  // Workgroups at the edge reach past the texture. A store out there is dropped.
  let uv = (vec2f(id.xy) + 0.5) / vec2f(textureDimensions(picture));
  textureStore(picture, id.xy, vec4f(uv, 1 - uv.x, 1));
}
