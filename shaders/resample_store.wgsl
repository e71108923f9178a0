// Follows resample.wgsl where the target cannot be drawn to. `own_shaders::resample` defines `store`.

@compute @workgroup_size(8, 8)
fn run(@builtin(global_invocation_id) id: vec3u) {
  if all(id < vec3u(target_size.xyz)) {
    store(id, resampled(id));
  }
}
