// An inclusive scan of each workgroup's 32 numbers, in place, with a step that doubles.

@group(0) @binding(0) var<storage, read_write> scanned: array<u32, 96>;

// @dispatch(3)
@compute @workgroup_size(32)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  scanned[id.x] = id.x % 7;
  for (var step = 1u; step < 32; step *= 2) {
    storageBarrier();
    var earlier = 0u;
    if lane >= step {
      earlier = scanned[id.x - step];
    }
    storageBarrier();
    scanned[id.x] += earlier;
  }
}
