// Four tilings. Each is a signed distance, which is what gives it smooth edges.

struct Params {
  pattern: u32, // @choice("Truchet", "Chequer", "Stripes", "Dots")
  cell: f32,    // @range(8, 160) @default(56)
  ink: vec3f,   // @color @default("#f6c945")
  paper: vec3f, // @color @default("#1d2b53")
}
@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var picture: texture_storage_2d<rgba8unorm, write>;

fn coin(cell: vec2u) -> bool {
  let bits = cell.x * 0x9e3779b1u + cell.y * 0x85ebca77u;
  return (bits ^ (bits >> 15)) * 0x2c1b3c6du > 0x80000000u;
}

// How far inside the ink a point is, in cells.
fn depth(p: vec2f) -> f32 {
  let cell = vec2u(p);
  var q = fract(p) - 0.5;
  switch params.pattern {
    default { // Two quarter circles, turned at random.
      q.x *= select(1.0, -1.0, coin(cell));
      return 0.13 - abs(min(length(q - 0.5), length(q + 0.5)) - 0.5);
    }
    case 1 {
      return (0.5 - max(abs(q.x), abs(q.y))) * select(1.0, -1.0, (cell.x + cell.y) % 2 == 0);
    }
    case 2 {
      return (abs(fract(p.x + p.y) - 0.5) - 0.25) / sqrt(2);
    }
    case 3 {
      return 0.35 - length(q);
    }
  }
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let covered = saturate(depth((vec2f(id.xy) + 0.5) / params.cell) * params.cell + 0.5);
  textureStore(picture, id.xy, vec4f(mix(params.paper, params.ink, covered), 1));
}
