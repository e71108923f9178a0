// Copies texels to a buffer as 32-bit numbers, for textures whose bytes are packed, compressed or
// cannot be copied directly.

@group(0) @binding(2) var<storage, read_write> unpacked: array<array<u32, CHANNELS>>;

// Copies texels row by row from `request.origin`. The length of the output buffer decides how many.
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
