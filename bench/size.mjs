// What the wasm is made of, from the names that the build leaves in target/bindings.

import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { readNumber, sections } from "../scripts/lib/build/wasm.mjs";

const [CODE, DATA, FUNCTION_NAMES] = [10, 11, 1];
const OWNERS = [
  ["compute.toys dialect", /texelpad_engine::(dialect|web::toy)/],
  ["Parser", /texelpad_engine::(source|syntax)/],
  ["Types, constants, flow and bindings", /texelpad_engine::(eval|flow|shader)/],
  ["Guard", /texelpad_engine::(\w+::)?guard/],
  ["Formats, rules and files", /texelpad_engine::(texture|web::textures)/],
  ["Planner and schedule", /texelpad_engine::(plan|schedule)/],
  ["Inspector and export", /texelpad_engine::(\w+::)?inspect/],
  ["GPU engine, pad and bindings", /texelpad/],
  ["wgpu", /wgpu/],
  ["wasm-bindgen and js-sys", /wasm_bindgen|js_sys|shim/],
  ["Rust's library, with its generic code for the above", /^/],
];

/** A vector of sized items, each perhaps after an index. */
function* items(bytes, start, isIndexed) {
  for (let [left, at] = readNumber(bytes, start); left > 0; left--) {
    const [length, body] = readNumber(bytes, isIndexed ? readNumber(bytes, at)[1] : at);
    at = body + length;
    yield bytes.subarray(body, at);
  }
}

/** Rows of a part's name and its gzipped bytes. Each is compressed alone, so they add up only roughly. */
export function wasmParts() {
  const all = [...sections(readFileSync("target/bindings/texelpad_bg.wasm"))];
  const names = all.find(({ id, body }) => id === 0 && body.toString("latin1", 1, 5) === "name").body;
  let at = 5;
  while (names[at] !== FUNCTION_NAMES) at = readNumber(names, at + 1).reduce((length, start) => start + length);
  const bodies = [...items(all.find(({ id }) => id === CODE).body, 0, false)];
  // Imports come first, and have no body.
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
