// Fills a 3D storage texture once, and then marches rays through it every frame. The
// inspector shows the volume slice by slice.

struct Params {
  density: f32, // @range(0, 60) @default(30)
  time: f32,
}
@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var volume: texture_storage_3d<rgba8unorm, write>; // @size(64)
@group(0) @binding(2) var filled: texture_3d<f32>; // @from(volume)
@group(0) @binding(3) var smoothly: sampler;
@group(0) @binding(4) var picture: texture_storage_2d<rgba8unorm, write>;

const STEPS = 56;

// A gyroid, cut to a ball. Colour goes in rgb, and matter in alpha.
// @once
@compute @workgroup_size(4, 4, 4)
fn fill(@builtin(global_invocation_id) id: vec3u) {
  let p = (vec3f(id) + 0.5) / vec3f(textureDimensions(volume)) * 2 - 1;
  let gyroid = dot(sin(p * 7), cos(p.yzx * 7));
  let matter = saturate(1.5 - 4 * abs(gyroid)) * saturate((0.95 - length(p)) * 20);
  let color = mix(vec3f(0.5, 0.03, 0.25), vec3f(1, 0.85, 0.5), saturate(pow(length(p), 5) + 0.2 * p.y));
  textureStore(volume, id, vec4f(color, matter));
}

@compute @workgroup_size(8, 8)
fn march(@builtin(global_invocation_id) id: vec3u) {
  let size = vec2f(textureDimensions(picture));
  let xy = (2 * vec2f(id.xy) + 1 - size) / min(size.x, size.y) * vec2(1.1, -1.1);
  let angle = 0.3 * params.time + 0.5;
  let turn = mat3x3(cos(angle), 0, sin(angle), 0, 1, 0, -sin(angle), 0, cos(angle));
  var color = vec3f();
  var clear = 1.0; // How much light still gets through.
  for (var index = 0; index < STEPS && clear > 0.01 && length(xy) < 1; index++) {
    let p = turn * vec3(xy, 2 * (f32(index) + 0.5) / STEPS - 1);
    let sample = textureSampleLevel(filled, smoothly, p / 2 + 0.5, 0);
    let stopped = 1 - exp(-sample.a * params.density * 2 / STEPS);
    color += clear * stopped * sample.rgb;
    clear *= 1 - stopped;
  }
  textureStore(picture, id.xy, vec4f(color + clear * vec3f(0.04, 0.04, 0.08), 1));
}
