// The compute entry point that is appended to resample.wgsl when the target texture cannot be
// rendered to. The Rust function `helper_shaders::resample` defines `store`.

@compute @workgroup_size(8, 8)
fn run(@builtin(global_invocation_id) id: vec3u) {
  if all(id < vec3u(target_size.xyz)) {
    store(id, resampled(id));
  }
}
