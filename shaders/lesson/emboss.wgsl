@group(0) @binding(0) var photo: texture_2d<f32>;
@group(0) @binding(1) var picture: texture_storage_2d<rgba8unorm, write>;
@group(0) @binding(2) var<uniform> strength: f32; // @range(0, 4)

fn at(p: vec2i) -> vec4f {
  let last = vec2i(textureDimensions(photo)) - 1;
  return textureLoad(photo, clamp(p, vec2(0), last), 0);
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let p = vec2i(id.xy);
  textureStore(picture, p, at(p) + strength * (at(p + 2) - at(p - 2)));
}
