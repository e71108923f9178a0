// Sorts 64 keys. In each round, the lower of two partners orders their pair.

@group(0) @binding(0) var<storage, read_write> sorted: array<u32, 64>;

var<workgroup> keys: array<u32, 64>;

fn order(all: ptr<workgroup, array<u32, 64>>, low: u32, high: u32) {
  let pair = vec2(all[low], all[high]);
  all[low] = min(pair.x, pair.y);
  all[high] = max(pair.x, pair.y);
}

// @dispatch(1)
@compute @workgroup_size(64)
fn main(@builtin(local_invocation_index) lane: u32) {
  keys[lane] = lane * 37 % 64;
  workgroupBarrier();
  for (var run = 2u; run <= 64; run <<= 1) {
    for (var gap = run >> 1; gap > 0; gap >>= 1) {
      let partner = lane ^ gap;
      if partner > lane {
        let rises = (lane & run) == 0;
        order(&keys, select(partner, lane, rises), select(lane, partner, rises));
      }
      workgroupBarrier();
    }
  }
  sorted[lane] = keys[lane];
}
