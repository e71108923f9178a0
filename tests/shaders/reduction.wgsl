// Each workgroup adds up its 64 numbers.

@group(0) @binding(0) var<storage, read_write> sums: array<u32, 4>;

var<workgroup> partial: array<u32, 64>;

// @dispatch(4)
@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  partial[lane] = group.x * 64 + lane;
  workgroupBarrier();
  for (var reach = 32u; reach > 0; reach >>= 1) {
    if lane < reach {
      partial[lane] += partial[lane + reach];
    }
    workgroupBarrier();
  }
  if lane == 0 {
    sums[group.x] = partial[0];
  }
}
