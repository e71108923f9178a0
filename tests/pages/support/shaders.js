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
