// The shaders that the benchmarks run. Each writes its result to a binding named `out`.

const OUT = "@group(0) @binding(0) var out: texture_storage_2d<rgba8unorm, write>;";
const MAIN = "@compute @workgroup_size(8, 8) fn main(@builtin(global_invocation_id) id: vec3u)";

export const NOISE = `${OUT}
  fn random(cell: vec2u) -> f32 {
    let bits = cell.x * 0x9e3779b1u + cell.y * 0x85ebca77u;
    return f32(((bits ^ (bits >> 15)) * 0x2c1b3c6du) >> 8) / 0x1p24;
  }
  ${MAIN} {
    var sum = 0.0;
    for (var octave = 0u; octave < 4; octave++) {
      let p = vec2f(id.xy << vec2(octave)) / 64;
      let cell = vec2u(p);
      let top = mix(random(cell), random(cell + vec2(1, 0)), fract(p.x));
      let bottom = mix(random(cell + vec2(0, 1)), random(cell + 1), fract(p.x));
      sum += mix(top, bottom, fract(p.y)) / f32(2u << octave);
    }
    textureStore(out, id.xy, vec4f(vec3f(sum), 1));
  }`;

export function noiseOnCpu(width, height) {
  const random = (x, y) => {
    const bits = (Math.imul(x, 0x9e3779b1) + Math.imul(y, 0x85ebca77)) | 0;
    return (Math.imul(bits ^ (bits >>> 15), 0x2c1b3c6d) >>> 8) / 2 ** 24;
  };
  const pixels = new Uint32Array(width * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      let sum = 0;
      for (let octave = 0; octave < 4; octave++) {
        const [u, v] = [x << octave, y << octave];
        const across = (u & 63) / 64;
        const top = random(u >> 6, v >> 6) * (1 - across) + random((u >> 6) + 1, v >> 6) * across;
        const bottom = random(u >> 6, (v >> 6) + 1) * (1 - across) + random((u >> 6) + 1, (v >> 6) + 1) * across;
        sum += (top + ((bottom - top) * (v & 63)) / 64) / (2 << octave);
      }
      pixels[y * width + x] = Math.round(sum * 255) * 0x010101 + 0xff000000;
    }
  }
  return new Uint8Array(pixels.buffer);
}

export const PING_PONG = `${OUT}
  @group(0) @binding(1) var last: texture_2d<f32>; // @from(out)
  // @repeat(64)
  ${MAIN} {
    let before = textureLoad(last, (id.xy + vec2(1, 2)) % textureDimensions(last), 0).rg;
    textureStore(out, id.xy, vec4f(fract(before + vec2f(id.xy) / 700), 0, 1));
  }`;

export const BLUR = `${OUT}
  @group(0) @binding(1) var photo: texture_2d<f32>;
  ${MAIN} {
    let last = vec2i(textureDimensions(photo)) - 1;
    var sum = vec4f();
    for (var y = -2; y <= 2; y++) {
      for (var x = -2; x <= 2; x++) {
        sum += textureLoad(photo, clamp(vec2i(id.xy) + vec2(x, y), vec2(0), last), 0);
      }
    }
    textureStore(out, id.xy, sum / 25);
  }`;

export const reduction = (workgroups) => `
  @group(0) @binding(0) var<storage, read_write> out: array<u32, ${workgroups}>;
  var<workgroup> partial: array<u32, 64>;
  // @dispatch(${workgroups})
  @compute @workgroup_size(64)
  fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    partial[lane] = group.x + lane;
    workgroupBarrier();
    for (var reach = 32u; reach > 0u; reach = reach / 2u) {
      if (lane < reach) {
        partial[lane] = partial[lane] + partial[lane + reach];
      }
      workgroupBarrier();
    }
    if (lane == 0u) {
      out[group.x] = partial[0];
    }
  }`;

/**
 * Generates a shader of about `lines` lines, with no dead code for a compiler to drop. A new `salt` changes its
 * constants, so that the browser's shader cache cannot be used.
 */
export function longShader(lines, salt) {
  const stage = (index) => `fn stage${index}(start: vec2f) -> vec2f {
    var p = start;
    let turn = ${(index * 0.37 + salt * 1e-3).toFixed(3)};
    p = vec2(p.x * cos(turn) - p.y * sin(turn), p.x * sin(turn) + p.y * cos(turn));
    p += 0.01 * vec2(p.y * p.y, -p.x * p.x);
    if length(p) > 2 {
      p /= 2;
    }
    return p;
  }`;
  const count = Math.floor(lines / 11);
  const indices = Array.from({ length: count }, (_, index) => index);
  return `${OUT}\n${indices.map(stage).join("\n")}\n${MAIN} {
    var p = vec2f(id.xy) / 256;
    ${indices.map((index) => `p = stage${index}(p);`).join("\n")}
    textureStore(out, id.xy, vec4f(abs(p), 0, 1)); }`;
}
