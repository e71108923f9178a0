// Computes the range, sum and histogram of each channel of a texture. The Rust function
// `Statistics::read` turns these totals into statistics.

const BINS = 64;
const WORKGROUPS = 64;
const INVOCATIONS = 64;
// Each value is scaled by this factor before it is added, so that a sum of the largest floats stays
// finite.
const SUM_SCALE = 0x1p-22;

alias Counters = array<atomic<u32>, 4>;
struct Totals {
  // The sort key of each channel's minimum, with its bits inverted, so that it can start at 0 and
  // be raised by `atomicMax`.
  lowest_key: Counters,
  highest_key: Counters,
  nan: Counters,
  infinite: Counters,
  histogram: array<Counters, BINS>,
  sums: array<vec4f, WORKGROUPS>,
}
@group(0) @binding(2) var<storage, read_write> totals: Totals;

var<workgroup> histogram: array<Counters, BINS>;
var<workgroup> sums: array<vec4f, INVOCATIONS>;

// Maps the bits of a value to an unsigned integer that sorts in the same order, for use with
// atomics. Unlike a conversion to float, this loses no digit of an integer.
fn key(bits: vec4u) -> vec4u {
  const SIGN = vec4(0x80000000u);
  return select(select(bits, bits ^ SIGN, SIGNED), ~bits, vec4(FLOATS) & (bits >= SIGN));
}

@compute @workgroup_size(INVOCATIONS)
fn run(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) own: u32) {
  let size = source_size().xy;
  var lowest = vec4u();
  var highest = vec4u();
  var nan = vec4u();
  var infinite = vec4u();
  var sum = vec4f();
  for (var index = group.x * INVOCATIONS + own; index < size.x * size.y; index += WORKGROUPS * INVOCATIONS) {
    let bits = bits_at(vec2(index % size.x, index / size.x));
    let counts = !(is_nan(bits) | is_infinite(bits));
    let value = vec4f(bitcast<Loaded>(select(vec4u(), bits, counts)));
    lowest = max(lowest, select(vec4u(), ~key(bits), counts));
    highest = max(highest, select(vec4u(), key(bits), counts));
    nan += vec4u(is_nan(bits));
    infinite += vec4u(is_infinite(bits));
    sum += value * SUM_SCALE;
    let bin = min(vec4u(in_range(value) * BINS), vec4(BINS - 1));
    for (var channel = 0; channel < CHANNELS; channel++) {
      atomicAdd(&histogram[bin[channel]][channel], u32(counts[channel]));
    }
  }
  sums[own] = sum;
  workgroupBarrier();

  for (var channel = 0; channel < CHANNELS; channel++) {
    atomicMax(&totals.lowest_key[channel], lowest[channel]);
    atomicMax(&totals.highest_key[channel], highest[channel]);
    atomicAdd(&totals.nan[channel], nan[channel]);
    atomicAdd(&totals.infinite[channel], infinite[channel]);
    atomicAdd(&totals.histogram[own][channel], atomicLoad(&histogram[own][channel]));
  }
  if own == 0 {
    for (var other = 0; other < INVOCATIONS; other++) {
      totals.sums[group.x] += sums[other];
    }
  }
}
