@group(0) @binding(0) var<uniform> blue: f32; // @range(0, 1) @default(0.6)
@group(0) @binding(1) var picture: texture_storage_2d<rgba8unorm, write>;

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let uv = vec2f(id.xy) / vec2f(textureDimensions(picture));
  textureStore(picture, id.xy, vec4f(uv, blue, 1));
}
