// Copies texels out as 32-bit numbers, for formats whose bytes are packed, compressed or hidden.

@group(0) @binding(2) var<storage, read_write> unpacked: array<array<u32, CHANNELS>>;

// The buffer is as long as the run of texels that is wanted.
@compute @workgroup_size(8, 8)
fn run(@builtin(global_invocation_id) id: vec3u) {
  let width = source_size().x;
  let index = id.y * width + id.x;
  if id.x < width && index < arrayLength(&unpacked) {
    let bits = bits_at(vec2u(request.origin) + id.xy);
    for (var channel = 0; channel < CHANNELS; channel++) {
      unpacked[index][channel] = bits[channel];
    }
  }
}
