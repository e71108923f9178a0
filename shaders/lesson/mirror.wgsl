@group(0) @binding(0) var photo: texture_2d<f32>;
@group(0) @binding(1) var picture: texture_storage_2d<rgba8unorm, write>;

var<workgroup> strip: array<vec4f, 64>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  strip[lane] = textureLoad(photo, min(id.xy, textureDimensions(photo) - 1), 0);
  let mirrored = strip[63 - lane];
  textureStore(picture, id.xy, mirrored);
}
