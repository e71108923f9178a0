// A distance field by jump flooding. Each texel asks eight others, a jump away, for
// the nearest seed that they know of. The jump halves each time, so 10 dispatches
// reach across 1,024 texels, however many seeds there are.

struct Params {
  seeds: u32, // @range(1, 64) @default(24)
  time: f32,
  iteration: u32,
}
@group(0) @binding(0) var<uniform> params: Params;
// A seed's x and y, and then its number. 0 is no seed.
@group(0) @binding(1) var nearest: texture_storage_2d<rgba16uint, write>;
@group(0) @binding(2) var known: texture_2d<u32>; // @from(nearest)
@group(0) @binding(3) var picture: texture_storage_2d<rgba8unorm, write>;

const JUMPS = 10u;

@compute @workgroup_size(8, 8)
fn clear(@builtin(global_invocation_id) id: vec3u) {
  textureStore(nearest, id.xy, vec4u());
}

// @dispatch(1)
@compute @workgroup_size(1)
fn plant() {
  for (var seed = 1u; seed <= params.seeds; seed++) {
    let home = fract(f32(seed) * vec2(0.7548777, 0.5698403));
    let drift = sin(params.time * vec2(0.5, 0.7) + f32(seed * seed));
    let at = vec2u((0.07 + 0.86 * home + 0.06 * drift) * vec2f(textureDimensions(nearest)));
    textureStore(nearest, at, vec4u(at, seed, 0));
  }
}

// @repeat(JUMPS)
@compute @workgroup_size(8, 8)
fn flood(@builtin(global_invocation_id) id: vec3u) {
  let jump = 1i << (JUMPS - 1 - params.iteration);
  let edge = vec2i(textureDimensions(known)) - 1;
  var best = vec4u();
  var least = 1e9;
  for (var index = 0; index < 9; index++) {
    let other = vec2i(id.xy) + jump * (vec2(index % 3, index / 3) - 1);
    let seed = textureLoad(known, clamp(other, vec2(0), edge), 0);
    let away = distance(vec2f(seed.xy), vec2f(id.xy));
    if seed.z != 0 && away < least {
      best = seed;
      least = away;
    }
  }
  textureStore(nearest, id.xy, best);
}

@compute @workgroup_size(8, 8)
fn draw(@builtin(global_invocation_id) id: vec3u) {
  if any(id.xy >= textureDimensions(picture)) { return; }
  let seed = textureLoad(known, id.xy, 0);
  let away = distance(vec2f(seed.xy), vec2f(id.xy));
  let hue = 0.6 + 0.35 * cos(f32(seed.z) * 2.4 + vec3f(0, 1.3, 2.6));
  let shade = exp(-away / 90) * (0.92 + 0.08 * cos(away * 0.8));
  textureStore(picture, id.xy, vec4f(saturate(hue * shade + smoothstep(0, 1.5, 3.5 - away)), 1));
}
