@group(0) @binding(0) var picture: texture_storage_2d<r32float, write>;
@group(0) @binding(1) var<uniform> cell: f32; // @range(2, 96) @default(32)

fn random(corner: vec2u) -> f32 {
  let bits = corner.x * 0x9e3779b1u + corner.y * 0x85ebca77u;
  return f32(((bits ^ (bits >> 15)) * 0x2c1b3c6du) >> 8) / 0x1p24;
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let p = vec2f(id.xy) / cell;
  let corner = vec2u(p);
  let t = smoothstep(vec2f(0), vec2f(1), fract(p));
  let top = mix(random(corner), random(corner + vec2(1, 0)), t.x);
  let bottom = mix(random(corner + vec2(0, 1)), random(corner + 1), t.x);
  textureStore(picture, id.xy, vec4f(mix(top, bottom, t.y)));
}
