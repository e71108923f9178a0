// Shaders with a loop that never ends. The tests see that the guard stops each, and the benchmark times that.

import { GREEN, MAIN, OUT, testShader } from "./shaders.js";

export const COUNTDOWN = testShader("countdown-never-ends");
export const N = "@group(0) @binding(1) var<uniform> n: u32;";
const WIDE_MAIN = MAIN.replace("8, 8", "16, 16");
/** A shader that stores `sum` after running `body`. A loop that the guard must blame is marked `// BUG`. */
export const drawing = (body, declarations = "", main = MAIN) =>
  `${OUT}\n${N}\n${declarations}\n${main} {\nvar sum = 0.0;\n${body}\ntextureStore(out, id.xy, vec4f(sum));\n}`;
const FOREVER = "for (var i = 8u; i >= 0u; i--) { // BUG";
const WORK = "sum += sin(f32(i + id.x));";
/** A `break` that is never taken. It keeps the guard from counting a loop's iterations ahead. */
const NEVER_BREAK = "if n == 0u { break; }";
const REDUCE = `var<workgroup> tile: array<f32, 64>;
fn reduce(index: u32) -> f32 {
  for (var s = 32u * n; s > 0; s /= 2) { if index < s { tile[index] += tile[index + s]; } workgroupBarrier(); }
  return tile[0];
}`;

export const RUNAWAYS = {
  "a countdown": COUNTDOWN,
  "a called function": drawing(
    "for (var k = 0u; k < 4 * n; k++) { sum += spin(id); }",
    `fn spin(id: vec3u) -> f32 {\nvar sum = 0.0;\nloop { // BUG\nsum += sin(sum + f32(id.x)); if sum > 1e9 { return sum; } }\n}`,
  ),
  "the inner of nested loops": drawing(`for (var k = 0u; k < 100 * n; k++) {\n${FOREVER}\n${WORK} } }`),
  "the outer of nested loops": drawing(`${FOREVER}\nfor (var k = 0u; k < 5000 * n; k++) {\n${WORK} } }`),
  "a loop around short ones": drawing(
    `${FOREVER}\nfor (var k = 0; k < 50; k++) { for (var m = 0; m < 50; m++) {\nsum += sin(sum + f32(i)); } } }`,
  ),
  "a loop around a barrier": drawing(`${FOREVER}\n${WORK} workgroupBarrier(); }`, "", WIDE_MAIN),
  "a loop from a uniform, around several barriers": drawing(
    `for (var i = n; i != 0u; i += 2u) { // BUG\n${`${WORK} workgroupBarrier(); `.repeat(4)}}`,
    "",
    WIDE_MAIN,
  ),
  "a loop around a barrier that may break": drawing(`${FOREVER}\n${WORK} workgroupBarrier(); ${NEVER_BREAK} }`),
  "a loop around a reduction that may break": drawing(`${FOREVER}\nsum += reduce(id.x % 64); ${NEVER_BREAK} }`, REDUCE),
  "a loop around a reduction": drawing(`${FOREVER}\nsum += reduce(id.x % 64); }`, REDUCE),
  "a loop over tiles": drawing(
    `${FOREVER}\ntile[id.x % 64] = sum; workgroupBarrier();\nfor (var k = 0; k < 64; k++) { sum += tile[k]; }\nworkgroupBarrier(); }`,
    REDUCE,
  ),
  "a loop between barriers": drawing(
    `sum = reduce(id.x % 64);\n${FOREVER}\n${WORK} }\nworkgroupBarrier();`,
    REDUCE,
    WIDE_MAIN,
  ),
  "a loop that decides on a barrier": drawing(
    "var size = 0u;\nwhile size < n { // BUG\nsize *= 2; }\nif size > 1 { workgroupBarrier(); }",
  ),
  "a @once entry": `${GREEN}\n// @once\n${MAIN.replace("main", "seed")} {\n${FOREVER}\n} }`,
  "a single far invocation": drawing(`if all(id.xy == textureDimensions(out) - 1) {\n${FOREVER}\n${WORK} } }`),
};
