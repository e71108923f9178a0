// Measures what the engine's wasm is made of, from the function names that the build leaves in target/bindings.

import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { readNumber, sections } from "../scripts/lib/build/wasm.mjs";

const [CODE, DATA, FUNCTION_NAMES] = [10, 11, 1];
/** The categories of the wasm size report. A function counts towards the first whose pattern matches its name. */
const OWNERS = [
  ["Parser", /texelpad_wgsl::(source|syntax)/],
  ["Types, constants, flow and bindings", /texelpad_(wgsl::(eval|flow)|shader)/],
  ["Guard", /texelpad_\w+::(\w+::)?guard/],
  ["Formats, rules and files", /texelpad_(texture|web::textures)/],
  ["Inspector and export", /texelpad_\w+::(\w+::)?inspect/],
  ["Planner and schedule", /texelpad_plan/],
  ["Printing, parsing and functions of floats", /texelpad_wgsl::number|ryu_js|lexical_|libm::|flt2dec|fmt::float/],
  ["GPU engine, pad and bindings", /texelpad/],
  ["wgpu", /wgpu/],
  ["wasm-bindgen and js-sys", /wasm_bindgen|js_sys|shim/],
  ["Rust's library, with its generic code for the above", /^/],
];

/** Yields the items of the wasm vector at `start`. Each has its length in front, and with `isIndexed` an index too. */
function* items(bytes, start, isIndexed) {
  for (let [left, at] = readNumber(bytes, start); left > 0; left--) {
    const [length, body] = readNumber(bytes, isIndexed ? readNumber(bytes, at)[1] : at);
    at = body + length;
    yield bytes.subarray(body, at);
  }
}

/**
 * Returns the name and gzipped size of each category of the wasm's contents, such as the parser. Each is compressed
 * alone, so the sizes add up only roughly.
 */
export function wasmParts() {
  const all = [...sections(readFileSync("target/bindings/texelpad_bg.wasm"))];
  const names = all.find(({ id, body }) => id === 0 && body.toString("latin1", 1, 5) === "name").body;
  let at = 5;
  while (names[at] !== FUNCTION_NAMES) at = readNumber(names, at + 1).reduce((length, start) => start + length);
  const bodies = [...items(all.find(({ id }) => id === CODE).body, 0, false)];
  // The wasm's name section lists imported functions first. They have no body, so their names are skipped.
  const owners = [...items(names, readNumber(names, at + 1)[1], true)]
    .slice(-bodies.length)
    .map((name) => OWNERS.find(([, pattern]) => pattern.test(name))[0]);
  const parts = [
    ...OWNERS.map(([owner]) => [owner, bodies.filter((_, index) => owners[index] === owner)]),
    ["Messages, tables and shaders", all.filter(({ id }) => id === DATA).map(({ body }) => body)],
    ["Imports and exports", all.filter(({ id }) => ![0, CODE, DATA].includes(id)).map(({ body }) => body)],
  ];
  return parts.map(([name, pieces]) => [name, gzipSync(Buffer.concat(pieces)).length]).sort((a, b) => b[1] - a[1]);
}
