// Counts a photo's red, green and blue levels with atomics. Each workgroup counts in
// its own memory first, so that far fewer adds contend for the shared bins.

const BINS = 64;
alias Bins = array<array<atomic<u32>, 3>, BINS>;

@group(0) @binding(0) var<uniform> exposure: f32; // @range(-2, 2) @default(0)
@group(0) @binding(1) var photo: texture_2d<f32>;
@group(0) @binding(2) var<storage, read_write> bins: Bins;
@group(0) @binding(3) var picture: texture_storage_2d<rgba8unorm, write>;

var<workgroup> own_bins: Bins;

fn exposed(at: vec2u) -> vec3f {
  return saturate(textureLoad(photo, at, 0).rgb * exp2(exposure));
}

// @dispatch(3)
@compute @workgroup_size(BINS)
fn clear(@builtin(workgroup_id) channel: vec3u, @builtin(local_invocation_index) bin: u32) {
  atomicStore(&bins[bin][channel.x], 0);
}

// @over(photo)
@compute @workgroup_size(16, 16)
fn count(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) index: u32) {
  if all(id.xy < textureDimensions(photo)) {
    let bin = vec3u(round(exposed(id.xy) * 255)) * BINS / 256;
    for (var channel = 0; channel < 3; channel++) {
      atomicAdd(&own_bins[bin[channel]][channel], 1);
    }
  }
  workgroupBarrier();
  if index < BINS * 3 {
    atomicAdd(&bins[index / 3][index % 3], atomicLoad(&own_bins[index / 3][index % 3]));
  }
}

@compute @workgroup_size(8, 8)
fn draw(@builtin(global_invocation_id) id: vec3u) {
  if any(id.xy >= textureDimensions(picture)) { return; }
  let size = textureDimensions(photo);
  let uv = vec2f(id.xy) / vec2f(textureDimensions(picture));
  var color = exposed(vec2u(uv * vec2f(size)));
  if uv.y > 0.6 {
    let bin = &bins[u32(uv.x * BINS)];
    let counts = vec3(atomicLoad(&(*bin)[0]), atomicLoad(&(*bin)[1]), atomicLoad(&(*bin)[2]));
    // The root keeps small counts visible.
    let heights = 0.7 * sqrt(vec3f(counts) / f32(size.x * size.y));
    color = 0.12 * color + 0.85 * step(vec3(1 - uv.y), heights);
  }
  textureStore(picture, id.xy, vec4f(color, 1));
}
