import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { MAIN, OUT } from "./shaders.js";

/** This project sums 64 ones in an imported function. Without the define `SAFE`, a barrier is missing. */
export const REDUCTION = {
  "shaders/main.wesl": `import package::lib::sum::total;
@group(0) @binding(0) var<storage, read_write> result: array<u32, 64>;
fn read(i: u32) -> u32 { return i * 0 + 1; }
// @dispatch(1)
@compute @workgroup_size(64) fn main(@builtin(local_invocation_index) i: u32) {
  let value = total(i, read(i));
  result[i] = value;
}`,
  "lib/sum.wesl": `var<workgroup> shared_values: array<u32, 64>;
fn read(i: u32) -> u32 {
  let found = shared_values[i];
  return found;
}
fn total(i: u32, own: u32) -> u32 {
  shared_values[i] = own;
  @if(SAFE) workgroupBarrier();
  var sum = 0u;
  for (var n = 0u; n < 64; n++) { sum += read(n); }
  return sum;
}`,
};

/** This project paints one colour: red from `lib/tint.wgsl`, green from the define `GREEN`, and blue from `LEVEL`. */
export const TINT = {
  "paint.wgsl": `#import game::tint::{red}
${OUT}
${MAIN} {
  var color = vec4f(red(), 0, #{LEVEL}, 1);
#ifdef GREEN
  color.g = 1;
#endif
  textureStore(out, id.xy, color);
}`,
  "lib/tint.wgsl": "#define_import_path game::tint\nfn red() -> f32 { return 0.2; }",
};

/** Returns the arguments of `pad.load` for a project whose main file is at `path`. */
export function asLoad(files, path, defines) {
  return [files[path], { files, path, defines }];
}

export function writeFolder(folder, files) {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return folder;
}
