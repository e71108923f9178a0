import { readFileSync } from "node:fs";

export const testShader = (name) => readFileSync(`tests/shaders/${name}.wgsl`, "utf8");

export const MAIN = "@compute @workgroup_size(8, 8) fn main(@builtin(global_invocation_id) id: vec3u)";
export const OUT = "@group(0) @binding(0) var out: texture_storage_2d<rgba8unorm, write>;";

export const solid = (color, declarations = "") =>
  `${OUT}\n${declarations}\n${MAIN} { textureStore(out, id.xy, vec4f(${color})); }`;

export const RED = solid("1, 0, 0, 1");
export const GREEN = solid("0, 1, 0, 1");
export const TINTED = solid(
  "level, 0, 1, 1",
  "@group(0) @binding(1) var<uniform> level: f32; // @range(0, 1) @default(0.2)",
);

export const copyOf = (annotations = "") =>
  solid("textureLoad(photo, id.xy, 0)", `@group(0) @binding(1) var photo: texture_2d<f32>; // ${annotations}`);

export const COUNTER = `${solid("0, 0, 1, 1")}
@group(0) @binding(1) var<storage, read_write> count: u32;
// @dispatch(1)
@compute @workgroup_size(1) fn tick() { count++; }`;

/** Each entry of this shader uses different overrides. With the values in `OVERRIDDEN`, `sums` ends as [4, 6, 9, 1]. */
export const OVERRIDES = `
  override lanes = 1u; override base = 1u; override doubled = base * 2; @id(7) override gain: u32;
  @group(0) @binding(0) var<storage, read_write> sums: array<atomic<u32>, 4>;
  fn amplified() -> u32 { return gain; }
  @compute @workgroup_size(lanes) fn sized() { atomicAdd(&sums[0], 1); } // @dispatch(1) @once
  @compute @workgroup_size(1) fn derived() { atomicStore(&sums[1], doubled); } // @dispatch(1)
  @compute @workgroup_size(1) fn called() { atomicStore(&sums[2], amplified()); } // @dispatch(1)
  @compute @workgroup_size(1) fn plain() { atomicStore(&sums[3], 1); } // @dispatch(1)`;
export const OVERRIDDEN = { lanes: 4, base: 3, gain: 9 };

/** This shader reads `film` in each way that an external texture allows. */
export const EXTERNAL = solid(
  "(loaded(film, id.xy) + textureSampleBaseClampToEdge(film, blend, (vec2f(id.xy) + 0.5) / vec2f(textureDimensions(film)))) / 2",
  `@group(0) @binding(1) var film: texture_external; @group(0) @binding(2) var blend: sampler;
  fn loaded(frame: texture_external, at: vec2u) -> vec4f { return textureLoad(frame, at); }`,
);

/** A shader that stores 0.2 in every channel of `t`, a storage texture on line 2 with this format and access. */
export const storage = (type) =>
  `\n@group(0) @binding(0) var t: texture_storage_2d<${type}>;\n${MAIN} { textureStore(t, id.xy, vec4f(0.2)); }`;

/** A shader that would run for hours, with no loop that the guard would stop. */
export const SLOW = `@group(0) @binding(0) var<storage, read_write> sums: array<f32>;
  // @dispatch(10000, 10000)
  @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) {
    var sum = f32(id.x);
    for (var i = 0; i < 1000; i++) { sum = sin(sum) + 1; }
    if sum > 9 { sums[id.x] = sum; }
  }`;
