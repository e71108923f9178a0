// Right WGSL that a careless rewriting would break or change.

// Predeclared names that probes use too.
alias vec3 = vec3f;
override max = 2u;
fn select(x: f32) -> f32 { return x * x; }
const check0_probe0 = 1;

struct Ids { @builtin(local_invocation_index) lane: u32, @builtin(workgroup_id) group: vec3u }
struct Out { order: array<u32, 8>, floats: array<f32, 8> }

@group(0) @binding(0) var<uniform> turns: vec2f; // @default(2, 1)
@group(0) @binding(1) var<storage, read_write> outs: array<Out, 8>;
@group(0) @binding(2) var photo: texture_2d<f32>;
@group(0) @binding(3) var linear: sampler;

const WEIGHTS = array(0.5, 1.5);
var<workgroup> count: u32;
var<private> calls: u32;

fn next() -> u32 {
  calls++;
  return calls;
}

fn doubled(v: vec3) -> vec3 { return v + v; }

fn first(of_what: texture_2d<f32>) -> f32 { return textureLoad(of_what, vec2(0), 0).g; }

// @dispatch(2)
@compute @workgroup_size(4)
fn min(ids: Ids) {
  let out = &outs[ids.group.x * 4 + ids.lane];

  // Each of these decides whether a barrier is reached.
  for (var x = 0.0; x < sqrt(turns[u32(turns.y) - 1] * turns.x) / turns.y; x += turns.y) {
    workgroupBarrier();
  }
  if ids.lane == 0 { count = max; }
  if workgroupUniformLoad(&count) > 1 && first(photo) * turns.x >= 0 {
    storageBarrier();
  }

  // Constants stay constants, and abstract.
  var sized: array<f32, u32(sqrt(16.0) * 0.5)>;
  const HUGE = 1e300 * 1e-299;
  switch ids.lane {
    case u32(WEIGHTS[1] * 2), 1 / 1 { sized[1] = HUGE; }
    default { sized[ids.lane / 2] = WEIGHTS[ids.lane / 2] * vec2(1, 2)[1]; }
  }
  out.floats[0] = sized[0] + sized[1] + textureSampleLevel(photo, linear, turns / 4, 0, vec2(1, 2) * 2).r;

  // Left to right, once each, and no further than a short circuit goes.
  calls = 0;
  (*out).order[next()] = next();
  out.floats[next()] += f32(next()) / f32(next());
  out.order[next()]++;
  if (calls == 0 && next() > 0) || false { out.order[0] = 9; }
  out.order[7] = calls;

  let f32 = - -select(doubled(vec3(turns, 1)).y);
  out.floats[1] = f32 - -f32 * modf(f32 / 3).fract;
  for (var k = 0; k < 2; out.floats[k] *= f32) { k++; }
}
