@group(0) @binding(0) var small: texture_storage_2d<rgba8unorm, write>; // @size(4, 2)
@group(0) @binding(1) var source: texture_storage_2d<rgba8unorm, read>; // @from(small)
@group(0) @binding(3) var picture: texture_storage_2d<rgba8unorm, write>;

@compute @workgroup_size(4, 2)
fn fill(@builtin(global_invocation_id) id: vec3u) {
  textureStore(small, id.xy, vec4f(f32(id.x % 2), f32(id.y), f32(id.x) / 3, 1));
}

@compute @workgroup_size(8, 8)
fn magnify(@builtin(global_invocation_id) id: vec3u) {
  if any(id.xy >= textureDimensions(picture)) { return; }
  let uv = (vec2f(id.xy) + 0.5) / vec2f(textureDimensions(picture));
  textureStore(picture, id.xy, textureLoad(source, vec2u(uv * vec2(4, 2))));
}
