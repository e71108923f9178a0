// The box blur as it is usually first written: a sample for every texel in the box.

override radius = 2;

@group(0) @binding(0) var photo: texture_2d<f32>;
@group(0) @binding(1) var clamped: sampler;
@group(0) @binding(2) var picture: texture_storage_2d<rgba8unorm, write>;

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let size = vec2f(textureDimensions(photo));
  var sum = vec4f();
  for (var y = -radius; y <= radius; y++) {
    for (var x = -radius; x <= radius; x++) {
      sum += textureSampleLevel(photo, clamped, (vec2f(vec2i(id.xy) + vec2(x, y)) + 0.5) / size, 0);
    }
  }
  let side = f32(2 * radius + 1);
  textureStore(picture, id.xy, sum / (side * side));
}
