// Fills a texture that no copy can fill, by drawing recorded texels into it. The Rust that
// uses it declares Texel, and adds the fragment entry point that returns `recorded`.

struct Layer {
  // The index in `texels` of the layer's first texel.
  start: u32,
  width: u32,
  height: u32,
}

@group(0) @binding(0) var<storage> texels: array<Texel>;
@group(0) @binding(1) var<uniform> layer: Layer;

@vertex fn fullscreen(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
  return vec4f(vec2f(vec2(corner & 1, corner >> 1)) * 4 - 1, 0, 1);
}

// Each sample of a multisampled texture was recorded as a layer of its own.
fn recorded(position: vec4f, sample: u32) -> Texel {
  let at = vec2u(position.xy);
  return texels[layer.start + (sample * layer.height + at.y) * layer.width + at.x];
}
